"""Splits a block diagram into modules: parts that share no input with the rest.

Only a module whose inputs repeat needs a decision diagram of its own. The test by dates of visit
is from Dutuit and Rauzy, "A Linear-Time Algorithm to Find Modules of Fault Trees".
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from umlrel.solve.diagrams import Diagram, Gate, Rule, combined_diagram, diagram_of


class Module(NamedTuple):
    """`inputs` are independent leaves or earlier modules. With no diagram they are in series."""

    number: int
    inputs: Sequence[int]
    diagram: Diagram | None


def modules(leaves: int, gates: Sequence[Gate]) -> Iterator[Module]:
    """The modules of the last gate, which comes last itself."""
    used = [node for _, inputs in gates for node in inputs]
    if len(set(used)) < len(used):
        return _Sharing(leaves, gates).modules()
    return (_plain(number, rule, inputs) for number, (rule, inputs) in enumerate(gates, leaves))


def _plain(number: int, rule: Rule, inputs: Sequence[int]) -> Module:
    return Module(number, inputs, None if rule == len(inputs) else diagram_of(rule, len(inputs)))


class _Sharing:
    def __init__(self, leaves: int, gates: Sequence[Gate]) -> None:
        self._leaves = leaves
        self._gates = gates
        size = leaves + len(gates)
        self._spare_number = size
        entered, left, last = [0] * size, [0] * size, [0] * size
        date = entered[-1] = 1
        path = [(size - 1, iter(gates[-1][1]))]
        while path:
            date += 1
            node = next(path[-1][1], None)
            if node is None:
                node = path.pop()[0]
                left[node] = date
            elif not entered[node]:
                entered[node] = date
                if node >= leaves:
                    path.append((node, iter(gates[node - leaves][1])))
            last[node] = date
        #: The first and last date at which each node, or anything below it, is visited.
        self._spans = list(zip(entered, last, strict=True))
        self._independent = [True] * leaves
        for node, (_, inputs) in enumerate(gates, leaves):
            first, final = (
                min(self._spans[i][0] for i in inputs),
                max(self._spans[i][1] for i in inputs),
            )
            self._independent.append(0 < entered[node] < first and final < left[node])
            self._spans[node] = (min(first, entered[node]), max(final, last[node]))

    def modules(self) -> Iterator[Module]:
        for number, (rule, inputs) in enumerate(self._gates, self._leaves):
            if not self._independent[number]:
                continue
            clusters = self._clusters(inputs)
            if len(clusters) == len(inputs):
                yield _plain(number, rule, inputs)
            elif rule in (1, len(inputs)) and len(clusters) > 1:
                # Series and parallel are associative, so each cluster can be a module.
                parts = []
                for cluster in clusters:
                    if len(cluster) > 1:
                        self._spare_number += 1
                        yield self._combined(
                            self._spare_number, 1 if rule == 1 else len(cluster), cluster
                        )
                    parts.append(self._spare_number if len(cluster) > 1 else cluster[0])
                yield _plain(number, 1 if rule == 1 else len(parts), parts)
            else:
                yield self._combined(number, rule, inputs)

    def _clusters(self, inputs: Sequence[int]) -> list[list[int]]:
        clusters: list[list[int]] = []
        reach = 0
        for node in sorted(inputs, key=lambda node: self._spans[node][0]):
            if self._spans[node][0] > reach:
                clusters.append([])
            clusters[-1].append(node)
            reach = max(reach, self._spans[node][1])
        return clusters

    def _combined(self, number: int, rule: Rule, inputs: Sequence[int]) -> Module:
        """Renumbered from 0 in depth-first order, so that modules of one shape share a diagram."""
        variables: dict[int, None] = {}
        inner: set[int] = set()
        pending = list(reversed(inputs))
        while pending:
            node = pending.pop()
            if self._independent[node]:
                variables[node] = None
            elif node not in inner:
                inner.add(node)
                pending += reversed(self._gates[node - self._leaves][1])
        local = {node: position for position, node in enumerate([*variables, *sorted(inner)])}
        gates = [*(self._gates[node - self._leaves] for node in sorted(inner)), (rule, inputs)]
        shape = tuple(
            (its_rule, tuple(local[node] for node in its_inputs)) for its_rule, its_inputs in gates
        )
        return Module(number, list(variables), combined_diagram(len(variables), shape))
