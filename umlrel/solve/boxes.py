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
    """Sets of parameters, all of one size. Each set adds up to 1 with a `fixed` amount."""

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

    def hull(self) -> Boxes:
        """The one box around them all."""
        least = np.minimum(*self).min(axis=2, keepdims=True)
        most = np.maximum(*self).max(axis=2, keepdims=True)
        # A complement is greatest where its value is least.
        lower = np.stack([least[:, 0], most[:, 1]], axis=1)
        return Boxes(lower, np.stack([most[:, 0], least[:, 1]], axis=1))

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
            size, sets = members.shape
            # Each set in each box is a column of its own.
            filled = greedy_fill(
                slopes=slopes[members].reshape(size, -1),
                lower=np.swapaxes(self.lower[members], 1, 2).reshape(size, 2, -1),
                upper=np.swapaxes(self.upper[members], 1, 2).reshape(size, 2, -1),
                fixed=np.repeat(fixed, point.shape[2]),
            )
            point[members] = np.swapaxes(filled.reshape(size, 2, sets, -1), 1, 2)
        return point

    def tightened(self, simplices: Sequence[Simplex]) -> tuple[Boxes, NDArray[np.bool_]]:
        """Without the values that no sum allows, and whether each box has any left."""
        lower = self.lower.copy()
        upper = self.upper.copy()
        feasible = np.ones(lower.shape[2], dtype=bool)
        for members, fixed in simplices:
            low = lower[members, 0]
            high = upper[members, 0]
            room = 1 - fixed[:, None]
            can_add_up = (low.sum(axis=0) <= room + 1e-12) & (high.sum(axis=0) >= room - 1e-12)
            feasible &= can_add_up.all(axis=0)
            # A member is least when the others are greatest, and the other way round.
            for ends, others in ((lower, high), (upper, low)):
                value = np.clip(room - (others.sum(axis=0) - others), low, high)
                moved = np.abs(value - ends[members, 0]) > 1e-15
                with_complement = np.stack([value, 1 - value], axis=2)
                ends[members] = np.where(moved[:, :, None], with_complement, ends[members])
        return Boxes(lower, upper), feasible


def greedy_fill(slopes: Array, lower: Array, upper: Array, fixed: Array) -> Array:
    """The greedy solution of a fractional knapsack, for each column.

    The steepest members get their upper ends, one takes what is left, and the rest stay low.
    """
    order = np.argsort(-slopes, axis=0, kind="stable")
    rank = np.argsort(order, axis=0)
    widths = np.take_along_axis(upper[:, 0] - lower[:, 0], order, axis=0)
    room = 1 - fixed - lower[:, 0].sum(axis=0)
    fitting = np.count_nonzero(np.cumsum(widths, axis=0) <= room, axis=0)
    full = np.minimum(fitting, len(order) - 1)
    point = np.where((rank < full)[:, None], upper, lower)
    is_partial = rank == full
    partial = _remainder(point, is_partial, fixed)
    partial = np.clip(partial, np.minimum(lower, upper), np.maximum(lower, upper))
    return np.where(is_partial[:, None], partial, point)


def _remainder(point: Array, is_partial: NDArray[np.bool_], fixed: Array) -> Array:
    """What the other members leave for the partial one, above its complement."""
    others = np.where(is_partial, 0.0, point[:, 0])
    # Starting from the largest one's own complement keeps the digits of a tiny remainder.
    is_largest = (np.arange(len(point))[:, None] == others.argmax(axis=0)) & ~is_partial
    complement = np.where(is_largest, point[:, 1], 0.0).sum(axis=0)
    start = np.where(is_largest.any(axis=0), complement, 1.0)
    left = start - fixed - np.where(is_largest, 0.0, others).sum(axis=0)
    left = np.where(left < 1e-15 * start, 0.0, left)
    return np.stack([left, fixed + others.sum(axis=0)])


class Extreme(NamedTuple):
    """Rows of success and failure that bound every box, and the best point that was reached."""

    bound: Array
    point: Array
    exact: bool
    #: If it is not exact: how much each parameter has to do with that, where that is known.
    doubts: Array | None = None


def difference(a: Array, b: Array) -> Array:
    """a - b for two point arrays, taken from the complements where those are the more exact."""
    return np.where(a[:, 0] > 0.5, b[:, 1] - a[:, 1], a[:, 0] - b[:, 0])


def flat(points: Array) -> Array:
    """A point array as the inputs of a program."""
    return points.reshape(2 * len(points), points.shape[2])
