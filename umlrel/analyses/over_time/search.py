"""The greatest values of smooth functions over boxes, where only their values can be had.

A survey finds the parameters whose slope keeps one sign, and these go to their better ends. A
grid is laid over the others, and the survey is carried on from the best point until it shows
nothing new.

This is a search and no proof: it takes the functions to have no peak that its lines all miss.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
#: From points, and the numbers of some functions, to values in the shape (functions, vectors).
Functions = Callable[[Array, Indices], Array]

#: A difference below this is rounding, so the functions should be logarithms or the like.
_NOISE = 1e-9
#: A bound that is widened by less than this counts as attained.
_ATTAINED = 1e-8
#: A node this near to each end of a line shows the slope at that end.
_NEAR_END = 1e-3
#: A range whose ends differ by more than this factor also gets nodes in equal ratios.
_WIDE = 10
_WIDEST = 1e12
_FEWEST_NODES, _SURVEY_NODES, _MOST_NODES = 7, 11, 257
_FEWEST_CORNERS, _MOST_CORNERS = 4, 32
#: About how many lines a survey has, within those numbers of corners.
_LINES = 400
_ENDS = np.array([0.0, 1.0])
#: A grid may always have the first number of points, and up to the second if they are cheap.
_GRID_POINTS, _MOST_GRID_POINTS = 5000, 50_000
#: One call of the functions gets about this many values of parameters.
_CELLS = 1 << 20


class Found(NamedTuple):
    """What a search finds for some functions."""

    #: In the shape (functions, boxes).
    bound: Array
    #: For each function, whether its bound is widened.
    outer: Flags
    #: For each function, the best point that was reached in any box.
    points: Array


class _Survey(NamedTuple):
    """What lines along each axis show, in the shape (functions, parameters)."""

    rises: Flags
    falls: Flags
    #: Whether some line rises and then falls. Any other is greatest at one of its ends.
    crests: Flags
    #: The most that a function varies along one line.
    swings: Array

    @staticmethod
    def blank(shape: tuple[int, int]) -> _Survey:
        rises, falls, crests = np.zeros((3, *shape), dtype=bool)
        return _Survey(rises, falls, crests, np.zeros(shape))

    def note(self, row: int, curves: Array) -> None:
        """Takes in one parameter's lines, in the shape (functions, lines, nodes)."""
        steps = np.diff(curves)
        has_risen = np.logical_or.accumulate(steps > _NOISE, axis=2)
        is_falling = steps < -_NOISE
        self.rises[:, row] |= has_risen.any(axis=(1, 2))
        self.falls[:, row] |= is_falling.any(axis=(1, 2))
        self.crests[:, row] |= (has_risen & is_falling).any(axis=(1, 2))
        self.swings[:, row] = np.maximum(self.swings[:, row], np.ptp(curves, axis=2).max(axis=1))

    @property
    def findings(self) -> int:
        """It grows whenever a line shows something new."""
        return int(self.rises.sum() + self.falls.sum() + self.crests.sum())

    @property
    def signs(self) -> NDArray[np.int_]:
        """1 where the upper end is the better, -1 where the lower is, and 0 where it depends."""
        one_sign = np.where(self.rises, 1, -1)
        return np.where(self.rises & self.falls, 0, one_sign)


