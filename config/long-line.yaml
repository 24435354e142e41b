# yaml-language-server: $schema=line.schema.json
# Fifty machines like those of case 5, listed in a table.
version: 1
line: long-line
timeUnit: minute
demand: 1.4
failureClock: calendar
machines: long-line.csv
