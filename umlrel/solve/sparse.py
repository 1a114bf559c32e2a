"""Large absorbing chains. No one method suits them all, so each answer must prove its accuracy.

A method that cannot give a proof hands over to the next, and the last is elimination without
subtraction.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack, vstack

from umlrel.solve import approximations
from umlrel.solve.approximations import Approximation
from umlrel.solve.certificates import Equations, Wanted
from umlrel.solve.circuit import Array
from umlrel.solve.levels import Levels
from umlrel.solve.value_iteration import sound_value_iteration

TOLERANCE = 1e-9
#: A chain of up to this many states is simply eliminated.
_SMALL = 200


class Solution(NamedTuple):
    #: A row for each wanted state, and a column for each kind of gain.
    totals: Array
    #: A proven bound on the relative error; None for elimination, which only ever rounds.
    error: float | None
    method: str


class SparseChain:
    """`moves` has the chances between states, and `leave` each state's chance of being absorbed.

    Only the proportions in a row matter for where a walk ends, so a state's loop to itself is
    never read.
    """

    def __init__(self, moves: Any, leave: Array) -> None:
        self._equations = Equations(_without_loops(moves), leave)
        self._is_large = len(leave) > _SMALL

    def totals(self, gains: Array, trapped: Array, wanted: Wanted = slice(None)) -> Solution:
        """The expected total gains. A walk that enters a part with no way out gains `trapped`."""
        if found := self._quick(gains, wanted):
            return found
        chain, stuck = self._escapable
        gains = np.where(stuck[:, None], trapped, gains)
        if stuck.any() and (found := chain._quick(gains, wanted)):
            return found
        for name, solve in chain._slow_methods():
            if proven := chain._equations.certify(solve, gains, wanted, TOLERANCE):
                return Solution(proven.totals, proven.error, name)
        return Solution(chain._eliminated.totals(gains)[wanted], None, "elimination")

    def visits(self, entries: Array) -> Array:
        """The expected visits to each state, over its chance to move on.

        `entries` are the weights with which walks start in each.
        """
        chain, _ = self._escapable
        for _, solve in chain._all_methods():
            found = chain._equations.certify_visits(solve, entries, TOLERANCE)
            if found is not None:
                return found
        return chain._eliminated.visits(entries)

    def _quick(self, gains: Array, wanted: Wanted) -> Solution | None:
        """These prove by the way that every state can be left, so they need no search for traps."""
        if not self._is_large:
            return None
        if self._banded:
            name = "banded"
            proven = self._equations.certify(self._banded, gains, wanted, TOLERANCE)
        else:
            name = "mixing"
            proven = sound_value_iteration(self._equations, gains, wanted, TOLERANCE)
        if proven is None:
            return None
        return Solution(proven.totals, proven.error, name)

    def _all_methods(self) -> Iterator[tuple[str, Approximation]]:
        if self._is_large and self._banded:
            yield "banded", self._banded
        yield from self._slow_methods()

    def _slow_methods(self) -> Iterator[tuple[str, Approximation]]:
        """Those that may do better than `_quick`. Each is prepared only when its turn comes."""
        if not self._is_large or self._banded:
            return
        if self._reordered:
            yield "banded", self._reordered
            return
        yield "iterative", approximations.iterative(self._equations.moves, self._equations.away)
        if self._factorised:
            yield "factorised", self._factorised

    @cached_property
    def _banded(self) -> Approximation | None:
        return approximations.banded(self._equations.moves, self._equations.away)

    @cached_property
    def _reordered(self) -> Approximation | None:
        return approximations.reordered(self._equations.moves, self._equations.away)

    @cached_property
    def _factorised(self) -> Approximation | None:
        return approximations.factorised(self._equations.moves, self._equations.away)

    @cached_property
    def _eliminated(self) -> Levels:
        return Levels(self._equations.moves, self._equations.leave)

    @cached_property
    def _escapable(self) -> tuple[SparseChain, NDArray[np.bool_]]:
        """The chain in which the states that lead to no exit are exits, and those states."""
        moves = self._equations.moves
        leave = self._equations.leave
        stuck = ~leading_to(moves, leave > 0)
        if not stuck.any():
            return self, stuck
        return SparseChain(moves.multiply(~stuck[:, None]), np.where(stuck, 1.0, leave)), stuck


def leading_to(moves: Any, goals: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The states from which some path leads to one of the goals, and the goals."""
    # Imported here, since it is slow to load and most chains need no search.
    from scipy.sparse.csgraph import breadth_first_order

    found = goals.copy()
    if goals.all():
        return found
    # One search backwards, from a new last state that every goal moves to.
    last = len(goals)
    old_rows = hstack([moves, csr_array(goals[:, None])])
    backwards = vstack([old_rows, csr_array((1, last + 1))]).T.tocsr()
    reached = breadth_first_order(backwards, last, return_predecessors=False)
    found[reached[1:]] = True
    return found


def _without_loops(moves: Any) -> Any:
    """In canonical form, with neither a diagonal nor stored zeros."""
    moves = csr_array(moves)
    if not moves.diagonal().any() and moves.data.all() and moves.has_canonical_format:
        return moves
    moves = moves.tocoo()
    kept = (moves.row != moves.col) & (moves.data != 0)
    return csr_array((moves.data[kept], (moves.row[kept], moves.col[kept])), shape=moves.shape)
