"""Enterprise Architect's activity diagrams, each as an Activity that owns its nodes and edges."""

from __future__ import annotations

from collections import defaultdict

from umlrel.formats.enterprise_architect.xmi2.file import EaFile
from umlrel.formats.enterprise_architect.xmi2.graphs import Arrow, Graph, Sorter, read_arrows
from umlrel.formats.enterprise_architect.xmi2.partitions import Partitions
from umlrel.formats.uml_xmi.rewriting import add, assume, references, retype
from umlrel.xmi.parsing import Node

_FLOWS = {"ControlFlow": "ControlFlow", "ObjectFlow": "ObjectFlow", "InterruptFlow": "ControlFlow"}
_STRUCTURED = (
    "StructuredActivityNode",
    "LoopNode",
    "ConditionalNode",
    "SequenceNode",
    "ExpansionRegion",
)
_CONTROL = ("InitialNode", "FinalNode", "DecisionNode", "MergeNode", "ForkNode", "JoinNode")
_NODES = (
    "Action",
    *_STRUCTURED,
    *_CONTROL,
    "ObjectNode",
    "BufferNode",
    "DataStoreNode",
    "ActivityParameterNode",
)
_DATA = ("InstanceSpecification", "Artifact", "Signal", "DataType")


def arrange_activities(export: EaFile) -> None:
    nodes, arrows = export.of_kind(*_NODES), read_arrows(export, "edge", _FLOWS)
    if nodes or arrows:
        _Activities(export, nodes).arrange(arrows)


