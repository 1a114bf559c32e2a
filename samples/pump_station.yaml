# A pumping station over time: a standby pump, fans with one repair crew, and a safety function
# whose hidden failures are found only by proof tests. The numbers are made up.
format_version: 1
mission_time: 1 yr
components:
  # The second pump waits, and ages at a tenth of the rate. One start in fifty fails.
  Pump: {mttf: 4000 h, mttr: 24 h, replicas: 2, dormancy: 0.1, coverage: 0.98}
  # Two of three must run, and one fitter mends them in turn.
  Fan: {mttf: 8000 h, mttr: 48 h, replicas: 3, required: 2, repair_crews: 1}
  # One failure in twenty takes both.
  Controller: {mttf: 5 yr, mttr: 8 h, replicas: 2, common_cause: 0.05}
  Pressure sensor:
    failure_rate: 2e-6 /h
    mttr: 8 h
    replicas: 3
    required: 2
    common_cause: 0.1
    common_cause_detected: 0.05
    diagnostic_coverage: 0.6
    proof_test: 6 months
  Shut-off valve: {failure_rate: 1e-6 /h, mttr: 24 h, diagnostic_coverage: 0.3, proof_test: 6 months}
scenarios:
  Pumping:
    series: [Pump, Fan, Controller]
  Overpressure trip:
    series: [Pressure sensor, Shut-off valve]
