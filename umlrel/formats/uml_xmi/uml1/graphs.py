"""Builds UML 2 activities and state machines from graphs."""

from __future__ import annotations

from collections import Counter

from umlrel.formats.uml_xmi.uml1.drawings import MAX_DEPTH, Graph, Partition, Transition, Vertex
from umlrel.formats.uml_xmi.uml1.output import Output
from umlrel.formats.uml_xmi.uml1.tree import Target
from umlrel.xmi.parsing import Node

#: The kinds of vertex whose class in an activity does not depend on their arrows.
_NODES = {
    "initial": "InitialNode",
    "final": "ActivityFinalNode",
    "terminate": "ActivityFinalNode",
    "object": "CentralBufferNode",
}


def build_graph(output: Output, graph: Graph) -> None:
    if graph.is_activity:
        _ActivityBuilder(output, graph).build()
    else:
        _MachineBuilder(output, graph).build()


class _Builder:
    """What activities and state machines have in common."""

    def __init__(self, output: Output, graph: Graph) -> None:
        self._output = output
        self._graph = graph
        self._tool = output.tool
        #: The id that each vertex has in the new tree.
        self._keys: dict[Node, str] = {}
        self._flows = [transition for transition in graph.transitions if not transition.internal]
        self._incoming = Counter(flow.target for flow in self._flows)
        self._outgoing = Counter(flow.source for flow in self._flows)

    def _convert(
        self, vertex: Vertex, parent: Node, tag: str, uml_type: str, **attributes: str | None
    ) -> Node:
        name = vertex.name or None
        node = self._output.convert(vertex.node, parent, tag, uml_type, name=name, **attributes)
        self._keys[vertex.node] = self._output.key(node)
        return node

    def _end_key(self, end: Target | None) -> str | None:
        """An end that is no vertex is kept as it is, to be refused when the flow is read."""
        if not isinstance(end, Node):
            return end
        return self._keys.get(end) or self._tool.tree.id_of(end)

    def _label(self, transition: Transition) -> str | None:
        """A transition's name, or else that of its trigger."""
        name = self._tool.name(transition.node)
        trigger = self._tool.tree.one(transition.node, "trigger")
        if not name and trigger is not None:
            name = self._tool.name(trigger)
        return name or None

    def _report_unknown(self, vertex: Vertex) -> None:
        what = f"{self._tool.uml2_class(vertex.node)} '{vertex.name}'"
        cause = f"{what} has no meaning here, and control passes through it at no cost"
        self._graph.doubt(cause, vertex.node, "draw it as an action, a state or a control node")


class _ActivityBuilder(_Builder):
    def __init__(self, output: Output, graph: Graph) -> None:
        super().__init__(output, graph)
        self._activity = output.scenario(graph, "Activity")
        control_flows = [flow for flow in self._flows if not flow.carries_data]
        self._control_in = Counter(flow.target for flow in control_flows)
        self._control_out = Counter(flow.source for flow in control_flows)
        #: The ids of the control nodes that have been put before and after a vertex.
        self._before: dict[Target | None, str] = {}
        self._after: dict[Target | None, str] = {}
        self._partitions = {partition.node: partition for partition in graph.partitions}
        self._groups: dict[Node, Node] = {}

    def build(self) -> None:
        for vertex in self._graph.vertices:
            self._add_node(vertex, self._activity)
        for transition in self._graph.transitions:
            if transition.internal:
                cause = "an internal transition is taken never to fire"
                self._graph.doubt(cause, transition.node, "draw it as a flow")
            else:
                self._add_edge(transition)
        for partition in self._partitions.values():
            self._group(partition, depth=0)

    def _node_type(self, vertex: Vertex) -> str:
        if vertex.children or vertex.kind == "region":
            return "StructuredActivityNode"
        if vertex.is_step:
            return "OpaqueAction" if vertex.calls is None else "CallBehaviorAction"
        if vertex.kind == "bar":
            return "JoinNode" if self._incoming[vertex.node] > 1 else "ForkNode"
        if vertex.kind in _NODES:
            return _NODES[vertex.kind]
        if vertex.kind != "choice":
            self._report_unknown(vertex)
        return "DecisionNode" if self._outgoing[vertex.node] > 1 else "MergeNode"

    def _add_node(self, vertex: Vertex, parent: Node) -> None:
        """The node, and the control nodes that UML 2 needs to mean what the drawing means."""
        uml_type = self._node_type(vertex)
        called = self._output.behaviour_key(vertex.calls)
        node = self._convert(vertex, parent, "node", uml_type, behavior=called)
        for child in vertex.children:
            self._add_node(child, node)

        one_at_a_time = self._graph.one_at_a_time and (vertex.is_step or vertex.kind == "initial")
        if one_at_a_time and self._control_in[vertex.node] > 1:
            self._add_before(vertex, parent, "MergeNode")
        if one_at_a_time and self._control_out[vertex.node] > 1:
            self._add_after(vertex, parent, "DecisionNode")
        elif uml_type == "JoinNode" and self._outgoing[vertex.node] > 1:
            self._add_after(vertex, parent, "ForkNode")

    def _add_before(self, vertex: Vertex, parent: Node, uml_type: str) -> None:
        key = self._add_control_node(vertex, parent, uml_type)
        self._connect(key, self._keys[vertex.node], like=vertex.node)
        self._before[vertex.node] = key

    def _add_after(self, vertex: Vertex, parent: Node, uml_type: str) -> None:
        key = self._add_control_node(vertex, parent, uml_type)
        self._connect(self._keys[vertex.node], key, like=vertex.node)
        self._after[vertex.node] = key

    def _add_control_node(self, vertex: Vertex, parent: Node, uml_type: str) -> str:
        key = f"{self._keys[vertex.node]}.{uml_type}"
        self._output.add(parent, "node", uml_type, vertex.node, id=key, name=vertex.name or None)
        return key

    def _connect(self, source: str, target: str, like: Node) -> None:
        self._output.add(self._activity, "edge", "ControlFlow", like, source=source, target=target)

    def _add_edge(self, flow: Transition) -> None:
        output = self._output
        source = self._end_key(flow.source)
        target = self._end_key(flow.target)
        if flow.carries_data:
            uml_type = "ObjectFlow"
        else:
            uml_type = "ControlFlow"
            source = self._after.get(flow.source, source)
            target = self._before.get(flow.target, target)
        name = self._label(flow)
        edge = output.convert(
            flow.node, self._activity, "edge", uml_type, name=name, source=source, target=target
        )
        if flow.guard:
            output.add(edge, "guard", "OpaqueExpression", flow.node, body=flow.guard)
        if flow.weight:
            output.add(edge, "weight", "LiteralString", flow.node, value=flow.weight)

    def _group(self, partition: Partition, depth: int) -> Node:
        """The counterpart of a partition, made once, and after the one that it is in."""
        if depth > MAX_DEPTH:
            raise self._tool.too_deep(partition.node)
        if partition.node in self._groups:
            return self._groups[partition.node]
        if partition.outer is not None and partition.outer in self._partitions:
            parent = self._group(self._partitions[partition.outer], depth + 1)
            tag = "subpartition"
        else:
            parent = self._activity
            tag = "group"
        members = " ".join(self._keys[node] for node in partition.members if node in self._keys)
        represents = self._output.classifier_key(self._graph, partition.node, partition.represents)
        group = self._output.convert(
            partition.node, parent, tag, "ActivityPartition", node=members, represents=represents
        )
        self._groups[partition.node] = group
        return group


