#!/usr/bin/env bash
# Installs what the tests need, builds, and runs them. Arguments go to 'dotnet test', such as: --filter Scenario
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH="$PATH:/usr/sbin"

command -v dotnet >/dev/null || { echo "The .NET 10 SDK is needed: https://dot.net/download" >&2; exit 1; }

command -v npm >/dev/null || { echo "Node.js 20 or later, with npm, is needed: https://nodejs.org" >&2; exit 1; }

# The tests start their own servers on loopback. Each line: a file or program, and the Debian package that has it.
missing=()
while read -r needed package; do
  [ -e "$needed" ] || command -v "$needed" >/dev/null || missing+=("$package")
done <<'LIST'
mosquitto mosquitto
mosquitto_pub mosquitto-clients
/usr/share/zoneinfo/Europe/Berlin tzdata
fc-list fontconfig
influxd influxdb
victoria-metrics victoria-metrics
chromium chromium
nginx nginx-light
systemd-analyze systemd
prlimit util-linux
/usr/lib/python3/dist-packages/pymodbus python3-pymodbus
/usr/lib/python3/dist-packages/serial_asyncio python3-serial-asyncio
g++ g++
make make
LIST

if [ ${#missing[@]} -gt 0 ]; then
  command -v apt-get >/dev/null || { echo "Install these, then run this again: ${missing[*]}" >&2; exit 1; }
  as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}"
fi

# A test that hangs ends the run, unless a long one has been asked for (docs/promises.md).
patience=6min
for long in FAULT_SEEDS SHIFTS ORDER_SEEDS ORDER_SHIFTS FACTORY_SHIFTS ORDER_FORECASTS KILLS MUTANTS; do
  name="LINECONTROLLER_$long"
  [ -z "${!name:-}" ] || patience=24h
done

npm ci --ignore-scripts --no-audit --no-fund

# Snap7, the S7 server of the tests, is compiled from its source against the headers that came with Node.js.
node_folder=$(dirname "$(dirname "$(readlink -f "$(command -v node)")")")
npm_config_nodedir="$node_folder" npm_config_build_from_source=true JOBS=max CXXFLAGS=-O0 npm rebuild --silent node-snap7

dotnet restore --locked-mode
dotnet build --no-restore -p:Precompile=true
dotnet test tests/LineController.Tests --no-build --blame-hang-timeout "$patience" --blame-hang-dump-type none \
  --logger "trx;LogFileName=tests.trx" --results-directory artifacts "$@"
