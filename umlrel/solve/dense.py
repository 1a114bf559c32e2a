"""A chain that is so densely connected that it is best held as a full matrix."""

from __future__ import annotations

import numpy as np

from umlrel.solve.circuit import Array
from umlrel.solve.errors import RAREST_EXIT, TOO_RARE, UnsolvableError

MAX_DENSE_STATES = 8000
_BLOCK = 64


class DenseChain:
    """The LU factors of a chain's matrix, by blocked Grassmann-Taksar-Heyman elimination.

    A pivot is the sum of a state's ways out, so nothing is subtracted.
    """

    def __init__(self, moves: Array, leave: Array) -> None:
        size = len(leave)
        factors = np.column_stack([moves, leave])
        self._factors = factors
        self._away = np.empty(size)
        #: 1 for the last state of each part that has no way out, which is made an exit.
        self.stuck = np.zeros(size)
        for start in range(0, size, _BLOCK):
            end = min(start + _BLOCK, size)
            for k in range(start, end):
                # Crout's order: row and column k catch up with the block's earlier states.
                row = factors[k, k + 1 :]
                row += factors[k, start:k] @ factors[start:k, k + 1 :]
                factors[k + 1 :, k] += factors[k + 1 :, start:k] @ factors[start:k, k]
                if row.sum() < RAREST_EXIT:
                    if _can_leave(moves, leave, k):
                        raise UnsolvableError(TOO_RARE)
                    self.stuck[k] = 1.0
                    row[-1] = 1.0
                self._away[k] = row.sum()
                row /= self._away[k]
            # All later states catch up with the whole block in one product.
            factors[end:, end:] += factors[end:, start:end] @ factors[start:end, end:]

    def totals(self, gains: Array) -> Array:
        """The expected total gains from each state."""
        return _substitute(self._factors[:, :-1], gains, self._away, np.ones(len(gains)))

    def visits(self, entries: Array) -> Array:
        """The expected visits to each state, given the weights with which walks start there."""
        return _substitute(self._factors[:, :-1].T, entries, np.ones(len(entries)), self._away)


def _can_leave(moves: Array, leave: Array, state: int) -> bool:
    """Whether any path leads from the state to an exit."""
    reached = fresh = np.arange(len(leave)) == state
    while fresh.any():
        fresh = moves[fresh].any(axis=0) & ~reached
        reached = reached | fresh
    return bool(leave[reached].any())


def _substitute(factors: Array, values: Array, down: Array, up: Array) -> Array:
    """Forward and then back substitution, with the pivots `down` and `up`."""
    values = values.copy()
    for k in range(len(values)):
        values[k] = (values[k] + factors[k, :k] @ values[:k]) / down[k]
    for k in reversed(range(len(values))):
        values[k] = (values[k] + factors[k, k + 1 :] @ values[k + 1 :]) / up[k]
    return values
