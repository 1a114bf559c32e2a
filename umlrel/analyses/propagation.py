"""Carries evidence and distributions through a scenario, as boxes of values that each have a mass."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from umlrel.analyses.bounds import SEARCH_WORK, Bounder
from umlrel.analyses.evaluator import exact_point
from umlrel.model.distributions import Distribution
from umlrel.model.evidence import Evidence
from umlrel.model.expressions import ONE, Parameter, span
from umlrel.model.settings import Settings
from umlrel.solve.belief import RandomSet
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array

_CELLS = 1 << 20


class Propagation:
    """Every combination of focal elements if there are at most `limit`, and else `samples` seeded draws."""

    def __init__(self, bounder: Bounder, settings: Settings, limit: int, samples: int) -> None:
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
        random = np.random.default_rng(self._settings.seed)
        for start in range(0, self.size, self.chunk):
            numbers = np.arange(start, min(start + self.chunk, self.size))
            count = len(numbers)
            boxes = Boxes(*np.empty((2, len(self._options), 2, count)))
            weights = np.full(count, 1 / self.size if self.sampled else 1.0)
            for row, (parameter, (options, masses)) in enumerate(
                zip(self._bounder.parameters, self._options, strict=True)
            ):
                if isinstance(parameter.value, Distribution):
                    boxes.lower[row] = boxes.upper[row] = _draw(parameter.value, random, count)
                    continue
                if self.sampled:
                    chosen = np.searchsorted(np.cumsum(masses)[:-1], random.random(count))
                else:
                    numbers, chosen = np.divmod(numbers, len(masses))
                    weights *= masses[chosen]
                boxes.lower[row], boxes.upper[row] = (np.take(ends, chosen, axis=1) for ends in options)
            yield boxes, weights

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
    lower, upper = (exact_point([getattr(one, end) for one in focal])[:, :, 0].T for end in ("lower", "upper"))
    return (lower, upper), np.array([float(mass) for mass in focal.values()])


def _draw(given: Distribution, random: np.random.Generator, count: int) -> Array:
    """Draws beside their complements."""
    first, second = map(float, given.arguments[:2])
    ends = exact_point([given.span.lower, given.span.upper])
    if given.kind == "lognormal":
        values = np.clip(
            random.lognormal(math.log(first * float(given.factor)), float(given.sigma), count), *ends[:, 0, 0]
        )
        return np.array([values, 1 - values])
    if given.kind == "beta":
        # Small shapes give gamma draws that underflow, so these are taken as logarithms.
        logs = [np.log(random.gamma(a + 1, size=count)) + np.log1p(-random.random(count)) / a for a in (first, second)]
        part, rest = np.exp(logs - np.logaddexp(*logs))
    else:
        width = given.arguments[-1] - given.arguments[0]
        peak = float((given.arguments[1] - given.arguments[0]) / width) if width else 0.5
        part = random.random(count) if given.kind == "uniform" else random.triangular(0, peak, 1, count)
        rest = 1 - part
    return np.asarray(ends[0] * rest + ends[1] * part, dtype=np.float64)
