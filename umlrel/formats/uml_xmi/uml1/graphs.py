"""Builds UML 2 activities and state machines from graphs."""

from __future__ import annotations

from collections import Counter

from umlrel.formats.uml_xmi.uml1.drawings import MAX_DEPTH, Graph, Partition, Transition, Vertex
from umlrel.formats.uml_xmi.uml1.output import Output
from umlrel.formats.uml_xmi.uml1.tree import Target
from umlrel.xmi.parsing import Node

_NODES = {
    "initial": "InitialNode",
    "final": "ActivityFinalNode",
    "terminate": "ActivityFinalNode",
    "object": "CentralBufferNode",
}


def build_graph(output: Output, graph: Graph) -> None:
    (_Activity if graph.is_activity else _Machine)(output, graph).build()


class _Builder:
    def __init__(self, output: Output, graph: Graph) -> None:
        self._output = output
        self._graph = graph
        self._tool = output.tool
        self._ids: dict[Target | None, str] = {}
        self._flows = [transition for transition in graph.transitions if not transition.internal]
        self._inputs = Counter(transition.target for transition in self._flows)
        self._outputs = Counter(transition.source for transition in self._flows)

    def _convert(
        self, vertex: Vertex, parent: Node, tag: str, uml_type: str, **attributes: str | None
    ) -> Node:
        node = self._output.convert(
            vertex.node, parent, tag, uml_type, name=vertex.name or None, **attributes
        )
        self._ids[vertex.node] = self._output.key(node)
        return node

    def _end(self, end: Target | None) -> str | None:
        """An end that is no vertex is kept as it is, for the reader to refuse."""
        if end is None or isinstance(end, str):
            return end
        return self._ids.get(end) or self._tool.source.id_of(end)

    def _called(self, vertex: Vertex) -> str | None:
        return None if vertex.calls is None else self._output.behaviour(vertex.calls)

    def _label(self, transition: Transition) -> str | None:
        trigger = self._tool.source.one(transition.node, "trigger")
        return (
            self._tool.name(transition.node)
            or (None if trigger is None else self._tool.name(trigger))
            or None
        )

    def _unknown(self, vertex: Vertex) -> None:
        what = f"{self._tool.uml2_class(vertex.node)} '{vertex.name}'"
        hint = "draw it as an action, a state or a control node"
        self._graph.doubt(
            f"{what} has no meaning here, and control passes through it at no cost",
            vertex.node,
            hint,
        )


class _Activity(_Builder):
    def build(self) -> None:
        output = self._output
        self._activity = output.scenario(self._graph, "Activity")
        self._control_in = Counter(flow.target for flow in self._flows if not flow.carries_data)
        self._control_out = Counter(flow.source for flow in self._flows if not flow.carries_data)
        #: The control nodes that UML 2 needs before and after a vertex, to mean what UML 1 means.
        self._before: dict[Target | None, str] = {}
        self._after: dict[Target | None, str] = {}
        for vertex in self._graph.vertices:
            self._node(vertex, self._activity)
        for flow in self._graph.transitions:
            if flow.internal:
                self._graph.doubt(
                    "an internal transition is taken never to fire", flow.node, "draw it as a flow"
                )
            else:
                self._edge(flow)
        self._partitions()

    def _type(self, vertex: Vertex) -> str:
        if vertex.children or vertex.kind == "region":
            return "StructuredActivityNode"
        if vertex.kind in ("action", "state"):
            return "OpaqueAction" if vertex.calls is None else "CallBehaviorAction"
        if vertex.kind == "bar":
            return "JoinNode" if self._inputs[vertex.node] > 1 else "ForkNode"
        if vertex.kind in _NODES:
            return _NODES[vertex.kind]
        if vertex.kind != "choice":
            self._unknown(vertex)
        return "DecisionNode" if self._outputs[vertex.node] > 1 else "MergeNode"

    def _node(self, vertex: Vertex, parent: Node) -> None:
        uml_type, old = self._type(vertex), vertex.node
        node = self._convert(vertex, parent, "node", uml_type, behavior=self._called(vertex))
        for child in vertex.children:
            self._node(child, node)
        exclusive = self._graph.one_at_a_time and vertex.kind in ("action", "state", "initial")
        if exclusive and self._control_in[old] > 1:
            self._before[old] = self._beside(vertex, parent, "MergeNode", before=True)
        if exclusive and self._control_out[old] > 1:
            self._after[old] = self._beside(vertex, parent, "DecisionNode", before=False)
        elif uml_type == "JoinNode" and self._outputs[old] > 1:
            self._after[old] = self._beside(vertex, parent, "ForkNode", before=False)

    def _beside(self, vertex: Vertex, parent: Node, uml_type: str, before: bool) -> str:
        own = self._ids[vertex.node]
        key = f"{own}.{uml_type}"
        self._output.add(parent, "node", uml_type, vertex.node, id=key, name=vertex.name or None)
        source, target = (key, own) if before else (own, key)
        self._output.add(
            self._activity, "edge", "ControlFlow", vertex.node, source=source, target=target
        )
        return key

    def _edge(self, flow: Transition) -> None:
        source, target = self._end(flow.source), self._end(flow.target)
        if not flow.carries_data:
            source, target = (
                self._after.get(flow.source, source),
                self._before.get(flow.target, target),
            )
        uml_type = "ObjectFlow" if flow.carries_data else "ControlFlow"
        edge = self._output.convert(
            flow.node,
            self._activity,
            "edge",
            uml_type,
            name=self._label(flow),
            source=source,
            target=target,
        )
        self._output.guard(edge, "OpaqueExpression", flow.guard, flow.node)
        if flow.weight:
            self._output.add(edge, "weight", "LiteralString", flow.node, value=flow.weight)

    def _partitions(self) -> None:
        lanes = {lane.node: lane for lane in self._graph.lanes}
        built: dict[Node, Node] = {}

        def partition(lane: Partition, depth: int) -> Node:
            if depth > MAX_DEPTH:
                raise self._tool.too_deep(lane.node)
            if lane.node not in built:
                outer = None if lane.outer is None else lanes.get(lane.outer)
                built[lane.node] = self._output.convert(
                    lane.node,
                    self._activity if outer is None else partition(outer, depth + 1),
                    "group" if outer is None else "subpartition",
                    "ActivityPartition",
                    node=" ".join(
                        self._ids[member] for member in lane.members if member in self._ids
                    ),
                    represents=self._output.classifier(self._graph, lane.node, lane.represents),
                )
            return built[lane.node]

        for lane in lanes.values():
            partition(lane, 0)


