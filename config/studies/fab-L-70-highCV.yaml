# Kacar's scenario L-70-highCV. The fab's routes are a reconstruction, and this demand is our own draw.
version: 1
study: releases
line: ../fab.yaml
period: 1w
demand: {periods: 26, load: 70%, cv: 30%, seed: 1}
costs: {wip: 35, stock: 15, backlog: 50, material: 3, revenue: 60}
machines:
  - {id: S3, mttf: &up {distribution: gamma, shape: 14400, scale: 1}, mttr: &down {distribution: gamma, shape: 2400, scale: 1.5}}
  - {id: S7, mttf: *up, mttr: *down}
