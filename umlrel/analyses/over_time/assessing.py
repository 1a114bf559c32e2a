"""The result of one scenario over time."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from umlrel.analyses.over_time.doubts import refuse, warn_of_doubts
from umlrel.analyses.over_time.ends import Outcome, attained, is_probability, with_complements
from umlrel.analyses.over_time.summaries import figure_of, random_set, scaled
from umlrel.dependability.figures import OverTime
from umlrel.engine.evaluator import exact_point
from umlrel.model.diagnostics import Log
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import span
from umlrel.results.lifetime import (
    AT_A_TIME,
    HOURS_PER_YEAR,
    MEASURES,
    UNBOUNDED,
    CurvePoint,
    Figure,
    LifetimeResult,
    Measure,
)
from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError

Outcomes = Mapping[Measure, Outcome]


def assess_over_time(
    system: OverTime,
    result: LifetimeResult,
    times: Sequence[float] | Array,
    measures: Collection[Measure],
    settings: Settings,
    log: Log,
) -> LifetimeResult:
    """`result` with its figures and its curve. The ascending `times` hold any mission time."""
    hours = np.array(times, dtype=float)
    wanted = [measure for measure in MEASURES if measure in measures]
    if not len(hours):
        wanted = [measure for measure in wanted if measure not in AT_A_TIME]

    if system.parameters:
        # Only models with uncertain values pay for this import.
        from umlrel.analyses.over_time.passing import Passage

        passage = Passage(system, wanted, hours, settings)
        outcomes = _each(wanted, lambda one: passage.outcome(one, result.title), result, log)
        result = replace(result, sampling=passage.sampling)
    else:
        outcomes = _of_plain_numbers(system, wanted, hours, result, log)
    warn_of_doubts(outcomes, result, log)

    if any(outcome.has_distributions for outcome in outcomes.values()):
        result = replace(result, credible_level=settings.credible, confidence=settings.confidence)
    result = _with_long_run(result, outcomes, system.has_proof_tests, settings)
    if result.mission_time_hours is not None:
        moment = int(np.abs(hours - result.mission_time_hours).argmin())
        result = _with_mission(result, outcomes, moment, settings)
    return replace(result, curve=_curve(outcomes, hours, settings))


def _each(
    measures: Sequence[Measure],
    solve: Callable[[Measure], Outcome],
    result: LifetimeResult,
    log: Log,
) -> Outcomes:
    """A measure that cannot be solved is refused, and the others are still given."""
    outcomes = {}
    for measure in measures:
        try:
            outcomes[measure] = solve(measure)
        except UnsolvableError as problem:
            refuse(measure, problem, result, log)
    return outcomes


def _of_plain_numbers(
    system: OverTime, measures: Sequence[Measure], times: Array, result: LifetimeResult, log: Log
) -> Outcomes:
    point = exact_point([])
    try:
        together = system.figures(point, times, measures) if measures else {}
    except UnsolvableError:
        together = {}  # each is tried by itself, to tell which is at fault

    def solve(measure: Measure) -> Outcome:
        figures = together or system.figures(point, times, [measure])
        return Outcome(attained(with_complements(measure, figures[measure])))

    return _each(measures, solve, result, log)


def _figure(
    outcomes: Outcomes,
    measure: Measure,
    settings: Settings,
    moment: int = 0,
    is_listed: bool = True,
) -> Figure | None:
    if measure not in outcomes:
        return None
    figure = figure_of(outcomes[measure], moment, settings, is_listed)
    if figure.lower >= UNBOUNDED:
        return None
    return figure if is_probability(measure) else replace(figure, complement=None)


def _with_long_run(
    result: LifetimeResult, outcomes: Outcomes, has_proof_tests: bool, settings: Settings
) -> LifetimeResult:
    availability = _figure(outcomes, "availability", settings)
    result = replace(
        result,
        availability=availability,
        mttf_hours=_figure(outcomes, "mttf", settings),
        failure_frequency_per_hour=_figure(outcomes, "failure_frequency", settings),
    )
    if availability is None or availability.complement is None:
        return result
    down = availability.complement
    result = replace(result, downtime_hours_per_year=scaled(down, HOURS_PER_YEAR))
    if not has_proof_tests:
        return result
    return replace(result, pfd_avg=replace(down, complement=replace(availability, complement=None)))


def _with_mission(
    result: LifetimeResult, outcomes: Outcomes, moment: int, settings: Settings
) -> LifetimeResult:
    result = replace(
        result,
        reliability=_figure(outcomes, "reliability", settings, moment),
        point_availability=_figure(outcomes, "point_availability", settings, moment),
        mean_availability=_figure(outcomes, "mean_availability", settings, moment),
    )
    if not settings.threshold or "reliability" not in outcomes:
        return result
    threshold, rest = exact_point([span(settings.threshold).upper]).ravel().tolist()
    belief, plausibility = random_set(outcomes["reliability"], moment).measures(threshold, rest)
    return replace(result, threshold=threshold, belief=belief, plausibility=plausibility)


def _curve(outcomes: Outcomes, times: Array, settings: Settings) -> tuple[CurvePoint, ...]:
    if not any(measure in outcomes for measure in AT_A_TIME):
        return ()
    points = []
    for moment, time in enumerate(times.tolist()):
        figures = [_figure(outcomes, one, settings, moment, is_listed=False) for one in AT_A_TIME]
        points.append(CurvePoint(time, *figures))
    return tuple(points)
