# Distributions for shop.uml, mixed with an interval.
format_version: 1
components:
  Payment gateway: {failures: 12, runs: 1500}
  Mailer: {failure_probability: {lognormal: {median: 0.002, error_factor: 3}}}
  Shipping: [0.995, 0.998]
