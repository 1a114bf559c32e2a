"""Minimal cut sets: the smallest sets of leaves whose failure fails a block diagram."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

from umlrel.solve.diagrams import Diagram, Gate
from umlrel.solve.modules import Module, modules

MAX_CUT_SETS = 10_000
_MAX_WORK = 300_000

Cut = frozenset[int]


class _TooManyError(Exception):
    pass


def minimal_cut_sets(
    leaves: int, gates: Sequence[Gate], failed: int, sound: int
) -> tuple[list[Cut], int | None]:
    """The cut sets while the leaf `failed` is down and `sound` is up, and any limit put on their size."""
    parts = list(modules(leaves, gates))
    for limit in (None, 4, 3, 2):
        try:
            return _Search(limit or leaves, _MAX_WORK).cuts(parts, failed, sound), limit
        except _TooManyError:
            continue
    return _Search(1, math.inf).cuts(parts, failed, sound), 1


class _Search:
    def __init__(self, largest: int, work: float) -> None:
        self._largest = largest
        self._work = work

    def _spend(self, amount: int) -> None:
        self._work -= amount
        if self._work < 0:
            raise _TooManyError

    def cuts(self, parts: list[Module], failed: int, sound: int) -> list[Cut]:
        found: dict[int, list[Cut]] = {failed: [frozenset()], sound: []}
        for number, inputs, diagram in parts:
            options = [found.get(node, [frozenset([node])]) for node in inputs]
            if diagram is None:
                cuts = [cut for option in options for cut in option]
                found[number] = cuts if all(cuts) else [frozenset()]
                continue
            found[number] = []
            for cut in self._of_diagram(
                diagram, {p for p, option in enumerate(options) if option == [frozenset()]}
            ):
                self._spend(math.prod(len(options[position]) for position in cut))
                unions = (
                    frozenset().union(*choice)
                    for choice in product(*(options[position] for position in cut))
                )
                found[number] += [union for union in unions if len(union) <= self._largest]
        if sum(len(cut) > 1 for cut in found[number]) > MAX_CUT_SETS:
            raise _TooManyError
        return found[number]

    def _of_diagram(self, diagram: Diagram, down: set[int]) -> list[Cut]:
        """As in Rauzy, "New algorithms for fault trees analysis"."""
        cuts: list[list[Cut]] = [[frozenset()], []]
        for position, if_up, if_down in diagram:
            if position in down:
                cuts.append(cuts[if_down])
                continue
            self._spend(len(cuts[if_up]) + len(cuts[if_down]))
            # In a monotone function, a minimal cut of one side that also cuts the other is minimal there too.
            anyway = set(cuts[if_up])
            needing = [
                cut | {position}
                for cut in cuts[if_down]
                if len(cut) < self._largest and cut not in anyway
            ]
            cuts.append(cuts[if_up] + needing)
        return cuts[-1]
