# Parameters for shop.uml. A blank changes nothing.
format_version: 1
mission_time:  # parts are repaired

# The chance that one execution succeeds: 0.99, [0.98, 0.99] or {failure_probability: 1e-9}.
components:
  Storefront: 0.998
  Inventory: "evidence(lab: [0.99, 1, 0.7], [0.95, 0.99, 0.3])"
  Payment gateway: [0.985, 0.999]
  Shipping: {reliability: 0.9, replicas: 2, coverage: 0.95, cost: 40, host: [Depot]}
  Mailer: {failure_probability: 1e-9}
  Customer:  # an actor never fails
  Search index:  # the model has failure_probability 0.005
  Catalogue:  # the model has failure_probability 0.001

# Up or down for a whole run: {mttf: 5000 h, mttr: 2 h}, or an availability. Optional.
hosts:
  Depot: {mttf: 5000 h, mttr: 2 h}

# The chance that control passes from one component to another. Optional.
connectors:
  - {from: Storefront, to: Inventory, reliability: }
  - {from: Inventory, to: Storefront, reliability: }
  - {from: Storefront, to: Payment gateway, reliability: }  # the model has reliability 0.998
  - {from: Payment gateway, to: Storefront, reliability: }  # the model has reliability 0.998
  - {from: Payment gateway, to: Shipping, reliability: }
  - {from: Payment gateway, to: Mailer, reliability: }
  - {from: Customer, to: Storefront, reliability: }
  - {from: Storefront, to: Search index, reliability: }
  - {from: Search index, to: Storefront, reliability: }
  - {from: Storefront, to: Catalogue, reliability: 0.999}
  - {from: Catalogue, to: Storefront, reliability: }
  - {from: Storefront, to: Customer, reliability: }

# The chance of each branch. One branch of a decision may be left to take the remainder.
branches:
  "In stock? -> Pay":  # the model has probability 0.9
  "In stock? -> Offer back-order":  # the model has probability 0.1
  "Accepted? -> Pay":  # the model has probability 0.05
  "Accepted? -> Fulfil":  # the model has probability 0.95
  "Cached? -> cached":  # the model has probability 0.8
  "Cached? -> not cached":  # the model has probability 0.2

# How often a loop runs: 3, [1, 5] or {probability: 0.2}, which is tested before each pass.
loops:
  Each result page:  # 2..2

# Each scenario's share of all runs, or {share: 0.7, min_reliability: 0.99}. Optional.
scenarios:
  Checkout: {min_reliability: 0.9}  # the model has share 0.3
  Search:  # the model has share 0.7
