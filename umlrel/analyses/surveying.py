"""The extremes over those numbers of a joint law that have no proven worse end.

Interval arithmetic cannot see into a chain over time, so these are searched by their values alone.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from umlrel.analyses.over_time.search import Search
from umlrel.solve.boxes import Boxes, Extreme
from umlrel.solve.circuit import Array

#: About how many vectors a grid may take.
_GRID_POINTS = 2000
#: A search sees no smaller chance than this, so that its logarithm is finite.
_TINY = 1e-300


def surveyed(
    boxes: Boxes, rows: list[int], sense: int, extreme: Callable[[Boxes], Extreme]
) -> Extreme:
    """`extreme` solves boxes in which these `rows` have no range."""
    others = (boxes.lower != boxes.upper).any(axis=(1, 2))
    others[rows] = False
    # A search hands out bare points, so the other ranges must be the same in every box.
    widest_lower = _outermost(boxes.lower[others], np.min, np.max)
    widest_upper = _outermost(boxes.upper[others], np.max, np.min)
    is_exact = bool((boxes.lower[others] == widest_lower).all())
    is_exact &= bool((boxes.upper[others] == widest_upper).all())

    def at(points: Array) -> Extreme:
        lower, upper = points.copy(), points.copy()
        lower[others], upper[others] = widest_lower, widest_upper
        return extreme(Boxes(lower, upper))

    def log_odds(points: Array, _: object) -> Array:
        nonlocal is_exact
        found = at(points)
        is_exact &= found.exact
        log_success, log_failure = np.log(np.maximum(found.bound, _TINY))
        scores: Array = sense * (log_success - log_failure)[None]
        return scores

    lower, upper = boxes.lower.copy(), boxes.upper.copy()
    lower[others] = upper[others] = widest_lower
    found = Search(log_odds, _GRID_POINTS).greatest(Boxes(lower, upper), np.zeros(1, dtype=np.intp))
    scores = sense * found.bound[0]
    bound = np.exp(-np.logaddexp(0.0, np.array([-scores, scores])))
    bound[bound < 10 * _TINY] = 0.0
    point = np.repeat(at(found.points).point, len(scores), axis=2)
    return Extreme(bound, point, is_exact and not found.outer.any())


def _outermost(ends: Array, of_value: Callable[..., Array], of_rest: Callable[..., Array]) -> Array:
    """One column of a point array, from one end of all the boxes."""
    return np.stack([of_value(ends[:, 0], axis=1), of_rest(ends[:, 1], axis=1)], axis=1)[..., None]
