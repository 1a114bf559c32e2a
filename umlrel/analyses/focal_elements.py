"""Evidence and distributions as boxes of parameter values, each of which has a mass."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.analyses.draws import Strata
from umlrel.analyses.independent_draws import Independent
from umlrel.engine.evaluator import exact_point
from umlrel.model.settings import Settings
from umlrel.model.values.distributions import Distribution
from umlrel.model.values.evidence import Evidence
from umlrel.model.values.expressions import ONE, Parameter, span
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array

Indices = NDArray[np.intp]

#: A chunk has about this many values, but within these numbers of boxes.
_CELLS = 1 << 20
_SMALLEST_CHUNK, _LARGEST_CHUNK = 64, 16_384


class _Options(NamedTuple):
    """A parameter's focal elements, one to a column. Each end is above its complement."""

    lower: Array
    upper: Array
    masses: Array


class Chunk(NamedTuple):
    """Some boxes, by what was chosen for each. Other parameters have their whole range."""

    #: For evidence, the number of a focal element.
    picks: dict[Parameter, Indices]
    #: For a distribution, values above their complements.
    values: dict[Parameter, Array]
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
        self._options = {parameter: _options(parameter) for parameter in parameters}
        values = [parameter.value for parameter in parameters]
        self.has_distributions = any(isinstance(value, Distribution) for value in values)
        self.combinations = self._combinations_of(parameters)
        self.sampled = self.has_distributions or self.combinations > limit
        self.size = samples if self.sampled else self.combinations
        fitting = _CELLS // max(1, len(self._options))
        #: How many boxes to solve at once.
        self.chunk = max(_SMALLEST_CHUNK, min(_LARGEST_CHUNK, fitting))
        if not self.sampled:
            self.chunk -= self.chunk % self._period()
        self.batches = math.ceil(self.size / self.chunk)

    def _combinations_of(self, parameters: Sequence[Parameter]) -> int:
        return math.prod(len(self._options[parameter].masses) for parameter in parameters)

    def _period(self) -> int:
        """The combinations of as many of the first parameters as fit in a chunk.

        Chunks of whole periods are alike in those, so each is a good start for solving the next.
        """
        period = 1
        for options in self._options.values():
            if period * len(options.masses) > self.chunk:
                break
            period *= len(options.masses)
        return period

    def boxes(self) -> Iterator[tuple[Boxes, Array]]:
        """The same boxes, in chunks, at every call."""
        for chunk in self.chunks():
            yield self.boxes_of(self._parameters, chunk), chunk.masses

    def chunks(self) -> Iterator[Chunk]:
        """The same choices at every call."""
        sampler = self._sampler()
        for start in range(0, self.size, self.chunk):
            chosen = slice(start, min(start + self.chunk, self.size))
            if self.sampled:
                yield self._drawn(sampler, chosen)
            else:
                yield self._enumerated(chosen)

    def boxes_of(self, parameters: Sequence[Parameter], chunk: Chunk) -> Boxes:
        """The sides that some of the parameters have in each of a chunk's boxes."""
        lower, upper = np.empty((2, len(parameters), 2, len(chunk.masses)))
        for row, parameter in enumerate(parameters):
            options = self._options[parameter]
            if parameter in chunk.values:
                lower[row] = upper[row] = chunk.values[parameter]
            elif parameter in chunk.picks:
                lower[row] = options.lower.take(chunk.picks[parameter], axis=1)
                upper[row] = options.upper.take(chunk.picks[parameter], axis=1)
            else:
                reach = span(parameter)
                lower[row], upper[row] = exact_point([reach.lower, reach.upper])
        return Boxes(lower, upper)

    def numbers_in(self, chunk: Chunk) -> Indices:
        """Which of these combinations each box is, in a chunk of these and other parameters."""
        numbers = np.zeros(len(chunk.masses), dtype=np.intp)
        for parameter, options in reversed(self._options.items()):
            if len(options.masses) > 1:
                numbers *= len(options.masses)
                numbers += chunk.picks[parameter]
        return numbers

    def _sampler(self) -> Strata | Independent:
        if self.has_distributions and self._settings.stratified:
            return Strata(self._parameters, self._settings.seed, self.size)
        return Independent(self._settings.seed)

    def _drawn(self, sampler: Strata | Independent, chosen: slice) -> Chunk:
        chunk = Chunk({}, {}, np.full(chosen.stop - chosen.start, 1 / self.size))
        for row, parameter in enumerate(self._parameters):
            if row in self._pinned:
                chunk.values[parameter] = self._pinned[row]
            elif isinstance(parameter.value, Distribution):
                chunk.values[parameter] = sampler.values(parameter, chosen)
            else:
                # Independent draws come from one stream, in which a plain interval has its turn.
                levels = sampler.levels(parameter, chosen)
                borders = np.cumsum(self._options[parameter].masses)[:-1]
                if len(borders):
                    chunk.picks[parameter] = np.searchsorted(borders, levels)
        return chunk

    def _enumerated(self, chosen: slice) -> Chunk:
        """A combination's number, in a mixed radix, picks a focal element of each parameter."""
        numbers = np.arange(chosen.start, chosen.stop)
        masses = np.ones(len(numbers))
        picks = {}
        for parameter, options in self._options.items():
            if len(options.masses) > 1:
                numbers, picks[parameter] = np.divmod(numbers, len(options.masses))
                masses *= options.masses[picks[parameter]]
        return Chunk(picks, {}, masses)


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
