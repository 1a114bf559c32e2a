"""A design's mean time to failure, with no repair."""

from __future__ import annotations

import math

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.engine.evaluator import Method
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log
from umlrel.model.values.expressions import Parameter, span
from umlrel.results.analysis import Bounds
from umlrel.solve.boxes import Boxes

# Over log(t) the integrand is smooth and dies away fast, so the trapezoid rule converges geometrically.
_STEP = 1 / 32


def mean_time_to_failure(
    scenario: BoundScenario, method: Method, time: Parameter, log: Log
) -> Bounds | None:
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
    times = np.exp(
        np.arange(math.log(min(lives) / len(lives)) - 22, math.log(max(lives)) + 4.5, _STEP)
    )
    bounder = Bounder(scenario, method, extra=[time])
    clock = np.stack([times, 1 - times])[None]
    ends = (
        np.concatenate([np.broadcast_to(end, (len(end), 2, len(times))), clock])
        for end in bounder.hull()
    )
    curves = np.array([extreme.bound[0] for extreme in bounder.extremes(Boxes(*ends))])
    if curves[:, -1].max() > 1e-15:
        return None
    if not bounder.monotone:  # the worst values at one time need not be the worst at another
        element = scenario.scenario.element
        message = (
            f"the MTTF of '{element.name}' is only an outer bound: its true range may be narrower"
        )
        log.warn("outer-bound", message, element.location)
    means = _STEP * (curves @ times + curves[:, 0] * times[0] / math.expm1(_STEP))
    return Bounds(float(means.min()), float(means.max()))