class _Machine(_Builder):
    def build(self) -> None:
        output = self._output
        machine = output.scenario(self._graph, "StateMachine")
        self._regions(self._graph.vertices, machine, self._graph.holder)
        region = machine.find("region")
        for flow in self._graph.transitions if region is not None else ():
            assert region is not None
            transition = output.convert(
                flow.node,
                region,
                "transition",
                "Transition",
                name=self._label(flow),
                source=self._end(flow.source),
                target=self._end(flow.target),
                kind="internal" if flow.internal else None,
            )
            output.guard(transition, "Constraint", flow.guard, flow.node)
            if self._tool.source.targets(flow.node, "trigger"):
                output.add(transition, "trigger", None, flow.node)
            self._behaviours(flow.node, transition, "effect")

    def _regions(self, vertices: list[Vertex], owner: Node, like: Node) -> None:
        if plain := [vertex for vertex in vertices if vertex.kind != "region"]:
            region = self._output.add(owner, "region", "Region", like)
            for vertex in plain:
                self._vertex(vertex, region)
        for vertex in (vertex for vertex in vertices if vertex.kind == "region"):
            region = self._output.convert(vertex.node, owner, "region", "Region")
            for child in vertex.children:
                self._vertex(child, region)

    def _vertex(self, vertex: Vertex, region: Node) -> None:
        if vertex.kind in ("state", "action", "region"):
            state = self._convert(
                vertex, region, "subvertex", "State", submachine=self._called(vertex)
            )
            self._behaviours(vertex.node, state, "entry", "doActivity", "exit")
            self._regions(vertex.children, state, vertex.node)
        elif vertex.kind == "final":
            self._convert(vertex, region, "subvertex", "FinalState")
        else:
            self._convert(
                vertex, region, "subvertex", "Pseudostate", kind=self._pseudostate(vertex)
            )

    def _pseudostate(self, vertex: Vertex) -> str:
        if vertex.kind == "bar":
            if self._inputs[vertex.node] > 1 and self._outputs[vertex.node] > 1:
                cause = f"'{vertex.name}' both joins and forks, and is read as a join"
                self._graph.doubt(cause, vertex.node, "draw a join and then a fork")
            return "join" if self._inputs[vertex.node] > 1 else "fork"
        if vertex.kind in ("unknown", "object"):
            self._unknown(vertex)
            return "junction"
        return vertex.kind

    def _behaviours(self, old: Node, parent: Node, *features: str) -> None:
        for feature in features:
            if (action := self._tool.source.one(old, feature)) is not None:
                name = self._tool.name(action) or self._tool.expression(action, "script")
                self._output.convert(action, parent, feature, "OpaqueBehavior", name=name or None)
