"""State diagrams, whose states may belong to a package and whose transitions to a machine without a name."""

from __future__ import annotations

from umlrel.formats.uml_xmi.rewriting import add, assume, doubt, move, retype
from umlrel.formats.visual_paradigm.file import VpFile
from umlrel.formats.visual_paradigm.flows import Flows, Link
from umlrel.xmi.parsing import Node

_VERTICES = ("State", "FinalState", "Pseudostate")


def rebuild(export: VpFile) -> None:
    document = export.document
    # The pseudostates of activities have become control nodes by now.
    vertices = dict.fromkeys(v for v in export.of_type(*_VERTICES) if export.kind(v) in _VERTICES)
    _lift_submachines(export)
    top: dict[str, Node] = {}
    for vertex in vertices:
        around = [above for above in vertex.iterancestors() if above in vertices]
        top[export.id(vertex)] = [vertex, *around][-1]
        _mend(export, vertex, around)
    transitions = export.of_type("Transition")
    ends = (
        [top[key] for end in ("source", "target") if (key := t.get(end, "")) in top]
        for t in transitions
    )
    links = list(map(Link, transitions, ends))
    flows = Flows(export, "StateMachine", "StateDiagram")
    flows.gather({vertex: flows.diagrams_of(vertex) for vertex in top.values()}, links)
    for transition in transitions:
        transition.set("kind", transition.get("kind", "external").lower())
    for tag, parts in (
        ("subvertex", list(dict.fromkeys(top.values()))),
        ("transition", transitions),
    ):
        for part in (part for part in parts if part in flows.home):
            machine, parent = flows.home[part], part.getparent()
            if part.tag == "connectionPoint" or part in machine.iterancestors():
                continue
            if parent is None or parent.tag != "region" or machine not in part.iterancestors():
                region = machine.find("region")
                move(
                    document,
                    part,
                    add(document, machine, "region", "Region", machine)
                    if region is None
                    else region,
                    tag,
                )
    for vertex in vertices:
        if (home := flows.home.get(top[export.id(vertex)])) is not None:
            _refine(
                export,
                vertex,
                home,
                [flow for flow in flows.refinements(vertex) if flow is not home],
            )


def _lift_submachines(export: VpFile) -> None:
    """A submachine is exported inside its state, and inside a second machine that only wraps it."""
    document, renamed = export.document, {}
    for wrapper in export.of_type("StateMachine"):
        if wrapper.tag != "submachine" or (state := wrapper.getparent()) is None:
            continue
        inner = [machine for machine in wrapper if export.kind(machine) == "StateMachine"]
        renamed[export.id(wrapper)] = export.id(inner[0] if inner else wrapper)
        state.set("submachine", export.id(wrapper))
        packages = (
            above for above in state.iterancestors() if export.kind(above) in ("Model", "Package")
        )
        move(document, wrapper, next(packages, document.root), "ownedMember")
        if inner:
            retype(document, wrapper, "Package")
            export.refined.update(
                {key: inner[0] for key, owner in export.refined.items() if owner is wrapper}
            )
    for state in export.of_type("State"):
        if (key := state.get("submachine")) in renamed:
            state.set("submachine", renamed[key])


def _mend(export: VpFile, vertex: Node, around: list[Node]) -> None:
    document, kind, parent = export.document, vertex.get("kind"), vertex.getparent()
    if kind == "final" and export.entries(vertex, "terminate"):
        vertex.set("kind", "terminate")
    elif kind == "final":
        retype(document, vertex, "FinalState")
    if not around or parent is None:
        return
    if kind in (
        "entryPoint",
        "exitPoint",
    ):  # exported in a region of their own, which would run in parallel
        move(document, vertex, around[0], "connectionPoint")
    elif parent.tag == "region":
        vertex.tag = "subvertex"
    else:  # drawn in the state without a region
        regions = [region for region in around[0].findall("region") if not export.id(region)]
        region = regions[0] if regions else add(document, around[0], "region", "Region", around[0])
        move(document, vertex, region, "subvertex")


def _refine(export: VpFile, state: Node, home: Node, details: list[Node]) -> None:
    if state.get("submachine") or not export.has_detail(state):
        return
    if len(details) == 1 and state.find("region/subvertex") is None:
        state.set("submachine", export.id(details[0]))
        message = (
            f"'{export.name(state)}' is taken to run its sub-diagram '{export.name(details[0])}'"
        )
        assume(export.document, home, message, state)
    else:
        cause = f"'{export.name(state)}' counts without its sub-diagrams"
        doubt(export.document, home, cause, state, "to run one, make this a submachine state")
