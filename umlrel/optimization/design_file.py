"""Prepares a chosen design to be written as one parameter file."""

from __future__ import annotations

from dataclasses import replace

from umlrel.model.design import Model
from umlrel.model.elements import Element
from umlrel.model.quantities import rivals

_WAYS_TO_BE_UP = ("availability", *rivals("mttf"))


def without_outranked(model: Model) -> Model:
    """In one file all values have one rank, so a value that lost to a later one would count again."""
    values = {slot: value for slot, value in model.values.items() if not _is_outranked(model, *slot)}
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
