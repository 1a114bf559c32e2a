"""Whether one result is better or worse than another, and by how much."""

from __future__ import annotations

import math
from typing import NamedTuple

from umlrel.results.analysis import Bounds, Result
from umlrel.results.revisions import Verdict

#: Figures that agree to this part are equal but for the rounding of floats.
_ROUNDING = 1e-12
#: Means that were drawn apart must differ by this many standard errors.
_STANDARD_ERRORS = 3


class _End(NamedTuple):
    """One end of the figure that people see."""

    success: float
    failure: float


def _worst(result: Result) -> _End:
    return _End(result.headline.lower, result.headline_failure_probability.upper)


def _best(result: Result) -> _End:
    return _End(result.headline.upper, result.headline_failure_probability.lower)


def _gain(before: _End, after: _End) -> float:
    """Near 1, the failure probabilities hold the digits."""
    if min(before.success, after.success) <= 0.5:
        return _difference(after.success, before.success)
    return _difference(before.failure, after.failure)


def _difference(first: float, second: float) -> float:
    if math.isclose(first, second, rel_tol=_ROUNDING):
        return 0.0
    return float(first - second)


def movement(before: Result, after: Result) -> Bounds:
    """How far each end of the reliability rises."""
    return Bounds(_gain(_worst(before), _worst(after)), _gain(_best(before), _best(after)))


def verdict_on(before: Result, after: Result) -> Verdict:
    """Better or worse only if the two ranges do not overlap."""
    has_moved = movement(before, after) != Bounds(0.0, 0.0)
    if not has_moved and _focal_elements(before) == _focal_elements(after):
        return "same"
    noise = _sampling_noise(before, after)
    if _gain(_best(before), _worst(after)) > noise:
        return "better"
    if _gain(_worst(before), _best(after)) < -noise:
        return "worse"
    return "undecided"


def _focal_elements(result: Result) -> list[tuple[float, float, float]]:
    """Rounded and sorted, so that equal evidence compares equal."""
    if not result.evidence:
        return []
    return sorted(
        (round(focal.lower, 12), round(focal.upper, 12), round(focal.mass, 12))
        for focal in result.evidence.focal_elements
    )


def _sampling_noise(before: Result, after: Result) -> float:
    """How far two means may differ by chance. On the same draws, chance moves both alike."""
    if before.spread and after.spread and before.spread.parameters == after.spread.parameters:
        return 0.0
    errors = [result.spread.standard_error for result in (before, after) if result.spread]
    return _STANDARD_ERRORS * math.hypot(*errors)
