"""Chains that are given as matrices, for those too large to draw."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from umlrel.model.diagnostics import Location, UmlrelError, error
from umlrel.results.analysis import Bounds
from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError

_SUM_TOLERANCE = 1e-9
_ROUNDING = 2.0**-53
_MAX_ROUNDS = 2000
_MOST_HIDDEN = 1e-6


@dataclass(frozen=True)
class ChainResult:
    reliability: Bounds
    failure_probability: Bounds
    #: A proven bound on the relative error of each figure; None for elimination, which only ever rounds.
    #: For intervals, it includes an estimate of what ties between targets can hide.
    error_bound: float | None
    method: str


def _refuse(cause: str, hint: str) -> UmlrelError:
    return error("chain-invalid", cause, Location(), hint)


def _checked(transitions: Any, success: ArrayLike, failure: ArrayLike) -> tuple[Any, Array]:
    from scipy.sparse import csr_array

    try:
        moves = csr_array(transitions, dtype=float)
        exits = np.array([success, failure], dtype=float).T
    except (TypeError, ValueError) as problem:
        raise _refuse(
            f"the chain cannot be read: {problem}", "give a matrix, and two vectors of one length"
        ) from None
    if exits.ndim != 2 or not len(exits) or moves.shape != (len(exits), len(exits)):
        raise _refuse(
            f"the matrix has the shape {moves.shape}, and each vector {exits.shape[:-1]}",
            "give n x n, n and n",
        )
    if not all(
        numbers.min(initial=0) >= 0 and numbers.max(initial=0) <= 1 + _SUM_TOLERANCE
        for numbers in (moves.data, exits)
    ):
        raise _refuse("some entry is not a probability", "give numbers from 0 to 1")
    return moves, exits


def _require_sums(least: Array, most: Array) -> None:
    if least.max() > 1 + _SUM_TOLERANCE or most.min() < 1 - _SUM_TOLERANCE:
        state = int(np.argmax(np.maximum(least - 1, 1 - most)))
        total = least[state] if least[state] > 1 else most[state]
        raise _refuse(
            f"the ways out of state {state} add up to {total:.12g}, not 1",
            "count its success and failure too",
        )


def solve_chain(
    transitions: Any,
    success: ArrayLike,
    failure: ArrayLike,
    start: int = 0,
    *,
    upper: tuple[Any, ArrayLike, ArrayLike] | None = None,
) -> ChainResult:
    """The chance that a walk from `start` ends in success, and in failure, as does one that never ends.

    `transitions` is a square matrix, sparse or not. With each state's chances of `success` and `failure`
    its row adds up to 1. With `upper`, a second such triple, all are intervals from the first to the
    second, and the result has the best and the worst case.
    """
    moves, exits = _checked(transitions, success, failure)
    if upper is not None and len(upper) != 3:
        raise _refuse(f"'upper' has {len(upper)} parts", "give (transitions, success, failure)")
    if (
        isinstance(start, bool)
        or not isinstance(start, int | np.integer)
        or not 0 <= start < len(exits)
    ):
        raise _refuse(f"there is no state {start!r}", f"start in one from 0 to {len(exits) - 1}")
    try:
        return (
            _bounded((moves, exits), _checked(*upper), start)
            if upper
            else _solved(moves, exits, start)
        )
    except UnsolvableError as problem:
        raise error(
            "unsolvable",
            f"cannot solve the chain: {problem}",
            Location(),
            "lump or split its states",
        ) from None


def _solved(moves: Any, exits: Array, start: int) -> ChainResult:
    from umlrel.solve.sparse import SparseChain

    leave = exits[:, 0] + exits[:, 1]
    sums = moves @ np.ones(len(leave)) + leave
    _require_sums(sums, sums)
    totals, bound, method = SparseChain(moves, leave).totals(
        exits, np.array([0.0, 1.0]), np.array([start])
    )
    works, fails = np.minimum(totals[0], 1.0).tolist()
    return ChainResult(Bounds(works, works), Bounds(fails, fails), bound, method)


def _bounded(lower: tuple[Any, Array], upper: tuple[Any, Array], start: int) -> ChainResult:
    from scipy.sparse import csr_array, hstack

    from umlrel.solve.interval_chains import closable

    if lower[0].shape != upper[0].shape:
        raise _refuse(
            "the lower and the upper ends are for chains of different sizes",
            "give both for the same states",
        )
    least, most = (
        hstack([moves, csr_array(exits)], format="csr") for moves, exits in (lower, upper)
    )
    for ends in (least, most):
        ends.sum_duplicates()
        ends.eliminate_zeros()
    if (most - least).data.min(initial=0) < 0:
        raise _refuse("some interval has its ends reversed", "give the lower ends first")
    _require_sums(least.sum(axis=1), most.sum(axis=1))
    best = _extreme(least, most, start, 1)
    if (
        endless := closable(least, most)
    ).any():  # in the worst case they are closed, which is a failure
        failing = hstack(
            [csr_array((len(endless), len(endless) + 1)), csr_array(endless[:, None] * 1.0)]
        )
        least, most = (
            csr_array(ends.multiply(~endless[:, None]) + failing) for ends in (least, most)
        )
    worst = _extreme(least, most, start, -1)
    reliability = Bounds(worst.reliability.lower, best.reliability.upper)
    failure = Bounds(best.failure_probability.lower, worst.failure_probability.upper)
    return ChainResult(
        reliability, failure, max(worst.error_bound or 0, best.error_bound or 0), worst.method
    )


def _extreme(least: Any, most: Any, start: int, sense: int) -> ChainResult:
    from umlrel.solve.boxes import Boxes, Simplex, flat
    from umlrel.solve.extremes import TIE, policy_iteration
    from umlrel.solve.interval_chains import ChainProgram

    counts = np.diff(most.indptr)
    lower, upper = (
        np.asarray(least[np.repeat(np.arange(len(counts)), counts), most.indices]).ravel(),
        most.data,
    )
    # An end near 1 has been rounded by more than a tiny exit beside it may be worth.
    ends = lower - _ROUNDING * (lower > 0.5), np.minimum(upper + _ROUNDING * (upper > 0.5), 1.0)
    boxes = Boxes(*(np.stack([end, 1 - end], axis=1)[:, :, None] for end in ends))
    firsts = {size: most.indptr[:-1][counts == size] for size in np.unique(counts).tolist()}
    simplices = [
        Simplex(np.arange(size)[:, None] + first, np.zeros(len(first)))
        for size, first in firsts.items()
    ]
    program = ChainProgram(most, start)
    extreme = policy_iteration(program, boxes, simplices, sense, _MAX_ROUNDS)
    if not extreme.exact:
        raise UnsolvableError("policy iteration does not settle")
    solution, hidden = (
        program.solution(flat(extreme.point)),
        TIE * program.steps(flat(extreme.point)),
    )
    if hidden > _MOST_HIDDEN:
        raise UnsolvableError(
            f"its walks take {hidden / TIE:.1g} steps, too many to tell the best move from the next"
        )
    works, fails = (
        Bounds(figure, figure) for figure in np.minimum(extreme.bound[:, 0], 1.0).tolist()
    )
    return ChainResult(
        works, fails, (solution.error or 0.0) + hidden, f"policy iteration, {solution.method}"
    )
