# Kazancioglu and Saitou's case with low uncertainty. The machines, the finance and the two plans are the paper's.
# INVENTED, as the paper does not give them: the demand, the hours in a year, the shortage cost and the engine's response.
version: 1
study: capacity
line: ../valvetrain.yaml
catalogue: valvetrain-machines.yaml
period: 4000h
finance: {interest: 10%, keeps: 50%, ageing: 10%}
costs: {shortage: 600}
operations: {parts: 400, replications: 2}
demand:   # B replaces A, and how fast is uncertain by 1,000 a year
  tree:
    - A: 19000
      B: 15000
      then:
        - probability: 25%
          A: 15000
          B: 15000
          then:
            - {probability: 25%, A: 19000, B: 23000}
            - {probability: 50%, A: 18000, B: 24000}
            - {probability: 25%, A: 17000, B: 25000}
        - probability: 50%
          A: 14000
          B: 16000
          then:
            - {probability: 25%, A: 18000, B: 24000}
            - {probability: 50%, A: 17000, B: 25000}
            - {probability: 25%, A: 16000, B: 26000}
        - probability: 25%
          A: 13000
          B: 17000
          then:
            - {probability: 25%, A: 17000, B: 25000}
            - {probability: 50%, A: 16000, B: 26000}
            - {probability: 25%, A: 15000, B: 27000}
quality: valvetrain-engine.yaml
plans:   # by year, in the order of the catalogue
  Table 3: [[2, 3, 5, 2, 3, 4, 2, 2, 4, 3, 2, 5, 3], [2, 3, 3, 2, 2, 3, 2, 2, 3, 2, 2, 4, 3], [3, 3, 6, 3, 3, 4, 3, 2, 5, 3, 3, 6, 3]]
  Table 4: [[5, 4, 1, 3, 4, 2, 3, 4, 1, 4, 4, 2, 3], [3, 3, 1, 3, 4, 1, 2, 4, 2, 2, 4, 3, 3], [5, 6, 2, 4, 5, 2, 5, 6, 1, 5, 7, 2, 4]]
