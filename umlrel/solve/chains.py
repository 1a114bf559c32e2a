"""The tangled core of a chain, which is too densely connected to eliminate term by term."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from umlrel.solve.circuit import Array, Kernel, Number
from umlrel.solve.errors import UnsolvableError

MAX_DENSE_STATES = 8000
_BLOCK = 64


class DenseChain:
    """The factors of a chain's matrix, found by blocked elimination with no subtraction."""

    def __init__(self, moves: Array, leave: Array) -> None:
        size = len(leave)
        self._factors = factors = np.column_stack([moves, leave])
        self._away = np.empty(size)
        self.stuck = np.zeros(size)
        for start in range(0, size, _BLOCK):
            end = min(start + _BLOCK, size)
            for k in range(start, end):
                row = factors[k, k + 1 :]
                row += factors[k, start:k] @ factors[start:k, k + 1 :]
                factors[k + 1 :, k] += factors[k + 1 :, start:k] @ factors[start:k, k]
                if not row.any():
                    self.stuck[k] = row[-1] = 1.0
                self._away[k] = row.sum()
                row /= self._away[k]
            factors[end:, end:] += factors[end:, start:end] @ factors[start:end, end:]

    def totals(self, gains: Array) -> Array:
        """The expected total gains from each state."""
        return _substitute(self._factors[:, :-1], gains, self._away, np.ones(len(gains)))

    def visits(self, entries: Array) -> Array:
        """The expected visits to each state, given the weights with which walks start there."""
        return _substitute(self._factors[:, :-1].T, entries, np.ones(len(entries)), self._away)


def _substitute(factors: Array, values: Array, down: Array, up: Array) -> Array:
    values = values.copy()
    for k in range(len(values)):
        values[k] = (values[k] + factors[k, :k] @ values[:k]) / down[k]
    for k in reversed(range(len(values))):
        values[k] = (values[k] + factors[k, k + 1 :] @ values[k + 1 :]) / up[k]
    return values


class _ChainKernel(Kernel):
    """Operands: the moves, then each state's `leave`, then each state's gains."""

    def __init__(self, sources: list[int], targets: list[int], size: int, trapped: list[float]) -> None:
        self._sources, self._targets = np.array(sources), np.array(targets)
        self._size = size
        self._trapped = np.array(trapped)
        self.results = size * len(trapped)

    def _chain(self, operands: Array) -> DenseChain:
        moves = np.zeros((self._size, self._size))
        count = len(self._sources)
        moves[self._sources, self._targets] = operands[:count]
        return DenseChain(moves, operands[count : count + self._size])

    def forward(self, operands: Array) -> Array:
        results = []
        for column in operands.T:
            chain = self._chain(column)
            gains = column[-self.results :].reshape(self._size, -1) + np.outer(chain.stuck, self._trapped)
            results.append(chain.totals(gains).ravel())
        return np.array(results).T

    def backward(self, operands: Array, results: Array, adjoints: Array) -> Array:
        shares = []
        for column, result, adjoint in zip(operands.T, results.T, adjoints.T, strict=True):
            totals = result.reshape(self._size, -1)
            visits = self._chain(column).visits(adjoint.reshape(self._size, -1))
            by_move = (visits[self._sources] * (totals[self._targets] - totals[self._sources])).sum(axis=1)
            shares.append(np.concatenate([by_move, -(visits * totals).sum(axis=1), visits.ravel()]))
        return np.array(shares).T


def solve_rows(
    rows: Mapping[int, tuple[dict[int, Number], Number, list[Number]]], trapped: list[float]
) -> dict[int, list[Number]]:
    """The total gains from each state, given as (moves, leave, gains)."""
    if len(rows) > MAX_DENSE_STATES:
        raise UnsolvableError(f"more than {MAX_DENSE_STATES} states are tangled in one cycle")
    index = {state: position for position, state in enumerate(rows)}
    sources = [index[state] for state, (moves, _, _) in rows.items() for _ in moves]
    targets = [index[target] for moves, _, _ in rows.values() for target in moves]
    results = _ChainKernel(sources, targets, len(rows), trapped)(
        [
            *(chance for moves, _, _ in rows.values() for chance in moves.values()),
            *(leave for _, leave, _ in rows.values()),
            *(gain for _, _, gains in rows.values() for gain in gains),
        ]
    )
    width = len(trapped)
    return {state: results[position * width : (position + 1) * width] for state, position in index.items()}
