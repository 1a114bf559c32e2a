"""Fills the `source=calc` slots that a model offers for its results."""

from __future__ import annotations

import math
import re

from umlrel.formats.uml_xmi.dialect import Results
from umlrel.model.values.quantities import QUANTITIES
from umlrel.model.values.units import unit_key
from umlrel.model.values.vsl import VslError, parse_tuple, split
from umlrel.results.analysis import Bounds, Result
from umlrel.uml.stereotypes import application_nodes, base_references, normal
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name
from umlrel.xmi.splice import Splicer, escape

_SLOTS = {
    "reliability": "reliability",
    "unreliability": "failure_probability",
    "occurrenceprob": "failure_probability",
    "mttf": "mttf",
    "ssavail": "availability",
}
#: MARTE's literal for hours.
_HOURS = "hrs"
#: What umlrel 0.1 appended to the slot of an MTTF. It is no literal of MARTE's.
_OLD_HOURS = re.compile(r",unit=h\)(?=\s*$)")
#: An end of a range that `_ends` wrote. A filled slot is told apart by starting with its value.
_END = re.compile(r"\s*\(statQ=(min|max),value=[\d.e+-]+,source=calc(,unit=[^,()]+)?\)\s*")
_NAMED = re.compile(r"\s*\w+\s*=")
_VALUE = re.compile(r"\s*value\s*=", re.IGNORECASE)


def fill_slots(document: Document, splicer: Splicer, results: Results) -> None:
    """The slots on each scenario, and on a use case that owns only it, get the first method's figures."""
    first = {
        node: next(iter(found), None)
        for key, found in results.items()
        if (node := document.find(key)) is not None
    }
    for node, result in list(first.items()):
        owner = node.getparent()
        if (
            owner is not None
            and document.type_of(owner) == "UseCase"
            and len(owner.findall("ownedBehavior")) == 1
        ):
            first[owner] = result
    for application in application_nodes(document):
        for base in {
            document.find(reference) for reference in base_references(document, application)
        }:
            if base is not None and base in first:
                _fill_application(splicer, application, first[base])
                break


def _fill_application(splicer: Splicer, application: Node, result: Result | None) -> None:
    failures = [child for child in application if normal(local_name(child.tag)) == "failure"]
    for holder in (application, *failures):
        for name, text in holder.items():
            if (filled := _filled(name, text, result)) != text:
                splicer.set_attribute(holder, name, filled)
        for child in holder:
            if child.text and not len(child):
                _fill_element(splicer, child, child.text, result)


def _fill_element(splicer: Splicer, slot: Node, text: str, result: Result | None) -> None:
    name = str(slot.tag)
    if normal(name) in _SLOTS and _END.fullmatch(text):
        splicer.remove(slot)
        return
    if (filled := _filled(name, text, result)) != text:
        splicer.set_text(slot, filled)
    for end in _ends(name, filled, result):
        splicer.insert_after(slot, f"<{name}>{escape(end)}</{name}>")


def _filled(name: str, text: str, result: Result | None) -> str:
    """The text of a tag, with `value=` set if it is an output slot; or removed, if no one number answers it."""
    fields = _fields(text)
    if normal(name) == "failure":
        for key, inner in fields.items():
            text = text.replace(inner, _filled(key, inner, result))
        return text
    if not _is_slot(name, fields):
        return text
    items = _items_but_value(_OLD_HOURS.sub(f",unit={_HOURS})", text), fields)
    bounds = _figure(name, fields, result)
    if bounds and _SLOTS[normal(name)] == "mttf" and not fields.get("unit"):
        items = [item for item in items if not item.strip().lower().startswith("unit")]
        items.append(f"unit={_HOURS}")
    if bounds and bounds.lower == bounds.upper:
        gap = " " if len(items) > 1 and items[1].startswith(" ") else ""
        items = [f"value={bounds.lower!r}", gap + items[0], *items[1:]]
    return text.replace(text.strip(), f"({','.join(items)})")


def _ends(name: str, text: str, result: Result | None) -> list[str]:
    """MARTE's `value` is one number, so a range takes two more values of the tag, its least and its greatest."""
    fields = _fields(text)
    bounds = _figure(name, fields, result) if _is_slot(name, fields) else None
    if bounds is None or bounds.lower == bounds.upper:
        return []
    unit = f",unit={fields['unit']}" if fields.get("unit") else ""
    return [
        f"(statQ=min,value={bounds.lower!r},source=calc{unit})",
        f"(statQ=max,value={bounds.upper!r},source=calc{unit})",
    ]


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
        items = [
            f"{name.replace('statq', 'statQ')}={content}"
            for name, content in fields.items()
            if content
        ]
    items = [item for item in items if not _VALUE.match(item)]
    if not fields.get("expr") and "$" in fields.get("value", ""):
        items = [item for item in items if not item.strip().lower().startswith("expr")]
        items.insert(0, f"expr={fields['value']}")  # the name of the output must survive
    return [items[0].lstrip(), *items[1:]]


def _figure(name: str, fields: dict[str, str], result: Result | None) -> Bounds | None:
    """What a slot asks for, in its unit. None if the result does not have it."""
    if result is None or not result.has_figure:
        return None
    quantity = _SLOTS[normal(name)]
    bounds = _statistic(result, quantity, fields.get("statq", "").rpartition("::")[2].lower())
    unit = fields.get("unit") or {"mttf": _HOURS, "availability": "%"}.get(quantity, "")
    worth = QUANTITIES[quantity].units.get(unit_key(unit)) if unit else 1
    if bounds is None or not worth or not math.isfinite(bounds.upper):
        return None
    return Bounds(bounds.lower / float(worth), bounds.upper / float(worth))


def _statistic(result: Result, quantity: str, qualifier: str) -> Bounds | None:
    envelope: Bounds | None = getattr(result, quantity)
    if envelope is None or qualifier in ("variance", "percent", "distrib"):
        return None
    if qualifier == "min":
        return Bounds(envelope.lower, envelope.lower)
    if qualifier == "max":
        return Bounds(envelope.upper, envelope.upper)
    if qualifier == "range":
        return envelope
    means = {"reliability": result.mean, "failure_probability": result.mean_failure_probability}
    return means.get(quantity) or envelope