class Search:
    """Bounds some functions from above."""

    def __init__(self, functions: Functions, affordable: float) -> None:
        """`affordable` is about how many vectors a grid may take."""
        self._functions = functions
        self._affordable = affordable

    def greatest(self, boxes: Boxes, chosen: Indices) -> Found:
        """For each of the chosen functions, in each box."""
        hull = _hull(boxes)
        # The survey is what makes the bounds hold, so it is not cut down to what is affordable.
        count = int(np.clip(_LINES // len(free_rows(hull)), _FEWEST_CORNERS, _MOST_CORNERS))
        survey = _Survey.blank((len(chosen), len(hull.lower)))
        self._along_lines(hull, _seeded_points(hull, count), chosen, survey)
        while True:
            found = self._as_surveyed(boxes, chosen, survey)
            # Lines through the best points may show a slope or a crest that the others did not.
            before = survey.findings
            self._along_lines(hull, found.points, chosen, survey)
            if survey.findings == before:
                return found

    def _as_surveyed(self, boxes: Boxes, chosen: Indices, survey: _Survey) -> Found:
        """Functions whose slopes have the same signs are searched together."""
        bound = np.empty((len(chosen), boxes.lower.shape[2]))
        outer = np.empty(len(chosen), dtype=bool)
        points = np.empty((len(boxes.lower), 2, len(chosen)))
        patterns, pattern_of = np.unique(survey.signs, axis=0, return_inverse=True)
        for number, signs in enumerate(patterns):
            alike = pattern_of.ravel() == number
            face = pinned(boxes, signs)
            crests = survey.crests[alike].any(axis=0)
            if _fits_a_grid(face, crests) or len(free_rows(face)) == len(free_rows(boxes)):
                found = self._widened(face, chosen[alike], crests, survey.swings[alike])
            else:  # with fewer parameters left to vary, more slopes may keep their sign
                found = self.greatest(face, chosen[alike])
            bound[alike], outer[alike], points[..., alike] = found
        return Found(bound, outer, points)

    def _along_lines(
        self, hull: Boxes, backgrounds: Array, chosen: Indices, survey: _Survey
    ) -> None:
        """Moves one parameter at a time over its range, from each background."""
        rows = free_rows(hull)
        rows_at_once = max(1, _CELLS // (backgrounds.size * _SURVEY_NODES))
        for start in range(0, len(rows), rows_at_once):
            some = rows[start : start + rows_at_once]
            lines = [_lines(hull, row, backgrounds) for row in some]
            values = self._functions(np.concatenate(lines, axis=2), chosen)
            borders = np.cumsum([of_row.shape[2] for of_row in lines])[:-1]
            for row, of_row in zip(some, np.split(values, borders, axis=1), strict=True):
                survey.note(row, of_row.reshape(len(chosen), -1, _SURVEY_NODES))

    def _widened(self, boxes: Boxes, chosen: Indices, crests: Flags, swings: Array) -> Found:
        """Until the rest fit a grid, the weakest parameters stay central and add their swing."""
        lower, upper = boxes.lower.copy(), boxes.upper.copy()
        allowance = np.zeros(len(chosen))
        rows = free_rows(boxes)
        for row in rows[np.argsort(swings[:, rows].max(axis=0))]:
            if _fits_a_grid(Boxes(lower, upper), crests):
                break
            lower[row] = upper[row] = _between(lower[row], upper[row], np.array(0.5))
            allowance += swings[:, row]
        found = self._on_grid(Boxes(lower, upper), chosen, crests)
        return Found(found.bound + allowance[:, None], found.outer | (allowance > 0), found.points)

    def _on_grid(self, boxes: Boxes, chosen: Indices, crests: Flags) -> Found:
        """The best node of each box, or what a crest between the nodes may reach."""
        rows = free_rows(boxes)
        axes = self._axes(boxes, crests)
        shape = [len(places) for places in axes]
        fractions = np.zeros((len(boxes.lower), 1, 1, math.prod(shape)))
        for row, mesh in zip(rows, np.meshgrid(*axes, indexing="ij"), strict=True):
            fractions[row] = mesh.ravel()
        points = _between(boxes.lower[..., None], boxes.upper[..., None], fractions)
        points = points.reshape(len(points), 2, -1)
        values = self._functions(points, chosen)

        grid = values.reshape(len(chosen), -1, *shape)
        reach = grid.copy()
        for axis, places in enumerate(axes, start=2):
            reach += _overshoot(grid, axis, places)
        over_grid = tuple(range(2, grid.ndim))
        best, widened = grid.max(axis=over_grid), reach.max(axis=over_grid)
        is_outer = widened > best + _ATTAINED
        bound = np.where(is_outer, widened, best)
        return Found(bound, is_outer.any(axis=1), points[..., values.argmax(axis=1)])

    def _axes(self, boxes: Boxes, crests: Flags) -> list[Array]:
        """The nodes of each free parameter: its two ends, or with a crest all that it can have."""
        rows = free_rows(boxes)
        crested = int(crests[rows].sum())
        per_box = min(self._affordable, _MOST_GRID_POINTS) / boxes.lower.shape[2]
        per_corner = per_box / 2 ** (len(rows) - crested)
        nodes = int(np.clip(per_corner ** (1 / max(crested, 1)), _FEWEST_NODES, _MOST_NODES))
        hull = _hull(boxes)
        return [_fractions(hull, row, nodes) if crests[row] else _ENDS for row in rows]


def _fits_a_grid(boxes: Boxes, crests: Flags) -> bool:
    nodes = [_FEWEST_NODES if crests[row] else len(_ENDS) for row in free_rows(boxes)]
    per_box = max(_GRID_POINTS // boxes.lower.shape[2], _FEWEST_NODES**2)
    return bool(math.prod(nodes) <= per_box)


def pinned(boxes: Boxes, signs: NDArray[np.int_]) -> Boxes:
    """With each parameter at the end that its sign points to. At 0 it keeps its range."""
    towards = signs.reshape(-1, 1, 1)
    lower = np.where(towards > 0, boxes.upper, boxes.lower)
    upper = np.where(towards < 0, boxes.lower, boxes.upper)
    return Boxes(lower, upper)


def free_rows(boxes: Boxes) -> Indices:
    """The parameters that have a range in some box."""
    return np.flatnonzero((boxes.lower != boxes.upper).any(axis=(1, 2)))


def _hull(boxes: Boxes) -> Boxes:
    """The one box around them all."""
    lower = np.stack([boxes.lower[:, 0].min(axis=1), boxes.lower[:, 1].max(axis=1)], axis=1)
    upper = np.stack([boxes.upper[:, 0].max(axis=1), boxes.upper[:, 1].min(axis=1)], axis=1)
    return Boxes(lower[..., None], upper[..., None])


def _between(lower: Array, upper: Array, fractions: Array) -> Array:
    """Equal ends give just that value, which a whole number must keep."""
    return np.where(lower == upper, lower, (1 - fractions) * lower + fractions * upper)


def _seeded_points(hull: Boxes, count: int) -> Array:
    """The centre, a few seeded points, and all corners or `count` of them."""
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
    return _between(hull.lower, hull.upper, fractions[:, None])


def _lines(hull: Boxes, row: int, backgrounds: Array) -> Array:
    """For each background in turn, its copies with one parameter at each node of its range."""
    starts = backgrounds.copy()
    starts[row] = hull.lower[row]
    distinct = {starts[..., column].tobytes(): column for column in range(starts.shape[2])}
    points = np.repeat(starts[..., list(distinct.values())], _SURVEY_NODES, axis=2)
    nodes = _between(hull.lower[row], hull.upper[row], _fractions(hull, row, _SURVEY_NODES))
    points[row] = np.tile(nodes, len(distinct))
    return points


def _fractions(hull: Boxes, row: int, count: int) -> Array:
    """How far along a parameter's range each of `count` nodes lies, in ascending order."""
    lower, upper = hull.lower[row, 0, 0], hull.upper[row, 0, 0]
    ratio = upper / max(lower, upper / _WIDEST) if upper > 0 else 1.0
    inner = count - 4
    in_ratios = inner // 2 if ratio > _WIDE else 0
    even = np.linspace(0, 1, inner - in_ratios + 2)[1:-1]
    powers = ratio ** np.linspace(0, 1, in_ratios + 2)[1:-1]
    nodes = np.sort(np.concatenate([even, (powers - 1) / (ratio - 1)]))
    beside_lower = nodes[0] * _NEAR_END
    beside_upper = 1 - (1 - nodes[-1]) * _NEAR_END
    return np.concatenate([[0, beside_lower], nodes, [beside_upper, 1]])


def _overshoot(grid: Array, axis: int, places: Array) -> Array:
    """How far a function may rise above each node that is a crest along an axis.

    Near a crest it is concave, so it stays below the chord from either side, carried on.
    """
    lines = np.moveaxis(grid, axis, -1)
    steps = np.diff(lines)
    rise, fall = steps[..., :-1], -steps[..., 1:]
    widths = np.maximum(np.diff(places), np.finfo(float).tiny)
    stretch = widths[1:] / widths[:-1]
    is_crest = (rise >= 0) & (fall >= 0) & (rise + fall > _NOISE)
    overshoot = np.zeros_like(lines)
    overshoot[..., 1:-1] = np.where(is_crest, np.maximum(rise * stretch, fall / stretch), 0)
    return np.moveaxis(overshoot, -1, axis)
