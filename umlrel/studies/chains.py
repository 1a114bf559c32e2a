"""Chains that are given as matrices, for those too large to draw."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from umlrel.model.diagnostics import Location, UmlrelError, error
from umlrel.results.analysis import Bounds
from umlrel.solve.boxes import Boxes, Simplex, flat
from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError

# SciPy, and the solvers that need it, are imported where they are used: `import umlrel` offers
# this module to everyone, and most never call it.

_SUM_TOLERANCE = 1e-9
#: Half the distance between two floats just below 1.
_ROUNDING = 2.0**-53
_MAX_ROUNDS = 2000
#: The most that ties between targets may hide, as a part of the result.
_MOST_HIDDEN = 1e-6

#: One of SciPy's sparse matrices.
Matrix = Any


@dataclass(frozen=True)
class ChainResult:
    reliability: Bounds
    failure_probability: Bounds
    #: A proven bound on the relative error of each figure; None for elimination, which only ever
    #: rounds. For intervals, it includes an estimate of what ties between targets can hide.
    error_bound: float | None
    method: str


class _Chain(NamedTuple):
    moves: Matrix
    #: A row for each state: its chance of ending in success, and in failure.
    exits: Array


def solve_chain(
    transitions: Any,
    success: ArrayLike,
    failure: ArrayLike,
    start: int = 0,
    *,
    upper: tuple[Any, ArrayLike, ArrayLike] | None = None,
) -> ChainResult:
    """The chance that a walk from `start` ends in success, and that it fails or never ends.

    `transitions` is a square matrix, sparse or not. With each state's chances of `success` and
    `failure` its row adds up to 1. With `upper`, a second such triple, all are intervals from the
    first to the second, and the result has the best and the worst case.
    """
    chain = _checked(transitions, success, failure)
    if upper is not None and len(upper) != 3:
        raise _refuse(f"'upper' has {len(upper)} parts", "give (transitions, success, failure)")
    is_whole = isinstance(start, int | np.integer) and not isinstance(start, bool)
    if not (is_whole and 0 <= start < len(chain.exits)):
        hint = f"start in one from 0 to {len(chain.exits) - 1}"
        raise _refuse(f"there is no state {start!r}", hint)
    try:
        if upper:
            return _bounded(chain, _checked(*upper), start)
        return _solved(chain, start)
    except UnsolvableError as problem:
        message = f"cannot solve the chain: {problem}"
        raise error("unsolvable", message, Location(), "lump or split its states") from None


def _refuse(cause: str, hint: str) -> UmlrelError:
    return error("chain-invalid", cause, Location(), hint)


def _checked(transitions: Any, success: ArrayLike, failure: ArrayLike) -> _Chain:
    from scipy.sparse import csr_array

    try:
        moves = csr_array(transitions, dtype=float)
        exits = np.array([success, failure], dtype=float).T
    except (TypeError, ValueError) as problem:
        hint = "give a matrix, and two vectors of one length"
        raise _refuse(f"the chain cannot be read: {problem}", hint) from None
    if exits.ndim != 2 or not len(exits) or moves.shape != (len(exits), len(exits)):
        message = f"the matrix has the shape {moves.shape}, and each vector {exits.shape[:-1]}"
        raise _refuse(message, "give n x n, n and n")
    if not (_are_probabilities(moves.data) and _are_probabilities(exits)):
        raise _refuse("some entry is not a probability", "give numbers from 0 to 1")
    return _Chain(moves, exits)


def _are_probabilities(numbers: Array) -> bool:
    return bool(numbers.min(initial=0) >= 0 and numbers.max(initial=0) <= 1 + _SUM_TOLERANCE)


def _require_sums(least: Array, most: Array) -> None:
    """Each state's ways out, which add up to between `least` and `most`, must allow a sum of 1."""
    if least.max() > 1 + _SUM_TOLERANCE or most.min() < 1 - _SUM_TOLERANCE:
        state = int(np.argmax(np.maximum(least - 1, 1 - most)))
        total = least[state] if least[state] > 1 else most[state]
        message = f"the ways out of state {state} add up to {total:.12g}, not 1"
        raise _refuse(message, "count its success and failure too")


def _solved(chain: _Chain, start: int) -> ChainResult:
    from umlrel.solve.sparse import SparseChain

    leave = chain.exits[:, 0] + chain.exits[:, 1]
    sums = chain.moves @ np.ones(len(leave)) + leave
    _require_sums(sums, sums)
    endless_walk_fails = np.array([0.0, 1.0])
    solver = SparseChain(chain.moves, leave)
    totals, bound, method = solver.totals(chain.exits, endless_walk_fails, np.array([start]))
    return _point_result(totals[0], bound, method)


