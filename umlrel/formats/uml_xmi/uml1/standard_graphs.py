"""Reads state machines and activity graphs as UML 1.3 and 1.4 define them."""

from __future__ import annotations

from umlrel.formats.uml_xmi.uml1.drawings import MAX_DEPTH, Graph, Partition, Transition, Vertex
from umlrel.formats.uml_xmi.uml1.tool import Tool
from umlrel.formats.uml_xmi.uml1.tree import Target, enclosing, kind
from umlrel.xmi.parsing import Node

#: The kind of vertex that each class is.
_VERTICES = {
    **dict.fromkeys(("ActionState", "CallState", "SubactivityState", "ActivityState"), "action"),
    **dict.fromkeys(("State", "SimpleState", "CompositeState", "SubmachineState"), "state"),
    "FinalState": "final",
    "ObjectFlowState": "object",
}
#: The same for a pseudostate, by its `kind` in lower case.
_PSEUDOSTATES = {
    **dict.fromkeys(("branch", "junction", "choice"), "choice"),
    **dict.fromkeys(("fork", "join"), "bar"),
    **{name.lower(): name for name in ("initial", "final", "terminate", "entryPoint", "exitPoint")},
    **{name.lower(): name for name in ("shallowHistory", "deepHistory")},
}


def vertex_kind(tool: Tool, node: Node) -> str:
    """The `Vertex.kind` of an element."""
    if kind(node).lower() == "pseudostate":
        stated = tool.text(node, "kind").lower().removeprefix("pk_")
        return _PSEUDOSTATES.get(stated, "unknown")
    return _VERTICES.get(kind(node), "unknown")


def read_graph(tool: Tool, machine: Node) -> Graph:
    """The drawing of a state machine, or of an activity graph, which UML 1 counts as one."""
    return _GraphReader(tool, machine).read()


