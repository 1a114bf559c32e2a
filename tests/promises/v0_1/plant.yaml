format_version: 1
mission_time: 100 h
components:
  Pump: {mttf: 2000 h, replicas: 3, required: 2, common_cause: 0.05}
  Valve: [0.99, 0.999]
  Sensor: {beta: [998, 2]}
  Controller: {reliability: 0.999, host: Cabinet}
  Alarm: "evidence(lab: [0.99, 1, 0.7], [0.9, 0.99, 0.3])"
hosts: {Cabinet: {availability: 0.9995}}
scenarios:
  Cool: {series: [Pump, Valve], share: 0.5}
  Measure:
    share: 0.3
    chain:
      start: Sensor
      states:
        Sensor: {next: Controller}
        Controller: {next: {Sensor: 0.2, end: 0.8}}
  Warn: {block: Alarm, share: 0.2}
