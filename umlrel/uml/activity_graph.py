"""The nesting of an activity's nodes, and which of its edges carry control."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Log, error
from umlrel.uml.reader import UML, UmlReader

_CONTENTS = (
    "node",
    "ownedNode",
    "structuredNode",
    "group",
    "ownedGroup",
    "partition",
    "executableNode",
)


class Edge(NamedTuple):
    """A UML edge, with its ends moved from pins to actions and out of structured nodes."""

    uml: EObject
    source: EObject
    target: EObject


class ActivityGraph:
    def __init__(self, activity: EObject, reader: UmlReader, log: Log) -> None:
        self._activity = activity
        self._reader = reader
        self._log = log
        #: The activity or structured node that each node runs in.
        self.parent: dict[EObject, EObject] = {}
        self.children: dict[EObject, list[EObject]] = defaultdict(list)
        self.partitions: list[EObject] = []
        self.outgoing: dict[EObject, list[Edge]] = defaultdict(list)
        self.entered: set[EObject] = set()
        self.input_counts: Counter[EObject] = Counter()
        #: The nodes with an object flow out of them, whether it carries control or not.
        self.suppliers: set[EObject] = set()
        #: Everything that was found in the activity.
        self.found: list[EObject] = []
        edges = [
            Edge(edge, self._end(edge, "source"), self._end(edge, "target"))
            for edge in self._collect()
        ]
        self._dissolve_groupings(edges)
        for node, parent in self.parent.items():
            self.children[parent].append(node)
        self._connect([lifted for edge in edges if (lifted := self._lift(edge))])
        self.found.extend(edge.uml for edge in edges)

    def _collect(self) -> list[EObject]:
        edges = []
        scopes = [self._activity]
        for scope in scopes:
            edges += self._reader.follow(scope, "edge")
            for feature in filter(lambda name: hasattr(scope, name), _CONTENTS):
                for item in self._reader.follow(scope, feature):
                    if isinstance(item, UML.ActivityNode | UML.InterruptibleActivityRegion):
                        self.found.append(item)
                    if isinstance(item, UML.ActivityPartition):
                        self.partitions.append(item)
                    elif isinstance(item, UML.InterruptibleActivityRegion):
                        message = f"region '{self._reader.name(item)}' is taken never to cut its actions short"
                        self._log.assume(
                            "interruption-ignored", message, self._reader.location(item)
                        )
                    elif isinstance(item, UML.ActivityNode) and not isinstance(
                        item, UML.ExpansionNode | UML.Pin
                    ):
                        self.parent[item] = scope
                        if isinstance(item, UML.StructuredActivityNode):
                            scopes.append(item)
        return edges

    def _end(self, edge: EObject, feature: str) -> EObject:
        end = self._reader.follow(edge, feature)
        if end in self.parent:
            return end
        if (
            isinstance(end, UML.ExpansionNode)
            and (region := end.regionAsInput or end.regionAsOutput) in self.parent
        ):
            return region
        if end is not None and (owner := next(self._reader.owners(end), None)) in self.parent:
            return owner
        cause = (
            "is not set"
            if end is None
            else f"is '{self._reader.name(end)}', which is not a node of this activity"
        )
        raise error(
            "dangling-reference",
            f"the {feature} of edge '{self._reader.name(edge)}' {cause}",
            self._reader.location(edge),
            "reconnect or delete the edge in the modelling tool",
        )

    def _enclosing(self, node: EObject) -> list[EObject]:
        """The node, and the structured nodes around it from the inside out."""
        chain = [node]
        while self.parent[chain[-1]] is not self._activity:
            chain.append(self.parent[chain[-1]])
        return chain

    def _dissolve_groupings(self, edges: list[Edge]) -> None:
        """A plain structured node that control flows cross is only a frame around its nodes."""
        crossed: dict[EObject, None] = {}
        for edge in edges:
            if self.parent[edge.source] is not self.parent[edge.target] and isinstance(
                edge.uml, UML.ControlFlow
            ):
                around = [self._enclosing(end)[1:] for end in (edge.source, edge.target)]
                crossed.update(
                    {
                        frame: None
                        for frame in (*around[0], *around[1])
                        if (frame in around[0]) != (frame in around[1])
                    }
                )
        attached = (
            {end for edge in edges for end in (edge.source, edge.target)} if crossed else set()
        )
        for frame in crossed:
            if (
                frame.eClass.name == "StructuredActivityNode"
                and not frame.handler
                and frame not in attached
            ):
                outer = self.parent.pop(frame)
                self.parent.update(
                    {node: outer for node, parent in self.parent.items() if parent is frame}
                )

    def _lift(self, edge: Edge) -> Edge | None:
        if self.parent[edge.source] is self.parent[edge.target]:
            return edge
        sources, targets = self._enclosing(edge.source), self._enclosing(edge.target)
        while sources and targets and sources[-1] is targets[-1]:
            sources.pop()
            targets.pop()
        if not sources or not targets:  # between a structured node's own pin and its contents
            self.suppliers.add(edge.source)
            return None
        if isinstance(edge.uml, UML.ControlFlow):
            self._log.warn(
                "edge-crosses-node",
                f"an edge crosses the border of a structured node; it is read as going from "
                f"'{self._reader.name(sources[-1])}' to '{self._reader.name(targets[-1])}'",
                self._reader.location(edge.uml),
                "connect the edge to the structured node itself",
            )
        self.suppliers.add(edge.source)
        return Edge(edge.uml, sources[-1], targets[-1])

    def _connect(self, edges: list[Edge]) -> None:
        controlled = {edge.target for edge in edges if not isinstance(edge.uml, UML.ObjectFlow)}
        for edge in edges:
            if isinstance(edge.uml, UML.ObjectFlow):
                self.suppliers.add(edge.source)
                if not _carries_control(edge, edge.target in controlled):
                    continue
            self.outgoing[edge.source].append(edge)
            self.entered.add(edge.target)
            self.input_counts[edge.target] += 1


def _carries_control(flow: Edge, target_controlled: bool) -> bool:
    if isinstance(flow.target, UML.DecisionNode) and flow.target.decisionInputFlow is flow.uml:
        return False
    # Dropping a decision's branch, or a way into a merge or join, would lose part of the run.
    structural = isinstance(flow.source, UML.DecisionNode) or isinstance(
        flow.target, UML.MergeNode | UML.JoinNode
    )
    return structural or not target_controlled
