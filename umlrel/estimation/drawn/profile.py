"""Fits the branch probabilities and loop counts of drawn scenarios to what ran.

This is the method of moments: the values are those for which each witness runs as often in the
drawing as it does in the call tree. A value that the witnesses do not pin down is left alone.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from umlrel.binding.values import Values
from umlrel.estimation.drawn.observed import Observed
from umlrel.estimation.drawn.probe import Measure, Probe, Question
from umlrel.estimation.drawn.unknowns import Unknown
from umlrel.estimation.drawn.witnesses import Witness
from umlrel.estimation.fitting.chains import Vector
from umlrel.model.design import Model
from umlrel.model.diagnostics import UmlrelError
from umlrel.model.elements import Element
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import span

#: A branch that is certain could leave a cycle with no way out.
_MARGIN = 1e-7
#: The weight of a presence beside the mean of the same steps. It only settles what means cannot.
_MINOR = 1e-2
#: The pull towards the model's own values, which keeps what is not pinned down where it was.
_PULL = 1e-4
_STEP = 1e-5
#: A change of a moment that is smaller than this, for a change of 1, is taken for none.
_FLAT = 1e-4
#: A witness is out of line if it is so many standard errors off, and by this much of its value.
_ERRORS = 4
_TOLERANCE = 0.03


class Moment(NamedTuple):
    probe: Probe
    witness: Witness
    measure: Measure
    observed: float
    error: float

    @property
    def is_minor(self) -> bool:
        return self.measure == "presence" and self.witness.is_countable


class Fitted(NamedTuple):
    """One value for each element of an unknown, and the standard error of the first."""

    values: list[float]
    error: float


class Misfit(NamedTuple):
    moment: Moment
    drawn: float


@dataclass
class FittedProfile:
    #: Every value, also those that only stayed where they were.
    values: dict[tuple[Element, str], float]
    determined: dict[Unknown, Fitted] = field(default_factory=dict)
    misfits: list[Misfit] = field(default_factory=list)


def moments_of(probe: Probe, witness: Witness, observed: Observed) -> list[Moment]:
    presence = observed.measure(witness.operations, "presence")
    variance = presence * (1 - presence) + 1 / observed.size
    moments = [Moment(probe, witness, "presence", presence, math.sqrt(variance / observed.size))]
    if witness.is_countable:
        mean = observed.measure(witness.operations, "mean")
        variance += max(mean - presence, 0.0)  # further calls, as if by Poisson's law
        moments.append(Moment(probe, witness, "mean", mean, math.sqrt(variance / observed.size)))
    return moments


def fit_profile(
    model: Model, unknowns: Sequence[Unknown], moments: Sequence[Moment]
) -> FittedProfile:
    """Where witnesses disagree, those that ran least are set aside. That errs on the safe side."""
    problem = _Problem(model, unknowns)
    heeded = list(moments)
    while True:
        point = problem.solve(heeded)
        overdrawn = [m for m in problem.misfits(heeded, point) if m.drawn > m.moment.observed]
        if not overdrawn:
            break
        least = min(overdrawn, key=lambda misfit: misfit.moment.observed / misfit.drawn).moment
        heeded = [moment for moment in heeded if moment.witness is not least.witness]
    determined = problem.determined(heeded, point)
    return FittedProfile(problem.values(point), determined, problem.misfits(moments, point))


class _Problem:
    """A point has the coordinates of all unknowns, one after another."""

    def __init__(self, model: Model, unknowns: Sequence[Unknown]) -> None:
        self._places: dict[Unknown, slice] = {}
        start: list[float] = []
        upper: list[float] = []
        values = Values(model, Settings())
        for unknown in unknowns:
            self._places[unknown] = slice(len(start), len(start) + len(unknown.free))
            start += unknown.coordinates(_present_values(unknown, values))
            limit = math.inf if unknown.quantity == "count" else 1 - _MARGIN
            upper += [limit] * len(unknown.free)
        self._upper = np.array(upper)
        self._start = np.clip(start, 0.01, self._upper - 0.01)

    def values(self, point: Vector) -> dict[tuple[Element, str], float]:
        values = {}
        for unknown, place in self._places.items():
            found = unknown.values(point[place].tolist())
            for element, value in zip(unknown.elements, found, strict=True):
                values[element, unknown.quantity] = value
        return values

    def _drawn(self, moments: Sequence[Moment], point: Vector) -> Vector:
        values = self.values(point)
        drawn = np.zeros(len(moments))
        for probe in dict.fromkeys(moment.probe for moment in moments):
            own = [number for number, moment in enumerate(moments) if moment.probe is probe]
            questions = [Question(moments[n].witness.steps, moments[n].measure) for n in own]
            drawn[own] = probe.answers(questions, values)
        return drawn

    def solve(self, moments: Sequence[Moment]) -> Vector:
        if not (moments and self._places):
            return self._start
        observed = np.array([moment.observed for moment in moments])
        weights = np.array([_MINOR if moment.is_minor else 1.0 for moment in moments])
        weights /= np.sqrt(np.maximum(observed, 0.01))

        def residuals(point: Vector) -> Vector:
            misses = weights * (self._drawn(moments, point) - observed)
            return np.concatenate([misses, _PULL * (point - self._start) / (1 + point)])

        bounds = (_MARGIN, self._upper)
        found = least_squares(residuals, self._start, bounds=bounds, gtol=1e-14, max_nfev=200)
        return np.asarray(found.x)

    def misfits(self, moments: Sequence[Moment], point: Vector) -> list[Misfit]:
        misfits = []
        for moment, drawn in zip(moments, self._drawn(moments, point).tolist(), strict=True):
            allowed = max(_ERRORS * moment.error, _TOLERANCE * max(drawn, moment.observed))
            if not moment.is_minor and abs(drawn - moment.observed) > allowed:
                misfits.append(Misfit(moment, drawn))
        return misfits

    def determined(self, moments: Sequence[Moment], point: Vector) -> dict[Unknown, Fitted]:
        """The unknowns that keep their values in every direction in which no moment changes."""
        if not (moments and self._places):
            return {}
        slopes = self._slopes(moments, point)
        _, sizes, directions = np.linalg.svd(slopes)
        flat = directions[np.count_nonzero(sizes > _FLAT) :]
        errors = np.array([moment.error for moment in moments])
        determined = {}
        for unknown, place in self._places.items():
            values = np.array(unknown.values(point[place].tolist()))
            moved = [unknown.values((point + _STEP * way)[place].tolist()) for way in flat]
            if all(np.abs(other - values).max() < 0.01 * _STEP for other in moved):
                # Witnesses of one branch say the same thing, so only the best of them counts.
                precision = float(np.abs(slopes[:, place.start] / errors).max())
                determined[unknown] = Fitted(values.tolist(), 1 / max(precision, 1e-9))
        return determined

    def _slopes(self, moments: Sequence[Moment], point: Vector) -> Vector:
        here = self._drawn(moments, point)
        columns = []
        for number, coordinate in enumerate(point):
            step = -_STEP if coordinate > 0.5 else _STEP
            moved = point.copy()
            moved[number] += step
            columns.append((self._drawn(moments, moved) - here) / step)
        return np.column_stack(columns)


def _present_values(unknown: Unknown, values: Values) -> list[float]:
    """What the model says, with the middle of any range. Branches without share the rest."""
    given: Mapping[Element, float] = _middles(unknown, values)
    if unknown.quantity == "count":
        return [given.get(unknown.elements[0], 1.0)]
    open_branches = len(unknown.free) + 1 - len(given)
    share = max(1 - sum(given.values()), 0.0) / max(open_branches, 1)
    return [given.get(element, share) for element in unknown.elements]


def _middles(unknown: Unknown, values: Values) -> dict[Element, float]:
    middles = {}
    for element in unknown.elements:
        with suppress(UmlrelError):  # one that cannot be used is what traces may replace
            if parameter := values.get(element, unknown.quantity):
                reach = span(parameter)
                middles[element] = float(reach.lower + reach.upper) / 2
    return middles
