"""Which estimate to sharpen: how much of a result's imprecision each parameter accounts for."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.propagation import Propagation
from umlrel.engine.evaluator import Method, exact_point
from umlrel.model.design import BoundScenario
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import Parameter
from umlrel.solve.belief import RandomSet
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array

# The measure is taken again for every uncertain parameter, so it gets less than a result does.
_MAX_COMBINATIONS = 100_000
_SAMPLES = 20_000


class Hartley(NamedTuple):
    measure: float
    #: How far the measure falls when each uncertain parameter is pinned to its nominal value.
    reductions: dict[Parameter, float]
    sampled: bool
    #: Whether the figures rest on outer bounds.
    outer: bool


def hartley(
    scenario: BoundScenario,
    method: Method,
    settings: Settings,
    nominal: Mapping[Parameter, Decimal],
) -> Hartley:
    if not nominal:
        return Hartley(0.0, {}, sampled=False, outer=False)
    bounder = Bounder(scenario, method)
    samples = min(_SAMPLES, settings.samples)
    propagation = Propagation(bounder, settings, _MAX_COMBINATIONS, samples)
    pins = exact_point([nominal[parameter] for parameter in bounder.parameters])

    # Case n pins parameter n, and the last case pins nothing. A batch has as many cases as fit.
    cases = range(len(pins) + 1)
    per_batch = max(1, propagation.chunk // propagation.size)
    groups = [cases[first : first + per_batch] for first in cases[::per_batch]]
    batches = math.ceil(propagation.size / propagation.chunk) * len(groups)
    measures = np.zeros(len(cases))
    done = 0
    for boxes, masses in propagation.boxes():
        for group in groups:
            found = propagation.solve(_pinned(boxes, group, pins), masses, batches)
            measures[group] += _measures(found, len(group))
            done += 1
            settings.progress(scenario.scenario.name, done, batches)

    drops = measures[-1] - measures[:-1]
    reductions = dict(zip(bounder.parameters, drops.tolist(), strict=True))
    return Hartley(float(measures[-1]), reductions, propagation.sampled, not propagation.tight)


def _pinned(boxes: Boxes, cases: range, pins: Array) -> Boxes:
    """A copy of the boxes for each case, side by side."""
    count = boxes.lower.shape[2]
    lower = np.tile(boxes.lower, len(cases))
    upper = np.tile(boxes.upper, len(cases))
    for position, row in enumerate(cases):
        if row < len(pins):
            columns = slice(position * count, (position + 1) * count)
            lower[row, :, columns] = upper[row, :, columns] = pins[row]
    return Boxes(lower, upper)


def _measures(found: RandomSet, cases: int) -> list[float]:
    """The measure of each of the cases that were solved side by side, with the same masses."""
    worsts = np.split(found.worst, cases, axis=1)
    bests = np.split(found.best, cases, axis=1)
    pairs = zip(worsts, bests, strict=True)
    return [RandomSet(worst, best, found.masses).hartley() for worst, best in pairs]
