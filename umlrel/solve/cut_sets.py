"""Minimal cut sets: the smallest sets of leaves whose failure fails a block diagram."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain, product

from umlrel.solve.bits import positions
from umlrel.solve.diagrams import Diagram, Gate
from umlrel.solve.modules import Module, modules

MAX_CUT_SETS = 10_000
_MAX_WORK = 300_000

Cut = frozenset[int]
#: The only cut set of what has failed already.
_EMPTY: Cut = frozenset()


class _TooManyError(Exception):
    pass


def minimal_cut_sets(
    leaves: int, gates: Sequence[Gate], failed: int, sound: int
) -> tuple[list[Cut], int | None]:
    """The cut sets while the leaf `failed` is down and `sound` is up.

    If there are too many, only those up to some size are given, and that size with them.
    """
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
        found: dict[int, list[Cut]] = {failed: [_EMPTY], sound: []}
        for number, inputs, diagram in parts:
            # A leaf is its own only cut set.
            of_inputs = [found.get(node, [frozenset([node])]) for node in inputs]
            if diagram is None:
                found[number] = _of_series(of_inputs)
            else:
                found[number] = self._of_module(diagram, of_inputs)
        cuts = found[parts[-1].number]
        if len([cut for cut in cuts if len(cut) > 1]) > MAX_CUT_SETS:
            raise _TooManyError
        return cuts

    def _of_module(self, diagram: Diagram, of_inputs: list[list[Cut]]) -> list[Cut]:
        """Each cut set of inputs, with each input replaced by any of its own cut sets."""
        down = {position for position, cuts in enumerate(of_inputs) if cuts == [_EMPTY]}
        found = []
        for inputs in self._of_diagram(diagram, down):
            options = [of_inputs[position] for position in positions(inputs)]
            self._spend(math.prod(map(len, options)))
            for choice in product(*options):
                cut = _EMPTY.union(*choice)
                if len(cut) <= self._largest:
                    found.append(cut)
        return found

    def _of_diagram(self, diagram: Diagram, down: set[int]) -> list[int]:
        """As in Rauzy, "New algorithms for fault trees analysis". Each input is a bit of a cut."""
        cuts: list[list[int]] = [[0], []]
        for position, if_up, if_down in diagram:
            if position in down:
                cuts.append(cuts[if_down])
                continue
            self._spend(len(cuts[if_up]) + len(cuts[if_down]))
            # In a monotone function, a minimal cut of one side that also cuts the other side
            # is minimal there too.
            anyway = set(cuts[if_up])
            needing = [
                cut | 1 << position
                for cut in cuts[if_down]
                if cut.bit_count() < self._largest and cut not in anyway
            ]
            cuts.append(cuts[if_up] + needing)
        return cuts[-1]


def _of_series(of_inputs: list[list[Cut]]) -> list[Cut]:
    cuts = list(chain.from_iterable(of_inputs))
    if _EMPTY in cuts:
        return [_EMPTY]
    return cuts
