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
    """Stands in for a `Program` of the entries of `pattern`, whose last two columns are success and failure."""

    def __init__(self, pattern: Any, start: int) -> None:
        self._pattern = pattern
        self._start = start
        self._solved: tuple[bytes, Solution] | None = None

    def solution(self, inputs: Array) -> Solution:
        values = np.ascontiguousarray(inputs[0::2, 0])
        if self._solved is None or self._solved[0] != values.tobytes():
            rows = csr_array(
                (values, self._pattern.indices, self._pattern.indptr), shape=self._pattern.shape
            )
            exits = rows[:, -2:].toarray()
            self._solved = (
                values.tobytes(),
                SparseChain(rows[:, :-2], exits @ np.ones(2)).totals(exits, _TRAPPED),
            )
        return self._solved[1]

    def __call__(self, inputs: Array) -> Array:
        return self.solution(inputs).totals[self._start, :, None]

    def gradient(self, inputs: Array, seeds: Array) -> Array:
        """Each move's slope, but for the visits to its state, which are the same for all moves of one decision."""
        worth = np.vstack([self.solution(inputs).totals, np.eye(2)]) @ seeds
        worth[np.abs(worth) < 1e-240] = 0.0  # what is left of the trickle
        gradient = np.zeros(inputs.shape)
        gradient[0::2] = worth[self._pattern.indices]
        return gradient

    def steps(self, inputs: Array) -> float:
        """The most moves that a walk from any state is expected to make."""
        rows = csr_array(
            (inputs[0::2, 0].copy(), self._pattern.indices, self._pattern.indptr),
            shape=self._pattern.shape,
        )
        chain = SparseChain(rows[:, :-2], rows[:, -2:].sum(axis=1))
        return float(chain.totals(np.ones((rows.shape[0], 1)), np.ones(1)).totals.max())


def closable(least: Any, most: Any) -> NDArray[np.bool_]:
    """The states from which some choice keeps a walk going for ever. The last two columns are the exits."""
    size = least.shape[0]
    inside = np.ones(size, dtype=bool)
    forced = least[:, :size] > 0
    while True:
        mask = np.append(inside, [False, False])
        out = ~inside | (least @ ~mask > 0) | (most @ mask < 1 - 1e-15)
        if (out == ~inside).all():
            return inside
        inside = ~leading_to(forced, out)
