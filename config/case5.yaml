# yaml-language-server: $schema=line.schema.json
# Case 5 of Bai and Gershwin, with its buffers left for 'linectl tune' to size.
version: 1
line: case5
timeUnit: day
demand: 1.4
failureClock: calendar
machines:
  - {id: M1, cycleTime: 0.5, mttf: 10, mttr: 2}
  - {id: M2, cycleTime: 0.5, mttf: 10, mttr: 2}
  - {id: M3, cycleTime: 0.5, mttf: 10, mttr: 2}
  - {id: M4, cycleTime: 0.5, mttf: 10, mttr: 2}
  - {id: M5, cycleTime: 0.5, mttf: 10, mttr: 2}
