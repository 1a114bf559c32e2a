"""What the evidence and the distributions on the parameters say about a result."""

from __future__ import annotations

from typing import NamedTuple

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.propagation import Propagation
from umlrel.model.settings import Settings
from umlrel.model.values.evidence import Evidence
from umlrel.model.values.expressions import Parameter
from umlrel.results.analysis import (
    Bounds,
    Conflict,
    FocalElement,
    Percentile,
    ResultEvidence,
    Sampling,
)
from umlrel.solve.belief import Curve, Curves, RandomSet, sampling_error

MAX_COMBINATIONS = 2_000_000
CONFIDENCE = 0.99
_MOST_FOCAL_ELEMENTS = 10_000
_MOST_TO_MERGE = 10 * _MOST_FOCAL_ELEMENTS
_COARSE_FOCAL_ELEMENTS = 100
_CURVE_POINTS = 201
_PERCENTILES = (1, 5, 25, 50, 75, 95, 99)


class Weighed(NamedTuple):
    #: What a result shows of the evidence.
    evidence: ResultEvidence
    #: All the focal elements of its reliability.
    found: RandomSet
    curves: Curves


def weigh(bounder: Bounder, settings: Settings, title: str) -> Weighed:
    propagation = Propagation(bounder, settings, MAX_COMBINATIONS, settings.samples)
    found = propagation.result(title)
    listed, is_coarsened = for_listing(found, propagation.sampled)
    worst, best = curves = found.curves()

    percentiles = []
    if propagation.has_distributions:
        percentiles = [_percentile(level, worst, best) for level in _PERCENTILES]
    sampling = None
    if propagation.sampled:
        most_error = sampling_error(settings.samples, CONFIDENCE)
        sampling = Sampling(settings.samples, settings.seed, CONFIDENCE, most_error)
    evidence = ResultEvidence(
        exact=propagation.tight and not propagation.sampled,
        combinations=propagation.combinations,
        focal_elements=_focal_elements(listed),
        coarsened=is_coarsened,
        belief_curve=tuple(worst.points(_CURVE_POINTS)),
        plausibility_curve=tuple(best.points(_CURVE_POINTS)),
        hartley=found.hartley(),
        conflicts=_conflicts(bounder.parameters),
        percentiles=tuple(percentiles),
        sampling=sampling,
        outer=not propagation.tight,
    )
    return Weighed(evidence, found, curves)


def for_listing(found: RandomSet, is_sampled: bool) -> tuple[RandomSet, bool]:
    """Few enough focal elements to list, and whether neighbours were joined for that."""
    if len(found.masses) <= _MOST_TO_MERGE:
        found = found.merged()
    most = _COARSE_FOCAL_ELEMENTS if is_sampled else _MOST_FOCAL_ELEMENTS
    if len(found.masses) > most:
        return found.coarsened(_COARSE_FOCAL_ELEMENTS), True
    return found, False


def _focal_elements(found: RandomSet) -> tuple[FocalElement, ...]:
    lowers, most_failures = found.worst.tolist()
    uppers, least_failures = found.best.tolist()
    failures = map(Bounds, least_failures, most_failures)
    return tuple(map(FocalElement, lowers, uppers, found.masses.tolist(), failures))


def _conflicts(parameters: list[Parameter]) -> tuple[Conflict, ...]:
    conflicts = []
    for parameter in parameters:
        value = parameter.value
        if isinstance(value, Evidence) and len(value.statements) > 1:
            rule = value.rule or "mixture"
            conflicts.append(Conflict(parameter.name, rule, float(value.conflict)))
    return tuple(conflicts)


def _percentile(level: int, worst: Curve, best: Curve) -> Percentile:
    least, most_failure = worst.quantile(level / 100)
    most, least_failure = best.quantile(level / 100)
    return Percentile(level, Bounds(least, most), Bounds(least_failure, most_failure))
