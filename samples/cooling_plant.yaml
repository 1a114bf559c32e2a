# A block diagram with lifetimes: a bridge of pipes, voting sensors, and pumps on one power supply.
format_version: 1
mission_time: 720 h
components:
  Power supply: {mttf: 20 yr, mttr: 4 h}
  Pump A: {failure_rate: 5e-5 /h, mttr: 24 h}
  Pump B: {failure_rate: 5e-5 /h, mttr: 24 h}
  Cross valve: {mttf: 10 yr, mttr: 8 h}
  Cooler A: {mttf: 5 yr, mttr: 48 h}
  Cooler B: {mttf: 5 yr, mttr: 48 h}
  Temperature sensor: {mttf: 4 yr, mttr: 2 h, replicas: 3, required: 2, common_cause: 0.05}
blocks:
  Train A: {series: [Power supply, Pump A]}
  Train B: {series: [Power supply, Pump B]}
  Circuit:
    network:
      from: tank
      to: outlet
      links:
        - {from: tank, to: left, block: Train A}
        - {from: tank, to: right, block: Train B}
        - {between: [left, right], block: Cross valve}
        - {from: left, to: outlet, block: Cooler A}
        - {from: right, to: outlet, block: Cooler B}
scenarios:
  Cooling:
    series: [Circuit, Temperature sensor]
