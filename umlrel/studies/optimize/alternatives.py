"""What an alternative brings beside its values: its hosts, its backups and its connectors."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

from umlrel.model.design import Model
from umlrel.model.elements import Element
from umlrel.model.values.quantities import rivals

#: The alternative that takes the place of each of some components.
Swaps = Mapping[Element, Element]
_Pair = tuple[Element, Element]


def has_links(model: Model, other: Element) -> bool:
    return other in model.placements or other in model.backups or has_connectors(model, other)


def has_connectors(model: Model, other: Element) -> bool:
    return any(other in pair for pair in model.connectors)


def relink(model: Model, swaps: Swaps, rank: int) -> Model:
    """Each component takes the links that its alternative gives, and keeps its other ones."""
    if not swaps:
        return model
    placements, backups, relinked = dict(model.placements), dict(model.backups), set(model.relinked)
    for part, other in swaps.items():
        if other in model.placements:
            placements[part] = model.placements[other]
            relinked.add(part)
        if other in model.backups:
            backups[part] = tuple(backup for backup in model.backups[other] if backup is not part)
            relinked.add(part)
    model = replace(model, placements=placements, backups=backups, relinked=frozenset(relinked))
    return _reconnect(model, swaps, rank)


def _reconnect(model: Model, swaps: Swaps, rank: int) -> Model:
    inherited = _inherited_connectors(model, swaps)
    if not inherited:
        return model
    values, connectors = dict(model.values), dict(model.connectors)
    copies: dict[tuple[Element, frozenset[Element]], Element] = {}
    for (source, target), original in inherited.items():
        key = original, frozenset([source, target])
        if key not in copies:  # one copy serves both directions, as its original does
            arrow = "<->" if inherited.get((target, source)) is original else "->"
            copy = copies[key] = Element(
                "connector", f"{source.name} {arrow} {target.name}", original.location
            )
            for quantity in rivals("reliability"):
                if value := model.values.get((original, quantity)):
                    values[copy, quantity] = replace(value, name=copy.name, rank=rank)
        connectors[source, target] = copies[key]
    replaced = set(model.connectors.values()).difference(connectors.values())
    values = {slot: value for slot, value in values.items() if slot[0] not in replaced}
    return replace(
        model, elements=(*model.elements, *copies.values()), values=values, connectors=connectors
    )


def _inherited_connectors(model: Model, swaps: Swaps) -> dict[_Pair, Element]:
    """A connector between two chosen alternatives wins; then that of the sending one."""
    places: dict[Element, list[Element]] = {}
    for part, other in swaps.items():
        places.setdefault(other, []).append(part)
    inherited = {}
    for (source, target), connector in model.connectors.items():
        if not any((connector, quantity) in model.values for quantity in rivals("reliability")):
            continue
        sources, targets = [source, *places.get(source, ())], [target, *places.get(target, ())]
        for pair in product(sources, targets):
            precedence = pair[0] is not source, pair[1] is not target
            if any(precedence) and pair[0] is not pair[1]:
                inherited[precedence, pair] = connector
    in_order = sorted(inherited, key=lambda key: key[0])
    return {pair: inherited[precedence, pair] for precedence, pair in in_order}
