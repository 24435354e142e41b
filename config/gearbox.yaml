# yaml-language-server: $schema=line.schema.json
# A small line to start from. It has no hedging point, so 'run' and 'simulate' tune one.
version: 1
line: gearbox
timeUnit: minute
demand: 84/h
costs: {wip: 1, stock: 1, backlog: 10}   # per part and minute
machines:                                # in flow order
  - {id: M1, name: Hobbing, cycleTime: 30s, mttf: 10, mttr: 2}
  - {id: M2, name: Grinding, cycleTime: {distribution: lognormal, mean: 0.5, sd: 0.05}, mttf: 10, mttr: 2, buffer: 6}
