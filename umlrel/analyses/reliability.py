"""The result of one scenario by one method."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.evaluator import Evaluator, Method, exact_point
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log
from umlrel.model.expressions import Estimate, span
from umlrel.model.results import BlockDiagram, Bounds, Contribution, Result
from umlrel.model.settings import Settings
from umlrel.solve.belief import RandomSet
from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError


def assess(file: str, scenario: BoundScenario, name: str, method: Method, settings: Settings, log: Log) -> Result:
    element = scenario.scenario.element
    bounder = Bounder(scenario, method, log)
    worst, best = bounder.extremes(bounder.hull())
    success, failure = map(_bounds, np.hstack([worst.bound, best.bound]))
    found, evidence = RandomSet(worst.bound, best.bound, np.ones(1)), None
    if any(isinstance(parameter.value, Estimate) for parameter in bounder.parameters):
        from umlrel.analyses.evidence import weigh

        evidence, found = weigh(bounder, settings, element.name)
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
        assumptions=sum(diagnostic.severity == "assumption" for diagnostic in scenario.diagnostics),
        has_values=all(diagnostic.code != "no-values" for diagnostic in scenario.diagnostics),
        location=element.location,
        outer=not (worst.exact and best.exact),
        evidence=evidence,
    )
    if settings.threshold:
        threshold, rest = exact_point([span(settings.threshold).lower]).ravel().tolist()
        belief, plausibility = found.measures(threshold, rest)
        result = replace(result, threshold=threshold, belief=belief, plausibility=plausibility)
    if not settings.details:
        return result
    # The far end of a distribution is no case to learn from, so its mean stands in.
    point = _typical(bounder, worst.point) if evidence and evidence.percentiles else worst.point
    contributions = _contributions(scenario, bounder.evaluator, point, log)
    return replace(result, contributions=contributions, diagram=_diagram(scenario, bounder.evaluator, point))


def reliability_bounds(scenario: BoundScenario, method: Method) -> Bounds:
    bounder = Bounder(scenario, method)
    return _bounds(np.hstack([extreme.bound[0] for extreme in bounder.extremes(bounder.hull())]))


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


def _contributions(scenario: BoundScenario, evaluator: Evaluator, point: Array, log: Log) -> tuple[Contribution, ...]:
    try:
        blame = evaluator.blame(point)
    except UnsolvableError as problem:
        element = scenario.scenario.element
        log.warn(
            "contributions-skipped", f"where '{element.name}' fails is not worked out: {problem}", element.location
        )
        return ()
    found = [Contribution(*cause, share) for cause, share in blame.items() if share > 0]
    return tuple(sorted(found, key=lambda contribution: -contribution.failure_probability))
