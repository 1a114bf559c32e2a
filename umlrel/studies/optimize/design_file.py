"""Prepares a chosen design to be written as one parameter file."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

from umlrel.model.design import Model
from umlrel.model.elements import Element
from umlrel.model.values.quantities import rivals

_WAYS_TO_BE_UP = ("availability", *rivals("mttf"))


def writable(chosen: Model, present: Model) -> Model:
    """The chosen design, without what would be refused or misread in a parameter file."""
    return _without_orphans(_without_outranked(chosen), present)


def _without_orphans(model: Model, present: Model) -> Model:
    """A file may add a host or a backup only if it uses it, and an alternative can leave one unused."""
    files = {value.source.file for value in present.values.values() if value.rank > 0}
    added = {element for element in _linked(present) if element.location.file in files}
    while orphans := added - _linked(model):
        added -= orphans
        model = replace(
            model,
            elements=tuple(element for element in model.elements if element not in orphans),
            values={slot: value for slot, value in model.values.items() if slot[0] not in orphans},
            placements={
                part: hosts for part, hosts in model.placements.items() if part not in orphans
            },
            backups={part: others for part, others in model.backups.items() if part not in orphans},
            connectors={
                pair: link for pair, link in model.connectors.items() if orphans.isdisjoint(pair)
            },
        )
    connectors = set(model.connectors.values())
    values = {}
    for (element, quantity), value in model.values.items():
        if (
            element in connectors
            or element.kind != "connector"
            or element.location.file not in files
        ):
            values[element, quantity] = value
    return replace(model, values=values)


def _linked(model: Model) -> set[Element]:
    linked = set(chain(*model.backups.values(), *model.alternatives.values()))
    for placements in model.placements.values():
        linked.update(*placements)
    return linked


def _without_outranked(model: Model) -> Model:
    """In one file all values have one rank, so a value that lost to a later one would count again."""
    values = {
        slot: value for slot, value in model.values.items() if not _is_outranked(model, *slot)
    }
    return replace(model, values=values)


def _is_outranked(model: Model, element: Element, quantity: str) -> bool:
    rank = model.values[element, quantity].rank
    if rank <= 0 or quantity in ("cost", "weight", "max_replicas"):
        return False
    for holder in filter(None, [element, element.component]):
        for rival in _WAYS_TO_BE_UP if quantity in _WAYS_TO_BE_UP else rivals(quantity):
            other = model.values.get((holder, rival))
            if other and other.rank > rank:
                return True
    return False
