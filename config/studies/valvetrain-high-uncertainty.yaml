# Kazancioglu and Saitou's case with high uncertainty. The machines, the finance and the two plans are the paper's.
# INVENTED, as the paper does not give them: the demand, the hours in a year, the shortage cost and the engine's response.
version: 1
study: capacity
line: ../valvetrain.yaml
catalogue: valvetrain-machines.yaml
period: 4000h
finance: {interest: 10%, keeps: 50%, ageing: 10%}
costs: {shortage: 600}
operations: {parts: 400, replications: 2}
demand:   # B replaces A, and how fast is uncertain by 6,000 a year
  tree:
    - A: 19000
      B: 15000
      then:
        - probability: 25%
          A: 20000
          B: 10000
          then:
            - {probability: 25%, A: 29000, B: 13000}
            - {probability: 50%, A: 23000, B: 19000}
            - {probability: 25%, A: 17000, B: 25000}
        - probability: 50%
          A: 14000
          B: 16000
          then:
            - {probability: 25%, A: 23000, B: 19000}
            - {probability: 50%, A: 17000, B: 25000}
            - {probability: 25%, A: 11000, B: 31000}
        - probability: 25%
          A: 8000
          B: 22000
          then:
            - {probability: 25%, A: 17000, B: 25000}
            - {probability: 50%, A: 11000, B: 31000}
            - {probability: 25%, A: 5000, B: 37000}
quality: valvetrain-engine.yaml
plans:   # by year, in the order of the catalogue
  Table 3: [[2, 3, 5, 2, 3, 4, 2, 2, 4, 3, 2, 5, 3], [2, 3, 3, 2, 2, 3, 2, 2, 3, 2, 2, 4, 3], [3, 3, 6, 3, 3, 4, 3, 2, 5, 3, 3, 6, 3]]
  Table 4: [[5, 4, 1, 3, 4, 2, 3, 4, 1, 4, 4, 2, 3], [3, 3, 1, 3, 4, 1, 2, 4, 2, 2, 4, 3, 3], [5, 6, 2, 4, 5, 2, 5, 6, 1, 5, 7, 2, 4]]
