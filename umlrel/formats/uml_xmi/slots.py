"""Splices results into the `source=calc` slots of an XMI file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from umlrel.formats.uml_xmi.applications import application_nodes, base_references
from umlrel.formats.uml_xmi.dialect import Results
from umlrel.results.analysis import Result
from umlrel.results.annotations import OVER_TIME
from umlrel.uml.slots import asked_over_time, filled, is_range_end, range_ends
from umlrel.uml.stereotypes import normal
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name
from umlrel.xmi.splice import Splicer, escape


def fill_slots(document: Document, splicer: Splicer, results: Results) -> None:
    """With the first method's result."""
    # Unless we have written figures over time, a value in a slot for one is another tool's.
    had_over_time = f"method = {OVER_TIME}" in document.data.decode(document.codec, "ignore")
    for scenario_id, holder in _holders(document, results):
        result = next(iter(results[scenario_id]), None)
        over_time = had_over_time or bool(result and result.over_time)
        for name, text in holder.items():
            new_text = filled(name, text, result, over_time)
            if new_text != text:
                splicer.set_attribute(holder, name, new_text)
        for child in holder:
            if child.text and not len(child):
                _fill_element(splicer, child, result, over_time)


def slots_over_time(document: Document, scenario_ids: Iterable[str]) -> dict[str, set[str]]:
    """For each scenario, the keys of the figures over time that could answer its slots."""
    asked: dict[str, set[str]] = {}
    for scenario_id, holder in _holders(document, scenario_ids):
        elements = [(str(child.tag), child.text) for child in holder if child.text]
        for name, text in [*holder.items(), *elements]:
            asked.setdefault(scenario_id, set()).update(asked_over_time(name, text))
    return asked


def _holders(document: Document, scenario_ids: Iterable[str]) -> Iterator[tuple[str, Node]]:
    """The nodes that can hold a scenario's slots: its stereotypes, and their failures."""
    by_base = _ids_by_base(document, scenario_ids)
    for application in application_nodes(document):
        bases = map(document.find, base_references(document, application))
        base = next((base for base in bases if base is not None and base in by_base), None)
        if base is None:
            continue
        yield by_base[base], application
        for child in application:
            if normal(local_name(child.tag)) == "failure":
                yield by_base[base], child


def _ids_by_base(document: Document, scenario_ids: Iterable[str]) -> dict[Node, str]:
    """A scenario's id, for itself and for a use case that owns only it."""
    by_base = {}
    for scenario_id in scenario_ids:
        scenario = document.find(scenario_id)
        if scenario is None:
            continue
        by_base[scenario] = scenario_id
        owner = scenario.getparent()
        if owner is None or document.type_of(owner) != "UseCase":
            continue
        if len(owner.findall("ownedBehavior")) == 1:
            by_base[owner] = scenario_id
    return by_base


def _fill_element(splicer: Splicer, slot: Node, result: Result | None, over_time: bool) -> None:
    name, text = str(slot.tag), slot.text or ""
    if is_range_end(name, text, over_time):
        splicer.remove(slot)
        return
    new_text = filled(name, text, result, over_time)
    if new_text != text:
        splicer.set_text(slot, new_text)
    for end in range_ends(name, new_text, result):
        splicer.insert_after(slot, f"<{name}>{escape(end)}</{name}>")
