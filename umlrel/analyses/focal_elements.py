"""Carries evidence and distributions through a scenario, as boxes that each have a mass."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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

#: A chunk has about this many values, but within these numbers of boxes.
_CELLS = 1 << 20
_SMALLEST_CHUNK, _LARGEST_CHUNK = 64, 16_384


class _Options(NamedTuple):
    """A parameter's focal elements, one to a column. Each end is above its complement."""

    lower: Array
    upper: Array
    masses: Array


class FocalBoxes:
    """Every combination of focal elements if there are at most `limit`; else `samples` draws."""

    def __init__(
        self,
        parameters: Sequence[Parameter],
        settings: Settings,
        limit: int,
        samples: int,
        pinned: Mapping[int, Array] | None = None,
    ) -> None:
        """`pinned` has values, by row, that take the place of a distribution's draws."""
        self._pinned = pinned or {}
        self._parameters = parameters
        self._settings = settings
        self._options = [_options(parameter) for parameter in parameters]
        values = [parameter.value for parameter in parameters]
        self.has_distributions = any(isinstance(value, Distribution) for value in values)
        self.combinations = math.prod(len(options.masses) for options in self._options)
        self.sampled = self.has_distributions or self.combinations > limit
        self.size = samples if self.sampled else self.combinations
        fitting = _CELLS // max(1, len(self._options))
        #: How many boxes to solve at once.
        self.chunk = max(_SMALLEST_CHUNK, min(_LARGEST_CHUNK, fitting))

    def boxes(self) -> Iterator[tuple[Boxes, Array]]:
        """The same boxes, in chunks, at every call."""
        sampler = self._sampler()
        for start in range(0, self.size, self.chunk):
            chosen = slice(start, min(start + self.chunk, self.size))
            if self.sampled:
                yield self._drawn(sampler, chosen)
            else:
                yield self._enumerated(chosen)

    def _sampler(self) -> Strata | Independent:
        if self.has_distributions and self._settings.stratified:
            return Strata(self._parameters, self._settings.seed, self.size)
        return Independent(self._settings.seed)

    def _drawn(self, sampler: Strata | Independent, chosen: slice) -> tuple[Boxes, Array]:
        count = chosen.stop - chosen.start
        boxes = self._empty_boxes(count)
        for row, parameter in enumerate(self._parameters):
            if row in self._pinned:
                boxes.lower[row] = boxes.upper[row] = self._pinned[row]
            elif isinstance(parameter.value, Distribution):
                boxes.lower[row] = boxes.upper[row] = sampler.values(parameter, chosen)
            else:
                borders = np.cumsum(self._options[row].masses)[:-1]
                picks = np.searchsorted(borders, sampler.levels(parameter, chosen))
                self._fill(boxes, row, picks)
        return boxes, np.full(count, 1 / self.size)

    def _enumerated(self, chosen: slice) -> tuple[Boxes, Array]:
        """A combination's number, in a mixed radix, picks a focal element of each parameter."""
        numbers = np.arange(chosen.start, chosen.stop)
        boxes = self._empty_boxes(len(numbers))
        masses = np.ones(len(numbers))
        for row, options in enumerate(self._options):
            numbers, picks = np.divmod(numbers, len(options.masses))
            masses *= options.masses[picks]
            self._fill(boxes, row, picks)
        return boxes, masses

    def _empty_boxes(self, count: int) -> Boxes:
        lower, upper = np.empty((2, len(self._options), 2, count))
        return Boxes(lower, upper)

    def _fill(self, boxes: Boxes, row: int, picks: NDArray[np.intp]) -> None:
        """Gives one parameter, in each box, the focal element that was picked for that."""
        options = self._options[row]
        boxes.lower[row] = np.take(options.lower, picks, axis=1)
        boxes.upper[row] = np.take(options.upper, picks, axis=1)


class Propagation(FocalBoxes):
    """The boxes of a scenario's parameters, and its reliability in each."""

    def __init__(
        self,
        bounder: Bounder,
        settings: Settings,
        limit: int,
        samples: int,
        pinned: Mapping[int, Array] | None = None,
    ) -> None:
        super().__init__(bounder.parameters, settings, limit, samples, pinned)
        self._bounder = bounder
        #: Whether every interval so far is attained, and not just an outer bound.
        self.tight = True

    def solve(self, boxes: Boxes, masses: Array, batches: int) -> RandomSet:
        """`batches` is how many such calls share the work of one question."""
        worst, best = self._bounder.extremes(boxes, SEARCH_WORK / batches)
        self.tight &= worst.exact and best.exact
        return RandomSet(worst.bound, best.bound, masses)

    def result(self, title: str) -> RandomSet:
        """The focal elements of the reliability. `title` is for the progress display."""
        batches = math.ceil(self.size / self.chunk)
        parts = []
        for boxes, masses in self.boxes():
            parts.append(self.solve(boxes, masses, batches))
            self._settings.progress(title, len(parts), batches)
        return RandomSet(
            np.concatenate([part.worst for part in parts], axis=-1),
            np.concatenate([part.best for part in parts], axis=-1),
            np.concatenate([part.masses for part in parts]),
        )


def _options(parameter: Parameter) -> _Options:
    """Anything but evidence has one focal element: its whole range."""
    if isinstance(parameter.value, Evidence):
        masses = parameter.value.focal_elements
    else:
        masses = {span(parameter): ONE}
    lower = exact_point([interval.lower for interval in masses])
    upper = exact_point([interval.upper for interval in masses])
    as_floats = np.array([float(mass) for mass in masses.values()])
    return _Options(lower[:, :, 0].T, upper[:, :, 0].T, as_floats)
