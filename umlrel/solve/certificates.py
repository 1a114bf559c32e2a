"""Proves how near an approximate solution of a chain's equations is.

The matrix A = diag(away) - moves has an inverse with no negative entry as soon as some t > 0 has A t > 0.
So if the residual of x is at most r, and A t is at least c r, then the error of x is at most t / c.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from umlrel.solve.approximations import Approximation
from umlrel.solve.circuit import Array

EPSILON = float(np.finfo(float).eps) / 2
#: Totals below this are not told from 0.
_FLOOR = 1e-280
_REFINEMENTS = 4


class Equations:
    def __init__(self, moves: Any, leave: Array) -> None:
        self.moves = moves
        self.leave = leave
        self.away: Array = moves @ np.ones(len(leave)) + leave
        self._counts = np.diff(moves.indptr)
        #: The most by which the arithmetic on one row can be off, relative to the sum of its terms' sizes.
        self.rounding = (2 * int(self._counts.max(initial=0)) + 4) * EPSILON

    def normalised(self) -> Any:
        return self._like(self.moves.data / np.repeat(self.away, self._counts))

    def _like(self, data: Array) -> Any:
        return csr_array((data, self.moves.indices, self.moves.indptr), shape=self.moves.shape)

    @cached_property
    def _ones(self) -> Array:
        return np.ones(len(self.leave))

    def _subtract(self, wanted: Array, values: Array) -> tuple[Array, Array]:
        """wanted - A values, and the most by which rounding may have changed it.

        It is taken from the differences between neighbours, which are small where the values themselves would cancel.
        """
        flows = values.take(self.moves.indices, mode="clip")
        flows -= np.repeat(values, self._counts)
        flows *= self.moves.data
        absorbed = self.leave * values
        rest = self._like(flows) @ self._ones
        rest += wanted
        rest -= absorbed
        sizes = self._like(np.abs(flows, out=flows)) @ self._ones
        sizes += np.abs(wanted)
        sizes += np.abs(absorbed, out=absorbed)
        sizes *= self.rounding
        return rest, sizes

    def certify(
        self, solve: Approximation, gains: Array, wanted: NDArray[np.intp] | slice, tolerance: float
    ) -> tuple[Array, float] | None:
        """The totals and a bound on their relative error, if that is within the tolerance."""
        columns, worst = [], 0.0
        with np.errstate(all="ignore"):
            for column in gains.T:
                totals, error = self._certify(
                    solve, np.ascontiguousarray(column), wanted, tolerance
                )
                if not error <= tolerance:
                    return None
                columns.append(totals)
                worst = max(worst, error)
        return np.column_stack(columns), worst

    def _certify(
        self, solve: Approximation, gains: Array, wanted: NDArray[np.intp] | slice, tolerance: float
    ) -> tuple[Array, float]:
        first = solve(gains, False)
        rest, doubt = self._subtract(gains, first)
        scale = np.abs(first)
        scale += _FLOOR
        values, error = first[wanted], np.inf
        for refinement in range(_REFINEMENTS):
            if (
                refinement
            ):  # the correction stays apart, so the next residual is that of the exact sum
                correction = solve(rest, False)
                rest, more = self._subtract(rest, correction)
                values, doubt = values + correction[wanted], doubt + more
            reach = self._reach(solve, np.abs(rest) + doubt, scale)[wanted]
            before, error = (
                error,
                float((reach / (np.abs(values) + _FLOOR)).max()) + _REFINEMENTS * EPSILON,
            )
            if error <= tolerance or (refinement and not error < before):
                break
        return np.where(values > _FLOOR, values, 0.0), error

    def _reach(self, solve: Approximation, residual: Array, scale: Array) -> Array:
        """The most by which a residual of this size can move each value."""
        # Raising its small entries to its mean keeps them above the rounding of the test.
        residual += ((residual / scale).mean() + 1e-25) * scale
        reach = solve(residual, False)
        pushed = self.away * reach
        pushed *= 1 - 2 * self.rounding
        pushed -= self.moves @ reach
        least = np.divide(pushed, residual, out=pushed).min()
        return (
            np.divide(reach, least, out=reach)
            if reach.min() > 0 and least > 0
            else np.full(len(reach), np.inf)
        )

    def certify_visits(
        self, solve: Approximation, entries: Array, tolerance: float
    ) -> Array | None:
        """Visits for which the errors in where the walks are absorbed add up to no more than the tolerance.

        Every walk is absorbed, so that sum is at most the sum of the residuals.
        """
        columns = []
        with np.errstate(all="ignore"):
            for column in entries.T:
                visits, rest = np.zeros(len(column)), column
                for _ in range(_REFINEMENTS):
                    visits = visits + solve(rest, True)
                    rest = column - self.away * visits + self.moves.T @ visits
                    if (
                        np.abs(rest).sum() + self.rounding * (self.away @ np.abs(visits))
                        <= tolerance * np.abs(column).sum()
                    ):
                        break
                else:
                    return None
                columns.append(visits)
        return np.column_stack(columns)