class _GraphReader:
    def __init__(self, tool: Tool, machine: Node) -> None:
        self._tool = tool
        self._tree = tool.tree
        self._machine = machine
        self._graph = Graph(machine, tool.name(machine), kind(machine) != "StateMachine")
        self._seen: set[Node] = set()
        self._vertices: dict[Node, Vertex] = {}

    def read(self) -> Graph:
        graph = self._graph
        # A machine's vertices are all inside a top state, which is not drawn.
        top_states = self._tree.all(self._machine, "top")
        for top in top_states:
            graph.vertices += self._read_contents(top, depth=0)
        self._vertices = {vertex.node: vertex for vertex in graph.all_vertices()}
        self._read_transitions()
        for vertex in self._vertices.values():
            vertex.calls = self._tree.target(vertex.node, "submachine")
            self._check(vertex)
        self._mark_regions(top_states)
        graph.partitions = _read_partitions(self._tool, self._machine)
        return graph

    def _read_contents(self, state: Node, depth: int) -> list[Vertex]:
        """The vertices inside a state. Its internal transitions go straight to the graph."""
        if depth > MAX_DEPTH or state in self._seen:
            raise self._tool.too_deep(state)
        self._seen.add(state)
        for node in self._tree.all(state, "internalTransition"):
            self._graph.transitions.append(Transition(node, state, state, internal=True))
        vertices = []
        for node in self._tree.all(state, "subvertex", "substate"):
            vertex = Vertex(node, vertex_kind(self._tool, node), self._label(node))
            vertex.children = self._read_contents(node, depth + 1)
            vertices.append(vertex)
        return vertices

    def _label(self, node: Node) -> str:
        """What is drawn in an action state is its entry action, and its own name is often empty."""
        name = self._tool.name(node)
        if name or _VERTICES.get(kind(node)) != "action":
            return name
        entry = self._tree.one(node, "entry")
        if entry is None:
            return ""
        return self._tool.expression(entry, "script") or self._tool.name(entry)

    def _read_transitions(self) -> None:
        internal = {transition.node for transition in self._graph.transitions}
        listed = self._tree.all(self._machine, "transitions", "transition")
        for node in self._vertices:  # one that only its source lists is a part of the flow too
            listed += self._tree.all(node, "outgoing")
        for node in dict.fromkeys(listed):
            if node not in internal:
                self._graph.transitions.append(self._transition(node))

    def _transition(self, node: Node) -> Transition:
        source = self._tree.target(node, "source")
        target = self._tree.target(node, "target")
        return Transition(
            node,
            source=self._vertex_at(source),
            target=self._vertex_at(target),
            guard=self._tool.guard(node),
            carries_data=self._holds_data(source) or self._holds_data(target),
        )

    def _vertex_at(self, end: Target | None) -> Target | None:
        """A pin stands for the action that holds it."""
        if isinstance(end, Node) and end not in self._vertices:
            for above in enclosing(end):
                if above in self._vertices:
                    return above
        return end

    def _holds_data(self, end: Target | None) -> bool:
        """Whether the end of a transition is an object or a pin."""
        if isinstance(end, Node) and end in self._vertices:
            return self._vertices[end].kind == "object"
        return self._vertex_at(end) is not end

    def _check(self, vertex: Vertex) -> None:
        node = vertex.node
        if self._tool.text(node, "isDynamic") == "true":
            cause = (
                f"'{vertex.name}' runs once for each of a list of arguments, but is counted once"
            )
            self._graph.doubt(cause, node, "give it a count")
        if lost := self._tree.missing(node, "outgoing"):
            cause = f"the transition '{lost[0]}' out of '{vertex.name}' is not in the file"
            self._graph.doubt(cause, node, "draw it again")

    def _mark_regions(self, top_states: list[Node]) -> None:
        """A region is a composite state inside a concurrent one.

        Tools set the flags loosely, so it must also have no transitions of its own.
        """
        connected = set()
        for transition in self._graph.transitions:
            connected.update(transition.ends)
        families = [(top, self._graph.vertices) for top in top_states]
        families += [(vertex.node, vertex.children) for vertex in self._graph.all_vertices()]
        for parent, children in families:
            for child in children:
                if child.node not in connected and self._is_flagged_region(child.node, parent):
                    child.kind = "region"

    def _is_flagged_region(self, state: Node, parent: Node) -> bool:
        if kind(state) != "CompositeState":
            return False
        text = self._tool.text
        return text(parent, "isConcurrent") == "true" or text(state, "isRegion") == "true"


def _read_partitions(tool: Tool, machine: Node) -> list[Partition]:
    outer_of = _partition_nesting(tool, machine)
    axes = set()
    for outer in outer_of.values():
        if outer is not None and outer_of.get(outer) is None and _is_axis(tool, outer):
            axes.add(outer)
    partitions = []
    for node, outer in outer_of.items():
        if node in axes:
            continue
        partition = Partition(node, members=tool.tree.all(node, "contents"))
        partition.represents = tool.classifier(node)
        if outer not in axes:
            partition.outer = outer
        partitions.append(partition)
    return partitions


def _partition_nesting(tool: Tool, machine: Node) -> dict[Node, Node | None]:
    """Every partition of a graph, with the one that it is in. Either may name the other."""
    tree = tool.tree
    nodes = tree.all(machine, "partition")
    for node in tree.of_kind("Partition"):
        if node not in nodes and tree.one(node, "activityGraph") is machine:
            nodes.append(node)
    outer_of = {node: tree.one(node, "superPartition") for node in nodes}
    for node in nodes:  # the list grows as it is read
        for inner in tree.all(node, "subGroup"):
            if inner not in outer_of:
                nodes.append(inner)
            outer_of[inner] = node
    return outer_of


def _is_axis(tool: Tool, partition: Node) -> bool:
    """Astah puts the partitions of each direction under one that is not drawn."""
    if tool.text(partition, "isDimension") == "true":
        return True
    return tool.name(partition).rstrip("0123456789") == "Dimension"
