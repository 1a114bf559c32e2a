"""What the draws of distributions say about a result: its mean, and how far it may be off."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.engine.evaluator import exact_point
from umlrel.model.settings import Settings
from umlrel.model.values.distributions import Distribution
from umlrel.results.analysis import Bounds, Credible, Priors, Result, Spread
from umlrel.solve.belief import Curve, Curves, RandomSet
from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError

#: 99 times in 100, a sample's share below a quantile is at most so many standard errors too low.
_STANDARD_ERRORS = 2.33


def with_spread(
    result: Result,
    found: RandomSet,
    curves: Curves,
    bounder: Bounder,
    settings: Settings,
    worst_case: Array,
) -> Result:
    """The result, with the mean and the ranges that its draws give."""
    worst, best = curves
    samples = len(found.masses)
    mean, mean_failure = _means(found, bounder, settings, result.scenario)
    drawn = [one.label for one in bounder.parameters if isinstance(one.value, Distribution)]
    spread = Spread(
        assured=_assured(result, worst, best, settings.confidence, samples),
        standard_error=float(found.worst.std(axis=1).min()) / math.sqrt(samples),
        parameters=tuple(sorted(drawn)),
    )
    return replace(
        result,
        mean=mean,
        mean_failure_probability=mean_failure,
        credible=_between(settings.credible, worst, best, tail=(1 - settings.credible) / 2),
        priors=_priors(bounder, worst_case),
        spread=spread,
    )


def _means(
    found: RandomSet, bounder: Bounder, settings: Settings, title: str
) -> tuple[Bounds, Bounds]:
    """Those of the reliability and of the failure probability, from the best sample there is."""
    # Only models with distributions pay for this import.
    from umlrel.analyses.conditioning import conditioned

    if sharper := conditioned(bounder, settings):
        found = sharper.result(title)
    least, most_failure = found.worst.mean(axis=1).tolist()
    most, least_failure = found.best.mean(axis=1).tolist()
    # Rounding may have put the ends in the wrong order.
    return Bounds(*sorted([least, most])), Bounds(*sorted([least_failure, most_failure]))


def at_means(bounder: Bounder, point: Array) -> Array:
    """The point, with each distribution at its mean."""
    point = point.copy()
    for row, parameter in enumerate(bounder.parameters):
        if isinstance(parameter.value, Distribution):
            point[row] = exact_point([parameter.value.middle])[0]
    return point


def _between(level: float, worst: Curve, best: Curve, tail: float) -> Credible:
    """The range that leaves out this much of the draws on either side."""
    least, most_failure = worst.quantile(tail)
    most, least_failure = best.quantile(1 - tail)
    return Credible(level, least, most, Bounds(least_failure, most_failure))


def _assured(
    result: Result, worst: Curve, best: Curve, confidence: float, samples: int
) -> Credible:
    """Each end holds with probability `confidence`, allowing for the error of the sample."""
    tail = assured_tail(confidence, samples)
    if tail is None:
        envelope = result.reliability
        return Credible(confidence, envelope.lower, envelope.upper, result.failure_probability)
    return _between(confidence, worst, best, tail)


def assured_tail(confidence: float, samples: int) -> float | None:
    """The share of the draws to leave out. None if so few that only the envelope is sure."""
    sampling_error = _STANDARD_ERRORS * math.sqrt(confidence * (1 - confidence) / samples)
    tail = 1 - confidence - sampling_error
    return tail if tail * samples >= 1 else None


def _priors(bounder: Bounder, worst_case: Array) -> Priors | None:
    """How far the figure moves if counts of failures are taken at face value, with no prior."""
    with_priors = at_means(bounder, worst_case)
    without = with_priors.copy()
    count = 0
    for row, parameter in enumerate(bounder.parameters):
        if isinstance(parameter.value, Distribution) and parameter.value.frequency is not None:
            without[row] = exact_point([parameter.value.frequency])[0]
            count += 1
    if not count:
        return None
    both = np.concatenate([with_priors, without], axis=2)
    try:
        successes, failures = bounder.evaluator.at(both)
    except UnsolvableError:
        # As with an endless loop that never fails: only the priors give a figure.
        return Priors(count, share=1.0, reliability=1.0, failure_probability=0.0)
    failure, plain_failure = failures.tolist()
    share = 0.0
    if failure:
        share = min(1.0, abs(failure - plain_failure) / failure)
    return Priors(count, share, float(successes[1]), plain_failure)
