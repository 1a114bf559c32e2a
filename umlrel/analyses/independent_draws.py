"""Plain Monte Carlo draws, all from one stream.

They serve evidence with too many combinations to enumerate. A baseline that has percentiles but no
mean was made with them too, and is compared on the same draws, so their sequence must not change.
"""

from __future__ import annotations

import math

import numpy as np

from umlrel.engine.evaluator import exact_point
from umlrel.model.values import laws
from umlrel.model.values.distributions import Distribution
from umlrel.model.values.expressions import Parameter
from umlrel.solve.circuit import Array


class Independent:
    """Each call takes the next numbers of the stream, so the order of the calls matters."""

    def __init__(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)

    def levels(self, parameter: Parameter, chosen: slice) -> Array:
        """Uniform numbers that choose a parameter's focal elements."""
        return np.asarray(self._random.random(chosen.stop - chosen.start))

    def values(self, parameter: Parameter, chosen: slice) -> Array:
        """Draws of a parameter that has a distribution, beside their complements."""
        given = parameter.value
        count = chosen.stop - chosen.start
        assert isinstance(given, Distribution)
        lower, upper = exact_point([given.span.lower, given.span.upper])
        if given.kind in ("beta", "uniform", "triangular"):
            part, rest = self._fractions(given, count)
            return np.asarray(lower * rest + upper * part, dtype=np.float64)
        values = np.clip(self._unbounded(given, count), lower[0, 0], upper[0, 0])
        return np.array([values, 1 - values])

    def _unbounded(self, given: Distribution, count: int) -> Array:
        arguments = tuple(map(float, given.arguments))
        if given.kind == "lognormal":
            median = arguments[0] * float(given.factor)
            return self._random.lognormal(math.log(median), float(given.sigma), count)
        drawn = laws.frozen(given.kind, arguments).rvs(size=count, random_state=self._random)
        return np.asarray(drawn * float(given.factor))

    def _fractions(self, given: Distribution, count: int) -> Array:
        """How far each draw lies from the lower end of the range, and from the upper."""
        if given.kind == "beta":
            logs = [self._log_gamma(float(shape), count) for shape in given.arguments]
            return np.asarray(np.exp(logs - np.logaddexp(*logs)))
        if given.kind == "uniform":
            part = self._random.random(count)
        else:
            lower, mode, upper = given.arguments
            peak = float((mode - lower) / (upper - lower))
            part = self._random.triangular(0, peak, 1, count)
        return np.array([part, 1 - part])

    def _log_gamma(self, shape: float, count: int) -> Array:
        """Gamma draws of a small shape underflow, so their logarithms are drawn."""
        boosted = np.log(self._random.gamma(shape + 1, size=count))
        return np.asarray(boosted + np.log1p(-self._random.random(count)) / shape)
