"""The result of one scenario by one method."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.endless import note_endless_cycles
from umlrel.analyses.evaluator import Evaluator, Method, exact_point
from umlrel.model.behaviours import Cause, Point
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log
from umlrel.model.expressions import Estimate, span
from umlrel.model.results import BlockDiagram, Bounds, Contribution, FailurePoint, Result
from umlrel.model.settings import Settings
from umlrel.solve.belief import RandomSet
from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError


def assess(file: str, scenario: BoundScenario, name: str, method: Method, settings: Settings, log: Log) -> Result:
    element = scenario.scenario.element
    bounder = Bounder(scenario, method, log)
    worst, best = bounder.extremes(bounder.hull())
    notes = Log(scenario.diagnostics)
    if not bounder.monotone:
        note_endless_cycles(scenario, notes)
        log.extend(notes)
    success, failure = map(_bounds, np.hstack([worst.bound, best.bound]))
    found, evidence = RandomSet(worst.bound, best.bound, np.ones(1)), None
    if settings.evidence and any(isinstance(parameter.value, Estimate) for parameter in bounder.parameters):
        from umlrel.analyses.evidence import weigh

        evidence, found = weigh(bounder, settings, element.name)
    if (drift := float(abs(worst.bound.sum() - 1))) > 2e-9:
        message = f"'{element.name}' has so many executions that rounding errors add up to about {drift:.1g}"
        log.warn("accuracy-lost", message, element.location, "write repeated calls as a loop with a count")
    if not (worst.exact and best.exact):
        reached = _bounds(bounder.evaluator.at(np.concatenate([worst.point, best.point], axis=2))[0])
        message = (
            f"for '{element.name}' by {name} only an outer bound is known; "
            f"the true range is at least [{reached.lower:.9g}, {reached.upper:.9g}]"
        )
        log.warn("outer-bound", message, element.location, "fewer uncertain branches give a tighter result")
    result = Result(
        file,
        element.name,
        element.id,
        scenario.scenario.kind,
        name,
        success,
        failure,
        assumptions=sum(diagnostic.severity == "assumption" for diagnostic in notes),
        has_values=all(diagnostic.code != "no-values" for diagnostic in scenario.diagnostics),
        location=element.location,
        outer=not (worst.exact and best.exact),
        evidence=evidence,
        diagnostics=tuple(notes),
    )
    if settings.threshold and settings.evidence:
        threshold, rest = exact_point([span(settings.threshold).upper]).ravel().tolist()
        belief, plausibility = found.measures(threshold, rest)
        result = replace(result, threshold=threshold, belief=belief, plausibility=plausibility)
    if not settings.details:
        return result
    # The far end of a distribution is no case to learn from, so its mean stands in.
    point = _typical(bounder, worst.point) if evidence and evidence.percentiles else worst.point
    blame, diagram = _blame(scenario, bounder.evaluator, point, log), _diagram(scenario, bounder.evaluator, point)
    return replace(result, contributions=_contributions(blame), failure_points=_points(blame), diagram=diagram)


def availability(scenario: BoundScenario, method: Method, log: Log) -> Bounds:
    """Of a scenario that is bound for the steady state."""
    bounder = Bounder(scenario, method)
    extremes = bounder.extremes(bounder.hull())
    if not all(extreme.exact for extreme in extremes):
        element = scenario.scenario.element
        log.warn("outer-bound", f"the availability of '{element.name}' is only an outer bound", element.location)
    return _bounds(np.hstack([extreme.bound[0] for extreme in extremes]))


def _bounds(values: Array) -> Bounds:
    return Bounds(float(values.min()), float(values.max()))


def _typical(bounder: Bounder, worst: Array) -> Array:
    from umlrel.model.distributions import Distribution

    point = worst.copy()
    for row, parameter in enumerate(bounder.parameters):
        if isinstance(parameter.value, Distribution):
            point[row] = exact_point([parameter.value.middle])[0]
    return point


def _diagram(scenario: BoundScenario, evaluator: Evaluator, point: Array) -> BlockDiagram | None:
    if not (blocks := evaluator.blocks(point)) and scenario.scenario.kind != "block diagram":
        return None
    from umlrel.analyses.cut_sets import cut_sets

    return BlockDiagram(tuple(blocks), *cut_sets(scenario))


def _blame(scenario: BoundScenario, evaluator: Evaluator, point: Array, log: Log) -> dict[Cause, float]:
    try:
        return {cause: share for cause, share in evaluator.blame(point).items() if share > 0}
    except UnsolvableError as problem:
        element = scenario.scenario.element
        message = f"where '{element.name}' fails is not worked out: {problem}"
        log.warn("contributions-skipped", message, element.location)
        return {}


def _contributions(blame: dict[Cause, float]) -> tuple[Contribution, ...]:
    sums: dict[tuple[str, str], float] = {}
    for (kind, name, _), share in blame.items():
        sums[kind, name] = sums.get((kind, name), 0.0) + share
    return tuple(Contribution(*part, share) for part, share in sorted(sums.items(), key=lambda item: -item[1]))


def _points(blame: dict[Cause, float]) -> tuple[FailurePoint, ...]:
    if not any(cause.point for cause in blame):
        return ()
    found = []
    for cause, share in sorted(blame.items(), key=lambda item: -item[1]):
        key, name, *kind = cause.point or Point(cause.name, cause.name, "other", "", "untyped")
        found.append(FailurePoint(key, name, cause.name, kind[0], kind[1], kind[2], share))
    return tuple(found)
