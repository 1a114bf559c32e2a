"""Chains too large or too tangled to eliminate term by term, as one operation of a circuit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from umlrel.solve.circuit import Array, Kernel, Number, has_terms
from umlrel.solve.dense import DenseChain

if TYPE_CHECKING:
    from umlrel.solve.elimination import Row
    from umlrel.solve.sparse import SparseChain

#: Up to this size a full matrix is faster than importing scipy.
_DENSE_STATES = 1000


def solve_rows(
    rows: Mapping[int, Row], trapped: Sequence[float], wanted: int
) -> dict[int, list[Number]]:
    """The total gains from each of the first `wanted` states."""
    index = {state: position for position, state in enumerate(rows)}
    sources = []
    targets = []
    chances = []
    for state, row in rows.items():
        for target, chance in row.moves.items():
            if target != state:
                sources.append(index[state])
                targets.append(index[target])
                chances.append(chance)
    chances += [row.leave for row in rows.values()]
    totals: dict[int, list[Number]] = {state: [0.0] * len(trapped) for state in list(rows)[:wanted]}
    for lanes in _lanes_solved_together(rows, chances, len(trapped)):
        operands = list(chances)
        for row in rows.values():
            operands += [row.gains[lane] for lane in lanes]
        if_trapped = [trapped[lane] for lane in lanes]
        kernel = _ChainKernel(sources, targets, len(rows), wanted, if_trapped)
        results = iter(kernel(operands))
        for found in totals.values():
            for lane in lanes:
                found[lane] = next(results)
    return totals


def _lanes_solved_together(
    rows: Mapping[int, Row], chances: list[Number], count: int
) -> list[list[int]]:
    """Gains that depend on no input are solved apart, and so stay plain numbers."""
    chances_vary = has_terms(chances)
    groups: dict[bool, list[int]] = {}
    for lane in range(count):
        varies = chances_vary or has_terms(row.gains[lane] for row in rows.values())
        groups.setdefault(varies, []).append(lane)
    return list(groups.values())


class _ChainKernel(Kernel):
    """The operands are the moves, then each state's `leave`, then their gains.

    The results are the totals of the first `wanted` states.
    """

    def __init__(
        self,
        sources: list[int],
        targets: list[int],
        size: int,
        wanted: int,
        trapped: Sequence[float],
    ) -> None:
        self._sources = np.array(sources, dtype=int)
        self._targets = np.array(targets, dtype=int)
        self._size = size
        self._wanted = wanted
        self._trapped = np.array(trapped)
        self._first_gain = len(sources) + size
        #: The chain that was last factorised, by the bytes of its chances.
        self._latest: dict[bytes, DenseChain | SparseChain] = {}
        self.results = wanted * len(trapped)

    def forward(self, operands: Array) -> Array:
        columns = [self._totals(column, self._wanted).ravel() for column in operands.T]
        return np.array(columns).T

    def backward(self, operands: Array, results: Array, adjoints: Array) -> Array:
        columns = zip(operands.T, results.T, adjoints.T, strict=True)
        return np.array([self._adjoints(*column) for column in columns]).T

    def _adjoints(self, operands: Array, results: Array, adjoints: Array) -> Array:
        """An operand counts by the visits to its state, times what it changes at each visit."""
        if self._wanted == self._size:
            totals = results.reshape(self._size, -1)
        else:
            totals = self._totals(operands, self._size)
        entries = np.zeros(totals.shape)
        entries[: self._wanted] = adjoints.reshape(self._wanted, -1)
        visits = self._chain(operands).visits(entries)
        advantages = totals[self._targets] - totals[self._sources]
        by_move = (visits[self._sources] * advantages).sum(axis=1)
        by_leave = -(visits * totals).sum(axis=1)
        return np.concatenate([by_move, by_leave, visits.ravel()])

    def _totals(self, operands: Array, wanted: int) -> Array:
        chain = self._chain(operands)
        gains = operands[self._first_gain :].reshape(self._size, -1)
        if isinstance(chain, DenseChain):
            return chain.totals(gains + np.outer(chain.stuck, self._trapped))[:wanted]
        return chain.totals(gains, self._trapped, slice(wanted)).totals

    def _chain(self, operands: Array) -> DenseChain | SparseChain:
        key = operands[: self._first_gain].tobytes()
        if key not in self._latest:
            count = len(self._sources)
            self._latest = {key: self._build(operands[:count], operands[count : self._first_gain])}
        return self._latest[key]

    def _build(self, chances: Array, leave: Array) -> DenseChain | SparseChain:
        shape = (self._size, self._size)
        if self._size <= _DENSE_STATES:
            moves = np.zeros(shape)
            moves[self._sources, self._targets] = chances
            return DenseChain(moves, leave)
        # Imported here, since scipy is slow to load.
        from scipy.sparse import csr_array

        from umlrel.solve.sparse import SparseChain

        sparse = csr_array((chances, (self._sources, self._targets)), shape=shape)
        return SparseChain(sparse, leave.copy())
