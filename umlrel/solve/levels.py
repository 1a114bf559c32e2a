"""State elimination without subtraction, a level at a time.

A level is an independent set: no move joins two of its states.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array

from umlrel.solve.circuit import Array
from umlrel.solve.dense import MAX_DENSE_STATES, DenseChain
from umlrel.solve.errors import RAREST_EXIT, TOO_RARE, UnsolvableError

_SMALL_CORE = 100
_MAX_MOVES = 30_000_000
#: A matrix is best held in full once one cell in this many is set.
_CELLS_PER_MOVE = 50
_TOO_TANGLED = "the chain is too large and too tangled for an answer of proven accuracy"


class _Level(NamedTuple):
    #: The states that are eliminated, and a column with their chances to move on or to leave.
    gone: NDArray[np.bool_]
    away: Array
    #: The moves from the states that stay into the others, and where those lead.
    into: Any
    onward: Any


class Levels:
    """Every state must be able to reach an exit."""

    def __init__(self, moves: Any, leave: Array) -> None:
        self._levels: list[_Level] = []
        budget = max(_MAX_MOVES, 4 * moves.nnz)
        while not _is_core(moves):
            if moves.nnz > budget:
                raise UnsolvableError(_TOO_TANGLED)
            moves, leave = self._eliminate_level(moves, leave)
        self._core = DenseChain(moves.toarray(), leave)

    def _eliminate_level(self, moves: Any, leave: Array) -> tuple[Any, Array]:
        """The moves and exits of the states that stay."""
        gone = _independent(moves)
        leaving = moves[gone][:, ~gone]
        staying = moves[~gone]
        away = leaving.sum(axis=1) + leave[gone]
        if away.min() < RAREST_EXIT:
            raise UnsolvableError(TOO_RARE)
        into = staying[:, gone]
        onward = diags_array(1 / away) @ leaving
        self._levels.append(_Level(gone, away[:, None], into, onward))
        merged = (staying[:, ~gone] + into @ onward).tocoo()
        kept = merged.row != merged.col
        places = (merged.row[kept], merged.col[kept])
        new_moves = csr_array((merged.data[kept], places), shape=merged.shape)
        return new_moves, leave[~gone] + into @ (leave[gone] / away)

    def totals(self, gains: Array) -> Array:
        """The expected total gains from each state."""
        own = []
        for level in self._levels:
            own.append(gains[level.gone] / level.away)
            gains = gains[~level.gone] + level.into @ own[-1]
        totals = self._core.totals(gains)
        for level in reversed(self._levels):
            totals = _merged(level.gone, own.pop() + level.onward @ totals, totals)
        return totals

    def visits(self, entries: Array) -> Array:
        """The expected visits to each state, given the weights with which walks start there."""
        own = []
        for level in self._levels:
            own.append(entries[level.gone])
            entries = entries[~level.gone] + level.onward.T @ own[-1]
        visits = self._core.visits(entries)
        for level in reversed(self._levels):
            visits = _merged(level.gone, (own.pop() + level.into.T @ visits) / level.away, visits)
        return visits


def _is_core(moves: Any) -> bool:
    """Whether what is left is best finished as a full matrix."""
    size = moves.shape[0]
    is_dense = moves.nnz * _CELLS_PER_MOVE > size**2
    return bool(size <= _SMALL_CORE or (size <= MAX_DENSE_STATES and is_dense))


def _merged(gone: NDArray[np.bool_], theirs: Array, others: Array) -> Array:
    whole = np.empty((len(gone), theirs.shape[1]))
    whole[gone] = theirs
    whole[~gone] = others
    return whole


def _independent(moves: Any) -> NDArray[np.bool_]:
    """The states whose elimination adds fewer moves than that of any neighbour."""
    size = moves.shape[0]
    out_degrees = np.diff(moves.indptr)
    in_degrees = np.bincount(moves.indices, minlength=size)
    # Ties are broken at random, as in Luby's algorithm, so that a regular chain has large levels.
    fill = out_degrees * in_degrees + np.random.default_rng(0).random(size)
    pairs = moves.tocoo()
    losers = np.where(fill[pairs.row] > fill[pairs.col], pairs.row, pairs.col)
    chosen = np.ones(size, dtype=bool)
    chosen[losers] = False
    return chosen
