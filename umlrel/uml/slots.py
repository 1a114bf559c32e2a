"""Fills the `source=calc` slots that a model offers for its results."""

from __future__ import annotations

import re

from umlrel.model.annotations import figure
from umlrel.model.quantities import QUANTITIES
from umlrel.model.results import Bounds, Result
from umlrel.model.units import unit_key
from umlrel.model.vsl import VslError, parse_tuple, split
from umlrel.uml.stereotypes import application_nodes, base_references, normal
from umlrel.xmi.dialects import Results
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name
from umlrel.xmi.splice import Splicer

_SLOTS = {
    "reliability": "reliability",
    "unreliability": "failure_probability",
    "occurrenceprob": "failure_probability",
    "mttf": "mttf",
    "ssavail": "availability",
}


def fill_slots(document: Document, splicer: Splicer, results: Results) -> None:
    """The slots on each scenario, and on a use case that owns only it, get the first method's figures."""
    first = {
        node: next(iter(found), None) for key, found in results.items() if (node := document.find(key)) is not None
    }
    for node, result in list(first.items()):
        owner = node.getparent()
        if owner is not None and document.type_of(owner) == "UseCase" and len(owner.findall("ownedBehavior")) == 1:
            first[owner] = result
    for application in application_nodes(document):
        for base in {document.find(reference) for reference in base_references(document, application)}:
            if base is not None and base in first:
                _fill_application(splicer, application, first[base])
                break


def _fill_application(splicer: Splicer, application: Node, result: Result | None) -> None:
    for holder in (application, *(child for child in application if normal(local_name(child.tag)) == "failure")):
        for name, text in holder.items():
            if (filled := _filled(name, text, result)) != text:
                splicer.set_attribute(holder, name, filled)
        for child in holder:
            if child.text and not len(child) and (filled := _filled(str(child.tag), child.text, result)) != child.text:
                splicer.set_text(child, filled)


def _filled(name: str, text: str, result: Result | None) -> str:
    """The text of a tag, with `value=` set (or with no result, removed) if it is an output slot."""
    try:
        fields = parse_tuple(text) or {}
    except VslError:
        return text
    if normal(name) == "failure":
        for key, inner in fields.items():
            text = text.replace(inner, _filled(key, inner, result))
        return text
    if normal(name) not in _SLOTS or not fields.get("source", "").lower().endswith("calc"):
        return text
    start, end = text.index("(") + 1, text.rindex(")")
    items = list(split(text[start:end], ","))
    kept = [item for item in items if re.match(r"\s*(?!value\s*=)\w+\s*=", item, re.IGNORECASE)]
    if "expr" not in fields and "$" in fields.get("value", ""):
        kept.insert(0, f"expr={fields['value']}")  # the name of the output must survive
    kept[0] = kept[0].lstrip()
    quantity = _SLOTS[normal(name)]
    bounds: Bounds | None = getattr(result, quantity, None)
    unit = fields.get("unit") or {"mttf": "h", "availability": "%"}.get(quantity, "")
    if bounds and (worth := QUANTITIES[quantity].units.get(unit_key(unit)) if unit else 1):
        bounds = Bounds(bounds.lower / float(worth), bounds.upper / float(worth))
        if quantity == "mttf" and "unit" not in fields:
            kept.append("unit=h")
        gap = " " if len(kept) > 1 and kept[1].startswith(" ") else ""
        kept = [f"value={figure(bounds, '..')}", gap + kept[0], *kept[1:]]
    return text[:start] + ",".join(kept) + text[end:]
