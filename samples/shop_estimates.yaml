# What is not known for sure about shop.uml. These values win over the model's own.
format_version: 1
components:
  Payment gateway: [0.985, 0.999]
  Mailer: {failure_probability: 1e-3}
connectors:
  - {between: [Storefront, Search index], reliability: 0.9995}
branches:
  In stock? -> yes: 0.95
  In stock? -> no: 0.05
loops:
  Each result page: [1, 4]