class _Activities:
    def __init__(self, export: EaFile, nodes: list[Node]) -> None:
        self._export = export
        self._document = export.document
        self._nodes = nodes
        self._partitions = Partitions(export)
        self._called = {
            key for node in nodes for key in references(self._document, node, "behavior")
        }

    def arrange(self, arrows: list[Arrow]) -> None:
        export = self._export
        self._nest()
        outermost = [node for node in self._nodes if self._member_of(node) is node]
        arrows = [self._past_parameters(arrow) for arrow in arrows]
        # An exception handler is no edge, but its body runs in the same scenario.
        ties = [
            Arrow(handler, [node, export.nodes[key]], False)
            for node in self._nodes
            for handler in node.iterchildren("handler")
            for key in references(self._document, handler, "handlerBody")
            if key in export.nodes
        ]
        graphs = Sorter(export, "Activity", self._member_of).sort(outermost, [*arrows, *ties])
        for scenario, graph in graphs.items():
            graph.arrows = [arrow for arrow in graph.arrows if arrow.node.tag != "handler"]
            self._fill(scenario, graph, graphs)

    def _nest(self) -> None:
        """Put into each structured node what it owns or lists."""
        export = self._export
        for node in self._nodes:
            around = (*export.owners(node), *node.iterancestors())
            frame = next(
                (above for above in around if export.kind(above) in ("Activity", *_STRUCTURED)),
                None,
            )
            if frame is not None and export.kind(frame) in _STRUCTURED:
                export.put(node, frame, "node")
        for frame in (node for node in self._nodes if export.kind(node) in _STRUCTURED):
            keys = (
                key
                for feature in ("node", "containedNode")
                for key in references(self._document, frame, feature)
            )
            for node in [export.nodes[key] for key in keys if key in export.nodes]:
                if export.kind(node).endswith(_NODES) and frame not in node.iterancestors():
                    export.put(node, frame, "node")

    def _holder(self, end: Node) -> Node:
        """The action of a pin; any other node itself."""
        export, owner = self._export, end.getparent()
        if owner is None or not export.kind(end).endswith(("Pin", "ExpansionNode")):
            return end
        return owner if export.kind(owner).endswith(_NODES) else next(export.owners(end), end)

    def _member_of(self, end: Node) -> Node:
        export, member = self._export, self._holder(end)
        for above in member.iterancestors():
            if export.kind(above) == "Activity":
                break
            if export.kind(above) in _STRUCTURED:
                member = above
        return member

    def _past_parameters(self, arrow: Arrow) -> Arrow:
        """From outside its activity, a parameter node is a pin of that activity as a step."""
        export, ends = self._export, list(arrow.ends)
        for position, feature in enumerate(("source", "target") if len(ends) == 2 else ()):
            end, other = arrow.ends[position], arrow.ends[1 - position]
            owner = end.getparent()
            if (
                export.kind(end) == "ActivityParameterNode"
                and owner is not None
                and export.kind(owner) == "Activity"
                and owner not in (*export.owners(other), *other.iterancestors())
            ):
                ends[position] = owner
                arrow.node.set(feature, export.key(owner))
        return arrow._replace(ends=ends)

    def _fill(self, scenario: Node, graph: Graph, graphs: dict[Node, Graph]) -> None:
        export = self._export
        steps = {member: self._step(member, scenario, graph, graphs) for member in graph.members}
        for arrow in graph.arrows:
            export.put(arrow.node, scenario, "edge")
            for feature in ("source", "target"):
                end = export.nodes.get(arrow.node.get(feature, ""))
                if end is None or (member := self._holder(end)) not in steps:
                    continue
                if (
                    end.getparent() is not steps[member]
                ):  # a pin that is in its action needs no help
                    arrow.node.set(feature, export.key(steps[member]))
        inner = {node: node for member in steps.values() for node in member.iterdescendants("node")}
        self._partitions.assign(scenario, steps | inner)
        self._mend_bars(scenario, [*steps.values(), *inner])

    def _step(self, member: Node, scenario: Node, graph: Graph, graphs: dict[Node, Graph]) -> Node:
        """The activity node for something that arrows lead to."""
        export, document = self._export, self._document
        kind, key, name = export.kind(member), export.key(member), member.get("name")
        if kind.endswith((*_NODES, "Pin")):
            export.put(member, scenario, "node")
            return member
        needed = member in graphs or key in self._called or member in scenario.iterancestors()
        if kind in ("Activity", "InteractionUse") and not needed:
            retype(
                document, member, "OpaqueAction"
            )  # a plain step, which keeps its id and so its values
            export.put(member, scenario, "node")
            return member
        step = add(
            document, scenario, "node", "CallBehaviorAction", member, id=f"{key}-step", name=name
        )
        if kind in ("Activity", "Interaction", "StateMachine"):
            step.set("behavior", key)
        elif kind in _DATA or all(
            export.kind(a.node) == "ObjectFlow" for a in graph.arrows if member in a.ends
        ):
            retype(document, step, "CentralBufferNode")
        else:
            retype(document, step, "OpaqueAction")
            export.copies[key].append(export.key(step))
            text = f"control flows through {kind} '{export.label(member)}', which is taken to be one step"
            assume(document, scenario, text, member, "draw an action in its place")
        return step

    def _mend_bars(self, scenario: Node, nodes: list[Node]) -> None:
        """The tool has one bar for forks and joins, and exports it as a fork. A fork would not wait."""
        export, document = self._export, self._document
        edges: dict[tuple[str, str], list[Node]] = defaultdict(list)
        for edge in scenario.iterchildren("edge"):
            for feature in ("source", "target"):
                edges[feature, edge.get(feature, "")].append(edge)
        for bar in (node for node in nodes if export.kind(node) in ("ForkNode", "JoinNode")):
            key, owner = export.key(bar), bar.getparent()
            joins, forks = len(edges["target", key]) > 1, len(edges["source", key]) > 1
            if joins or forks:
                retype(document, bar, "JoinNode" if joins else "ForkNode")
            if joins and forks and owner is not None:
                add(
                    document, owner, "node", "ForkNode", bar, id=f"{key}-fork", name=bar.get("name")
                )
                add(
                    document, scenario, "edge", "ControlFlow", bar, source=key, target=f"{key}-fork"
                )
                for edge in edges["source", key]:
                    edge.set("source", f"{key}-fork")
