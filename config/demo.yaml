# yaml-language-server: $schema=line.schema.json
# The line that 'linectl demo' runs: fast enough to watch, with a failure somewhere every few seconds.
version: 1
line: demo
timeUnit: second
demand: 3
failureClock: calendar
machines:
  - {id: saw, cycleTime: 180ms, mttf: 14, mttr: {distribution: uniform, min: 0.5, max: 2.5}}
  - {id: lathe, cycleTime: 200ms, mttf: 14, mttr: {distribution: uniform, min: 0.5, max: 2.5}, buffer: 10}
  - {id: drill, cycleTime: {distribution: lognormal, mean: 190ms, sd: 20ms}, yield: 97%, buffer: 10}
  - {id: polish, cycleTime: 170ms, mttf: 14, mttr: {distribution: uniform, min: 0.5, max: 2.5}, buffer: 10}
control:
  hedgingPoint: {saw: 11, lathe: 9, drill: 7, polish: 5}
