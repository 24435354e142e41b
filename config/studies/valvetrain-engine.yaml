# INVENTED: a plausible response in place of the paper's neural network, which is not published.
parameters:
  LVS: {station: cell1, nominal: 100}    # valve stem length
  VD: {station: cell2, nominal: 30}      # valve diameter
  ANGD: {station: cell3, nominal: 240}   # cam lift duration
  D0: {station: cell4, nominal: 110}     # where the lift begins
responses:
  - {name: power, formula: 170 + 12 * (LVS - 100) + 6 * (VD - 30) + 40 * (ANGD - 240) - 0.5 * (D0 - 110) - 0.1 * (D0 - 110)^2}
  - {name: torque, formula: 220 + 18 * (LVS - 100) + 5 * (VD - 30) - 50 * (ANGD - 240) + 0.7 * (D0 - 110)}
  - {name: fuel, formula: 250 - 10 * (LVS - 100) + 4 * (VD - 30) + 60 * (ANGD - 240) + 0.4 * (D0 - 110)}
