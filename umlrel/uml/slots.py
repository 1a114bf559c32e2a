"""The text of the `source=calc` slots that a model offers for its results."""

from __future__ import annotations

import re
from typing import NamedTuple

from umlrel.model.values.quantities import QUANTITIES
from umlrel.model.values.units import unit_key
from umlrel.model.values.vsl import VslError, parse_tuple, split
from umlrel.results.analysis import Bounds, Result
from umlrel.results.lifetime import UNBOUNDED
from umlrel.uml.stereotypes import normal


class _Slot(NamedTuple):
    #: The quantity whose units it can have.
    quantity: str
    #: The figure of a run's result that answers it, if any does.
    of_run: str | None
    #: The key of the figure over time that does.
    over_time: str | None


#: By its normal name, what each tag can be a slot for.
_SLOTS = {
    "reliability": _Slot("reliability", "reliability", "reliability"),
    "unreliability": _Slot("failure_probability", "failure_probability", "failure_probability"),
    "occurrenceprob": _Slot("failure_probability", "failure_probability", None),
    "mttf": _Slot("mttf", "mttf", "mttf_hours"),
    "ssavail": _Slot("availability", "availability", "availability"),
    # Unlike ssAvail, DAM does not make this a percentage.
    "instavail": _Slot("probability", None, "point_availability"),
    "occurrencerate": _Slot("failure_rate", None, "failure_frequency_per_hour"),
}
#: MARTE's literal for hours.
_HOURS = "hrs"
#: The units that a slot is given if it has none.
_ADDED_UNITS = {"mttf": _HOURS, "failure_rate": "fail_hr"}
_DEFAULT_UNITS = {**_ADDED_UNITS, "availability": "%"}
#: What umlrel 0.1 appended to the slot of an MTTF. It is no literal of MARTE's.
_OLD_HOURS = re.compile(r",unit=h\)(?=\s*$)")
#: What `range_ends` writes. A filled slot is told apart by starting with its value.
_RANGE_END = re.compile(r"\s*\(statQ=(min|max),value=[\d.e+-]+,source=calc(,unit=[^,()]+)?\)\s*")
_NAMED = re.compile(r"\s*\w+\s*=")
_VALUE = re.compile(r"\s*value\s*=", re.IGNORECASE)


def filled(name: str, text: str, result: Result | None, over_time: bool = True) -> str:
    """A tag's text. If it is a slot, its `value` is set, or removed if no one number answers it.

    Without `over_time`, a slot that no run can answer is left alone.
    """
    fields = _fields(text)
    if normal(name) == "failure":
        for key, inner in fields.items():
            text = text.replace(inner, filled(key, inner, result, over_time))
        return text
    if not (_is_ours(name, over_time) and _is_slot(name, fields)):
        return text

    items = _items_but_value(_OLD_HOURS.sub(f",unit={_HOURS})", text), fields)
    bounds = _figure(name, fields, result)
    added_unit = _ADDED_UNITS.get(_SLOTS[normal(name)].quantity)
    if bounds and added_unit and not fields.get("unit"):
        items = [*_without(items, "unit"), f"unit={added_unit}"]
    if bounds and bounds.lower == bounds.upper:
        is_spaced = len(items) > 1 and items[1].startswith(" ")
        if is_spaced:
            items[0] = f" {items[0]}"
        items.insert(0, f"value={bounds.lower!r}")
    return text.replace(text.strip(), f"({','.join(items)})")


def range_ends(name: str, text: str, result: Result | None) -> list[str]:
    """The values to add after a slot whose figure is a range, as MARTE's `value` is one number."""
    fields = _fields(text)
    if not _is_slot(name, fields):
        return []
    bounds = _figure(name, fields, result)
    if bounds is None or bounds.lower == bounds.upper:
        return []
    unit = f",unit={fields['unit']}" if fields.get("unit") else ""
    return [
        f"(statQ=min,value={bounds.lower!r},source=calc{unit})",
        f"(statQ=max,value={bounds.upper!r},source=calc{unit})",
    ]


def asked_over_time(name: str, text: str) -> set[str]:
    """The keys of the figures over time that could answer a tag's slots."""
    fields = _fields(text)
    if normal(name) == "failure":
        return set().union(*(asked_over_time(key, inner) for key, inner in fields.items()))
    key = _SLOTS[normal(name)].over_time if _is_slot(name, fields) else None
    return {key} if key else set()


def is_range_end(name: str, text: str, over_time: bool = True) -> bool:
    """Whether an earlier run has added this value of a tag."""
    return _is_ours(name, over_time) and _RANGE_END.fullmatch(text) is not None


def _is_ours(name: str, over_time: bool) -> bool:
    slot = _SLOTS.get(normal(name))
    return slot is not None and (over_time or slot.of_run is not None)


def _fields(text: str) -> dict[str, str]:
    try:
        return parse_tuple(text) or {}
    except VslError:
        return {}


def _is_slot(name: str, fields: dict[str, str]) -> bool:
    return normal(name) in _SLOTS and fields.get("source", "").lower().endswith("calc")


def _items_but_value(text: str, fields: dict[str, str]) -> list[str]:
    """The slot's other fields: as they are written if all have names, and else named."""
    items = list(split(text.strip()[1:-1], ","))
    if not all(_NAMED.match(item) for item in items):
        items = []
        for name, content in fields.items():
            if content:
                items.append(f"{name.replace('statq', 'statQ')}={content}")
    items = [item for item in items if not _VALUE.match(item)]
    if not fields.get("expr") and "$" in fields.get("value", ""):
        # The name of the output must survive.
        items = [f"expr={fields['value']}", *_without(items, "expr")]
    return [items[0].lstrip(), *items[1:]]


def _without(items: list[str], field: str) -> list[str]:
    return [item for item in items if not item.strip().lower().startswith(field)]


def _figure(name: str, fields: dict[str, str], result: Result | None) -> Bounds | None:
    """What a slot asks for, in its unit. None if the result does not have it."""
    slot = _SLOTS[normal(name)]
    answer = _answer(slot, result) if result else None
    if answer is None:
        return None
    quantity = slot.quantity
    qualifier = fields.get("statq", "").rpartition("::")[2].lower()
    bounds = _statistic(*answer, qualifier)
    if bounds is None or bounds.upper >= UNBOUNDED:
        return None
    unit = fields.get("unit") or _DEFAULT_UNITS.get(quantity)
    if not unit:
        return Bounds(float(bounds.lower), float(bounds.upper))
    worth = QUANTITIES[quantity].units.get(unit_key(unit))
    if not worth:
        return None
    return Bounds(bounds.lower / float(worth), bounds.upper / float(worth))


def _answer(slot: _Slot, result: Result) -> tuple[Bounds, Bounds | None] | None:
    """The envelope and the mean: of the figure over time where the result has it."""
    if result.over_time and slot.over_time:
        figure = result.over_time.figures[slot.over_time]
        if figure:
            return figure, figure.mean
    if not (slot.of_run and result.has_figure):
        return None
    envelope: Bounds | None = getattr(result, slot.of_run)
    means = {"reliability": result.mean, "failure_probability": result.mean_failure_probability}
    return (envelope, means.get(slot.of_run)) if envelope else None


def _statistic(envelope: Bounds, mean: Bounds | None, qualifier: str) -> Bounds | None:
    """The figure that MARTE's `statQ` names."""
    if qualifier in ("variance", "percent", "distrib"):
        return None
    if qualifier == "min":
        return Bounds(envelope.lower, envelope.lower)
    if qualifier == "max":
        return Bounds(envelope.upper, envelope.upper)
    if qualifier == "range":
        return envelope
    return mean or envelope
