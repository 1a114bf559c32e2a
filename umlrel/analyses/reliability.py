"""The result of one scenario by one method."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.envelope import envelope
from umlrel.analyses.spread import at_means, with_spread
from umlrel.engine.endless import note_endless_cycles
from umlrel.engine.evaluator import Evaluator, Method, exact_point
from umlrel.model.behaviours import Cause, PointOfFailure
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log
from umlrel.model.settings import Settings
from umlrel.model.values.distributions import Distribution
from umlrel.model.values.expressions import Estimate, span
from umlrel.results.analysis import BlockDiagram, Bounds, Contribution, FailurePoint, Priors, Result
from umlrel.solve.belief import RandomSet
from umlrel.solve.boxes import Extreme
from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError

#: A figure with more than this share from priors gets a warning.
_MOSTLY = 0.5
#: The split at the distributions' means stands for the mean split, if its sum is this near.
_NEARLY_LINEAR = 1e-4
#: Otherwise the split is averaged over this many draws.
_DRAWS_FOR_BLAME = 4096


def assess(
    file: str, scenario: BoundScenario, name: str, method: Method, settings: Settings, log: Log
) -> Result:
    element = scenario.scenario.element
    notes = Log(scenario.diagnostics)
    bounder = Bounder(scenario, method, notes)
    worst, best = envelope(bounder)
    if not bounder.monotone:
        note_endless_cycles(scenario, notes)
    if (drift := float(abs(worst.bound.sum() - 1))) > 2e-9:
        message = f"'{element.name}' has so many executions that rounding errors add up to about {drift:.1g}"
        notes.warn(
            "accuracy-lost",
            message,
            element.location,
            "write repeated calls as a loop with a count",
        )
    success, failure = map(_bounds, np.hstack([worst.bound, best.bound]))
    result = Result(
        file,
        element.name,
        element.id,
        scenario.scenario.kind,
        name,
        success,
        failure,
        has_values=all(diagnostic.code != "no-values" for diagnostic in scenario.diagnostics),
        location=element.location,
        outer=not (worst.exact and best.exact),
        qualified_name=element.qualified_name,
    )
    if settings.evidence:
        result = _with_evidence(result, bounder, worst, best, settings)
    if result.outer:
        _warn_of_outer_bound(
            result, bounder, np.concatenate([worst.point, best.point], axis=2), notes
        )
    if result.priors and result.priors.share > _MOSTLY:
        _warn_of_priors(result, result.priors, notes)
    log.extend(notes)
    assumptions = sum(diagnostic.severity == "assumption" for diagnostic in notes)
    result = replace(result, assumptions=assumptions, diagnostics=tuple(notes))
    if not settings.details:
        return result
    # The far end of a distribution is no case to learn from, so its mean stands in.
    point = at_means(bounder, worst.point) if result.mean else worst.point
    blame = _blame(result, bounder, point, settings, log)
    diagram = _diagram(scenario, bounder.evaluator, point)
    return replace(
        result, contributions=_contributions(blame), failure_points=_points(blame), diagram=diagram
    )


def _with_evidence(
    result: Result, bounder: Bounder, worst: Extreme, best: Extreme, settings: Settings
) -> Result:
    """With what evidence and distributions say beyond the envelope, and the belief at any threshold."""
    found = RandomSet(worst.bound, best.bound, np.ones(1))
    if any(isinstance(parameter.value, Estimate) for parameter in bounder.parameters):
        from umlrel.analyses.evidence import weigh

        evidence, found = weigh(bounder, settings, result.scenario)
        result = replace(result, evidence=evidence)
        if result.outer and evidence.exact:  # the focal elements settle what the search left open
            success, failure = map(_bounds, np.hstack([found.worst, found.best]))
            result = replace(result, reliability=success, failure_probability=failure, outer=False)
        if evidence.percentiles:
            result = with_spread(result, found, bounder, settings, worst.point)
    if not settings.threshold:
        return result
    threshold, rest = exact_point([span(settings.threshold).upper]).ravel().tolist()
    belief, plausibility = found.measures(threshold, rest)
    return replace(result, threshold=threshold, belief=belief, plausibility=plausibility)


def _warn_of_outer_bound(result: Result, bounder: Bounder, points: Array, log: Log) -> None:
    reached = _bounds(bounder.evaluator.at(points)[0])
    message = (
        f"for '{result.scenario}' by {result.method} only an outer bound is known; "
        f"the true range is at least [{reached.lower:.9g}, {reached.upper:.9g}]"
    )
    log.warn(
        "outer-bound", message, result.location, "fewer uncertain branches give a tighter result"
    )


def _warn_of_priors(result: Result, priors: Priors, log: Log) -> None:
    message = (
        f"{priors.share:.0%} of the failure probability of '{result.scenario}' comes from priors, "
        "not from failures that were seen"
    )
    hint = "observe more runs, or write each beta(...) with a prior that you can defend"
    log.warn("prior-dominates", message, result.location, hint)


def availability(scenario: BoundScenario, method: Method, log: Log) -> Bounds:
    """Of a scenario that is bound for the steady state."""
    extremes = envelope(Bounder(scenario, method))
    if not all(extreme.exact for extreme in extremes):
        element = scenario.scenario.element
        log.warn(
            "outer-bound",
            f"the availability of '{element.name}' is only an outer bound",
            element.location,
        )
    return _bounds(np.hstack([extreme.bound[0] for extreme in extremes]))


def expected_availability(
    scenario: BoundScenario, method: Method, settings: Settings
) -> Bounds | None:
    """Of a scenario that is bound for the steady state. None unless it has a distribution."""
    if not any(isinstance(parameter.value, Distribution) for parameter in scenario.parameters):
        return None
    bare = replace(settings, details=False, threshold=None)
    return assess("", scenario, "", method, bare, Log()).mean


def _bounds(values: Array) -> Bounds:
    return Bounds(float(values.min()), float(values.max()))


def _diagram(scenario: BoundScenario, evaluator: Evaluator, point: Array) -> BlockDiagram | None:
    if not (blocks := evaluator.blocks(point)) and scenario.scenario.kind != "block diagram":
        return None
    from umlrel.analyses.cut_sets import cut_sets

    return BlockDiagram(tuple(blocks), *cut_sets(scenario))


def _blame(
    result: Result, bounder: Bounder, point: Array, settings: Settings, log: Log
) -> dict[Cause, float]:
    try:
        blame = bounder.evaluator.blame(point)
        mean = result.mean_failure_probability
        if (
            blame
            and mean
            and not math.isclose(sum(blame.values()), mean.upper, rel_tol=_NEARLY_LINEAR)
        ):
            blame = _mean_blame(bounder, settings, mean.upper) or blame
    except UnsolvableError as problem:
        message = f"where '{result.scenario}' fails is not worked out: {problem}"
        log.warn("contributions-skipped", message, result.location)
        return {}
    return {cause: share for cause, share in blame.items() if share > 0}


def _mean_blame(bounder: Bounder, settings: Settings, failure: float) -> dict[Cause, float]:
    """The shares come from a smaller sample than the mean `failure`, which they are made to add up to."""
    from umlrel.analyses.focal_elements import Propagation

    sums: dict[Cause, float] = {}
    for boxes, masses in Propagation(bounder, settings, 0, _DRAWS_FOR_BLAME).boxes():
        for cause, share in bounder.evaluator.blame(bounder.extreme(boxes, -1).point).items():
            sums[cause] = sums.get(cause, 0.0) + share * len(masses)
    whole = sum(sums.values())
    return {cause: failure * amount / whole for cause, amount in sums.items() if amount > 0}


def _contributions(blame: dict[Cause, float]) -> tuple[Contribution, ...]:
    sums: dict[tuple[str, str], float] = {}
    for (kind, name, _), share in blame.items():
        sums[kind, name] = sums.get((kind, name), 0.0) + share
    return tuple(
        Contribution(*part, share)
        for part, share in sorted(sums.items(), key=lambda item: -item[1])
    )


def _points(blame: dict[Cause, float]) -> tuple[FailurePoint, ...]:
    if not any(cause.point for cause in blame):
        return ()
    found = []
    for cause, share in sorted(blame.items(), key=lambda item: -item[1]):
        key, name, *kind = cause.point or PointOfFailure(
            cause.name, cause.name, "other", "", "untyped"
        )
        found.append(FailurePoint(key, name, cause.name, kind[0], kind[1], kind[2], share))
    return tuple(found)
