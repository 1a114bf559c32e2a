"""Prepares a chosen design to be written as one parameter file."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

from umlrel.model.design import Model
from umlrel.model.elements import Element
from umlrel.model.values.quantities import AGEING, UP_OR_DOWN, other_lives, rivals


def writable(chosen: Model, present: Model) -> Model:
    """The chosen design, without what would be refused or misread in a parameter file."""
    return _without_orphans(_without_outranked(chosen), present)


def _without_orphans(model: Model, present: Model) -> Model:
    """A file may add a host or a backup only if it uses it; an alternative can leave one unused."""
    parameter_files = {value.source.file for value in present.values.values() if value.rank > 0}
    added = {element for element in _linked(present) if element.location.file in parameter_files}
    while orphans := added - _linked(model):
        added -= orphans
        model = _without(model, orphans)
    in_use = set(model.connectors.values())
    values = {}
    for (element, quantity), value in model.values.items():
        is_added = element.location.file in parameter_files
        is_added_connector = is_added and element.kind == "connector"
        if element in in_use or not is_added_connector:
            values[element, quantity] = value
    return replace(model, values=values)


def _without(model: Model, gone: set[Element]) -> Model:
    return replace(
        model,
        elements=tuple(element for element in model.elements if element not in gone),
        values={slot: value for slot, value in model.values.items() if slot[0] not in gone},
        placements={part: hosts for part, hosts in model.placements.items() if part not in gone},
        backups={part: others for part, others in model.backups.items() if part not in gone},
        connectors={pair: link for pair, link in model.connectors.items() if gone.isdisjoint(pair)},
    )


def _linked(model: Model) -> set[Element]:
    """Whatever is a backup, an alternative or a host of something."""
    linked = set(chain(*model.backups.values(), *model.alternatives.values()))
    for placements in model.placements.values():
        linked.update(*placements)
    return linked


def _without_outranked(model: Model) -> Model:
    """In one file all values have one rank, so one that lost to a later one would count again."""
    values = {}
    for (element, quantity), value in model.values.items():
        if not _is_outranked(model, element, quantity):
            values[element, quantity] = value
    return replace(model, values=values)


def _is_outranked(model: Model, element: Element, quantity: str) -> bool:
    rank = model.values[element, quantity].rank
    if rank <= 0 or quantity in ("cost", "weight", "max_replicas"):
        return False
    competing = UP_OR_DOWN if quantity in UP_OR_DOWN else rivals(quantity)
    if quantity in AGEING:  # the other quantity of its own law does not compete
        competing = ("availability", quantity, *other_lives(quantity))
    for holder in filter(None, [element, element.component]):
        for rival in competing:
            other = model.values.get((holder, rival))
            if other and other.rank > rank:
                return True
    return False
