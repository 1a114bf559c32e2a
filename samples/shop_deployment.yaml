# Redundancy and hosts for shop.uml.
format_version: 1
hosts:
  Rack 1: {mttf: 5000 h, mttr: 2 h}
  Rack 2: {mttf: 5000 h, mttr: 2 h}
components:
  Storefront: {replicas: 2, host: [Rack 1, Rack 2]}
  Inventory: {replicas: 2, host: Rack 1}
  Payment gateway: {backups: [Second gateway], coverage: 0.9}
  Second gateway: 0.98
