"""Proves how near an approximate solution of a chain's equations is.

The matrix A = diag(away) - moves has an inverse with no negative entry (it is an M-matrix) as soon
as some t > 0 has A t > 0. So if the residual of x is at most r, and A t is at least c r, then the
error of x is at most t / c.

The arrays may have millions of entries, so much of the arithmetic is done in place.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from umlrel.solve.approximations import Approximation
from umlrel.solve.circuit import Array

EPSILON = float(np.finfo(float).eps) / 2
#: Totals below this are not told from 0.
_FLOOR = 1e-280
_REFINEMENTS = 4

#: The states whose totals are asked for.
Wanted = NDArray[np.intp] | slice


class Certified(NamedTuple):
    totals: Array
    #: A proven bound on their relative error.
    error: float


class Equations:
    """A x = gains, where `away` is each state's chance to move on or to leave."""

    def __init__(self, moves: Any, leave: Array) -> None:
        self.moves = moves
        self.leave = leave
        self.away: Array = moves @ np.ones(len(leave)) + leave
        self._counts = np.diff(moves.indptr)
        #: How far the arithmetic on one row can be off, relative to the sum of its terms' sizes.
        self.rounding = (2 * int(self._counts.max(initial=0)) + 4) * EPSILON

    def normalised(self) -> Any:
        """The moves, given that a walk does not stay where it is."""
        return self._like(self.moves.data / np.repeat(self.away, self._counts))

    def _like(self, data: Array) -> Any:
        """A matrix with these entries in the places of the moves."""
        return csr_array((data, self.moves.indices, self.moves.indptr), shape=self.moves.shape)

    @cached_property
    def _ones(self) -> Array:
        return np.ones(len(self.leave))

    def _residual(self, gains: Array, values: Array) -> tuple[Array, Array]:
        """gains - A values, and the most by which rounding may have changed it.

        It is taken from the differences between neighbours, which are small where the values
        themselves would cancel.
        """
        flows = values.take(self.moves.indices, mode="clip")
        flows -= np.repeat(values, self._counts)
        flows *= self.moves.data
        absorbed = self.leave * values
        residual = self._like(flows) @ self._ones
        residual += gains
        residual -= absorbed
        doubt = self._like(np.abs(flows, out=flows)) @ self._ones
        doubt += np.abs(gains)
        doubt += np.abs(absorbed, out=absorbed)
        doubt *= self.rounding
        return residual, doubt

    def certify(
        self, solve: Approximation, gains: Array, wanted: Wanted, tolerance: float
    ) -> Certified | None:
        """The totals, if their relative error is proven to be within the tolerance."""
        columns = []
        for column in gains.T:
            with np.errstate(all="ignore"):
                found = self._refined(solve, np.ascontiguousarray(column), wanted, tolerance)
            if not found.error <= tolerance:  # it may be NaN
                return None
            columns.append(found)
        totals = np.column_stack([found.totals for found in columns])
        return Certified(totals, max(found.error for found in columns))

    def _refined(
        self, solve: Approximation, gains: Array, wanted: Wanted, tolerance: float
    ) -> Certified:
        """One column, by iterative refinement for as long as that is needed and helps."""
        first = solve(gains, False)
        residual, doubt = self._residual(gains, first)
        scale = np.abs(first)
        scale += _FLOOR

        def relative_error(values: Array, residual: Array, doubt: Array) -> float:
            reach = self._reach(solve, np.abs(residual) + doubt, scale)[wanted]
            return float((reach / (np.abs(values) + _FLOOR)).max()) + _REFINEMENTS * EPSILON

        values = first[wanted]
        error = relative_error(values, residual, doubt)
        for _ in range(_REFINEMENTS - 1):
            if error <= tolerance:
                break
            # The correction stays apart, so the next residual is that of the exact sum.
            correction = solve(residual, False)
            residual, more_doubt = self._residual(residual, correction)
            values = values + correction[wanted]
            doubt = doubt + more_doubt
            before = error
            error = relative_error(values, residual, doubt)
            if not error < before:
                break
        return Certified(np.where(values > _FLOOR, values, 0.0), error)

    def _reach(self, solve: Approximation, residual: Array, scale: Array) -> Array:
        """The most by which a residual of this size can move each value: t / c."""
        # Raising its small entries to its mean keeps them above the rounding of the test.
        residual += ((residual / scale).mean() + 1e-25) * scale
        reach = solve(residual, False)
        # A t, rounded down.
        pushed = self.away * reach
        pushed *= 1 - 2 * self.rounding
        pushed -= self.moves @ reach
        least = np.divide(pushed, residual, out=pushed).min()
        if reach.min() > 0 and least > 0:
            reach /= least
            return reach
        return np.full(len(reach), np.inf)

    def certify_visits(
        self, solve: Approximation, entries: Array, tolerance: float
    ) -> Array | None:
        """The visits, if the errors in where the walks are absorbed add up to within the tolerance.

        Every walk is absorbed, so that sum is at most the sum of the residuals.
        """
        columns = []
        for column in entries.T:
            with np.errstate(all="ignore"):
                visits = self._refined_visits(solve, column, tolerance)
            if visits is None:
                return None
            columns.append(visits)
        return np.column_stack(columns)

    def _refined_visits(
        self, solve: Approximation, entries: Array, tolerance: float
    ) -> Array | None:
        visits = np.zeros(len(entries))
        residual = entries
        for _ in range(_REFINEMENTS):
            visits = visits + solve(residual, True)
            residual = entries - self.away * visits + self.moves.T @ visits
            error = np.abs(residual).sum() + self.rounding * (self.away @ np.abs(visits))
            if error <= tolerance * np.abs(entries).sum():
                return visits
        return None
