"""Enterprise Architect's activities and state machines. A package has one flat list of the nodes of them all."""

from __future__ import annotations

from collections import Counter, defaultdict

from umlrel.formats.enterprise_architect.xmi1.partitions import read_lanes
from umlrel.formats.enterprise_architect.xmi1.tool import (
    BEHAVIOURS,
    FLOWS,
    REPEATING,
    EnterpriseArchitect,
)
from umlrel.formats.uml_xmi.uml1.drawings import Graph, Transition, Vertex
from umlrel.formats.uml_xmi.uml1.standard_graphs import vertex_kind
from umlrel.formats.uml_xmi.uml1.tree import Target, enclosing, kind
from umlrel.xmi.parsing import Node

_PINS = ("ActionPin", "ObjectNode", "ExpansionNode")
_KINDS = {
    **dict.fromkeys(("Action", "Event", "InteractionOccurrence", *BEHAVIOURS), "action"),
    **dict.fromkeys(("State", "StateMachine"), "state"),
    **dict.fromkeys(
        ("Object", "CentralBufferNode", "DataStore", "ActivityParameter", "Artifact", *_PINS),
        "object",
    ),
    **dict.fromkeys(("Decision", "MergeNode"), "choice"),
    "Synchronization": "bar",
    "EntryPoint": "entryPoint",
    "ExitPoint": "exitPoint",
}
#: A `StateNode`, by its `ea_ntype`.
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


def read_graphs(ea: EnterpriseArchitect) -> list[Graph]:
    return _Reader(ea).graphs()


