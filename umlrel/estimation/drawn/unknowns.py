"""The branch probabilities and loop counts of drawn scenarios, as unknowns to be fitted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from umlrel.model.behaviours import Behaviour
from umlrel.model.design import Model
from umlrel.model.drawn import (
    Alternatives,
    Branching,
    DistributedLoop,
    Flow,
    Loop,
    LoopBlock,
    Occurrence,
)
from umlrel.model.elements import Element
from umlrel.solve.graphs import strong_components


class Unknown(NamedTuple):
    """The count of a loop, or the probabilities of a decision's branches."""

    quantity: str
    elements: tuple[Element, ...]
    #: Whether the elements are all the branches, so that the last has what the others leave.
    is_closed: bool = False
    #: Whether a run can come back to the decision.
    is_on_a_cycle: bool = False

    @property
    def free(self) -> tuple[Element, ...]:
        return self.elements[:-1] if self.is_closed else self.elements

    def values(self, coordinates: Sequence[float]) -> list[float]:
        """One for each element. A branch's coordinate is its part of what earlier ones leave."""
        if self.quantity == "count":
            return list(coordinates)
        probabilities = []
        left = 1.0
        for part in coordinates:
            probabilities.append(left * part)
            left *= 1 - part
        return [*probabilities, left] if self.is_closed else probabilities

    def coordinates(self, values: Sequence[float]) -> list[float]:
        if self.quantity == "count":
            return list(values)
        parts = []
        left = 1.0
        for probability in values[: len(self.free)]:
            parts.append(probability / left if left > probability else 1.0)
            left -= probability
        return parts


def unknowns_of(nodes: Iterable[Behaviour], model: Model) -> list[Unknown]:
    found: dict[Unknown, None] = {}
    for node in nodes:
        found.update(dict.fromkeys(_of_node(node, model)))
    return list(found)


def _of_node(node: Behaviour, model: Model) -> Iterator[Unknown]:
    match node:
        case Alternatives(branches=branches):
            yield Unknown("probability", branches, is_closed=len(branches) > 1)
        case Branching(branches=branches) if len(branches) > 1:
            yield Unknown("probability", branches, is_closed=True)
        case Loop(loop=loop) | LoopBlock(loop=loop) | DistributedLoop(loop=loop):
            yield Unknown("count", (loop,))
        case Occurrence(step=step):
            for quantity in ("count", "probability"):
                if (step, quantity) in model.values:
                    yield Unknown(quantity, (step,))
        case Flow():
            yield from _decisions(node, model)


def _decisions(flow: Flow, model: Model) -> Iterator[Unknown]:
    leaving = defaultdict(list)
    for edge in flow.edges:
        leaving[edge.source].append(edge)
    on_cycles = _nodes_on_cycles(flow)
    for source, edges in leaving.items():
        kind = flow.nodes[source].kind
        if len(edges) < 2 or kind == "fork":
            continue
        branches = tuple(edge.branch for edge in edges if edge.branch)
        has_values = any((branch, "probability") in model.values for branch in branches)
        decides = kind == "decision" or has_values or any(edge.guarded for edge in edges)
        if decides and branches:
            is_closed = len(branches) == len(edges)
            yield Unknown("probability", branches, is_closed, source in on_cycles)


def _nodes_on_cycles(flow: Flow) -> set[int]:
    successors: list[list[int]] = [[] for _ in flow.nodes]
    for edge in flow.edges:
        successors[edge.source].append(edge.target)
    nodes = set()
    for members in strong_components(successors):
        if len(members) > 1 or members[0] in successors[members[0]]:
            nodes.update(members)
    return nodes
