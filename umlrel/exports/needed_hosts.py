"""Which hosts each part of a scenario needs. A chain forgets the others, which saves states.

A set of hosts is an integer, with one bit for each in the order of `WorstCase.hosts`.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate
from operator import or_

from umlrel.exports.worst_case import WorstCase
from umlrel.model.behaviours import END, Behaviour, Call, Graph, fold
from umlrel.model.elements import Element
from umlrel.solve.graphs import strong_components


class NeededHosts:
    def __init__(self, case: WorstCase) -> None:
        self._own: dict[Behaviour, int] = {host: 1 << bit for bit, host in enumerate(case.hosts)}
        self._called: dict[Element, int] = {}
        self._after: dict[Behaviour, list[int]] = {}
        #: The hosts in each behaviour, and in what it calls.
        self.inside: dict[Behaviour, int] = {}
        for group in case.scenario.groups:
            # Behaviours that call each other have the same hosts, which a first pass collects.
            hosts = _union(fold(body, self._combine) for body in group.values())
            self._called.update(dict.fromkeys(group, hosts))
            for body in group.values():
                fold(body, self._combine, self.inside)

    def after(self, behaviour: Behaviour, position: int) -> int:
        """The hosts in the parts of a behaviour that can follow its part at this position."""
        if behaviour not in self._after:
            in_parts = [self.inside[part] for part in behaviour.parts]
            if isinstance(behaviour, Graph):
                self._after[behaviour] = _in_reach(state_successors(behaviour), in_parts)
            else:
                self._after[behaviour] = _in_later_parts(in_parts)
        return self._after[behaviour][position]

    def _combine(self, node: Behaviour, parts: list[int]) -> int:
        if isinstance(node, Call):
            return self._called.get(node.target, 0)
        return self._own.get(node, 0) | _union(parts)


def state_successors(graph: Graph) -> list[list[int]]:
    """For each state of a graph, the states that it leads to."""
    successors = []
    for exits in graph.exits:
        successors.append([target for target in exits.targets if target != END])
    return successors


def _in_later_parts(in_parts: list[int]) -> list[int]:
    from_the_end = accumulate(reversed(in_parts[1:]), or_, initial=0)
    return list(from_the_end)[::-1]


def _in_reach(successors: list[list[int]], in_states: list[int]) -> list[int]:
    later = [0] * len(in_states)
    for component in strong_components(successors):
        reached = 0
        for state in component:
            reached |= _union(in_states[target] | later[target] for target in successors[state])
        for state in component:
            later[state] = reached
    return later


def _union(sets: Iterable[int]) -> int:
    union = 0
    for hosts in sets:
        union |= hosts
    return union
