"""The nodes and arrows of all activities and state machines, which a package lists together."""

from __future__ import annotations

from umlrel.formats.enterprise_architect.pieces import connected_pieces
from umlrel.formats.enterprise_architect.xmi1.tool import BEHAVIOURS, FLOWS, EaTool
from umlrel.formats.uml_xmi.uml1.drawings import Transition, Vertex
from umlrel.formats.uml_xmi.uml1.standard_graphs import vertex_kind
from umlrel.formats.uml_xmi.uml1.tree import Target, enclosing, kind
from umlrel.xmi.parsing import Node

_PINS = ("ActionPin", "ObjectNode", "ExpansionNode")
_OBJECTS = ("Object", "CentralBufferNode", "DataStore", "ActivityParameter", "Artifact", *_PINS)
#: The kind of vertex that each of the tool's types is.
_KINDS = {
    **dict.fromkeys(("Action", "Event", "InteractionOccurrence", *BEHAVIOURS), "action"),
    **dict.fromkeys(("State", "StateMachine"), "state"),
    **dict.fromkeys(_OBJECTS, "object"),
    **dict.fromkeys(("Decision", "MergeNode"), "choice"),
    "Synchronization": "bar",
    "EntryPoint": "entryPoint",
    "ExitPoint": "exitPoint",
}
#: The same for a `StateNode`, by its `ea_ntype`.
_STATE_NODES = {
    **dict.fromkeys(("3", "100"), "initial"),
    **dict.fromkeys(("4", "101", "102"), "final"),
    **dict.fromkeys(("10", "11"), "choice"),
    "5": "shallowHistory",
    "15": "deepHistory",
    "12": "terminate",
    "13": "entryPoint",
    "14": "exitPoint",
}


class Flows:
    """Every vertex and transition of a file, before they are sorted into graphs."""

    def __init__(self, ea: EaTool) -> None:
        self._ea = ea
        self.transitions = _read_transitions(ea)
        ends = []
        for transition in self.transitions:
            ends += transition.ends
        listed = []
        for state in ea.tree.of_kind("CompositeState"):
            listed += ea.tree.all(state, "substate", "subvertex")

        #: The nodes that a transition starts or ends at.
        self.connected = set(ends)
        #: The behaviours that hold nodes.
        self.filled: set[Node] = set()
        for node in dict.fromkeys(listed + ends):
            self.filled.update(filter(self._is_behaviour, ea.owners(node)))
        nodes = [node for node in listed if self._counts_unconnected(node)] + ends
        self.vertices = {node: Vertex(node, _kind(ea, node), ea.name(node)) for node in nodes}

    def _is_behaviour(self, node: Node) -> bool:
        return self._ea.uml2_class(node) in BEHAVIOURS

    def _counts_unconnected(self, node: Node) -> bool:
        """An activity that nothing leads to, and that holds nodes, is only a frame around them."""
        return node not in self.filled and _kind(self._ea, node) in ("action", "state", "initial")

    def behaviour_of(self, node: Node) -> Node | None:
        return next(filter(self._is_behaviour, self._ea.owners(node)), None)

    def composite_of(self, node: Node) -> Node | None:
        """The state or action that a node is drawn in."""
        for owner in (*self._ea.owners(node), *enclosing(node)):
            if self._is_behaviour(owner):
                return None
            if owner in self.vertices and self.vertices[owner].is_step:
                return owner
        return None

    def pieces(self) -> list[list[Node]]:
        """The sets of nodes that transitions, or composite states, hold together."""
        ties = [transition.ends for transition in self.transitions]
        for node in self.vertices:
            composite = self.composite_of(node)
            if composite is not None:
                ties.append([node, composite])
        return connected_pieces(self.vertices, ties)

    def first_of(self, nodes: list[Node]) -> Node:
        """An initial node if there is one. The choice does not depend on the file's order."""
        initial = [node for node in nodes if self.vertices[node].kind == "initial"]
        outermost = [node for node in initial if self.composite_of(node) is None]
        return min(outermost or nodes, key=self._ea.tree.id_of)


def _kind(ea: EaTool, node: Node) -> str:
    """The `Vertex.kind` of an element."""
    stated = ea.uml2_class(node)
    if stated in _KINDS:
        return _KINDS[stated]
    stored = vertex_kind(ea, node)
    if stated == "StateNode":
        return _STATE_NODES.get(ea.own(node, "ea_ntype"), stored)
    # Partitions, regions and the like are all written as action states.
    if stored in ("action", "state") and ea.own(node, "ea_stype"):
        return "unknown"
    return stored


def _read_transitions(ea: EaTool) -> list[Transition]:
    nodes = ea.tree.of_kind("Transition")
    relations = ea.tree.of_kind("Dependency", "Association")
    nodes += [node for node in relations if ea.uml2_class(node) in FLOWS]
    return [_read_transition(ea, node) for node in nodes]


def _read_transition(ea: EaTool, node: Node) -> Transition:
    tree = ea.tree
    ends: list[Target | None] = [*tree.ends_of(node)]
    if len(ends) != 2:
        ends = [tree.target(node, "source", "client"), tree.target(node, "target", "supplier")]
    transition = Transition(
        node,
        source=_vertex_at(ea, ends[0]),
        target=_vertex_at(ea, ends[1]),
        guard=ea.guard(node) or ea.own(node, "privatedata2"),
        carries_data=ea.uml2_class(node) == "ObjectFlow",
    )
    if ea.uml2_class(node) != "StateFlow":  # which has no weight
        transition.weight = ea.own(node, "privatedata3")
    return transition


def _vertex_at(ea: EaTool, end: Target | None) -> Target | None:
    """A pin stands for the action that owns it."""
    if not isinstance(end, Node):
        return end
    if kind(end) == "EAStub":  # the flow goes on in a package that was not exported
        return ea.tree.id_of(end)
    owner = ea.tree.find(ea.own(end, "owner"))
    if owner is not None and ea.uml2_class(end) in _PINS and ea.uml2_class(owner) == "Action":
        return owner
    return end
