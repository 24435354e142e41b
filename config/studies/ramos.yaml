# Ramos's line, with one machine of each kind owned. Its times, routes and the first period's orders are the paper's.
# INVENTED, as the paper gives none: every price and cost rate, the length of a period, and the later demand.
version: 1
study: capacity
line: ../ramos-line.yaml
period: 4h
catalogue:
  - {id: M1, price: 2000, runningCost: 20/h, owned: 1, most: 1}
  - {id: M2, price: 3000, runningCost: 20/h, owned: 1, most: 1}
  - {id: M3, price: 3000, runningCost: 20/h, owned: 1, most: 1}
  - {id: M4, price: 6000, runningCost: 20/h, owned: 1, most: 3}
  - {id: M5, price: 4000, runningCost: 20/h, owned: 1, most: 2}
  - {id: M6, price: 4000, runningCost: 20/h, owned: 1, most: 2}
finance: {interest: 1%, keeps: 98%}
costs: {place: 0.1/h, shortage: 5}
operations: {schedule: batched, sequence: [type2, type1], mostPlaces: 100}
demand:
  tree:
    - type1: 100
      type2: 100
      then:
        - {probability: 50%, type1: 100, type2: 100, then: [{type1: 100, type2: 100}]}
        - {probability: 50%, type1: 150, type2: 150, then: [{type1: 200, type2: 200}]}
