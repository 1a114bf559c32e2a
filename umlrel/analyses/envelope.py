"""The worst and the best case over all values that the parameters can really take.

Evidence can leave gaps between its intervals. Where reliability is not monotone, an extreme over
the one box around everything may lie in such a gap, and then that box is split there.
"""

from __future__ import annotations

from decimal import Decimal
from itertools import pairwise

import numpy as np

from umlrel.analyses.bounds import BEST, SEARCH_WORK, WORST, Bounder
from umlrel.engine.evaluator import exact_point
from umlrel.model.values.evidence import Evidence
from umlrel.model.values.expressions import Interval
from umlrel.solve.boxes import Boxes, Extreme
from umlrel.solve.circuit import Array

_MOST_SPLITS = 100
#: A value this near to the end of an interval lies in it.
_ROUNDING = 1e-12

#: A parameter's row in a point, and the values that its evidence rules out.
_Gap = tuple[int, Interval]


def envelope(bounder: Bounder) -> tuple[Extreme, Extreme]:
    """The worst case and the best."""
    gaps = [] if bounder.monotone else _gaps(bounder)
    return _extreme(bounder, gaps, WORST), _extreme(bounder, gaps, BEST)


def _gaps(bounder: Bounder) -> list[_Gap]:
    gaps = []
    for row, parameter in enumerate(bounder.parameters):
        if not isinstance(parameter.value, Evidence):
            continue
        intervals = sorted(parameter.value.focal_elements, key=lambda interval: interval.lower)
        covered = Decimal("-Infinity")
        for interval, following in pairwise(intervals):
            covered = max(covered, interval.upper)
            if covered < following.lower:
                gaps.append((row, Interval(covered, following.lower)))
    return gaps


def _extreme(bounder: Bounder, gaps: list[_Gap], sense: int) -> Extreme:
    """Splits the box that holds the extreme, until that extreme lies in no gap."""
    hull = bounder.hull()
    candidates = [(bounder.extreme(hull, sense), hull)]
    for _ in range(_MOST_SPLITS):
        candidates.sort(key=lambda candidate: sense * _merit(candidate[0]))
        extreme, box = candidates.pop()
        gap = _gap_around(extreme.point, gaps)
        if gap is None or not extreme.exact:
            return extreme
        for half in _split(box, gap):
            candidates.append((bounder.extreme(half, sense, SEARCH_WORK / 10), half))
    return extreme._replace(exact=False)


def _merit(extreme: Extreme) -> float:
    """Rises with the reliability, and keeps the digits of one that is near 0 or near 1."""
    with np.errstate(divide="ignore"):
        log_success, log_failure = np.log(extreme.bound[:, 0])
    return float(log_success - log_failure)


def _gap_around(point: Array, gaps: list[_Gap]) -> _Gap | None:
    for row, gap in gaps:
        lower, upper = float(gap.lower), float(gap.upper)
        margin = _ROUNDING * max(abs(lower), abs(upper))
        if lower + margin < point[row, 0, 0] < upper - margin:
            return row, gap
    return None


def _split(box: Boxes, gap: _Gap) -> tuple[Boxes, Boxes]:
    """The part of the box below the gap, and the part above it."""
    row, ruled_out = gap
    top_of_lower, bottom_of_upper = box.upper.copy(), box.lower.copy()
    top_of_lower[row], bottom_of_upper[row] = exact_point([ruled_out.lower, ruled_out.upper])
    return Boxes(box.lower, top_of_lower), Boxes(bottom_of_upper, box.upper)
