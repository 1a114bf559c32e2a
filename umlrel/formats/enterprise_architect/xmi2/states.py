"""Enterprise Architect's state diagrams, each as a StateMachine that owns its states and transitions."""

from __future__ import annotations

from collections import Counter

from umlrel.formats.enterprise_architect.xmi2.file import EaFile
from umlrel.formats.enterprise_architect.xmi2.graphs import Graph, Sorter, read_arrows
from umlrel.formats.uml_xmi.rewriting import add, retype
from umlrel.xmi.parsing import Node

_VERTICES = ("State", "FinalState", "Pseudostate")


def arrange_state_machines(export: EaFile) -> None:
    vertices = export.of_kind(*(f":{kind}" for kind in _VERTICES))
    arrows = read_arrows(export, "transition", {"StateFlow": "Transition"})
    if not (vertices or arrows):
        return

    def member_of(end: Node) -> Node:
        for above in end.iterancestors():
            if export.kind(above) == "StateMachine":
                break
            if export.kind(above) == "State":
                end = above
        return end

    outermost = [vertex for vertex in vertices if member_of(vertex) is vertex]
    graphs = Sorter(export, "StateMachine", member_of).sort(outermost, arrows)
    for machine, graph in graphs.items():
        _fill(export, machine, graph, graphs)


def _fill(export: EaFile, machine: Node, graph: Graph, graphs: dict[Node, Graph]) -> None:
    document = export.document
    region = machine.find("region")
    if region is None:
        region = add(document, machine, "region", "Region", machine)
    renamed = {}
    for member in graph.members:
        key, is_machine = export.key(member), export.kind(member) == "StateMachine"
        if is_machine and (member in graphs or member in machine.iterancestors()):
            renamed[key] = f"{key}-state"
            add(
                document,
                region,
                "subvertex",
                "State",
                member,
                id=renamed[key],
                name=member.get("name"),
                submachine=key,
            )
        elif is_machine:  # drawn as a state, with nothing in it
            retype(document, member, "State")
            export.put(member, region, "subvertex")
            _forget_effects(export, key)
        elif export.kind(member) in _VERTICES and not _is_in(export, member, machine):
            export.put(member, region, "subvertex")
    incoming = Counter(arrow.node.get("target") for arrow in graph.arrows)
    outgoing = Counter(arrow.node.get("source") for arrow in graph.arrows)
    for arrow in graph.arrows:
        export.put(arrow.node, region, "transition")
        for feature in ("source", "target"):
            if key := renamed.get(arrow.node.get(feature, ""), ""):
                arrow.node.set(feature, key)
    for bar in (node for node in list(machine.iter("subvertex")) if node.get("kind") == "fork"):
        key, owner = export.key(bar), bar.getparent()
        if incoming[key] < 2 or owner is None:
            continue
        bar.set("kind", "join")  # the tool exports every bar as a fork
        if outgoing[key] > 1:
            add(document, owner, "subvertex", "Pseudostate", bar, id=f"{key}-fork", kind="fork")
            for arrow in (arrow for arrow in graph.arrows if arrow.node.get("source") == key):
                arrow.node.set("source", f"{key}-fork")
            add(document, owner, "transition", "Transition", bar, source=key, target=f"{key}-fork")


def _is_in(export: EaFile, vertex: Node, machine: Node) -> bool:
    return (
        next(
            (above for above in vertex.iterancestors() if export.kind(above) == "StateMachine"),
            None,
        )
        is machine
    )


def _forget_effects(export: EaFile, key: str) -> None:
    """An effect that names an empty machine costs nothing, and must not lead to the state that it has become."""
    for transition in export.of_kind(":Transition"):
        for effect in transition.iterchildren("effect"):
            if effect.get(export.document.idref_key) == key:
                del effect.attrib[export.document.idref_key]
