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
#> umlrel result (format 1) of "Cool"
#>   method = cheung
#>   reliability = [0.9813498140614635, 0.9902711760074768]
#>   failure_probability = [0.009728823992523306, 0.01865018593853661]
#>   mttf = 1697.6127320954904 h
#>   assumptions = 0
#> umlrel result (format 1) of "Measure"
#>   method = cheung
#>   reliability = [0.0, 0.9982509372656837]
#>   failure_probability = [0.001749062734316421, 1.0]
#>   percentile_1 = 0.9897710199101413
#>   percentile_5 = 0.9924594173150093
#>   percentile_25 = 0.9947638229721792
#>   percentile_50 = 0.9960997992388869
#>   percentile_75 = 0.9970125855098064
#>   percentile_95 = 0.99782167893186
#>   percentile_99 = 0.9980632551586582
#>   availability = 0.9995
#>   assumptions = 0
#> umlrel result (format 1) of "Warn"
#>   method = cheung
#>   reliability = [0.9, 1.0]
#>   failure_probability = [0.0, 0.1]
#>   assumptions = 0
