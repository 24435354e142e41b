# Kacar's scenario S-90-lowCV. The fab's routes are a reconstruction, and this demand is our own draw.
version: 1
study: releases
line: ../fab.yaml
period: 1w
demand: {periods: 26, load: 90%, cv: 10%, seed: 1}
costs: {wip: 35, stock: 15, backlog: 50, material: 3, revenue: 60}
