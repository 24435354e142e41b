# yaml-language-server: $schema=line.schema.json
# Case 8 of Bai and Gershwin, with its buffers left for 'linectl tune' to size.
version: 1
line: case8
timeUnit: day
demand: 0.6
failureClock: calendar
machines:
  - {id: M1, cycleTime: 1, mttf: 10, mttr: 80h}
  - {id: M2, cycleTime: 1, mttf: 10, mttr: 80h}
  - {id: M3, cycleTime: 1, mttf: 10, mttr: 80h}
  - {id: M4, cycleTime: 1, mttf: 10, mttr: 80h}
  - {id: M5, cycleTime: 1, mttf: 10, mttr: 80h}
