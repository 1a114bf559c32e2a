"""Large chains whose moves are intervals, in the form that policy iteration reads."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from umlrel.solve.circuit import Array
from umlrel.solve.sparse import Solution, SparseChain, leading_to

_TRAPPED = np.array([0.0, 1.0])


class ChainProgram:
    """Stands in for a `Program` whose parameters are the entries of `pattern`.

    Its last two columns are success and failure. The inputs are each entry and its complement.
    """

    def __init__(self, pattern: Any, start: int) -> None:
        self._pattern = pattern
        self._start = start
        #: The last solution, by the bytes of its entries.
        self._latest: dict[bytes, Solution] = {}

    def solution(self, inputs: Array) -> Solution:
        entries = _entries(inputs)
        key = entries.tobytes()
        if key not in self._latest:
            rows = self._rows(entries)
            exits = rows[:, -2:].toarray()
            chain = SparseChain(rows[:, :-2], exits @ np.ones(2))
            self._latest = {key: chain.totals(exits, _TRAPPED)}
        return self._latest[key]

    def __call__(self, inputs: Array) -> Array:
        return self.solution(inputs).totals[self._start, :, None]

    def gradient(self, inputs: Array, seeds: Array) -> Array:
        """Each move's slope, but for the visits to its state, which all of its moves share."""
        worth = np.vstack([self.solution(inputs).totals, np.eye(2)]) @ seeds
        worth[np.abs(worth) < 1e-240] = 0.0  # what is left of the trickle
        gradient = np.zeros(inputs.shape)
        gradient[0::2] = worth[self._pattern.indices]
        return gradient

    def steps(self, inputs: Array) -> float:
        """The most moves that a walk from any state is expected to make."""
        rows = self._rows(_entries(inputs))
        chain = SparseChain(rows[:, :-2], rows[:, -2:].sum(axis=1))
        one_each = np.ones((rows.shape[0], 1))
        return float(chain.totals(one_each, trapped=np.ones(1)).totals.max())

    def _rows(self, entries: Array) -> Any:
        pattern = self._pattern
        return csr_array((entries, pattern.indices, pattern.indptr), shape=pattern.shape)


def _entries(inputs: Array) -> Array:
    return inputs[0::2, 0].copy()


def closable(least: Any, most: Any) -> NDArray[np.bool_]:
    """The states from which some choice keeps a walk going for ever.

    The last two columns are the exits. This is a greatest fixed point: states drop out until all
    that are left can keep among themselves.
    """
    size = least.shape[0]
    inside = np.ones(size, dtype=bool)
    forced = least[:, :size] > 0
    while True:
        columns_inside = np.append(inside, [False, False])
        must_leak = least @ ~columns_inside > 0
        lacks_room = most @ columns_inside < 1 - 1e-15
        out = ~inside | must_leak | lacks_room
        if (out == ~inside).all():
            return inside
        inside = ~leading_to(forced, out)
