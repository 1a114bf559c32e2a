"""The cost and the weight of a design."""

from __future__ import annotations

from decimal import Decimal

from umlrel.binding.values import Values
from umlrel.model.design import Model
from umlrel.model.diagnostics import Log, listing
from umlrel.model.elements import Element
from umlrel.model.values.affine import span_of_sum
from umlrel.model.values.expressions import Expression, Operation, total
from umlrel.results.analysis import Bounds, Totals


def add_up_totals(model: Model, values: Values, log: Log) -> Totals | None:
    """Sums over all components and hosts, each times its replicas."""
    cost, weight = (_total(model, values, quantity, log) for quantity in ("cost", "weight"))
    return Totals(model.file, cost, weight) if cost or weight else None


def _total(model: Model, values: Values, quantity: str, log: Log) -> Bounds | None:
    given = {
        element: value
        for element, name in model.values
        if name == quantity and (value := values.get(element, name))
    }
    given = {element: value for element, value in given.items() if element not in model.spares}
    if not given:
        return None
    covered = {element.component or element for element in given} | model.spares
    if lacking := [
        e for e in model.elements if e.kind == "component" and not e.actor and e not in covered
    ]:
        message = f"the total {quantity} leaves out {listing(element.name for element in lacking)}, for which none is given"
        log.warn(
            "total-incomplete", message, lacking[0].location, f"give each a {quantity}, if only 0"
        )
    reach = span_of_sum(
        total(
            [
                Operation("*", (value, _copies(model, values, element)))
                for element, value in given.items()
            ]
        )
    )
    return Bounds(float(reach.lower), float(reach.upper))


def _copies(model: Model, values: Values, element: Element) -> Expression:
    return values.get(element, "replicas") or Decimal(len(model.placements.get(element, [()])))
