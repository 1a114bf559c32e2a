"""A design's mean time to failure, with no repair."""

from __future__ import annotations

import math

import numpy as np

from umlrel.analyses.bounds import corners
from umlrel.analyses.evaluator import Evaluator, Method
from umlrel.model.design import BoundScenario
from umlrel.model.expressions import Parameter, span
from umlrel.model.results import Bounds

# Over log(t) the integrand is smooth and dies away fast, so the trapezoid rule converges geometrically.
_STEP = 1 / 32


def mean_time_to_failure(scenario: BoundScenario, method: Method, time: Parameter) -> Bounds | None:
    """The integral of reliability over the mission `time`, in hours. None if some runs never fail."""
    lives = [
        float(end) ** (1 if parameter.quantity == "mttf" else -1)
        for parameter in scenario.parameters
        if parameter.quantity in ("mttf", "failure_rate")
        for end in (span(parameter).lower, span(parameter).upper)
        if end
    ]
    if not lives:
        return None
    times = np.exp(np.arange(math.log(min(lives) / len(lives)) - 22, math.log(max(lives)) + 4.5, _STEP))
    parameters, points = corners(scenario)
    evaluator = Evaluator(scenario, method, [*parameters, time])
    means = []
    for point in np.moveaxis(points, 2, 0):
        fixed = np.broadcast_to(point[:, :, None], (*point.shape, len(times)))
        success, _ = evaluator.at(np.concatenate([fixed, np.stack([times, 1 - times])[None]]))
        if success[-1] > 1e-15:
            return None
        means.append(float(_STEP * (success @ times + success[0] * times[0] / math.expm1(_STEP))))
    return Bounds(min(means), max(means))
