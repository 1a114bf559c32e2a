"""What the evidence and the distributions on the parameters say about a result."""

from __future__ import annotations

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.focal_elements import Propagation
from umlrel.model.settings import Settings
from umlrel.model.values.evidence import Evidence
from umlrel.results.analysis import (
    Bounds,
    Conflict,
    FocalElement,
    Percentile,
    ResultEvidence,
    Sampling,
)
from umlrel.solve.belief import Curve, RandomSet, sampling_error

MAX_COMBINATIONS = 2_000_000
CONFIDENCE = 0.99
_MOST_FOCAL_ELEMENTS = 10_000
_COARSE_FOCAL_ELEMENTS = 100
_CURVE_POINTS = 201
_PERCENTILES = (1, 5, 25, 50, 75, 95, 99)


def weigh(bounder: Bounder, settings: Settings, title: str) -> tuple[ResultEvidence, RandomSet]:
    propagation = Propagation(bounder, settings, MAX_COMBINATIONS, settings.samples)
    found = propagation.result(title)
    listed = found.merged() if len(found.masses) <= 10 * _MOST_FOCAL_ELEMENTS else found
    coarse = len(listed.masses) > (
        _COARSE_FOCAL_ELEMENTS if propagation.sampled else _MOST_FOCAL_ELEMENTS
    )
    if coarse:
        listed = listed.coarsened(_COARSE_FOCAL_ELEMENTS)
    worst, best = Curve(found.worst, found.masses), Curve(found.best, found.masses)
    sampling = Sampling(
        settings.samples, settings.seed, CONFIDENCE, sampling_error(settings.samples, CONFIDENCE)
    )
    (lower, most), (upper, least) = listed.worst.tolist(), listed.best.tolist()
    evidence = ResultEvidence(
        exact=propagation.tight and not propagation.sampled,
        combinations=propagation.combinations,
        focal_elements=tuple(
            map(FocalElement, lower, upper, listed.masses.tolist(), map(Bounds, least, most))
        ),
        coarsened=coarse,
        belief_curve=tuple(worst.points(_CURVE_POINTS)),
        plausibility_curve=tuple(best.points(_CURVE_POINTS)),
        hartley=found.hartley(),
        conflicts=tuple(
            Conflict(parameter.name, value.rule or "mixture", float(value.conflict))
            for parameter in bounder.parameters
            if isinstance(value := parameter.value, Evidence) and len(value.statements) > 1
        ),
        percentiles=tuple(
            _percentile(level, worst, best)
            for level in _PERCENTILES
            if propagation.has_distributions
        ),
        sampling=sampling if propagation.sampled else None,
        outer=not propagation.tight,
    )
    return evidence, found


def _percentile(level: int, worst: Curve, best: Curve) -> Percentile:
    (least, most_failure), (most, least_failure) = (
        worst.quantile(level / 100),
        best.quantile(level / 100),
    )
    return Percentile(level, Bounds(least, most), Bounds(least_failure, most_failure))
