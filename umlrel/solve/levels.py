"""State elimination without subtraction, a level at a time. No move joins two states of one level."""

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


class _Level(NamedTuple):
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
        while len(leave) > _SMALL_CORE and not (
            len(leave) <= MAX_DENSE_STATES and moves.nnz * 50 > len(leave) ** 2
        ):
            if moves.nnz > budget:
                raise UnsolvableError(
                    "the chain is too large and too tangled for an answer of proven accuracy"
                )
            gone = _independent(moves)
            leaving, staying = moves[gone][:, ~gone], moves[~gone]
            away = leaving.sum(axis=1) + leave[gone]
            if away.min() < RAREST_EXIT:
                raise UnsolvableError(TOO_RARE)
            level = _Level(gone, away[:, None], staying[:, gone], diags_array(1 / away) @ leaving)
            merged = (staying[:, ~gone] + level.into @ level.onward).tocoo()
            kept = merged.row != merged.col
            moves = csr_array(
                (merged.data[kept], (merged.row[kept], merged.col[kept])), shape=merged.shape
            )
            leave = leave[~gone] + level.into @ (leave[gone] / away)
            self._levels.append(level)
        self._core = DenseChain(moves.toarray(), leave)

    def totals(self, gains: Array) -> Array:
        own = []
        for level in self._levels:
            own.append(gains[level.gone] / level.away)
            gains = gains[~level.gone] + level.into @ own[-1]
        totals = self._core.totals(gains)
        for level in reversed(self._levels):
            totals = _merged(level.gone, own.pop() + level.onward @ totals, totals)
        return totals

    def visits(self, entries: Array) -> Array:
        own = []
        for level in self._levels:
            own.append(entries[level.gone])
            entries = entries[~level.gone] + level.onward.T @ own[-1]
        visits = self._core.visits(entries)
        for level in reversed(self._levels):
            visits = _merged(level.gone, (own.pop() + level.into.T @ visits) / level.away, visits)
        return visits


def _merged(gone: NDArray[np.bool_], theirs: Array, others: Array) -> Array:
    whole = np.empty((len(gone), theirs.shape[1]))
    whole[gone], whole[~gone] = theirs, others
    return whole


def _independent(moves: Any) -> NDArray[np.bool_]:
    """The states whose elimination adds fewer moves than that of any neighbour."""
    size, pairs = moves.shape[0], moves.tocoo()
    fill = np.diff(moves.indptr) * np.bincount(
        moves.indices, minlength=size
    ) + np.random.default_rng(0).random(size)
    chosen = np.ones(size, dtype=bool)
    chosen[np.where(fill[pairs.row] > fill[pairs.col], pairs.row, pairs.col)] = False
    return chosen
