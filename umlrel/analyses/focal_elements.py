"""Carries evidence and distributions through a scenario, as boxes of values that each have a mass."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from umlrel.analyses.bounds import SEARCH_WORK, Bounder
from umlrel.analyses.draws import Strata
from umlrel.analyses.independent_draws import Independent
from umlrel.engine.evaluator import exact_point
from umlrel.model.settings import Settings
from umlrel.model.values.distributions import Distribution
from umlrel.model.values.evidence import Evidence
from umlrel.model.values.expressions import ONE, Parameter, span
from umlrel.solve.belief import RandomSet
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array

_CELLS = 1 << 20


class Propagation:
    """Every combination of focal elements if there are at most `limit`, and else `samples` seeded draws."""

    def __init__(
        self,
        bounder: Bounder,
        settings: Settings,
        limit: int,
        samples: int,
        pinned: Mapping[int, Array] | None = None,
    ) -> None:
        """`pinned` has values, by row, that take the place of a distribution's draws."""
        self._pinned = pinned or {}
        self._bounder = bounder
        self._settings = settings
        self._options = [_options(parameter) for parameter in bounder.parameters]
        self.has_distributions = any(isinstance(p.value, Distribution) for p in bounder.parameters)
        self.combinations = math.prod(len(masses) for _, masses in self._options)
        self.sampled = self.has_distributions or self.combinations > limit
        self.size = samples if self.sampled else self.combinations
        #: How many boxes to solve at once.
        self.chunk = max(64, min(16_384, _CELLS // max(1, len(self._options))))
        #: Whether every interval so far is attained, and not just an outer bound.
        self.tight = True

    def boxes(self) -> Iterator[tuple[Boxes, Array]]:
        """The same boxes, in chunks, at every call."""
        sampler = self._sampler()
        for start in range(0, self.size, self.chunk):
            chosen = slice(start, min(start + self.chunk, self.size))
            yield self._drawn(sampler, chosen) if self.sampled else self._enumerated(chosen)

    def _sampler(self) -> Strata | Independent:
        if self.has_distributions and self._settings.stratified:
            return Strata(self._bounder.parameters, self._settings.seed, self.size)
        return Independent(self._settings.seed)

    def _drawn(self, sampler: Strata | Independent, chosen: slice) -> tuple[Boxes, Array]:
        count = chosen.stop - chosen.start
        boxes = Boxes(*np.empty((2, len(self._options), 2, count)))
        for row, parameter in enumerate(self._bounder.parameters):
            if row in self._pinned:
                boxes.lower[row] = boxes.upper[row] = self._pinned[row]
                continue
            if isinstance(parameter.value, Distribution):
                boxes.lower[row] = boxes.upper[row] = sampler.values(parameter, chosen)
                continue
            (lower, upper), masses = self._options[row]
            picks = np.searchsorted(np.cumsum(masses)[:-1], sampler.levels(parameter, chosen))
            boxes.lower[row] = np.take(lower, picks, axis=1)
            boxes.upper[row] = np.take(upper, picks, axis=1)
        return boxes, np.full(count, 1 / self.size)

    def _enumerated(self, chosen: slice) -> tuple[Boxes, Array]:
        """A combination's number, written in a mixed radix, picks a focal element of each parameter."""
        numbers = np.arange(chosen.start, chosen.stop)
        boxes = Boxes(*np.empty((2, len(self._options), 2, len(numbers))))
        weights = np.ones(len(numbers))
        for row, ((lower, upper), masses) in enumerate(self._options):
            numbers, picks = np.divmod(numbers, len(masses))
            weights *= masses[picks]
            boxes.lower[row] = np.take(lower, picks, axis=1)
            boxes.upper[row] = np.take(upper, picks, axis=1)
        return boxes, weights

    def solve(self, boxes: Boxes, masses: Array, batches: int) -> RandomSet:
        """`batches` is how many such calls share the work of one question."""
        worst, best = self._bounder.extremes(boxes, SEARCH_WORK / batches)
        self.tight &= worst.exact and best.exact
        return RandomSet(worst.bound, best.bound, masses)

    def result(self, title: str) -> RandomSet:
        batches, parts = math.ceil(self.size / self.chunk), []
        for boxes, masses in self.boxes():
            parts.append(self.solve(boxes, masses, batches))
            self._settings.progress(title, len(parts), batches)
        return RandomSet(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))


def _options(parameter: Parameter) -> tuple[tuple[Array, Array], Array]:
    """The lower and upper ends of a parameter's focal elements, with their complements, and their masses."""
    value = parameter.value
    focal = value.focal_elements if isinstance(value, Evidence) else {span(parameter): ONE}
    lower, upper = (
        exact_point([getattr(one, end) for one in focal])[:, :, 0].T for end in ("lower", "upper")
    )
    return (lower, upper), np.array([float(mass) for mass in focal.values()])
