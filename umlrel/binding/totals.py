"""The cost and the weight of a design."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from itertools import chain

from umlrel.binding.values import Values
from umlrel.model.design import Model
from umlrel.model.diagnostics import Log, listing
from umlrel.model.elements import Element
from umlrel.model.values.affine import span_of_sum
from umlrel.model.values.expressions import ONE, Expression, Operation, span, total
from umlrel.results.analysis import Bounds, Totals


def add_up_totals(model: Model, values: Values, log: Log) -> Totals | None:
    """Sums over all components and hosts, each times its replicas."""
    cost = _total(model, values, "cost", log)
    weight = _total(model, values, "weight", log)
    if cost is None and weight is None:
        return None
    return Totals(model.file, cost, weight)


def _total(model: Model, values: Values, quantity: str, log: Log) -> Bounds | None:
    given = {}
    idle = model.spares.difference(*model.replica_types.values())
    for (element, its_quantity), written in model.values.items():
        if its_quantity != quantity:
            continue
        value = values.bind(written)  # that of a spare is checked too
        if element not in idle:
            given[element] = value
    if not given:
        return None

    _warn_if_incomplete(model, given, quantity, log)
    in_mixes = _replicas_in_mixes(model, values)
    terms: list[Expression] = []
    for element, value in given.items():
        if in_mixes[element]:
            terms.append(Operation("*", (value, Decimal(in_mixes[element]))))
        if element not in model.spares and not model.replica_types.get(element):
            terms.append(Operation("*", (value, _copies(model, values, element))))
    reach = span_of_sum(total(terms))
    return Bounds(float(reach.lower), float(reach.upper))


def _replicas_in_mixes(model: Model, values: Values) -> Counter[Element]:
    """How many of each type there are in the groups that list their types."""
    counts: Counter[Element] = Counter()
    for component, listed in model.replica_types.items():
        if listed and component not in model.spares:
            replicas = int(span(_copies(model, values, component)).lower)
            counts.update(model.types_of(component, replicas))
    return counts


def _warn_if_incomplete(model: Model, given: Iterable[Element], quantity: str, log: Log) -> None:
    covered = {element.component or element for element in given} | model.spares
    covered.update(part for part, listed in model.replica_types.items() if listed)
    covered -= set(chain(*model.replica_types.values())).difference(given)
    components = [element for element in model.elements if element.kind == "component"]
    covered.update(part for part in components if part.actor or part.only_in_cycle)
    lacking = [part for part in components if part not in covered]
    if not lacking:
        return
    names = listing(part.name for part in lacking)
    message = f"the total {quantity} leaves out {names}, for which none is given"
    hint = f"give each a {quantity}, if only 0"
    log.warn("total-incomplete", message, lacking[0].location, hint)


def _copies(model: Model, values: Values, element: Element) -> Expression:
    if replicas := values.get(element, "replicas"):
        return replicas
    if element in model.placements:
        return Decimal(len(model.placements[element]))
    return ONE
