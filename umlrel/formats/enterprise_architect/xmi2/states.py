"""Makes of each state diagram a StateMachine that owns its states and transitions."""

from __future__ import annotations

from collections import Counter
from functools import partial

from umlrel.formats.enterprise_architect.xmi2.file import EaFile
from umlrel.formats.enterprise_architect.xmi2.graphs import Graph, Sorter, read_arrows
from umlrel.formats.uml_xmi.xmi2 import VERTICES
from umlrel.xmi.parsing import Node


def arrange_state_machines(export: EaFile) -> None:
    vertices = export.of_kind(":State", ":FinalState", ":Pseudostate")
    arrows = read_arrows(export, "transition", {"StateFlow": "Transition"})
    if not (vertices or arrows):
        return
    member_of = partial(_member_of, export)
    members = [vertex for vertex in vertices if member_of(vertex) is vertex]
    graphs = Sorter(export, "StateMachine", member_of).sort(members, arrows)
    for machine in graphs:
        _fill(export, machine, graphs)


def _member_of(export: EaFile, vertex: Node) -> Node:
    """The outermost state of its machine that holds a vertex, or else the vertex itself."""
    member = vertex
    for above in vertex.iterancestors():
        if export.kind(above) == "StateMachine":
            break
        if export.kind(above) == "State":
            member = above
    return member


def _fill(export: EaFile, machine: Node, graphs: dict[Node, Graph]) -> None:
    graph = graphs[machine]
    region = machine.find("region")
    if region is None:
        region = export.add(machine, "region", "Region", machine)
    #: The id of the state that runs a machine, by the id of that machine.
    stand_ins = {}
    for member in graph.members:
        if export.kind(member) in VERTICES:
            if export.enclosing(member, "StateMachine") is not machine:
                export.put(member, region, "subvertex")
        elif export.kind(member) == "StateMachine":
            if member in graphs or member in machine.iterancestors():
                stand_ins[export.key(member)] = _add_submachine_state(export, member, region)
            else:
                _turn_into_state(export, member, region)

    transitions = [arrow.node for arrow in graph.arrows]
    for transition in transitions:
        export.put(transition, region, "transition")
        for feature in ("source", "target"):
            if key := stand_ins.get(transition.get(feature, "")):
                transition.set(feature, key)
    _mend_bars(export, machine, transitions)


def _add_submachine_state(export: EaFile, machine: Node, region: Node) -> str:
    """Returns the new state's id."""
    called = export.key(machine)
    key = f"{called}-state"
    name = machine.get("name")
    export.add(region, "subvertex", "State", machine, id=key, name=name, submachine=called)
    return key


def _turn_into_state(export: EaFile, machine: Node, region: Node) -> None:
    """For a machine that is drawn as a state, and has nothing in it."""
    export.retype(machine, "State")
    export.put(machine, region, "subvertex")
    # An effect that names it costs nothing, and must not lead to the state that it has become.
    idref = export.document.idref_key
    for transition in export.of_kind(":Transition"):
        for effect in transition.iterchildren("effect"):
            if effect.get(idref) == export.key(machine):
                del effect.attrib[idref]


def _mend_bars(export: EaFile, machine: Node, transitions: list[Node]) -> None:
    """The tool exports every bar as a fork."""
    incoming = Counter(transition.get("target") for transition in transitions)
    bars = [vertex for vertex in machine.iter("subvertex") if vertex.get("kind") == "fork"]
    for bar in bars:
        key = export.key(bar)
        region = bar.getparent()
        if incoming[key] < 2 or region is None:
            continue
        bar.set("kind", "join")
        outgoing = [transition for transition in transitions if transition.get("source") == key]
        if len(outgoing) > 1:
            fork_key = f"{key}-fork"
            export.add(region, "subvertex", "Pseudostate", bar, id=fork_key, kind="fork")
            export.add(region, "transition", "Transition", bar, source=key, target=fork_key)
            for transition in outgoing:
                transition.set("source", fork_key)
