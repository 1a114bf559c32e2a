"""Boxes of parameter values, within which some parameters must add up to 1.

A *point* array has shape (parameters, 2, vectors): each value beside its complement.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.circuit import Array


class Simplex(NamedTuple):
    """Sets of parameters, all of one size, each of which adds up to 1 together with a `fixed` amount."""

    #: A column for each set.
    members: NDArray[np.intp]
    fixed: Array


class Boxes(NamedTuple):
    """The point arrays of the lower and of the upper ends."""

    lower: Array
    upper: Array

    def columns(self, chosen: NDArray[np.intp] | NDArray[np.bool_]) -> Boxes:
        return Boxes(self.lower[:, :, chosen], self.upper[:, :, chosen])

    @property
    def widths(self) -> Array:
        return difference(self.upper, self.lower)

    def centre(self, simplices: Sequence[Simplex]) -> Array:
        """A point in the middle that keeps every sum."""
        part = np.full(self.lower[:, 0].shape, 0.5)
        for members, fixed in simplices:
            room = (self.upper[members, 0] - self.lower[members, 0]).sum(axis=0)
            wanted = 1 - fixed[:, None] - self.lower[members, 0].sum(axis=0)
            part[members] = np.clip(wanted / np.where(room > 0, room, 1.0), 0.0, 1.0)
        centre: Array = self.lower + (self.upper - self.lower) * part[:, None]
        return centre

    def vertex(self, slopes: Array, simplices: Sequence[Simplex]) -> Array:
        """The point at which a linear function with these slopes is greatest."""
        point = np.where(slopes[:, None] > 0, self.upper, self.lower)
        for members, fixed in simplices:
            # Each set in each box is a column of its own.
            lower, upper = (
                np.swapaxes(end[members], 1, 2).reshape(len(members), 2, -1) for end in self
            )
            filled = self._fill(
                slopes[members].reshape(len(members), -1),
                lower,
                upper,
                np.repeat(fixed, point.shape[2]),
            )
            point[members] = np.swapaxes(filled.reshape(len(members), 2, len(fixed), -1), 1, 2)
        return point

    @staticmethod
    def _fill(slopes: Array, lower: Array, upper: Array, fixed: Array) -> Array:
        """The steepest members get their upper ends, one takes what is left, and the rest stay low."""
        order = np.argsort(-slopes, axis=0, kind="stable")
        used = np.cumsum(np.take_along_axis(upper[:, 0] - lower[:, 0], order, axis=0), axis=0)
        full = np.minimum((used <= 1 - fixed - lower[:, 0].sum(axis=0)).sum(axis=0), len(order) - 1)
        rank = np.argsort(order, axis=0)
        point = np.where((rank < full)[:, None], upper, lower)
        others = np.where(rank == full, 0.0, point[:, 0])
        # Starting from the largest one's own complement keeps the digits of a tiny remainder.
        largest = (np.arange(len(order))[:, None] == others.argmax(axis=0)) & (rank != full)
        start = np.where(largest.any(axis=0), (point[:, 1] * largest).sum(axis=0), 1.0)
        left = start - fixed - (others * ~largest).sum(axis=0)
        left = np.where(left < 1e-15 * start, 0.0, left)
        partial = np.stack([left, fixed + others.sum(axis=0)])
        partial = np.clip(partial, np.minimum(lower, upper), np.maximum(lower, upper))
        return np.where((rank == full)[:, None], partial, point)

    def tightened(self, simplices: Sequence[Simplex]) -> tuple[Boxes, NDArray[np.bool_]]:
        """Without the values that no sum allows, and whether each box has any left."""
        lower, upper = self.lower.copy(), self.upper.copy()
        feasible = np.ones(lower.shape[2], dtype=bool)
        for members, fixed in simplices:
            low, high = lower[members, 0], upper[members, 0]
            room = 1 - fixed[:, None]
            feasible &= (
                (low.sum(axis=0) <= room + 1e-12) & (high.sum(axis=0) >= room - 1e-12)
            ).all(axis=0)
            for ends, others in ((lower, high), (upper, low)):
                value = np.clip(room - (others.sum(axis=0) - others), low, high)
                moved = np.abs(value - ends[members, 0]) > 1e-15
                ends[members] = np.where(
                    moved[:, :, None], np.stack([value, 1 - value], axis=2), ends[members]
                )
        return Boxes(lower, upper), feasible


class Extreme(NamedTuple):
    """Rows of success and failure that bound every box, and the best point that was really reached."""

    bound: Array
    point: Array
    exact: bool


def difference(a: Array, b: Array) -> Array:
    """a - b for two point arrays, taken from the complements where those are the more exact."""
    return np.where(a[:, 0] > 0.5, b[:, 1] - a[:, 1], a[:, 0] - b[:, 0])


def flat(points: Array) -> Array:
    """A point array as the inputs of a program."""
    return points.reshape(2 * len(points), points.shape[2])
