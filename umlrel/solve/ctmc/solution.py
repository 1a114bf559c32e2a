"""The expected readings of a batch of chains: at given times, in the long run and in all."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.chain import Chain
from umlrel.solve.ctmc.dense import DenseJumpSolver, DenseSolver
from umlrel.solve.ctmc.instant import without_instant_states
from umlrel.solve.ctmc.powers import KEPT_CELLS
from umlrel.solve.ctmc.timetable import Timetable, common_period
from umlrel.solve.errors import UnsolvableError

__all__ = ["Solution", "common_period"]

#: Members are solved together while their matrices or distributions stay in the cache.
_CHUNK_CELLS = 100_000
_USUAL_TIMES = 200
_USUAL_SQUARINGS = 60
#: Up to this many states, full matrices are the quicker way.
_SMALL = 300
#: Up to this many, they are the way for a chain whose steps do not settle.
_MAX_DENSE = 1500
#: Work is counted in the multiplications of a sparse product, of which a second has about 1e9.
_MAX_WORK = 3e10
_MAX_BATCH_WORK = 1e11
#: The work of full matrices over the cube of their size: for the chain itself, for each length
#: that a stretch between jumps has, and for each such stretch.
_DENSE_WORK, _LENGTH_WORK, _STRETCH_WORK = 4, 2, 0.1
_TIMES_AT_ONCE = 5000


class Solver(Protocol):
    """Answers as `Solution` does, for some of its members."""

    def at(self, times: Array) -> Array: ...

    def long_run(self, phases: Array) -> Array: ...

    def mean_time(self, reading: int) -> Array: ...


class Solution:
    """`readings` has the shape (members, states, readings), and no negative entry."""

    def __init__(self, chain: Chain, readings: Array) -> None:
        readings = np.asarray(readings, dtype=float)
        if chain.size > _SMALL:
            chain, readings = without_instant_states(chain, readings)
        self._chain = chain
        self._readings = readings
        self._timetable = Timetable(chain.jumps) if chain.jumps else None
        #: What may be spent on each member.
        self._work = min(_MAX_WORK, _MAX_BATCH_WORK / len(chain.start))
        self._dense_work = _dense_work(chain.size, self._timetable)
        self._can_be_dense = chain.size <= _MAX_DENSE and self._dense_work <= self._work
        self._is_dense = self._can_be_dense and chain.size <= _SMALL
        self._kept: dict[int, Solver] = {}

    def at(self, times: ArrayLike) -> Array:
        """In the shape (members, times, readings). At a jump's time, it is yet to happen."""
        times = np.asarray(times, dtype=float)
        if not len(times):
            return self._readings[:, :0]
        return self._ask(lambda solver: _in_blocks(solver.at, times))

    def long_run(self, phases: ArrayLike) -> Array:
        """The limit of `at(k x period + phase)`, in the shape (members, phases, readings)."""
        phases = np.asarray(phases, dtype=float)
        if not len(phases):
            return self._readings[:, :0]
        return self._ask(lambda solver: _in_blocks(solver.long_run, phases))

    def mean_time(self, reading: int) -> Array:
        """For each member, the integral of a reading over all time. It may be infinite."""
        return self._ask(lambda solver: solver.mean_time(reading))

    def _ask(self, question: Callable[[Solver], Array]) -> Array:
        try:
            return np.concatenate([question(solver) for solver in self._solvers()])
        except UnsolvableError as error:
            if self._is_dense:
                raise
            if not self._can_be_dense:
                raise UnsolvableError(f"{self._described()} is not solved: {error}") from error
        self._is_dense = True
        self._kept.clear()
        return self._ask(question)

    def _described(self) -> str:
        members = len(self._chain.start)
        batch = f" at {members:,} sets of values" if members > 1 else ""
        return f"a chain of {self._chain.size:,} states{batch}"

    def _solvers(self) -> Iterator[Solver]:
        """One for each chunk of members. As many as memory allows are kept."""
        size = self._chain.size
        if self._is_dense:
            chunk = max(_CHUNK_CELLS // (size * max(size, _USUAL_TIMES)), 1)
            cells = size**2 * _USUAL_SQUARINGS
        else:
            chunk = 1
            cells = 4 * len(self._chain.sources)
        for first in range(0, len(self._chain.start), chunk):
            solver = self._kept.get(first) or self._solver(slice(first, first + chunk))
            if first * cells <= KEPT_CELLS:
                self._kept[first] = solver
            yield solver

    def _solver(self, members: slice) -> Solver:
        whole = self._chain
        chain = whole._replace(rates=whole.rates[members], start=whole.start[members])
        readings = self._readings[members]
        if self._is_dense and self._timetable:
            return DenseJumpSolver(chain, readings, self._timetable)
        if self._is_dense:
            return DenseSolver(chain, readings)
        # Imported here, since scipy is slow to load and small chains do without it.
        from umlrel.solve.ctmc.sparse import SparseJumpSolver, SparseSolver

        work = self._dense_work if self._can_be_dense else self._work
        if self._timetable:
            return SparseJumpSolver(chain, readings, self._timetable, work)
        return SparseSolver(chain, readings, work)


def _dense_work(size: int, timetable: Timetable | None) -> float:
    work: float = _DENSE_WORK
    if timetable:
        work += _LENGTH_WORK * len(timetable.lengths) + _STRETCH_WORK * len(timetable.stretches)
    return work * size**3


def _in_blocks(question: Callable[[Array], Array], times: Array) -> Array:
    """A solver holds a distribution for each time, so it gets only so many at once."""
    firsts = range(0, len(times), _TIMES_AT_ONCE)
    return np.concatenate([question(times[first : first + _TIMES_AT_ONCE]) for first in firsts], 1)
