"""Numbers only: circuits, absorbing chains and fixed points. Nothing here knows a model."""
