# yaml-language-server: $schema=line.schema.json
# The wafer fab of Kacar's thesis, with lots released evenly for 26 weeks. Times and failures are from its Tables 3-1
# and 3-2. The routes are a reconstruction, and the mix of 3:1:1 is an assumption: 103 lots a week load S4 to 90%.
version: 1
line: fab
timeUnit: minute
failureClock: calendar
machines:
  - {id: S1, name: Diffusion, cycleTime: {distribution: lognormal, mean: 80, sd: 7}, batch: {min: 2, max: 4}}
  - {id: S2, name: Oxidation, cycleTime: {distribution: lognormal, mean: 220, sd: 16}, batch: {min: 2, max: 4}}
  - id: S3
    cycleTime: {distribution: lognormal, mean: 45, sd: 4}
    mttf: &up {distribution: gamma, shape: 7200, scale: 1}
    mttr: &down {distribution: gamma, shape: 1200, scale: 1.5}
  - {id: S4, name: Lithography, cycleTime: {distribution: lognormal, mean: 40, sd: 4}, servers: 2}
  - {id: S5, cycleTime: {distribution: lognormal, mean: 25, sd: 2}}
  - {id: S6, cycleTime: {distribution: lognormal, mean: 22, sd: 2.4}}
  - {id: S7, cycleTime: {distribution: lognormal, mean: 20, sd: 2}, mttf: *up, mttr: *down}
  - {id: S8, cycleTime: {distribution: lognormal, mean: 100, sd: 12}}
  - {id: S9, cycleTime: {distribution: lognormal, mean: 50, sd: 4}}
  - {id: S10, cycleTime: {distribution: lognormal, mean: 50, sd: 5}}
  - {id: S11, cycleTime: {distribution: lognormal, mean: 70, sd: 2.5}}
products:
  - id: P1
    demand: 61.8/week
    route: [S1, S4, S3, S1, S2, S4, S5, S7, S4, S5, S6, S7, S4, S5, S6, S8, S4, S6, S7, S4, S9, S10]
  - id: P2
    demand: 20.6/week
    route: [S1, S4, S3, S1, S2, S4, S5, S7, S4, S5, S6, S4, S9, S10]
  - id: P3
    demand: 20.6/week
    route: [S1, S11, S3, S11, S2, S11, S5, S11, S7, S11, S6, S11, S9, S10]
releases:
  - {product: P1, quantity: 1, every: 163.1, until: 26w}
  - {product: P2, quantity: 1, every: 489.3, until: 26w}
  - {product: P3, quantity: 1, every: 489.3, until: 26w}
