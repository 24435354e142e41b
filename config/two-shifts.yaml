# yaml-language-server: $schema=line.schema.json
# Two products with changeovers, on two shifts. The figures are invented. The simulated weeks include the start of summer time.
version: 1
line: two-shifts
timeUnit: minute
machines:
  - {id: press, cycleTime: 40s, setup: 6min, mttf: 3h, mttr: 10min}
  - {id: weld, cycleTime: {distribution: triangular, min: 35s, mode: 40s, max: 55s}, yield: 98%, buffer: 120, transport: 2min}
  - {id: oven, cycleTime: 4min, batch: {min: 4, max: 8}, buffer: 40}
products:
  - {id: bracket, demand: 36/h, route: [press, weld, oven]}
  - {id: hinge, demand: 18/h, route: [{machine: press, cycleTime: 55s}, weld, oven]}
calendar:
  timeZone: Europe/Berlin
  start: 2026-03-23 06:00
  shifts:
    - {name: early, days: mon-fri, from: "06:00", to: "14:00", breaks: [{from: "10:00", to: "10:30"}]}
    - {name: late, days: mon-fri, from: "14:00", to: "22:00", breaks: [{from: "18:00", to: "18:30"}]}
  holidays: [2026-04-03, 2026-04-06]
  stops:
    - {name: maintenance, from: 2026-03-31 06:00, to: 2026-03-31 09:00}
