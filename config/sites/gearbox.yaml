# Connects ../gearbox.yaml to three kinds of source. The addresses are invented.
version: 1
mode: shadow   # until the shadow run looks right; then control
sources:
  hobber:
    opcua: opc.tcp://hobber.example:4840
    # trust: the fingerprint that 'linectl probe' shows
    # user: linecontroller
    # passwordVariable: HOBBER_PASSWORD
  edge: {sparkplug: plant}
  sensors: {json: mqtt}
lines:
  gearbox:
    M1:
      source: hobber
      state: {node: "nsu=urn:hobber;s=Status.StateCurrent", preset: packml}
      started: "nsu=urn:hobber;s=Admin.Infeed"
      finished: "nsu=urn:hobber;s=Admin.Good"
      heartbeat: "nsu=urn:hobber;s=Admin.Lifebit"
      permit:
        loadUntil: "nsu=urn:hobber;s=Permit.LoadUntil"
        ttlMs: "nsu=urn:hobber;s=Permit.TtlMs"
        seq: "nsu=urn:hobber;s=Permit.Seq"
    M2:
      source: edge
      device: cell2/grinder
      state: {metric: Mode, map: {auto: up, waiting: starved, manual: down, fault: down}}
      finished: Counts/Good
      scrapped: Counts/Bad
      bufferLevel: {source: sensors, topic: plant/conveyor2, path: data.parts}
      permit: {loadUntil: Permit/LoadUntil, ttlMs: Permit/TtlMs, seq: Permit/Seq}
