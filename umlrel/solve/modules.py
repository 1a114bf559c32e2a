"""Splits a block diagram into modules: parts that share no input with the rest.

Only a module whose inputs repeat needs a decision diagram of its own. The test by dates of visit
is from Dutuit and Rauzy, "A Linear-Time Algorithm to Find Modules of Fault Trees".
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from umlrel.solve.diagrams import Diagram, Gate, Rule, Shape, combined_diagram, diagram_of
from umlrel.solve.errors import UnsolvableError
from umlrel.solve.truth_tables import MOST_INPUTS, small_diagram

#: A diagram of up to so many nodes is good enough, and no other order is tried.
_FEW_NODES = 20_000


class Module(NamedTuple):
    """`inputs` are independent leaves or earlier modules. With no diagram they are in series."""

    number: int
    inputs: Sequence[int]
    diagram: Diagram | None


def modules(leaves: int, gates: Sequence[Gate]) -> Iterator[Module]:
    """The modules of the last gate, which comes last itself."""
    used = list(chain.from_iterable(inputs for _, inputs in gates))
    if len(set(used)) < len(used):
        return _Sharing(leaves, gates).modules()
    return (_plain(number, rule, inputs) for number, (rule, inputs) in enumerate(gates, leaves))


def _plain(number: int, rule: Rule, inputs: Sequence[int]) -> Module:
    """A gate whose inputs are independent."""
    if rule == len(inputs):
        return Module(number, inputs, None)
    return Module(number, inputs, diagram_of(rule, len(inputs)))


class _Dates(NamedTuple):
    """When a depth-first walk from the last gate is at each node; 0 for never."""

    entered: list[int]
    #: When it has been through all of a gate's inputs.
    left: list[int]
    last_visited: list[int]


def _dates_of_visit(leaves: int, gates: Sequence[Gate]) -> _Dates:
    size = leaves + len(gates)
    dates = _Dates([0] * size, [0] * size, [0] * size)
    top = size - 1
    _, top_inputs = gates[-1]
    date = dates.entered[top] = 1
    path = [(top, iter(top_inputs))]
    while path:
        date += 1
        gate, unvisited = path[-1]
        node = next(unvisited, None)
        if node is None:
            path.pop()
            dates.left[gate] = dates.last_visited[gate] = date
            continue
        dates.last_visited[node] = date
        if not dates.entered[node]:
            dates.entered[node] = date
            if node >= leaves:
                _, inputs = gates[node - leaves]
                path.append((node, iter(inputs)))
    return dates


class _Sharing:
    """A diagram in which some node feeds several gates."""

    def __init__(self, leaves: int, gates: Sequence[Gate]) -> None:
        self._leaves = leaves
        self._gates = gates
        #: Modules that are no gate of the diagram take the numbers above this.
        self._spare_number = leaves + len(gates)
        dates = _dates_of_visit(leaves, gates)
        #: The first and the last date at which each node, or anything below it, is visited.
        self._earliest = list(dates.entered)
        self._latest = list(dates.last_visited)
        #: A gate is independent if all below it is visited only while the walk is inside it.
        self._independent = [True] * leaves
        for gate, (_, inputs) in enumerate(gates, leaves):
            # A gate without inputs is a constant, which depends on nothing.
            earliest = min((self._earliest[node] for node in inputs), default=dates.left[gate])
            latest = max((self._latest[node] for node in inputs), default=dates.entered[gate])
            encloses = 0 < dates.entered[gate] < earliest and latest < dates.left[gate]
            self._independent.append(encloses)
            self._earliest[gate] = min(earliest, dates.entered[gate])
            self._latest[gate] = max(latest, dates.last_visited[gate])

    def modules(self) -> Iterator[Module]:
        for number, (rule, inputs) in enumerate(self._gates, self._leaves):
            if not self._independent[number]:
                continue
            clusters = self._clusters(inputs)
            if len(clusters) == len(inputs):
                yield _plain(number, rule, inputs)
            elif rule in (1, len(inputs)) and len(clusters) > 1:
                yield from self._regrouped(number, clusters, in_parallel=rule == 1)
            else:
                yield self._combined(number, rule, inputs)

    def _clusters(self, inputs: Sequence[int]) -> list[list[int]]:
        """The inputs in groups whose dates overlap. Two groups share nothing."""
        clusters: list[list[int]] = []
        latest = 0
        for node in sorted(inputs, key=self._earliest.__getitem__):
            if self._earliest[node] > latest:
                clusters.append([])
            clusters[-1].append(node)
            latest = max(latest, self._latest[node])
        return clusters

    def _regrouped(
        self, number: int, clusters: list[list[int]], in_parallel: bool
    ) -> Iterator[Module]:
        """Series and parallel are associative, so each cluster can be a module."""

        def required(inputs: list[int]) -> int:
            return 1 if in_parallel else len(inputs)

        parts = []
        for cluster in clusters:
            if len(cluster) == 1:
                parts.append(cluster[0])
            else:
                self._spare_number += 1
                parts.append(self._spare_number)
                yield self._combined(self._spare_number, required(cluster), cluster)
        yield _plain(number, required(parts), parts)

    def _combined(self, number: int, rule: Rule, inputs: Sequence[int]) -> Module:
        """A module with one diagram, whose size depends on the order of its variables.

        Depth first suits a tree. Where gates are shared, level by level may do better.
        """
        variables, inner = self._depth_first(inputs)
        shape = self._shape(variables, inner, (rule, inputs))
        if len(variables) <= MOST_INPUTS:
            return Module(number, variables, small_diagram(len(variables), shape))
        if _shares_gates(len(variables), shape):
            with suppress(UnsolvableError):
                return Module(
                    number, variables, combined_diagram(len(variables), shape, _FEW_NODES)
                )
            by_level = [variables[position] for position in _by_level(len(variables), shape)]
            reshaped = self._shape(by_level, inner, (rule, inputs))
            with suppress(UnsolvableError):
                diagram = combined_diagram(len(variables), reshaped, 10 * _FEW_NODES)
                return Module(number, by_level, diagram)
        return Module(number, variables, combined_diagram(len(variables), shape))

    def _depth_first(self, inputs: Sequence[int]) -> tuple[list[int], list[int]]:
        """The independent nodes under these inputs, and the gates on the way to them."""
        variables: dict[int, None] = {}
        inner: set[int] = set()
        pending = list(reversed(inputs))
        while pending:
            node = pending.pop()
            if self._independent[node]:
                variables[node] = None
            elif node not in inner:
                inner.add(node)
                _, below = self._gates[node - self._leaves]
                pending += reversed(below)
        return list(variables), sorted(inner)

    def _shape(self, variables: list[int], inner: list[int], top: Gate) -> Shape:
        """Renumbered from 0, so that modules of one shape share a diagram."""
        local = {node: position for position, node in enumerate([*variables, *inner])}
        gates = [self._gates[node - self._leaves] for node in inner]
        shape = []
        for rule, inputs in [*gates, top]:
            shape.append((rule, tuple(map(local.__getitem__, inputs))))
        return tuple(shape)


def _shares_gates(leaves: int, shape: Shape) -> bool:
    used = chain.from_iterable(inputs for _, inputs in shape)
    gates = [node for node in used if node >= leaves]
    return len(set(gates)) < len(gates)


def _by_level(leaves: int, shape: Shape) -> list[int]:
    """The leaves, by the longest way to each from the last gate."""
    depths = [0] * (leaves + len(shape))
    for gate in reversed(range(leaves, len(depths))):
        _, inputs = shape[gate - leaves]
        for node in inputs:
            depths[node] = max(depths[node], depths[gate] + 1)
    return sorted(range(leaves), key=depths.__getitem__)
