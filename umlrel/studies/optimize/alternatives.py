"""What an alternative brings beside its values: its hosts, its backups and its connectors."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, product

from umlrel.model.behaviours import descendants
from umlrel.model.design import Model
from umlrel.model.drawn import Execute
from umlrel.model.elements import Element
from umlrel.model.values.quantities import SIZES, rivals

#: The alternative that takes the place of each of some components.
Swaps = Mapping[Element, Element]
_Pair = tuple[Element, Element]


def all_alternatives(model: Model) -> list[Element]:
    return list(chain(*model.alternatives.values()))


def executions(model: Model) -> list[Execute]:
    """Wherever a diagram has a component do something."""
    nodes = descendants(*(scenario.behaviour for scenario in model.behaviours.values()))
    return [node for node in nodes if isinstance(node, Execute)]


def companions(model: Model, component: Element) -> list[Element]:
    """A component's backups, and the hosts of it and of them."""
    backups = model.backups.get(component, ())
    found = list(backups)
    for member in (component, *backups):
        found += chain(*model.placements.get(member, ()))
    return found


def has_links(model: Model, other: Element) -> bool:
    return other in model.placements or other in model.backups or has_connectors(model, other)


def has_connectors(model: Model, other: Element) -> bool:
    return any(other in pair for pair in model.connectors)


def relink(model: Model, swaps: Swaps, rank: int) -> Model:
    """Each component takes the links that its alternative gives, and keeps its other ones."""
    if not swaps:
        return model
    placements = dict(model.placements)
    backups = dict(model.backups)
    relinked = set(model.relinked)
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
    """Each component takes a copy of the connectors of its alternative."""
    inherited = _inherited_connectors(model, swaps)
    if not inherited:
        return model
    values = dict(model.values)
    connectors = dict(model.connectors)
    copies: dict[tuple[Element, frozenset[Element]], Element] = {}
    for (source, target), original in inherited.items():
        key = original, frozenset([source, target])
        if key not in copies:  # one copy serves both directions, as its original does
            arrow = "<->" if inherited.get((target, source)) is original else "->"
            copy = Element("connector", f"{source.name} {arrow} {target.name}", original.location)
            copies[key] = copy
            for quantity in (*rivals("reliability"), *SIZES):
                if value := model.values.get((original, quantity)):
                    values[copy, quantity] = replace(value, name=copy.name, rank=rank)
        connectors[source, target] = copies[key]
    replaced = set(model.connectors.values()).difference(connectors.values())
    values = {slot: value for slot, value in values.items() if slot[0] not in replaced}
    elements = (*model.elements, *copies.values())
    return replace(model, elements=elements, values=values, connectors=connectors)


def _inherited_connectors(model: Model, swaps: Swaps) -> dict[_Pair, Element]:
    """A connector between two chosen alternatives wins; then that of the sending one."""
    places: dict[Element, list[Element]] = {}
    for part, other in swaps.items():
        places.setdefault(other, []).append(part)
    by_receiver: dict[_Pair, Element] = {}
    by_sender: dict[_Pair, Element] = {}
    by_both: dict[_Pair, Element] = {}
    for (source, target), connector in model.connectors.items():
        if not any((connector, quantity) in model.values for quantity in rivals("reliability")):
            continue
        senders = places.get(source, [])
        receivers = places.get(target, [])
        by_receiver.update(dict.fromkeys(product([source], receivers), connector))
        by_sender.update(dict.fromkeys(product(senders, [target]), connector))
        by_both.update(dict.fromkeys(product(senders, receivers), connector))
    inherited = by_receiver | by_sender | by_both
    return {pair: connector for pair, connector in inherited.items() if pair[0] is not pair[1]}
