# What is known about the parts of satellite.uml, after Sedaghatbaf and Abdollahi Azgomi.
# The mixed masses and the totals (33,000 dollars, 83 kg) are the paper's. How they split over
# sources and parts is illustrative. Each interval is [lower, upper, mass].
format_version: 1
components:
  Power: {reliability: [0.98, 1], cost: 5000, weight: 20}
  On-board computer:
    reliability:
      evidence:
        - {source: supplier, intervals: [[0.98, 1, 1]]}
        - {source: earlier missions, intervals: [[0.97, 0.99, 1]]}
    cost: 7500
    weight: 8
  Sun tracker:
    reliability:
      evidence:
        - {source: supplier, intervals: [[0.98, 1, 0.6], [0.96, 0.98, 0.4]]}
        - {source: earlier missions, intervals: [[0.95, 0.99, 1]]}
    cost: 2200
    weight: 4
  Star sensor: {reliability: [0.98, 0.99], cost: 2300, weight: 5}
  Gyroscope: {reliability: [0.96, 0.99], cost: 3000, weight: 6}
  Reaction wheels: {reliability: [0.97, 0.99], cost: 4500, weight: 16}
  Infrared camera: {reliability: [0.95, 0.98], cost: 4500, weight: 14}
  Transceiver:
    reliability:
      evidence:
        - {source: supplier, intervals: [[0.95, 0.98, 1]]}
        - {source: earlier missions, intervals: [[0.95, 0.98, 0.6], [0.96, 0.97, 0.4]]}
    cost: 4000
    weight: 10
