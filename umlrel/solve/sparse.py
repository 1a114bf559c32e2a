"""Large absorbing chains. No one method suits them all, so each answer comes with a proof of its accuracy.

A method that cannot give one hands over to the next, and the last is elimination without subtraction.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from umlrel.solve import approximations
from umlrel.solve.approximations import Approximation
from umlrel.solve.certificates import EPSILON, Equations
from umlrel.solve.circuit import Array

TOLERANCE = 1e-9
_MOST_SWEEPS = 2000
_SWEEPS_BETWEEN_CHECKS = 4
_SMALL = 200

Wanted = NDArray[np.intp] | slice


class Solution(NamedTuple):
    #: A row for each wanted state, and a column for each kind of gain.
    totals: Array
    #: A proven bound on the relative error; None for elimination, which only ever rounds.
    error: float | None
    method: str


class SparseChain:
    """`moves` has the chances between states, and `leave` each state's chance of being absorbed.

    Only the proportions in a row matter for where a walk ends, so a state's loop to itself is never read.
    """

    def __init__(self, moves: Any, leave: Array) -> None:
        self._equations = Equations(_without_loops(moves), leave)

    def totals(self, gains: Array, trapped: Array, wanted: Wanted = slice(None)) -> Solution:
        """The expected total gains. A walk that enters a part with no way out gains `trapped` instead."""
        if len(gains) > _SMALL and (found := self._quick(gains, wanted)):
            return found
        chain, stuck = self._escapable
        gains = np.where(stuck[:, None], trapped, gains)
        if len(gains) > _SMALL and stuck.any() and (found := chain._quick(gains, wanted)):
            return found
        for name, solve in chain._slow_methods() if len(gains) > _SMALL else ():
            if proven := chain._equations.certify(solve, gains, wanted, TOLERANCE):
                return Solution(*proven, name)
        return Solution(chain._eliminated.totals(gains)[wanted], None, "elimination")

    def visits(self, entries: Array) -> Array:
        """For walks that start with these weights: the expected visits to each state, over its chance to move on."""
        chain = self._escapable[0]
        for _, solve in chain._all_methods():
            if (found := chain._equations.certify_visits(solve, entries, TOLERANCE)) is not None:
                return found
        return np.asarray(chain._eliminated.visits(entries))

    def _quick(self, gains: Array, wanted: Wanted) -> Solution | None:
        """These prove by the way that every state can be left, so they need no search for traps."""
        if self._banded is None:
            return self._mixing(gains, wanted)
        proven = self._equations.certify(self._banded, gains, wanted, TOLERANCE)
        return proven and Solution(*proven, "banded")

    @cached_property
    def _banded(self) -> Approximation | None:
        return approximations.banded(self._equations.moves, self._equations.away)

    def _all_methods(self) -> Iterator[tuple[str, Approximation]]:
        if len(self._equations.leave) > _SMALL:
            yield from [("banded", self._banded)] if self._banded else []
            yield from self._slow_methods()

    def _slow_methods(self) -> Iterator[tuple[str, Approximation]]:
        moves, away = self._equations.moves, self._equations.away
        if self._banded is None and (solve := self._reordered):
            yield "banded", solve
        elif self._banded is None:
            yield "iterative", approximations.iterative(moves, away)
            yield from [("factorised", self._factorised)] if self._factorised else []

    @cached_property
    def _reordered(self) -> Approximation | None:
        return approximations.reordered(self._equations.moves, self._equations.away)

    @cached_property
    def _factorised(self) -> Approximation | None:
        return approximations.factorised(self._equations.moves, self._equations.away)

    @cached_property
    def _eliminated(self) -> Any:
        from umlrel.solve.levels import Levels

        return Levels(self._equations.moves, self._equations.leave)

    @cached_property
    def _escapable(self) -> tuple[SparseChain, NDArray[np.bool_]]:
        """The chain in which the states that lead to no exit are exits themselves, and those states."""
        moves, leave = self._equations.moves, self._equations.leave
        stuck = ~leading_to(moves, leave > 0)
        if not stuck.any():
            return self, stuck
        return SparseChain(moves.multiply(~stuck[:, None]), np.where(stuck, 1.0, leave)), stuck

    def _mixing(self, gains: Array, wanted: Wanted) -> Solution | None:
        """Steps forward until every state gains in nearly the same ratio to what it absorbs.

        Whatever has not been absorbed by then must end in a ratio between the least and the greatest of these.
        This takes as many steps as the chain needs to mix, however rare its exits are.
        """
        equations = self._equations
        if not equations.away.all():
            return None
        step, leave = equations.normalised(), equations.leave / equations.away
        # Where the gains are the ways to be absorbed, their sum needs no column of its own.
        exhaustive = np.array_equal(gains @ np.ones(gains.shape[1]), equations.leave)
        adding = np.ones(gains.shape[1]) if exhaustive else np.append(np.zeros(gains.shape[1]), 1.0)
        increments = gains / equations.away[:, None]
        increments = np.ascontiguousarray(
            increments if exhaustive else np.column_stack([increments, leave])
        )
        sums, errors = increments[wanted].copy(), [np.inf]
        can_leave, escapes = leave > 0, False
        for sweep in range(1, _MOST_SWEEPS):
            increments = step @ increments
            sums += increments[wanted]
            if sweep % _SWEEPS_BETWEEN_CHECKS:
                continue
            absorbed, error = increments @ adding, np.inf
            escapes = escapes or bool(np.logical_or(can_leave, absorbed, out=can_leave).all())
            if escapes:
                totals, error = _enclosed(
                    sums,
                    sums @ adding,
                    increments,
                    absorbed,
                    gains.shape[1],
                    sweep * equations.rounding,
                )
                if error <= TOLERANCE:
                    return Solution(totals, error, "mixing")
            errors.append(error)
            if len(errors) > 10 and not errors[-1] < errors[-7] / 2:
                break
        return None


def _enclosed(
    sums: Array, gone: Array, increments: Array, absorbed: Array, width: int, rounding: float
) -> tuple[Array, float]:
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = [increments[:, column] / absorbed for column in range(width)]
    least, most = (
        np.nan_to_num([ufunc.reduce(r) for r in ratios], posinf=1e300)
        for ufunc in (np.fmin, np.fmax)
    )
    left = np.maximum(1 - gone, 0.0)[:, None]
    lower = sums[:, :width] + np.maximum(left - rounding - EPSILON, 0.0) * least
    upper = sums[:, :width] + (left + rounding + EPSILON) * most
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        error = np.where(upper > 0, (upper - lower) / (2 * lower), 0.0).max() + 4 * rounding
    return (lower + upper) / 2, float(error)


def leading_to(moves: Any, goals: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The states from which some path leads to one of the goals, and the goals."""
    from scipy.sparse import hstack, vstack
    from scipy.sparse.csgraph import breadth_first_order

    found, size = goals.copy(), len(goals)
    if not goals.all():
        backwards = vstack(
            [hstack([moves, csr_array(goals[:, None])]), csr_array((1, size + 1))]
        ).T.tocsr()
        found[breadth_first_order(backwards, size, return_predecessors=False)[1:]] = True
    return found


def _without_loops(moves: Any) -> Any:
    moves = csr_array(moves)
    if moves.diagonal().any() or not moves.data.all() or not moves.has_canonical_format:
        moves = moves.tocoo()
        kept = (moves.row != moves.col) & (moves.data != 0)
        moves = csr_array((moves.data[kept], (moves.row[kept], moves.col[kept])), shape=moves.shape)
    return moves