class _Reader:
    def __init__(self, ea: EnterpriseArchitect) -> None:
        self._ea = ea
        source = ea.tree
        connectors = source.of_kind("Transition", "Dependency", "Association")
        self._transitions = [
            self._transition(n)
            for n in connectors
            if kind(n) == "Transition" or ea.uml2_class(n) in FLOWS
        ]
        self._connected = {end for flow in self._transitions for end in self._ends(flow)}
        listed = [
            n
            for state in source.of_kind("CompositeState")
            for n in source.all(state, "substate", "subvertex")
        ]
        unconnected = (n for n in listed if self._kind(n) in ("action", "state", "initial"))
        ends = (end for flow in self._transitions for end in self._ends(flow))
        owners = {owner for node in (*listed, *self._connected) for owner in self._ea.owners(node)}
        # An activity that nothing leads to, and that holds nodes, is only the frame around them.
        self._holding = {owner for owner in owners if ea.uml2_class(owner) in BEHAVIOURS}
        nodes = [*(node for node in unconnected if node not in self._holding), *ends]
        self._vertices = {node: Vertex(node, self._kind(node), ea.name(node)) for node in nodes}
        self._diagrams: dict[Node, list[Node]] = defaultdict(list)
        for diagram, shown in ea.shown.items():
            for node in shown:
                self._diagrams[node].append(diagram)

    def _transition(self, node: Node) -> Transition:
        ea, stated = self._ea, self._ea.uml2_class(node)
        drawn: list[Target | None] = [*ea.tree.ends_of(node)]
        if len(drawn) != 2:
            drawn = [
                ea.tree.target(node, "source", "client"),
                ea.tree.target(node, "target", "supplier"),
            ]
        source, target = map(self._vertex_at, drawn)
        weight = "" if stated == "StateFlow" else ea.own(node, "privatedata3")
        return Transition(
            node,
            source,
            target,
            ea.guard(node) or ea.own(node, "privatedata2"),
            weight,
            stated == "ObjectFlow",
        )

    def _vertex_at(self, end: Target | None) -> Target | None:
        if end is None or isinstance(end, str):
            return end
        if kind(end) == "EAStub":  # the flow goes on in a package that was not exported
            return self._ea.tree.id_of(end)
        owner = self._ea.tree.find(self._ea.own(end, "owner"))
        pin = (
            self._ea.uml2_class(end) in _PINS
            and owner is not None
            and self._ea.uml2_class(owner) == "Action"
        )
        return owner if pin else end

    @staticmethod
    def _ends(flow: Transition) -> list[Node]:
        return [
            end
            for end in (flow.source, flow.target)
            if end is not None and not isinstance(end, str)
        ]

    def _kind(self, node: Node) -> str:
        stated = self._ea.uml2_class(node)
        if stated == "StateNode":
            return _STATE_NODES.get(self._ea.own(node, "ea_ntype")) or vertex_kind(self._ea, node)
        if stated in _KINDS:
            return _KINDS[stated]
        # Partitions, regions and the like are all written as action states.
        found = vertex_kind(self._ea, node)
        return (
            "unknown" if found in ("action", "state") and self._ea.own(node, "ea_stype") else found
        )

    def _behaviour(self, node: Node) -> Node | None:
        return next(
            (owner for owner in self._ea.owners(node) if self._ea.uml2_class(owner) in BEHAVIOURS),
            None,
        )

    def _composite(self, node: Node) -> Node | None:
        """The state or action that a node is drawn in."""
        for owner in (*self._ea.owners(node), *enclosing(node)):
            if self._ea.uml2_class(owner) in BEHAVIOURS:
                break
            if owner in self._vertices and self._vertices[owner].kind in ("state", "action"):
                return owner
        return None

    def _pieces(self) -> list[list[Node]]:
        """The sets of nodes that flows, or composite states, hold together."""
        neighbours: dict[Node, list[Node]] = defaultdict(list)
        nested = (
            [node, outer] for node in self._vertices if (outer := self._composite(node)) is not None
        )
        for pair in (*map(self._ends, self._transitions), *nested):
            for node in pair:
                neighbours[node] += pair
        pieces, seen = [], set()
        for start in self._vertices:
            if start not in seen:
                seen.add(start)
                pieces.append(piece := [start])
                for node in piece:
                    fresh = [
                        other for other in dict.fromkeys(neighbours[node]) if other not in seen
                    ]
                    seen.update(fresh)
                    piece += fresh
        return pieces

    def graphs(self) -> list[Graph]:
        ea = self._ea
        groups: dict[tuple[Node | None, Node | None, Node | None], list[Node]] = defaultdict(list)
        for piece in self._pieces():
            diagram = next(
                iter(Counter(d for node in piece for d in self._diagrams[node]).most_common(1)),
                (None,),
            )[0]
            owners = {self._behaviour(node) for node in piece}
            owner = owners.pop() if len(owners) == 1 else None
            # With no diagram and no owner, nothing says that two pieces belong to one run.
            alone = self._start(piece) if diagram is None and owner is None else None
            groups[diagram, owner, alone] += piece
        flowing = [key for key, nodes in groups.items() if not self._connected.isdisjoint(nodes)]
        owned = {key[1] for key in flowing}
        # Actions that are all that an activity holds are what it does, connected or not.
        flowing += [key for key in groups if key[1] is not None and key[1] not in owned]
        uses = Counter(part for key in flowing for part in key[:2])
        graphs = []
        for diagram, owner, alone in flowing:
            nodes = groups[diagram, owner, alone]
            choices = (
                owner if uses[owner] == 1 else None,
                diagram if owner is None or uses[diagram] == 1 else None,
            )
            holder = next((node for node in choices if node is not None), self._start(nodes))
            graphs.append(self._graph(holder, diagram, owner, nodes))
        for key, nodes in groups.items():
            if key not in flowing:
                beside = [
                    graph
                    for graph, other in zip(graphs, flowing, strict=True)
                    if other[0] is key[0]
                ]
                self._leave_out(nodes, [] if key[0] is None else beside)
        # A flow's first node may hold its result, and is not thereby something to call.
        holders = {g.anchor for g in graphs if g.anchor in ea.shown or g.anchor in self._holding}
        diagrams: dict[Node | None, list[Node]] = defaultdict(list)
        for holder in (graph.anchor for graph in graphs if graph.anchor in ea.shown):
            diagrams[ea.owner(holder)].append(holder)
        for graph in graphs:
            for vertex in graph.all_vertices():
                self._link(graph, vertex, holders, diagrams)
        return graphs

    def _leave_out(self, nodes: list[Node], beside: list[Graph]) -> None:
        """A node without flows can matter only to the graphs that it is drawn beside."""
        ea = self._ea
        for node in nodes:
            cause, hint = (
                f"'{ea.name(node)}' is connected to no flow, and is left out",
                "connect it, or delete it",
            )
            for graph in beside:
                graph.doubt(cause, node, hint)
            if not beside:
                ea.log.warn("element-unused", cause, ea.document.location(node), hint)

    def _start(self, nodes: list[Node]) -> Node:
        initial = [
            n for n in nodes if self._vertices[n].kind == "initial" and self._composite(n) is None
        ]
        return min(initial or nodes, key=self._ea.tree.id_of)

    def _graph(
        self, holder: Node, diagram: Node | None, owner: Node | None, nodes: list[Node]
    ) -> Graph:
        ea, members = self._ea, set(nodes)
        package = next((node for node in enclosing(holder) if kind(node) == "Package"), holder)
        titled = [holder] if holder in (diagram, owner) else [diagram, owner, package]
        name = next((ea.name(node) for node in titled if node is not None and ea.name(node)), "")
        if holder not in (diagram, owner) and ea.name(holder):
            name = f"{name} ({ea.name(holder)})"
        kinds = {self._vertices[node].kind for node in nodes}
        graph = Graph(
            holder, name, is_activity="action" in kinds or "state" not in kinds, one_at_a_time=False
        )
        graph.transitions = [
            flow for flow in self._transitions if not members.isdisjoint(self._ends(flow))
        ]
        for node in nodes:
            outer = self._composite(node)
            (graph.vertices if outer is None else self._vertices[outer].children).append(
                self._vertices[node]
            )
        if len(graph.all_vertices()) < len(nodes):
            raise ea.too_deep(nodes[0])
        graph.partitions = read_lanes(ea, graph, diagram)
        self._check(graph, diagram, nodes)
        return graph

    def _check(self, graph: Graph, diagram: Node | None, nodes: list[Node]) -> None:
        ea = self._ea
        for node in nodes:
            name, stated = ea.name(node), ea.uml2_class(node)
            if (
                diagram is not None
                and node not in ea.shown[diagram]
                and self._composite(node) is None
            ):
                cause = f"'{name}' is connected to the flow, and counts, but is not on diagram '{ea.name(diagram)}'"
                graph.doubt(
                    cause, node, "delete it from the model, or give each diagram its own nodes"
                )
            if stated == "State" and len(ea.compartments(node)) > 1:
                graph.doubt(
                    f"the regions of '{name}' are read as one",
                    node,
                    "export the package as XMI 2.1",
                )
            for owner in (node, *self._ea.owners(node)):
                if (
                    ea.uml2_class(owner) in (*REPEATING, "InterruptibleActivityRegion")
                    and owner is not graph.anchor
                ):
                    cause = f"{ea.uml2_class(owner)} '{ea.name(owner)}' is taken to run all that it holds, once"
                    graph.doubt(
                        cause, owner, "draw it with decisions, or export the package as XMI 2.1"
                    )
        for flow in graph.transitions:
            if ea.uml2_class(flow.node) == "InterruptFlow":
                graph.doubt(
                    "an interrupt flow is read as an ordinary one",
                    flow.node,
                    "draw it as a decision",
                )
            if ea.own(flow.node, "direction") in ("Destination -> Source", "Bi-Directional"):
                cause = "a flow's arrowhead is not at its target alone, but it is followed from source to target"
                graph.doubt(cause, flow.node, "draw it again in the direction that it runs")

    def _link(
        self,
        graph: Graph,
        vertex: Vertex,
        holders: set[Node],
        diagrams: dict[Node | None, list[Node]],
    ) -> None:
        """A step runs the flow that it holds, or that of its classifier."""
        ea, node = self._ea, vertex.node
        if vertex.kind not in ("action", "state"):
            return
        called = node if node in self._holding or node in diagrams else ea.classifier(node)
        if called is None:
            return
        if isinstance(called, str) or kind(called) == "EAStub":
            cause = f"what '{vertex.name}' calls is not in the file, and it counts as one step"
            graph.doubt(cause, node, "export the package that holds it too")
            return
        below = diagrams.get(called, [])
        if called in holders:
            vertex.calls = called
        elif len(below) == 1 and below[0] is not graph.anchor:
            vertex.calls = below[0]
        elif below or called in self._holding:
            cause = f"what '{vertex.name}' holds or calls is not one flow of its own, and it counts as one step"
            graph.doubt(
                cause, node, "draw its contents on one diagram, with no flow across its border"
            )
        elif ea.uml2_class(called) in BEHAVIOURS:
            vertex.calls = called
