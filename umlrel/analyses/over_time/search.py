"""The greatest values of smooth functions over boxes, where only their values can be had.

A survey finds the parameters whose slope keeps one sign, and these go to their better ends. A
grid is laid over the others, and the survey is carried on from the best point until it shows
nothing new.

This is a search and no proof: it takes the functions to have no peak that its lines all miss.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from umlrel.analyses.over_time.nodes import (
    Flags,
    Indices,
    between,
    free_rows,
    hull_around,
    node_fractions,
    pinned,
)
from umlrel.analyses.over_time.survey import NOISE, Survey
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array

#: From points, and the numbers of some functions, to values in the shape (functions, vectors).
Functions = Callable[[Array, Indices], Array]

#: A bound that is widened by less than this counts as attained.
_ATTAINED = 1e-8
#: On an axis that has a crest. Any other has only its ends.
_FEWEST_NODES, _MOST_NODES = 7, 257
_ENDS = np.array([0.0, 1.0])
#: A grid may need the first number of points, and may have up to the second if they are cheap.
_GRID_POINTS, _MOST_GRID_POINTS = 5000, 50_000
#: A survey, and a grid that needs them, may take so many times the vectors of a usual grid.
_SURVEY_SHARE, _NEEDY_GRID_SHARE = 2, 50


class Found(NamedTuple):
    """What a search finds for some functions."""

    #: In the shape (functions, boxes).
    bound: Array
    #: For each function, whether its bound is widened.
    outer: Flags
    #: For each function, the best point that was reached in any box.
    points: Array


class Search:
    """Bounds some functions from above."""

    def __init__(self, functions: Functions, affordable: float) -> None:
        """`affordable` is about how many vectors a grid may take."""
        self._functions = functions
        self._affordable = affordable

    def greatest(self, boxes: Boxes, chosen: Indices) -> Found:
        """For each of the chosen functions, in each box."""
        hull, affordable = hull_around(boxes), _SURVEY_SHARE * self._affordable
        survey = Survey(lambda at: self._functions(at, chosen), len(chosen), hull, affordable)
        found = self._as_surveyed(boxes, chosen, survey)
        while survey.look_from(found.points):
            found = self._as_surveyed(boxes, chosen, survey)
        return found

    def _as_surveyed(self, boxes: Boxes, chosen: Indices, survey: Survey) -> Found:
        """Functions whose slopes have the same signs are searched together."""
        bound = np.empty((len(chosen), boxes.lower.shape[2]))
        outer = np.empty(len(chosen), dtype=bool)
        points = np.empty((len(boxes.lower), 2, len(chosen)))
        patterns, pattern_of = np.unique(survey.signs, axis=0, return_inverse=True)
        for number, signs in enumerate(patterns):
            alike = pattern_of.ravel() == number
            face = pinned(boxes, signs)
            crests = survey.crests[alike].any(axis=0)
            if self._fits_a_grid(face, crests) or len(free_rows(face)) == len(free_rows(boxes)):
                found = self._widened(face, chosen[alike], crests, survey.swings[alike])
            else:  # with fewer parameters left to vary, more slopes may keep their sign
                found = self.greatest(face, chosen[alike])
            bound[alike], outer[alike], points[..., alike] = found
        return Found(bound, outer, points)

    def _widened(self, boxes: Boxes, chosen: Indices, crests: Flags, swings: Array) -> Found:
        """Until the rest fit a grid, the weakest parameters stay central and add their swing."""
        lower, upper = boxes.lower.copy(), boxes.upper.copy()
        allowance = np.zeros(len(chosen))
        rows = free_rows(boxes)
        for row in rows[np.argsort(swings[:, rows].max(axis=0))]:
            if self._fits_a_grid(Boxes(lower, upper), crests):
                break
            lower[row] = upper[row] = between(lower[row], upper[row], np.array(0.5))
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
        points = between(boxes.lower[..., None], boxes.upper[..., None], fractions)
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
        hull = hull_around(boxes)
        return [node_fractions(hull, row, nodes) if crests[row] else _ENDS for row in rows]

    def _fits_a_grid(self, boxes: Boxes, crests: Flags) -> bool:
        nodes = [_FEWEST_NODES if crests[row] else len(_ENDS) for row in free_rows(boxes)]
        most = min(_GRID_POINTS, _NEEDY_GRID_SHARE * self._affordable)
        per_box = max(most // boxes.lower.shape[2], _FEWEST_NODES**2)
        return bool(math.prod(nodes) <= per_box)


def _overshoot(grid: Array, axis: int, places: Array) -> Array:
    """How far a function may rise above each node that is a crest along an axis.

    Near a crest it is concave, so it stays below the chord from either side, carried on.
    """
    lines = np.moveaxis(grid, axis, -1)
    steps = np.diff(lines)
    rise, fall = steps[..., :-1], -steps[..., 1:]
    widths = np.maximum(np.diff(places), np.finfo(float).tiny)
    stretch = widths[1:] / widths[:-1]
    is_crest = (rise >= 0) & (fall >= 0) & (rise + fall > NOISE)
    overshoot = np.zeros_like(lines)
    overshoot[..., 1:-1] = np.where(is_crest, np.maximum(rise * stretch, fall / stretch), 0)
    return np.moveaxis(overshoot, -1, axis)
