"""BOUML's state machines, whose nested machines, entry points and actions are out of place."""

from __future__ import annotations

from umlrel.formats.uml_xmi.rewriting import add, move, retype
from umlrel.formats.uml_xmi.xmi2 import by_tag
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node

_STATE_BEHAVIOURS = ("entry", "doActivity", "exit", "effect")
_IMPLICIT_REGION = "Bouml_Implicit_Region"


def mend_state_machines(document: Document) -> None:
    """Bring each part of a state machine to the place and the class that UML has for it."""
    found = by_tag(document, "transition", "subvertex", "region", *_STATE_BEHAVIOURS)
    _unnest_machines(document, found["subvertex"], found["transition"])
    for region in found["region"]:
        _lift_connection_points(document, region)
    for tag in _STATE_BEHAVIOURS:
        for behaviour in found[tag]:
            if behaviour.find("body") is not None:  # a line of text, though exported as an activity
                retype(document, behaviour, "OpaqueBehavior")


def _unnest_machines(document: Document, vertices: list[Node], transitions: list[Node]) -> None:
    """A state with the stereotype «machine» is exported as a machine, in the place of a state."""
    machines = [vertex for vertex in vertices if document.type_of(vertex) == "StateMachine"]
    if not machines:
        return
    called = {vertex.get("submachine") for vertex in vertices}
    for machine in machines:
        key = document.id_of(machine)
        region = machine.getparent()
        ends = _ends_at(key, transitions)
        is_composite_state = bool(ends) and key not in called
        if region is None or is_composite_state:
            retype(document, machine, "State")
            continue
        move(document, machine, _package_of(document, machine), "packagedElement")
        if ends:  # it is a state too, so a submachine state takes its place
            state_id = f"{key}-state"
            attributes = {"id": state_id, "name": machine.get("name"), "submachine": key}
            add(document, region, "subvertex", "State", machine, **attributes)
            for transition, feature in ends:
                transition.set(feature, state_id)


def _ends_at(key: str | None, transitions: list[Node]) -> list[tuple[Node, str]]:
    """The transitions that leave or enter a vertex, each with the feature that says so."""
    ends = []
    for transition in transitions:
        ends += [(transition, end) for end in ("source", "target") if transition.get(end) == key]
    return ends


def _package_of(document: Document, node: Node) -> Node:
    for above in node.iterancestors():
        if document.type_of(above) in ("Model", "Package"):
            return above
    return document.root


def _lift_connection_points(document: Document, region: Node) -> None:
    """Entry and exit points alone in a region of the exporter's would run beside the real ones."""
    owner = region.getparent()
    if owner is None or region.get("name") != _IMPLICIT_REGION:
        return
    vertices = region.findall("subvertex")
    if all(vertex.get("kind") in ("entryPoint", "exitPoint") for vertex in vertices):
        for point in vertices:
            move(document, point, owner, "connectionPoint")
