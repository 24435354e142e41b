#!/usr/bin/env bash
# Runs a benchmark: 'twin' if none is named. See docs/figures.md, or add --help.
set -euo pipefail
case "${1:--}" in -*) set -- twin "$@" ;; esac
exec dotnet run --project "$(dirname "$0")/LineController.Benchmarks" --configuration Release -- "$@"
