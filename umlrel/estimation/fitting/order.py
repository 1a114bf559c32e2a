"""Finds the calls that come in no fixed order, as concurrent ones do.

A chain that followed their order would hold runs that skip one of them, which never happen.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby, pairwise

from umlrel.estimation.fitting.visits import Target, Visit
from umlrel.solve.graphs import strong_components


class Order:
    """For the calls of one operation."""

    def __init__(self) -> None:
        self._followers: dict[Target, set[Target]] = defaultdict(set)

    def observe(self, visits: Sequence[Visit]) -> None:
        first_calls = dict.fromkeys(visit.target for visit in visits)
        for target in first_calls:
            self._followers.setdefault(target, set())
        for earlier, later in pairwise(first_calls):
            self._followers[earlier].add(later)

    @cached_property
    def _groups(self) -> dict[Target, int]:
        """A number for each set of targets that were seen in more than one order."""
        targets = list(self._followers)
        numbers = {target: number for number, target in enumerate(targets)}
        successors = []
        for target in targets:
            successors.append([numbers[later] for later in self._followers[target]])
        groups = {}
        for group, members in enumerate(strong_components(successors, range(len(targets)))):
            if len(members) > 1:
                groups.update(dict.fromkeys([targets[member] for member in members], group))
        return groups

    def steps(self, visits: Sequence[Visit]) -> list[list[Visit]]:
        """The visits one by one; but those with no fixed order together, sorted by their target."""
        steps = []
        for group, members in groupby(visits, lambda visit: self._groups.get(visit.target)):
            if group is None:
                steps += [[visit] for visit in members]
            else:
                steps.append(sorted(members, key=lambda visit: visit.target))
        return steps
