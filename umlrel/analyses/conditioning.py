"""The mean of a result, by conditional Monte Carlo.

Where a result is linear in a distribution, that distribution's mean can stand for its draws. This
takes out its sampling error, which is large for skewed values in parallel: their rare large draws
decide the mean, and seldom meet in a sample.
"""

from __future__ import annotations

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.draws import Strata
from umlrel.analyses.propagation import Propagation
from umlrel.model.settings import Settings
from umlrel.model.values.distributions import Distribution
from umlrel.model.values.evidence import Evidence
from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError

#: Where a range is probed. They are not symmetric, since a symmetric curve meets its chord midway.
_FRACTIONS = np.array([0.0, 0.23, 0.61, 1.0])
_ROUNDING = 1e-10


def conditioned(bounder: Bounder, settings: Settings) -> Propagation | None:
    """A sample with the same expectation as the plain one and less error, if there is one."""
    values = [parameter.value for parameter in bounder.parameters]
    drawn = len([value for value in values if isinstance(value, Distribution)])
    has_evidence = any(isinstance(value, Evidence) for value in values)
    has_several_sources = drawn > 1 or (drawn == 1 and has_evidence)
    # Otherwise the worst end of an interval may differ from draw to draw.
    has_fixed_ends = bounder.monotone or (drawn == len(values) and not bounder.simplices)
    if not (settings.stratified and has_fixed_ends and has_several_sources):
        return None
    try:
        means = _linear_means(bounder, settings)
    except UnsolvableError:
        return None
    if not means:
        return None
    samples = settings.samples
    if len(means) == drawn and not has_evidence:  # nothing is left to draw
        samples = 1
    return Propagation(bounder, settings, limit=0, samples=samples, pinned=means)


def _linear_means(bounder: Bounder, settings: Settings) -> dict[int, Array]:
    """By row, the mean and its complement of each distribution in which the result is linear."""
    strata = Strata(bounder.parameters, settings.seed, settings.samples)
    lower, upper = bounder.hull()
    means = {}
    for row, parameter in enumerate(bounder.parameters):
        if isinstance(parameter.value, Distribution):
            draws = strata.values(parameter, slice(None))
            means[row] = draws.mean(axis=1, keepdims=True)
            smaller = draws[means[row].argmin()]  # it holds the digits
            lower[row] = draws[:, [smaller.argmin()]]
            upper[row] = draws[:, [smaller.argmax()]]

    # The others are held at their means, and also at values where no curvature cancels by chance.
    arbitrary = np.random.default_rng(0).uniform(0.1, 0.9, (len(lower), 1, 1))
    backgrounds = np.concatenate([lower, upper, _between(lower, upper, arbitrary)], axis=2)
    for row, mean in means.items():
        backgrounds[row, :, :2] = mean

    linear = {}
    for row, mean in means.items():
        probes = _between(lower[row], upper[row], _FRACTIONS)
        if _is_linear(bounder, row, probes, backgrounds):
            linear[row] = mean
    return linear


def _is_linear(bounder: Bounder, row: int, probes: Array, backgrounds: Array) -> bool:
    """Whether the results at one parameter's probes lie on a line, against every background."""
    points = np.repeat(backgrounds, len(_FRACTIONS), axis=2)
    points[row] = np.tile(probes, backgrounds.shape[2])
    curves = np.reshape(bounder.evaluator.at(points), (-1, len(_FRACTIONS)))
    chords = _between(curves[:, :1], curves[:, -1:], _FRACTIONS)
    return np.allclose(curves, chords, rtol=_ROUNDING, atol=0)


def _between(start: Array, end: Array, fraction: Array) -> Array:
    return (1 - fraction) * start + fraction * end
