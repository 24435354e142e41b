# yaml-language-server: $schema=line.schema.json
# Two products that come back to the machines that they have been through, at 85% load. The figures are invented.
version: 1
line: reentrant
timeUnit: minute
machines:
  - {id: M1, cycleTime: 0.5, mttf: 50, mttr: 2, buffer: 12}
  - {id: M2, cycleTime: 0.6, mttf: 50, mttr: 2, buffer: 12}
  - {id: M3, cycleTime: {distribution: lognormal, mean: 0.6, sd: 0.1}, mttf: 50, mttr: 2, buffer: 12}
products:
  - {id: A, demand: 0.6, route: [M1, M2, M1, M3]}
  - {id: B, demand: 0.435, route: [M2, M1, {machine: M2, cycleTime: 0.4}, M3]}
