"""Which component each node of an activity belongs to."""

from __future__ import annotations

from collections import defaultdict

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Log, listing
from umlrel.model.elements import Element
from umlrel.uml.activity_graph import ActivityGraph
from umlrel.uml.registry import ElementRegistry

Holders = tuple[tuple[Element, ...], ...]


class Partitions:
    def __init__(self, graph: ActivityGraph, registry: ElementRegistry, log: Log) -> None:
        self._graph = graph
        self._registry = registry
        self._log = log
        self._outer: dict[EObject, EObject] = {}
        self._listed: dict[EObject, list[EObject]] = defaultdict(list)
        self._holders: dict[EObject, Holders] = {}
        partitions = list(graph.partitions)
        for partition in partitions:
            partitions += partition.subpartition
            self._outer.update(dict.fromkeys(partition.subpartition, partition))
            for node in partition.node:
                self._listed[node].append(partition)

    def holders(self, node: EObject) -> Holders:
        """A group for each partition around the node, innermost first. A group ends in its component."""
        reader = self._registry.reader
        if (
            not (self._graph.partitions or reader.follow(node, "inPartition"))
            and self._graph.parent[node] not in self._graph.parent
        ):
            return ()
        found = dict.fromkeys((*reader.follow(node, "inPartition"), *self._listed.get(node, ())))
        if not found:
            frame = self._graph.parent[node]
            return self.holders(frame) if frame in self._graph.parent else ()
        outer = {above for partition in found for above in self._nesting(partition)[1:]}
        innermost = [partition for partition in found if partition not in outer]
        if len(innermost) > 1:
            self._log.assume(
                "partition-several",
                f"'{reader.name(node)}' is in partitions {listing(map(reader.name, innermost))}; the first counts",
                reader.location(node),
            )
        if innermost[0] not in self._holders:
            nesting = self._nesting(innermost[0])
            self._holders[innermost[0]] = tuple(
                self._registry.role(partition, self._log) for partition in nesting
            )
        return self._holders[innermost[0]]

    @property
    def components(self) -> list[tuple[Element, ...]]:
        """The innermost partitions of the nodes so far, each with its component last."""
        return [holders[0] for holders in self._holders.values()]

    def _nesting(self, partition: EObject) -> list[EObject]:
        chain = [partition]
        while chain[-1] in self._outer:
            chain.append(self._outer[chain[-1]])
        return chain
