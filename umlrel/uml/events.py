"""Accept-event actions with no incoming edge, which UML enables together with their owner."""

from __future__ import annotations

from collections import defaultdict

from umlrel.ecore.metamodel import EObject
from umlrel.model.records import dataclass
from umlrel.uml.activity_graph import ActivityGraph, Edge
from umlrel.uml.metamodel import UML


@dataclass(frozen=True)
class Awaiting:
    """The moment at which a join has its other flows, and its events are due."""

    join: EObject


@dataclass(frozen=True)
class Joined:
    """The moment at which a join has its events too."""

    join: EObject


class Events:
    """An event that leads straight to a join is needed whenever the other flows get there.

    That is in every pass of a loop, and in no run that takes another branch.
    """

    def __init__(self, graph: ActivityGraph) -> None:
        self._graph = graph
        #: The events that each join waits for.
        self.awaited_by: dict[EObject, list[EObject]] = {}
        #: The edges by which those events arrive.
        self.arrivals: set[Edge] = set()

    def unawaited(self, events: list[EObject]) -> list[EObject]:
        """Gives each event to the join that waits for it, and returns the others."""
        arriving: dict[EObject, dict[EObject, Edge]] = defaultdict(dict)
        for event in events:
            if edge := self._arrival(event):
                arriving[edge.target][event] = edge
        awaited: set[EObject] = set()
        for join, edges in arriving.items():
            has_other_flows = len(edges) < self._graph.input_counts[join]
            if has_other_flows:
                self.awaited_by[join] = list(edges)
                self.arrivals.update(edges.values())
                awaited.update(edges)
        return [event for event in events if event not in awaited]

    def _arrival(self, node: EObject) -> Edge | None:
        """The edge into the join that a node leads to, on a path that neither splits nor merges."""
        graph = self._graph
        while len(graph.outgoing.get(node, ())) == 1:
            edge = graph.outgoing[node][0]
            node = edge.target
            if graph.input_counts[node] > 1:
                return edge if isinstance(node, UML.JoinNode) else None
        return None
