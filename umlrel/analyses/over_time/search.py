"""The greatest values of smooth functions over boxes, where only their values can be had.

A survey finds the parameters whose slope keeps one sign, and these go to their better ends. A
grid is laid over the others. This is a search and no proof: it takes the functions to have no
peak that is narrower than its steps.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array

Indices = NDArray[np.intp]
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
_FEWEST_BACKGROUNDS, _MOST_BACKGROUNDS = 4, 32
#: About how many lines a survey has, within those numbers of backgrounds for each parameter.
_LINES = 400
_MOST_GRID_POINTS = 20_000
#: One call of the functions gets about this many values of parameters.
_CELLS = 1 << 20


class Found(NamedTuple):
    """A bound in the shape (functions, boxes), and for each function whether it is widened."""

    bound: Array
    outer: NDArray[np.bool_]


class _Survey(NamedTuple):
    """What lines along each axis show, in the shape (functions, parameters)."""

    rises: NDArray[np.bool_]
    falls: NDArray[np.bool_]
    #: The most that a function varies along one line.
    swings: Array

    def joined(self, other: _Survey) -> _Survey:
        swings = np.maximum(self.swings, other.swings)
        return _Survey(self.rises | other.rises, self.falls | other.falls, swings)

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
        survey = self._survey(boxes, chosen)
        bound = np.empty((len(chosen), boxes.lower.shape[2]))
        outer = np.empty(len(chosen), dtype=bool)
        patterns, pattern_of = np.unique(survey.signs, axis=0, return_inverse=True)
        for number, signs in enumerate(patterns):
            alike = pattern_of.ravel() == number
            face = pinned(boxes, signs)
            nodes = self._grid_nodes(face)
            if nodes >= _FEWEST_NODES:
                found = self._on_grid(face, chosen[alike], nodes)
            elif len(free_rows(face)) < len(free_rows(boxes)):
                # With fewer parameters left to vary, more slopes may keep their sign.
                found = self.greatest(face, chosen[alike])
            else:
                found = self._by_swings(face, chosen[alike], survey.swings[alike])
            bound[alike], outer[alike] = found
        return Found(bound, outer)

    def _survey(self, boxes: Boxes, chosen: Indices) -> _Survey:
        """Lines through seeded points, and then through the corners that those suggest."""
        hull = _hull(boxes)
        rows = free_rows(boxes)
        # The survey is what makes the bounds hold, so it is not cut down to what is affordable.
        count = min(max(_LINES // len(rows), _FEWEST_BACKGROUNDS), _MOST_BACKGROUNDS)
        fractions = _seeded_fractions(hull, count)
        first = self._along_lines(hull, rows, _between(*hull, fractions[:, None]), chosen)

        suggested = np.unique(first.signs, axis=0)[:count]
        corners = _between(*hull, (suggested.T[:, None] + 1) / 2)
        return first.joined(self._along_lines(hull, rows, corners, chosen))

    def _along_lines(
        self, hull: Boxes, rows: Indices, backgrounds: Array, chosen: Indices
    ) -> _Survey:
        """Moves one parameter at a time over its range, from each background."""
        shape = (len(chosen), len(backgrounds))
        survey = _Survey(np.zeros(shape, dtype=bool), np.zeros(shape, dtype=bool), np.zeros(shape))
        rows_at_once = max(1, _CELLS // (backgrounds.size * _SURVEY_NODES))
        for start in range(0, len(rows), rows_at_once):
            some = rows[start : start + rows_at_once]
            lines = [_lines(hull, row, backgrounds) for row in some]
            values = self._functions(np.concatenate(lines, axis=2), chosen)
            borders = np.cumsum([of_row.shape[2] for of_row in lines])[:-1]
            for row, of_row in zip(some, np.split(values, borders, axis=1), strict=True):
                curves = of_row.reshape(len(chosen), -1, _SURVEY_NODES)
                steps = np.diff(curves)
                survey.rises[:, row] = (steps > _NOISE).any(axis=(1, 2))
                survey.falls[:, row] = (steps < -_NOISE).any(axis=(1, 2))
                survey.swings[:, row] = np.ptp(curves, axis=2).max(axis=1)
        return survey

    def _grid_nodes(self, boxes: Boxes) -> int:
        """How many nodes each axis of a grid can have."""
        per_box = self._affordable / boxes.lower.shape[2]
        points = min(max(per_box, _FEWEST_NODES**2), _MOST_GRID_POINTS)
        axes = max(1, len(free_rows(boxes)))
        return min(int(points ** (1 / axes) + 1e-9), _MOST_NODES)

    def _on_grid(self, boxes: Boxes, chosen: Indices, nodes: int) -> Found:
        """The best node of each box, or what a crest between the nodes may reach."""
        hull = _hull(boxes)
        rows = free_rows(boxes)
        axes = [_fractions(hull, row, nodes) for row in rows]
        fractions = np.zeros((len(boxes.lower), 1, 1, nodes ** len(rows)))
        for row, mesh in zip(rows, np.meshgrid(*axes, indexing="ij"), strict=True):
            fractions[row] = mesh.ravel()
        points = _between(boxes.lower[..., None], boxes.upper[..., None], fractions)
        values = self._functions(points.reshape(len(points), 2, -1), chosen)

        grid = values.reshape(len(chosen), -1, *[nodes] * len(rows))
        reach = grid.copy()
        for axis, places in enumerate(axes, start=2):
            reach += _overshoot(grid, axis, places)
        over_grid = tuple(range(2, grid.ndim))
        best, widened = grid.max(axis=over_grid), reach.max(axis=over_grid)
        is_outer = widened > best + _ATTAINED
        return Found(np.where(is_outer, widened, best), is_outer.any(axis=1))

    def _by_swings(self, boxes: Boxes, chosen: Indices, swings: Array) -> Found:
        """With too many axes for a grid: the centre, plus all that each parameter can add."""
        centres = self._functions(_between(boxes.lower, boxes.upper, np.array(0.5)), chosen)
        bound = centres + swings.sum(axis=1, keepdims=True)
        return Found(bound, np.ones(len(chosen), dtype=bool))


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


def _seeded_fractions(hull: Boxes, count: int) -> Array:
    """A column each for the centre, a few seeded points, and all corners or `count` of them."""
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
    return fractions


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
