"""The expected readings of a batch of chains: at given times, in the long run and in all."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.chain import Chain
from umlrel.solve.ctmc.dense import DenseJumpSolver, DenseSolver
from umlrel.solve.ctmc.powers import KEPT_CELLS
from umlrel.solve.ctmc.timetable import common_period

__all__ = ["Solution", "common_period"]

#: Members are solved together while their matrices or distributions stay in the cache.
_CHUNK_CELLS = 100_000
_USUAL_TIMES = 200
_USUAL_SQUARINGS = 60


class Solver(Protocol):
    """Answers as `Solution` does, for some of its members."""

    def at(self, times: Array) -> Array: ...

    def long_run(self, phases: Array) -> Array: ...

    def mean_time(self, reading: int) -> Array: ...


class Solution:
    """`readings` has the shape (members, states, readings), and no negative entry."""

    def __init__(self, chain: Chain, readings: Array) -> None:
        self._chain = chain
        self._readings = np.asarray(readings, dtype=float)
        self._kept: dict[int, Solver] = {}

    def at(self, times: ArrayLike) -> Array:
        """In the shape (members, times, readings). At a jump's time, it is yet to happen."""
        times = np.asarray(times, dtype=float)
        if not len(times):
            return self._readings[:, :0]
        return np.concatenate([solver.at(times) for solver in self._solvers()])

    def long_run(self, phases: ArrayLike) -> Array:
        """The limit of `at(k x period + phase)`, in the shape (members, phases, readings)."""
        phases = np.asarray(phases, dtype=float)
        if not len(phases):
            return self._readings[:, :0]
        return np.concatenate([solver.long_run(phases) for solver in self._solvers()])

    def mean_time(self, reading: int) -> Array:
        """For each member, the integral of a reading over all time. It may be infinite."""
        return np.concatenate([solver.mean_time(reading) for solver in self._solvers()])

    def _solvers(self) -> Iterator[Solver]:
        """One for each chunk of members. As many as memory allows are kept."""
        size = self._chain.size
        chunk = max(_CHUNK_CELLS // (size * max(size, _USUAL_TIMES)), 1)
        for first in range(0, len(self._chain.start), chunk):
            solver = self._kept.get(first) or self._solver(slice(first, first + chunk))
            if first * size**2 * _USUAL_SQUARINGS <= KEPT_CELLS:
                self._kept[first] = solver
            yield solver

    def _solver(self, members: slice) -> Solver:
        whole = self._chain
        chain = whole._replace(rates=whole.rates[members], start=whole.start[members])
        if chain.jumps:
            return DenseJumpSolver(chain, self._readings[members])
        return DenseSolver(chain, self._readings[members])
