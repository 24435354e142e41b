# yaml-language-server: $schema=line.schema.json
# The valvetrain plant of Kazancioglu and Saitou: valve stems through cells 1 and 2, camshafts through 3 and 4, and
# assembly in 5. Times are those of its flexible machines; their number and the demand are invented.
version: 1
line: valvetrain
timeUnit: minute
machines:
  - {id: cell1, cycleTime: {distribution: normal, mean: 50, sd: 1}, servers: 10}
  - {id: cell2, cycleTime: {distribution: normal, mean: 30, sd: 1}, servers: 6}
  - {id: cell3, cycleTime: {distribution: normal, mean: 52, sd: 2}, servers: 10}
  - {id: cell4, cycleTime: {distribution: normal, mean: 50, sd: 2}, servers: 10}
  - {id: cell5, cycleTime: {distribution: normal, mean: 4, sd: 0.5}}
products:
  - {id: A, demand: 4.75/h, branches: [[cell1, cell2], [cell3, cell4]], route: [cell5]}
  - {id: B, demand: 3.75/h, branches: [[cell1, cell2], [cell3, cell4]], route: [cell5]}
control: {policy: push}
