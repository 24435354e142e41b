# yaml-language-server: $schema=line.schema.json
# A line with what real ones have: a test that sends parts back to a repair bench, an audit of one part in twenty,
# two ways for the press to fail, maintenance, one fitter, and one operator for two machines.
version: 1
line: pumps
timeUnit: minute
demand: 42/h
crews:
  - {id: fitters, size: 1}
  - {id: operators, size: 1}
machines:
  - id: Press
    cycleTime: 50s
    failures: [{id: Jam, mttf: 30min, mttr: 2min}, {id: Hydraulics, mttf: 20h, mttr: 45min}]
    repairedBy: fitters
    maintenance: [{everyParts: 500, takes: 10min}]
  - {id: Lathe, cycleTime: 60s, buffer: 30, mttf: 3h, mttr: 10min, repairedBy: fitters, operatedBy: operators, operatorTime: 20s}
  - id: Assembly
    cycleTime: {distribution: lognormal, mean: 55s, sd: 8s}
    buffer: 20
    operatedBy: operators
    operatorTime: 30s
    maintenance: [{every: 8h, takes: 15min, by: fitters}]
  - {id: Repair, cycleTime: 6min, share: 0}
  - {id: Test, cycleTime: 55s, buffer: 20, rework: {share: 8%, to: Repair}}
  - {id: Audit, cycleTime: 10min, buffer: 4, share: 5%}
initialWip: {Lathe: 10}
