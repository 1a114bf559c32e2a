"""Splices results into the `source=calc` slots of an XMI file."""

from __future__ import annotations

from umlrel.formats.uml_xmi.applications import application_nodes, base_references
from umlrel.formats.uml_xmi.dialect import Results
from umlrel.results.analysis import Result
from umlrel.uml.slots import filled, is_range_end, range_ends
from umlrel.uml.stereotypes import normal
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name
from umlrel.xmi.splice import Splicer, escape


def fill_slots(document: Document, splicer: Splicer, results: Results) -> None:
    by_base = _results_by_base(document, results)
    for application in application_nodes(document):
        for reference in base_references(document, application):
            base = document.find(reference)
            if base is not None and base in by_base:
                _fill_application(splicer, application, by_base[base])
                break


def _results_by_base(document: Document, results: Results) -> dict[Node, Result | None]:
    """The first method's result, for each scenario and for a use case that owns only it."""
    by_base = {}
    for key, found in results.items():
        scenario = document.find(key)
        if scenario is None:
            continue
        by_base[scenario] = next(iter(found), None)
        owner = scenario.getparent()
        if owner is None or document.type_of(owner) != "UseCase":
            continue
        if len(owner.findall("ownedBehavior")) == 1:
            by_base[owner] = by_base[scenario]
    return by_base


def _fill_application(splicer: Splicer, application: Node, result: Result | None) -> None:
    failures = [child for child in application if normal(local_name(child.tag)) == "failure"]
    for holder in (application, *failures):
        for name, text in holder.items():
            new_text = filled(name, text, result)
            if new_text != text:
                splicer.set_attribute(holder, name, new_text)
        for child in holder:
            if child.text and not len(child):
                _fill_element(splicer, child, child.text, result)


def _fill_element(splicer: Splicer, slot: Node, text: str, result: Result | None) -> None:
    name = str(slot.tag)
    if is_range_end(name, text):
        splicer.remove(slot)
        return
    new_text = filled(name, text, result)
    if new_text != text:
        splicer.set_text(slot, new_text)
    for end in range_ends(name, new_text, result):
        splicer.insert_after(slot, f"<{name}>{escape(end)}</{name}>")
