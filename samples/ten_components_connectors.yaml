# The connectors of ten_components.uml, from Zhou and Zhang, "Reliability model of component-based software".
format_version: 1
connectors:
  - {from: Gateway, to: Session manager, reliability: 0.99}
  - {from: Gateway, to: Request parser, reliability: 0.98}
  - {from: Gateway, to: Access control, reliability: 0.99}
  - {from: Session manager, to: Request parser, reliability: 0.97}
  - {from: Session manager, to: Dispatcher, reliability: 0.98}
  - {from: Request parser, to: Dispatcher, reliability: 0.96}
  - {from: Access control, to: Dispatcher, reliability: 0.99}
  - {from: Access control, to: Policy engine, reliability: 0.98}
  - {from: Dispatcher, to: Cache, reliability: 0.98}
  - {from: Dispatcher, to: Record store, reliability: 0.95}
  - {from: Policy engine, to: Request parser, reliability: 0.99}
  - {from: Policy engine, to: Cache, reliability: 0.97}
  - {from: Policy engine, to: Record store, reliability: 0.98}
  - {from: Policy engine, to: Formatter, reliability: 0.98}
  - {from: Cache, to: Session manager, reliability: 0.97}
  - {from: Cache, to: Formatter, reliability: 0.97}
  - {from: Record store, to: Access control, reliability: 0.99}
  - {from: Record store, to: Responder, reliability: 0.96}
  - {from: Formatter, to: Record store, reliability: 0.98}
  - {from: Formatter, to: Responder, reliability: 0.99}
