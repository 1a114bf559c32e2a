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
from umlrel.solve.circuit import Array

#: In log(t), where the integrand is smooth and dies away fast, so that the trapezoid rule
#: converges geometrically.
_STEP = 1 / 32
#: How far the times reach, in log(t), below the shortest life and above the longest.
_BELOW, _ABOVE = 22, 4.5
#: A reliability above this at the last time does not die away.
_NEGLIGIBLE = 1e-15


def mean_time_to_failure(
    scenario: BoundScenario, method: Method, time: Parameter, log: Log
) -> Bounds | None:
    """The integral of reliability over the mission `time`, in hours; None if it has no end."""
    lives = _mean_lives(scenario)
    if not lives:
        return None
    shortest = min(lives) / len(lives)  # no more than that of all parts in series
    log_times = np.arange(math.log(shortest) - _BELOW, math.log(max(lives)) + _ABOVE, _STEP)
    times = np.exp(log_times)

    bounder = Bounder(scenario, method, extra=[time])
    worst, best = bounder.extremes(_at_each_time(bounder.hull(), times))
    curves = np.array([worst.bound[0], best.bound[0]])
    if curves[:, -1].max() > _NEGLIGIBLE:
        return None
    if not bounder.monotone:  # the worst values at one time need not be the worst at another
        element = scenario.scenario.element
        message = (
            f"the MTTF of '{element.name}' is only an outer bound: its true range may be narrower"
        )
        log.warn("outer-bound", message, element.location)
    # Before the first time the curve is flat, so its terms there are a geometric series.
    before_first = curves[:, 0] * times[0] / math.expm1(_STEP)
    means = _STEP * (curves @ times + before_first)
    return Bounds(float(means.min()), float(means.max()))


def _mean_lives(scenario: BoundScenario) -> list[float]:
    """The MTTF of each part that has one, at both ends of its range."""
    lives = []
    for parameter in scenario.parameters:
        if parameter.quantity not in ("mttf", "failure_rate"):
            continue
        power = 1 if parameter.quantity == "mttf" else -1
        reach = span(parameter)
        lives += [float(end) ** power for end in (reach.lower, reach.upper) if end]
    return lives


def _at_each_time(hull: Boxes, times: Array) -> Boxes:
    """A copy of the box for each time, with that time as its last parameter."""
    clock = np.stack([times, 1 - times])[None]
    shape = (len(hull.lower), 2, len(times))
    lower = np.concatenate([np.broadcast_to(hull.lower, shape), clock])
    upper = np.concatenate([np.broadcast_to(hull.upper, shape), clock])
    return Boxes(lower, upper)
