"""The chances of a law's patterns, as one operation of a circuit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.dependability.rates import Rates
from umlrel.engine.numbers import Chance
from umlrel.model.values.expressions import Expression
from umlrel.solve.circuit import Array, Kernel, Number, has_terms
from umlrel.solve.errors import UnsolvableError

#: The estimated seconds that one batch may take. Draws come in some tens of batches.
_MOST_SECONDS = 8
#: So many vectors are solved whatever they cost, as the ends of intervals must be.
_FEW_VECTORS = 100
#: What it takes to start a solver, in seconds.
_OVERHEAD = 1e-3
#: A difference quotient steps by this part of a number, and by no less than the least step.
_STEP = 1e-4
_LEAST_STEP_OF_A_SHARE, _STEP_FROM_NOTHING = 1e-9, 1e-15


class Solver(NamedTuple):
    #: From numbers and ascending times to chances, in the shape (vectors, times, patterns).
    solve: Callable[[Rates, Array], Array]
    #: The estimated seconds for one vector, from the number of times.
    cost: Callable[[int], float]


@dataclass(frozen=True)
class Chances:
    """A `JointLaw.chances`. The operands are the `numbers`, and then the time."""

    name: str
    numbers: tuple[Expression, ...]
    #: The numbers that lie between 0 and 1.
    shares: frozenset[Expression]
    patterns: int
    solver: Solver

    def __call__(self, operands: Sequence[Chance]) -> list[Number]:
        kernel = _PatternKernel(self, operands)
        return kernel(list(chain.from_iterable(operands[row] for row in kernel.free)))

    def at(self, points: Array) -> Array:
        """For a point array of the operands, a row for each pattern.

        A vector is solved once for all its times, as the MTTF asks for many.
        """
        vectors, vector_of = _distinct(points[:-1])
        times, time_of = np.unique(points[-1, 0], return_inverse=True)
        count = vectors.shape[2]
        as_a_grid = count * self.solver.cost(len(times))
        time_by_time = len(times) * _OVERHEAD + points.shape[2] * self.solver.cost(1)
        self._require_time(min(as_a_grid, time_by_time), count)
        if as_a_grid <= time_by_time:
            return self._solved(vectors, times)[vector_of, time_of].T

        found = np.empty((self.patterns, points.shape[2]))
        for number, time in enumerate(times):
            then = time_of == number
            found[:, then] = self._solved(points[:-1, :, then], np.array([time]))[:, 0].T
        return found

    def _solved(self, vectors: Array, times: Array) -> Array:
        rows = {number: row for row, number in enumerate(self.numbers)}
        return self.solver.solve(Rates(rows, vectors), times)

    def _require_time(self, seconds: float, vectors: int) -> None:
        if seconds > _MOST_SECONDS and vectors > _FEW_VECTORS:
            affordable = max(_FEW_VECTORS, int(vectors * _MOST_SECONDS / seconds) // 200 * 100)
            raise UnsolvableError(
                f"{self.name} depend on each other over time, and take too long for so "
                f"many sets of values; with distributions, give --samples {affordable}"
            )


def _distinct(points: Array) -> tuple[Array, NDArray[np.intp]]:
    """Each vector once, and where each of the given ones is among those."""
    rows = points.reshape(-1, points.shape[2])
    varying = rows[(rows != rows[:, :1]).any(axis=1)]
    if not len(varying):
        return points[:, :, :1], np.zeros(points.shape[2], dtype=np.intp)
    _, first, places = np.unique(varying, axis=1, return_index=True, return_inverse=True)
    return points[:, :, first], places.ravel()


class _PatternKernel(Kernel):
    """Its operands are those that depend on an input, each with its complement."""

    def __init__(self, chances: Chances, operands: Sequence[Chance]) -> None:
        self._chances = chances
        self.results = chances.patterns
        self.free: list[int] = []
        self._fixed = np.zeros((len(operands), 2, 1))
        for row, operand in enumerate(operands):
            if has_terms(operand):
                self.free.append(row)
            else:
                self._fixed[row, :, 0] = np.array(operand, dtype=float)

    def forward(self, operands: Array) -> Array:
        return self._chances.at(self._points(operands))

    def backward(self, operands: Array, results: Array, adjoints: Array) -> Array:
        """By central differences. A number and its complement move together."""
        points = self._points(operands)
        shares = np.zeros_like(operands)
        for position, row in enumerate(self.free):
            back, forth = self._steps(row, *points[row])
            moved = np.concatenate([points, points], axis=2)
            shift = np.concatenate([-back, forth])
            moved[row] += [shift, -shift]
            before, after = np.split(self._chances.at(moved), 2, axis=1)
            shares[2 * position] = (adjoints * (after - before)).sum(axis=0) / (back + forth)
        return shares

    def _points(self, operands: Array) -> Array:
        columns = operands.shape[1] if self.free else 1
        points = np.repeat(self._fixed, columns, axis=2)
        points[self.free] = operands.reshape(len(self.free), 2, columns)
        points[:, 0] = np.maximum(points[:, 0], 0.0)  # a part made perfect may round to below 0
        return points

    def _steps(self, row: int, value: Array, rest: Array) -> tuple[Array, Array]:
        """How far to go down and up, within the operand's range."""
        numbers = self._chances.numbers
        if row < len(numbers) and numbers[row] in self._chances.shares:
            step = np.maximum(_STEP * np.minimum(value, rest), _LEAST_STEP_OF_A_SHARE)
            return np.minimum(step, value), np.minimum(step, np.maximum(rest, 0.0))
        return _STEP * value, np.where(value > 0, _STEP * value, _STEP_FROM_NOTHING)
