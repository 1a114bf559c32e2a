"""How functions move along each axis of a box, as lines through some of its points show it."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.analyses.over_time.nodes import between, free_rows, node_fractions
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array

#: A difference below this is rounding, so the functions should be logarithms or the like.
NOISE = 1e-9
#: A step of about a tenth of a per cent.
_SLIGHT = 1e-3
#: About how many lines a survey starts with, if it can afford them.
_LINES = 400
_MOST_CORNERS = 32
#: More vectors than any survey takes.
_AMPLE = 1e12
#: One call of the functions gets about this many values of parameters.
_CELLS = 1 << 20


class _Extent(NamedTuple):
    """How many corners the first lines pass through, and how many nodes a line has."""

    corners: int
    nodes: int


_USUAL = _Extent(corners=4, nodes=11)
_THIN = _Extent(corners=2, nodes=7)


class Survey:
    """Its findings have the shape (functions, parameters)."""

    def __init__(
        self, functions: Callable[[Array], Array], count: int, hull: Boxes, affordable: float
    ) -> None:
        """There are `count` functions. It starts with about `affordable` vectors, or the fewest."""
        self._corners, self._nodes = _extent(len(free_rows(hull)), affordable)
        self._functions = functions
        self._hull = hull
        shape = (count, len(hull.lower))
        self._rises = np.zeros(shape, dtype=bool)
        self._falls = np.zeros(shape, dtype=bool)
        #: Whether some line rises and then falls. Any other is greatest at one of its ends.
        self.crests = np.zeros(shape, dtype=bool)
        #: The most that a function varies along one line.
        self.swings = np.zeros(shape)
        #: The greatest rise from one node to the next, above the greatest fall.
        self._steepest = np.zeros((2, *shape))
        self.look_from(_seeded_points(hull, self._corners))

    @property
    def signs(self) -> NDArray[np.int_]:
        """1 where the upper end is the better, -1 where the lower is, and 0 where it depends."""
        one_sign = np.where(self._rises, 1, -1)
        return np.where(self._rises & self._falls, 0, one_sign)

    def look_from(self, points: Array) -> bool:
        """Moves one parameter at a time over its range. True if a slope or a crest is new."""
        before = self._count_of_findings()
        rows = free_rows(self._hull)
        rows_at_once = max(1, _CELLS // (points.size * self._nodes))
        for start in range(0, len(rows), rows_at_once):
            some = rows[start : start + rows_at_once]
            lines = [_lines(self._hull, row, points, self._nodes) for row in some]
            values = self._functions(np.concatenate(lines, axis=2))
            borders = np.cumsum([of_row.shape[2] for of_row in lines])[:-1]
            for row, of_row in zip(some, np.split(values, borders, axis=1), strict=True):
                self._note(row, of_row.reshape(len(values), -1, self._nodes))
        self._fill_in_if_rugged()
        return self._count_of_findings() > before

    def _fill_in_if_rugged(self) -> None:
        """Where a slope that matters changes its sign, a few lines can miss the best corner."""
        in_full = _extent(len(free_rows(self._hull)), _AMPLE)
        is_rugged = (self._steepest.min(axis=0) > _SLIGHT).any()
        if is_rugged and in_full != (self._corners, self._nodes):
            self._corners, self._nodes = in_full
            self.look_from(_seeded_points(self._hull, self._corners))

    def _note(self, row: int, curves: Array) -> None:
        """Takes in one parameter's lines, in the shape (functions, lines, nodes)."""
        steps = np.diff(curves)
        has_risen = np.logical_or.accumulate(steps > NOISE, axis=2)
        is_falling = steps < -NOISE
        self._rises[:, row] |= has_risen.any(axis=(1, 2))
        self._falls[:, row] |= is_falling.any(axis=(1, 2))
        self.crests[:, row] |= (has_risen & is_falling).any(axis=(1, 2))
        steepest = [steps.max(axis=(1, 2)), -steps.min(axis=(1, 2))]
        self._steepest[..., row] = np.maximum(self._steepest[..., row], steepest)
        self.swings[:, row] = np.maximum(self.swings[:, row], np.ptp(curves, axis=2).max(axis=1))

    def _count_of_findings(self) -> int:
        return int(self._rises.sum() + self._falls.sum() + self.crests.sum())


def _extent(parameters: int, affordable: float) -> _Extent:
    through_each = int(affordable / _USUAL.nodes) // parameters
    if through_each < _USUAL.corners:
        return _THIN
    wanted = int(np.clip(_LINES // parameters, _USUAL.corners, _MOST_CORNERS))
    return _USUAL._replace(corners=min(wanted, through_each))


def _seeded_points(hull: Boxes, count: int) -> Array:
    """The centre, a few seeded points, and all corners or a seeded choice of `count`."""
    random = np.random.default_rng(0)
    rows = free_rows(hull)
    if 2 ** len(rows) <= count:
        corners = np.array(list(product([0, 1], repeat=len(rows)))).T
    else:
        corners = random.integers(2, size=(len(rows), count))
        corners[:, :2] = [0, 1]
    inner = random.random((len(rows), 1 + corners.shape[1] // 4))
    inner[:, 0] = 0.5
    fractions = np.zeros((len(hull.lower), inner.shape[1] + corners.shape[1]))
    fractions[rows] = np.hstack([inner, corners])
    return between(hull.lower, hull.upper, fractions[:, None])


def _lines(hull: Boxes, row: int, backgrounds: Array, count: int) -> Array:
    """For each background in turn, its copies with one parameter at each node of its range."""
    starts = backgrounds.copy()
    starts[row] = hull.lower[row]
    distinct = {starts[..., column].tobytes(): column for column in range(starts.shape[2])}
    points = np.repeat(starts[..., list(distinct.values())], count, axis=2)
    nodes = between(hull.lower[row], hull.upper[row], node_fractions(hull, row, count))
    points[row] = np.tile(nodes, len(distinct))
    return points
