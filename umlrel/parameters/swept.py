"""Lays the values of one point of a sweep over a model.

A swept value takes the very place of the one that the model has, so all else counts as it did. Only
a value that the model lacks is applied as a parameter file would apply it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from umlrel.model.design import Model
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Parameter
from umlrel.model.values.quantities import rivals
from umlrel.parameters.apply import apply_parameters
from umlrel.parameters.entries import Entry

_Slot = tuple[Element, str]


def apply_swept(model: Model, entries: Sequence[Entry], log: Log) -> Model:
    varied = model
    for entry in entries:
        varied = _apply(varied, entry, log)
    # Where nothing moves, no branch has to give way to a swept one.
    if _says_the_same(varied, model):
        return model
    return varied


def _apply(model: Model, entry: Entry, log: Log) -> Model:
    layered, unknown = apply_parameters(model, [[entry]])
    if unknown:
        raise UmlrelError(*unknown.values())
    values = dict(model.values)
    for slot, swept in layered.values.items():
        if swept is model.values.get(slot):
            continue
        element = _counterpart(slot[0], layered, model)
        old = _pop_rival(values, element, swept.quantity)
        if old is None:
            return _with_new_value(model, layered, log)
        values[element, swept.quantity] = replace(swept, name=old.name, rank=old.rank)
    return replace(model, values=values, variables=layered.variables)


def _counterpart(element: Element, layered: Model, model: Model) -> Element:
    """For a new connector, the one that joined just the same ends."""
    if element.kind != "connector":
        return element
    pairs = _pairs(layered, element)
    for pair in pairs:
        old = model.connectors.get(pair)
        if old and _pairs(model, old) == pairs:
            return old
    return element


def _pairs(model: Model, connector: Element) -> set[tuple[Element, Element]]:
    return {pair for pair, other in model.connectors.items() if other is connector}


def _pop_rival(values: dict[_Slot, Parameter], element: Element, quantity: str) -> Parameter | None:
    for rival in rivals(quantity):
        if (element, rival) in values:
            return values.pop((element, rival))
    return None


def _with_new_value(model: Model, layered: Model, log: Log) -> Model:
    """Reports what the new value has replaced, which is never the sweep's other parameter."""
    values = dict(layered.values)
    for slot, old in model.values.items():
        element, _ = slot
        if slot in values or element.kind == "connector":
            continue
        if old.swept:
            values[slot] = old
        else:
            message = f"the swept value replaces the {old.label}"
            hint = "give the model both values to keep both"
            log.warn("sweep-replaces", message, old.source, hint)
    return replace(layered, values=values)


def _says_the_same(varied: Model, model: Model) -> bool:
    if varied.variables != model.variables or varied.values.keys() != model.values.keys():
        return False
    for slot, value in varied.values.items():
        old = model.values[slot]
        if value is not old and (value.value, value.unit) != (old.value, old.unit):
            return False
    return True