def _point_result(figures: Array, error_bound: float | None, method: str) -> ChainResult:
    works, fails = np.minimum(figures, 1.0).tolist()
    return ChainResult(Bounds(works, works), Bounds(fails, fails), error_bound, method)


def _bounded(lower: _Chain, upper: _Chain, start: int) -> ChainResult:
    from umlrel.solve.interval_chains import closable

    if lower.moves.shape != upper.moves.shape:
        message = "the lower and the upper ends are for chains of different sizes"
        raise _refuse(message, "give both for the same states")
    least = _with_exits(lower)
    most = _with_exits(upper)
    if (most - least).data.min(initial=0) < 0:
        raise _refuse("some interval has its ends reversed", "give the lower ends first")
    _require_sums(least.sum(axis=1), most.sum(axis=1))

    best = _extreme(least, most, start, sense=1)
    # In the worst case, a cycle that the intervals can close is closed, which is a failure.
    endless = closable(least, most)
    if endless.any():
        least = _failing_at(endless, least)
        most = _failing_at(endless, most)
    worst = _extreme(least, most, start, sense=-1)
    return ChainResult(
        reliability=Bounds(worst.reliability.lower, best.reliability.upper),
        failure_probability=Bounds(best.failure_probability.lower, worst.failure_probability.upper),
        error_bound=max(worst.error_bound or 0, best.error_bound or 0),
        method=worst.method,
    )


def _with_exits(chain: _Chain) -> Matrix:
    """The moves, with success and failure as two more columns."""
    from scipy.sparse import csr_array, hstack

    matrix = hstack([chain.moves, csr_array(chain.exits)], format="csr")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def _failing_at(states: Any, matrix: Matrix) -> Matrix:
    """The matrix, with each of the marked states leading straight to failure."""
    from scipy.sparse import csr_array, hstack

    other_columns = csr_array((len(states), len(states) + 1))
    failure_column = csr_array(states[:, None].astype(float))
    return csr_array(matrix.multiply(~states[:, None]) + hstack([other_columns, failure_column]))


def _extreme(least: Matrix, most: Matrix, start: int, sense: int) -> ChainResult:
    """The best case if `sense` is 1, and the worst if it is -1, by policy iteration."""
    from umlrel.solve.extremes import TIE, policy_iteration
    from umlrel.solve.interval_chains import ChainProgram

    program = ChainProgram(most, start)
    extreme = policy_iteration(program, _box(least, most), _rows(most), sense, _MAX_ROUNDS)
    if not extreme.exact:
        raise UnsolvableError("policy iteration does not settle")
    policy = flat(extreme.point)
    solution = program.solution(policy)
    hidden = TIE * program.steps(policy)
    if hidden > _MOST_HIDDEN:
        raise UnsolvableError(
            f"its walks take {hidden / TIE:.1g} steps, too many to tell the best move from the next"
        )
    error_bound = (solution.error or 0.0) + hidden
    return _point_result(extreme.bound[:, 0], error_bound, f"policy iteration, {solution.method}")


def _box(least: Matrix, most: Matrix) -> Boxes:
    """An interval for each entry of `most`."""
    moves_per_state = np.diff(most.indptr)
    sources = np.repeat(np.arange(len(moves_per_state)), moves_per_state)
    lower = np.asarray(least[sources, most.indices]).ravel()
    upper = most.data
    # An end near 1 has been rounded by more than a tiny exit beside it may be worth.
    lower = np.where(lower > 0.5, lower - _ROUNDING, lower)
    upper = np.minimum(np.where(upper > 0.5, upper + _ROUNDING, upper), 1.0)
    return Boxes(_beside_complements(lower), _beside_complements(upper))


def _beside_complements(values: Array) -> Array:
    return np.stack([values, 1 - values], axis=1)[:, :, None]


def _rows(matrix: Matrix) -> list[Simplex]:
    """Each row's entries add up to 1. Rows of one length make one simplex."""
    lengths = np.diff(matrix.indptr)
    simplices = []
    for length in np.unique(lengths).tolist():
        first_entries = matrix.indptr[:-1][lengths == length]
        members = np.arange(length)[:, None] + first_entries
        simplices.append(Simplex(members, np.zeros(len(first_entries))))
    return simplices