class _MachineBuilder(_Builder):
    def build(self) -> None:
        machine = self._output.scenario(self._graph, "StateMachine")
        self._add_regions(self._graph.vertices, machine, like=self._graph.anchor)
        region = machine.find("region")
        if region is None:
            return
        for transition in self._graph.transitions:
            self._add_transition(transition, region)

    def _add_regions(self, vertices: list[Vertex], owner: Node, like: Node) -> None:
        """UML 2 keeps every vertex in a region, so those that are in none are given one."""
        loose = [vertex for vertex in vertices if vertex.kind != "region"]
        if loose:
            region = self._output.add(owner, "region", "Region", like)
            for vertex in loose:
                self._add_vertex(vertex, region)
        for vertex in vertices:
            if vertex.kind == "region":
                region = self._output.convert(vertex.node, owner, "region", "Region")
                for child in vertex.children:
                    self._add_vertex(child, region)

    def _add_vertex(self, vertex: Vertex, region: Node) -> None:
        if vertex.is_step or vertex.kind == "region":
            called = self._output.behaviour_key(vertex.calls)
            state = self._convert(vertex, region, "subvertex", "State", submachine=called)
            for feature in ("entry", "doActivity", "exit"):
                self._add_behaviour(vertex.node, state, feature)
            self._add_regions(vertex.children, state, like=vertex.node)
        elif vertex.kind == "final":
            self._convert(vertex, region, "subvertex", "FinalState")
        else:
            kind = self._pseudostate_kind(vertex)
            self._convert(vertex, region, "subvertex", "Pseudostate", kind=kind)

    def _pseudostate_kind(self, vertex: Vertex) -> str:
        if vertex.kind in ("unknown", "object"):
            self._report_unknown(vertex)
            return "junction"
        if vertex.kind != "bar":
            return vertex.kind
        if self._incoming[vertex.node] <= 1:
            return "fork"
        if self._outgoing[vertex.node] > 1:
            cause = f"'{vertex.name}' both joins and forks, and is read as a join"
            self._graph.doubt(cause, vertex.node, "draw a join and then a fork")
        return "join"

    def _add_transition(self, transition: Transition, region: Node) -> None:
        old = transition.node
        node = self._output.convert(
            old,
            region,
            "transition",
            "Transition",
            name=self._label(transition),
            source=self._end_key(transition.source),
            target=self._end_key(transition.target),
            kind="internal" if transition.internal else None,
        )
        self._output.constrain(node, "Constraint", transition.guard, old)
        if self._tool.tree.targets(old, "trigger"):
            self._output.add(node, "trigger", None, old)
        self._add_behaviour(old, node, "effect")

    def _add_behaviour(self, old: Node, parent: Node, feature: str) -> None:
        """The action that a feature of a state or a transition holds, if there is one."""
        action = self._tool.tree.one(old, feature)
        if action is not None:
            name = self._tool.name(action) or self._tool.expression(action, "script")
            self._output.convert(action, parent, feature, "OpaqueBehavior", name=name or None)
