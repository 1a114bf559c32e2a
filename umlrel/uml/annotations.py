"""Writes results into a UML file: a comment on each scenario, and any `source=calc` slots."""

from __future__ import annotations

import hashlib
import re
from xml.sax.saxutils import escape

from umlrel.model.annotations import figure, result_lines
from umlrel.model.diagnostics import Log
from umlrel.model.quantities import QUANTITIES
from umlrel.model.results import Analysis, Bounds, Result
from umlrel.model.sources import Source
from umlrel.model.units import unit_key
from umlrel.model.vsl import VslError, parse_tuple, split
from umlrel.uml.comments import is_result
from umlrel.uml.stereotypes import application_nodes, base_references, normal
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


def annotate(source: Source, analysis: Analysis) -> bytes:
    document = Document(source, Log())
    splicer = Splicer(document)
    results: dict[Node, list[Result]] = {}
    # An old result must not outlive the diagram that gave it.
    for scenario in (
        *analysis.failed,
        *(d.location for d in analysis.diagnostics if d.code in ("diagram-empty", "state-machine-endless")),
    ):
        if scenario.file == source.path and (node := document.find(scenario.element or "")) is not None:
            results[node] = []
    for result in analysis.results:
        if result.location.file == source.path and (node := document.find(result.id)) is not None:
            results.setdefault(node, []).append(result)
    for node, its_results in results.items():
        _write_comment(document, splicer, node, its_results)
    first = {node: next(iter(its_results), None) for node, its_results in results.items()}
    for node, first_result in list(first.items()):
        owner = node.getparent()
        if owner is not None and document.type_of(owner) == "UseCase" and len(owner.findall("ownedBehavior")) == 1:
            first[owner] = first_result
    for application in application_nodes(document):
        for base in {document.find(reference) for reference in base_references(document, application)}:
            if base is not None and base in first:
                _fill_slots(splicer, application, first[base])
                break
    return splicer.result()


def _write_comment(document: Document, splicer: Splicer, scenario: Node, results: list[Result]) -> None:
    comments = scenario.findall("ownedComment")
    earlier = list(filter(is_result, comments))
    for stale in earlier[bool(results) :]:
        splicer.remove(stale)
    if not results:
        return
    prefix = next((prefix for prefix, uri in scenario.nsmap.items() if f"{{{uri}}}" == document.xmi), "xmi")
    attributes = ""
    stated = scenario.get(document.type_key, "")
    if ":" in stated:
        attributes += f' {prefix}:type="{escape(stated.partition(":")[0])}:Comment"'
    if own_id := document.id_of(scenario):
        # An earlier comment keeps its id, since a diagram may show it.
        comment_id = (
            earlier and document.id_of(earlier[0])
        ) or f"_umlrel_{hashlib.sha256(own_id.encode()).hexdigest()[:14]}"
        attributes += f' {prefix}:id="{_quoted(comment_id)}" annotatedElement="{_quoted(own_id)}"'
    body = escape("\n".join(result_lines(results)))
    markup = f"<ownedComment{attributes}>\t  <body>{body}</body>\t</ownedComment>"
    if earlier:
        splicer.replace(earlier[0], markup)
    elif comments:  # behind the others, as files without ids refer to comments by position
        splicer.insert_after(comments[-1], markup)
    else:
        splicer.insert_first(scenario, markup)


def _quoted(text: str) -> str:
    return escape(text, {'"': "&quot;"})


def _fill_slots(splicer: Splicer, application: Node, result: Result | None) -> None:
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
