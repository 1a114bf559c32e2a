"""Estimates the seconds that one parameter vector takes, from sizes alone.

The number of draws follows from them, so they must not depend on a clock.
"""

from __future__ import annotations

from collections.abc import Collection

from umlrel.dependability.closed_forms import ColdStandby, Independent
from umlrel.dependability.plans import Plan
from umlrel.results.lifetime import Measure
from umlrel.solve.circuit import Array

#: Seconds for each time: of one count in a bank, of one life in a sum, and of a small chain.
_CLOSED_FORM, _CONVOLUTION, _SMALL_CHAIN = 5e-8, 3e-5, 1e-6
_DENSE_STATES = 500


def moments(measure: Measure, times: Array, intervals: Collection[float]) -> float:
    """At about how many times a measure looks at its curve."""
    last = float(times[-1]) if len(times) else 0.0
    tests_in_period = sum(max(intervals) / interval for interval in intervals)
    match measure:
        case "reliability" | "point_availability":
            return len(times)
        case "mean_availability":
            tests = sum(last / interval for interval in intervals)
            return 16 * len(times) + 100 * (1 + tests)
        case "mttf":
            return 300 + 10_000 * tests_in_period
    return 1 + 100 * tests_in_period


def of_chain(states: int, transitions: int, moments: float) -> float:
    if states > _DENSE_STATES:
        return 3e-6 * transitions + 1e-5 * moments
    powers = 2e-5 + 1e-8 * states**3
    return powers + moments * (_SMALL_CHAIN + 1e-8 * states**2)


def of_line(line: ColdStandby, moments: float) -> float:
    return _CONVOLUTION * moments * len(line.parts)


def of_plan(plan: Plan, moments: float) -> float:
    seconds = 0.0
    for module in plan.modules:
        if isinstance(module, Independent):
            seconds += _CLOSED_FORM * moments * (1 + module.working.bank.size)
        elif isinstance(module, ColdStandby):
            seconds += of_line(module, moments)
        else:
            seconds += of_chain(len(module.space.states), len(module.space.sources), moments)
    return seconds
