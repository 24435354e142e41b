# yaml-language-server: $schema=line.schema.json
# The two-product line of Ramos, with its batched schedule. The paper names no unit of time and no buffer sizes.
version: 1
line: ramos-line
timeUnit: second
machines:
  - {id: M1, cycleTime: 10}
  - {id: M2, cycleTime: 30, buffer: 10}
  - {id: M3, cycleTime: 20, buffer: 10}
  - {id: M4, cycleTime: 60, buffer: 10}
  - {id: M5, cycleTime: 40, buffer: 10}
  - {id: M6, cycleTime: 50, buffer: 10}
products:
  - {id: type1, route: [M1, M2, M4, M5]}
  - {id: type2, route: [M1, M3, M4, M6]}
orders:
  - {product: type2, quantity: 100}
  - {product: type1, quantity: 100}
