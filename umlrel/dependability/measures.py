"""The measures that are integrals of curves: mean and long-run availability, and the MTTF."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

import numpy as np

from umlrel.dependability.curves import Curves, Paced
from umlrel.dependability.shapes import Flags
from umlrel.results.lifetime import Measure
from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.solution import common_period
from umlrel.solve.errors import UnsolvableError
from umlrel.solve.quadrature import GROWTH, growing, integrals, summation_rule

MAX_PROOF_TESTS = 5_000
#: What happens in a smaller part of a stretch of time than this needs no panel of its own.
_FINEST = 1e-10
#: A part of the MTTF that is too small to count.
_NEGLIGIBLE = 1e-13
#: The hours within which a life is looked for, and then if need be the further ones.
_EARLIEST, _LATE, _LATEST = 1e-15, 1e24, 1e250


def with_complements(up: Array, down: Array) -> Array:
    """The rows of a probability in `Figures`, from arrays in the shape (vectors, times)."""
    # Near 1, the complement is the more exact.
    up, down = np.where(down < up, 1 - down, up), np.where(up < down, 1 - up, down)
    rows: Array = np.clip(np.concatenate([up.T, down.T]), 0.0, 1.0) + 0.0  # no negative zero
    return rows


def under_repair(
    curves: Curves, times: Array, wanted: Collection[Measure]
) -> Iterator[tuple[Measure, Array]]:
    """The wanted measures of something that goes on after it has been down."""
    if "point_availability" in wanted:
        yield "point_availability", at_each(curves, times)
    if "mean_availability" in wanted:
        yield "mean_availability", mean_up_to_each(curves, times)
    if "availability" in wanted or "failure_frequency" in wanted:
        availability, frequency = long_run(curves)
        yield "availability", availability
        yield "failure_frequency", frequency


def at_each(curves: Curves, times: Array) -> Array:
    status = curves.at(times)
    return with_complements(status.up, status.down)


def mean_up_to_each(curves: Curves, times: Array) -> Array:
    """The mean availability from 0 to each time. At 0 it is the availability then."""

    def up_and_down(moments: Array) -> Array:
        status = curves.at(moments)
        return np.concatenate([status.up, status.down])

    later = times[times > 0]
    means = [up_and_down(np.zeros(1))] * (len(times) - len(later))
    if len(later):
        edges = _edges(curves, float(later[-1]))
        edges = np.union1d(edges, _edges(curves, float(later[0])))
        means.append(integrals(up_and_down, edges, later) / later)
    return with_complements(*np.split(np.concatenate(means, axis=1), 2))


def long_run(curves: Curves) -> tuple[Array, Array]:
    """The availability and the failure frequency. With proof tests, the means over their period."""

    def all_rows(phases: Array) -> Array:
        return np.concatenate(curves.long_run(phases))

    up, down, frequency = np.split(mean_over_period(curves, all_rows), 3)
    return with_complements(up, down), frequency.T


def mean_over_period(curves: Paced, rows_at: Callable[[Array], Array]) -> Array:
    """A column of means over the period of the proof tests. Without any, nothing varies."""
    if not curves.intervals:
        return rows_at(np.zeros(1))
    period = common_period(list(curves.intervals))
    return integrals(rows_at, _edges(curves, period), np.array([period])) / period


def mean_time_to_failure(survival: Curves) -> Array:
    """The integral of the reliability; infinite where that does not die away."""
    probes = growing(_EARLIEST, _LATE)[1:]
    status = survival.at(probes)
    if not _has_died(status.up, probes)[:, -1].all():
        probes = growing(_EARLIEST, _LATEST)[1:]
        status = survival.at(probes)
    has_died = _has_died(status.up, probes)
    is_finite = has_died[:, -1]
    means = np.full(len(is_finite), np.inf)
    if not is_finite.any():
        return means

    horizon = float(probes[has_died[is_finite].all(axis=0).argmax()])
    if survival.intervals:
        means[is_finite] = _period_by_period(survival, horizon)[is_finite]
        return means
    rough_means = (status.up * probes).max(axis=1, keepdims=True)
    matters = (status.down * probes > _NEGLIGIBLE * rough_means)[is_finite].any(axis=0)
    edges = growing(float(probes[matters.argmax()]) / GROWTH, horizon)
    whole = integrals(lambda times: survival.at(times).up[is_finite], edges, edges[-1:])
    means[is_finite] = whole[:, 0]
    return means


def _has_died(up: Array, times: Array) -> Flags:
    """Whether what is left after each time is too little to count."""
    rough_means = np.maximum.accumulate(up * times, axis=1)
    return up * times <= _NEGLIGIBLE * rough_means


def _period_by_period(survival: Curves, horizon: float) -> Array:
    """Proof tests put a ripple on the reliability, but it is smooth from one period to the next."""
    period = common_period(list(survival.intervals))
    numbers, weights = summation_rule(horizon / period)

    def over_all_periods(phases: Array) -> Array:
        total = np.zeros((1, len(phases)))
        for number, weight in zip(numbers, weights, strict=True):
            total = total + weight * survival.at(number * period + phases).up
        return total

    return integrals(over_all_periods, _edges(survival, period), np.array([period]))[:, 0]


def _edges(curves: Paced, end: float) -> Array:
    """Panels up to `end` that start short at time 0 and after each proof test, and grow."""
    starts = _test_times(curves.intervals, end)
    stretches = []
    for start, length in zip(starts, np.diff([*starts, end]), strict=True):
        first = max(GROWTH * curves.shortest_time, _FINEST * length)
        stretches.append(start + growing(first, length)[:-1])
    return np.concatenate([*stretches, [end]])


def _test_times(intervals: Collection[float], end: float) -> Array:
    """0, and the times of all proof tests before `end`."""
    if sum(end / interval for interval in intervals) > MAX_PROOF_TESTS:
        raise UnsolvableError(f"there are more than {MAX_PROOF_TESTS:,} proof tests in {end:g} h")
    times = np.zeros(1)
    for interval in intervals:
        times = np.union1d(times, np.arange(np.ceil(end / interval)) * interval)
    return times[times < end]
