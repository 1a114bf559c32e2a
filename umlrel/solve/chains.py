"""Chains that are too large or too tangled to eliminate term by term, as one operation of a circuit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from umlrel.solve.circuit import Array, Kernel, Number, Term
from umlrel.solve.dense import DenseChain

#: Up to this size a full matrix is faster than importing scipy.
_DENSE_STATES = 1000

#: A state's moves, its chance of being absorbed, and its gains.
RowParts = tuple[Mapping[int, Number], Number, Sequence[Number]]


class _ChainKernel(Kernel):
    """Operands: the moves, then each state's `leave`, then their gains. Results: the first states' totals."""

    def __init__(
        self,
        sources: list[int],
        targets: list[int],
        size: int,
        wanted: int,
        trapped: Sequence[float],
    ) -> None:
        self._sources, self._targets = np.array(sources, dtype=int), np.array(targets, dtype=int)
        self._size = size
        self._wanted = wanted
        self._trapped = np.array(trapped)
        self._latest: tuple[bytes, Any] = b"", None
        self.results = wanted * len(trapped)

    def _chain(self, operands: Array) -> Any:
        count = len(self._sources)
        given = operands[: count + self._size]
        if self._latest[0] != (key := given.tobytes()):
            if self._size <= _DENSE_STATES:
                moves = np.zeros((self._size, self._size))
                moves[self._sources, self._targets] = given[:count]
                self._latest = key, DenseChain(moves, given[count:])
            else:
                from scipy.sparse import csr_array

                from umlrel.solve.sparse import SparseChain

                sparse = csr_array(
                    (given[:count], (self._sources, self._targets)), shape=(self._size, self._size)
                )
                self._latest = key, SparseChain(sparse, given[count:].copy())
        return self._latest[1]

    def _totals(self, operands: Array, wanted: int) -> Array:
        chain, gains = (
            self._chain(operands),
            operands[len(self._sources) + self._size :].reshape(self._size, -1),
        )
        if isinstance(chain, DenseChain):
            return chain.totals(gains + np.outer(chain.stuck, self._trapped))[:wanted]
        return np.asarray(chain.totals(gains, self._trapped, slice(wanted)).totals)

    def forward(self, operands: Array) -> Array:
        return np.array([self._totals(column, self._wanted).ravel() for column in operands.T]).T

    def backward(self, operands: Array, results: Array, adjoints: Array) -> Array:
        shares = []
        for column, result, adjoint in zip(operands.T, results.T, adjoints.T, strict=True):
            totals = (
                result.reshape(self._size, -1)
                if self._wanted == self._size
                else self._totals(column, self._size)
            )
            entries = np.zeros(totals.shape)
            entries[: self._wanted] = adjoint.reshape(self._wanted, -1)
            visits = self._chain(column).visits(entries)
            by_move = (visits[self._sources] * (totals[self._targets] - totals[self._sources])).sum(
                axis=1
            )
            shares.append(np.concatenate([by_move, -(visits * totals).sum(axis=1), visits.ravel()]))
        return np.array(shares).T


def solve_rows(
    rows: Mapping[int, RowParts], trapped: Sequence[float], wanted: int
) -> dict[int, list[Number]]:
    """The total gains from each of the first `wanted` states."""
    index = {state: position for position, state in enumerate(rows)}
    sources = [
        index[state] for state, (moves, _, _) in rows.items() for target in moves if target != state
    ]
    targets = [
        index[target]
        for state, (moves, _, _) in rows.items()
        for target in moves
        if target != state
    ]
    matrix = [
        chance
        for state, (moves, _, _) in rows.items()
        for target, chance in moves.items()
        if target != state
    ]
    matrix += [leave for _, leave, _ in rows.values()]
    # Gains that depend on no input are solved apart, and so stay plain numbers.
    free = any(isinstance(number, Term) for number in matrix)
    varying = [
        free or any(isinstance(gains[lane], Term) for _, _, gains in rows.values())
        for lane in range(len(trapped))
    ]
    totals: dict[int, list[Number]] = {state: [0.0] * len(trapped) for state in list(rows)[:wanted]}
    for kind in dict.fromkeys(varying):
        lanes = [lane for lane, varies in enumerate(varying) if varies == kind]
        kernel = _ChainKernel(
            sources, targets, len(rows), wanted, [trapped[lane] for lane in lanes]
        )
        results = iter(
            kernel([*matrix, *(gains[lane] for _, _, gains in rows.values() for lane in lanes)])
        )
        for found in totals.values():
            for lane in lanes:
                found[lane] = next(results)
    return totals
