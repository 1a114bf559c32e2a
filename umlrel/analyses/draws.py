"""Stratified draws from distributions: a Latin hypercube.

Each of `count` equally likely strata gives one value, and each parameter takes its values in an
order of its own. That order depends only on the seed and the parameter's name and quantity, so
two designs that share a parameter get the same draws of it.
"""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from umlrel.model.values import laws
from umlrel.model.values.distributions import Distribution
from umlrel.model.values.expressions import Estimate, Parameter, one_minus
from umlrel.solve.circuit import Array

#: Quantiles that are slow to compute are interpolated between this many.
_NODES = 2049
_TINY = 1e-300
_HALF = Decimal("0.5")
#: How many parameters' draws are kept, and how many draws each may have: 64 MB at most.
_MOST_REMEMBERED, _LONGEST_REMEMBERED = 32, 250_000


def draws(parameter: Parameter, seed: int, count: int) -> Array:
    """Draws of one parameter that has a distribution, beside their complements."""
    return Strata([parameter], seed, count).values(parameter, slice(None))


class Strata:
    """The draws of several parameters, which are independent even where their names are equal."""

    def __init__(self, parameters: Iterable[Parameter], seed: int, count: int) -> None:
        #: For a distribution, its draws or their complements; for evidence, levels from 0 to 1.
        self._drawn: dict[Parameter, Array] = {}
        namesakes: Counter[str] = Counter()
        shuffled = _remembered if count <= _LONGEST_REMEMBERED else _shuffled
        for parameter in parameters:
            if not isinstance(parameter.value, Estimate):
                continue
            namesakes[parameter.label] += 1
            stream = f"{parameter.label} {namesakes[parameter.label]}"
            self._drawn[parameter] = shuffled(parameter.value, stream, seed, count)

    def values(self, parameter: Parameter, chosen: slice) -> Array:
        """Draws of a parameter that has a distribution, beside their complements."""
        assert isinstance(parameter.value, Distribution)
        drawn = self._drawn[parameter][chosen]
        if _is_near_one(parameter.value):
            return np.array([1 - drawn, drawn])
        return np.array([drawn, 1 - drawn])

    def levels(self, parameter: Parameter, chosen: slice) -> Array:
        """For a parameter that has evidence, uniform numbers that choose its focal elements."""
        if parameter not in self._drawn:  # a plain interval has only one
            return np.zeros(chosen.stop - chosen.start)
        return self._drawn[parameter][chosen]


def _shuffled(given: Estimate, stream: str, seed: int, count: int) -> Array:
    """A value for each stratum, in the order of this stream."""
    ordered = _stratified(given, count) if isinstance(given, Distribution) else _levels(count)
    drawn = ordered[_order(stream, seed, count)]
    drawn.flags.writeable = False
    return drawn


#: Each scenario asks several times for the same draws, and so does the next scenario.
_remembered = lru_cache(maxsize=_MOST_REMEMBERED)(_shuffled)


def _order(stream: str, seed: int, count: int) -> NDArray[np.int64]:
    digest = hashlib.sha256(stream.encode(errors="backslashreplace")).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16])]).permutation(count)


def _levels(count: int) -> Array:
    """The middle of each stratum."""
    return (np.arange(count) + 0.5) / count


def _is_near_one(given: Distribution) -> bool:
    """Whether it is the complements of its values that hold the digits."""
    return given.middle > _HALF and given.span.upper <= 1


def _stratified(given: Distribution, count: int) -> Array:
    """One value for each stratum, from least to greatest; near 1, the complement of each."""
    lower, upper, mean = given.span.lower, given.span.upper, given.middle
    mirrored = _is_near_one(given)
    if mirrored:
        lower, upper, mean = one_minus(upper), one_minus(lower), one_minus(mean)
    ascending = _quantiles(given, count, mirrored, float(lower), float(upper))
    ascending = np.clip(ascending, float(lower), float(upper))
    if given.has_exact_mean:
        # The middle of the last stratum misses what lies in the far tail. Making up for that
        # there gives the draws the distribution's own mean.
        shortfall = (float(mean) - ascending.mean()) * count
        ascending[-1] = np.clip(ascending[-1] + shortfall, float(lower), float(upper))
    return ascending[::-1] if mirrored else ascending


def _quantiles(
    given: Distribution, count: int, mirrored: bool, lower: float, upper: float
) -> Array:
    """Ascending; if `mirrored`, those of 1 minus the value. They lie from `lower` to `upper`."""
    levels = _levels(count)
    if given.kind == "uniform":
        return lower + (upper - lower) * levels
    if given.kind == "triangular":
        return lower + (upper - lower) * _triangular(given.arguments, levels, mirrored)
    if given.kind == "beta":
        alpha, beta = map(float, given.arguments)
        if mirrored:
            alpha, beta = beta, alpha
        return lower + (upper - lower) * _beta(alpha, beta, levels)
    values = float(given.factor) * _unbounded(given, levels)
    if mirrored:
        return 1 - values[::-1]
    return values


def _triangular(corners: tuple[Decimal, ...], levels: Array, mirrored: bool) -> Array:
    """On the range from 0 to 1."""
    lower, mode, upper = corners
    rise = mode - lower
    if mirrored:
        rise = upper - mode
    peak = 0.5
    if upper > lower:
        peak = float(rise / (upper - lower))
    rising = np.sqrt(levels * peak)
    falling = 1 - np.sqrt((1 - levels) * (1 - peak))
    return np.where(levels < peak, rising, falling)


def _beta(alpha: float, beta: float, levels: Array) -> Array:
    from scipy import special  # only models with distributions pay for this import

    def log_odds(nodes: Array) -> Array:
        return _beta_log_odds(alpha, beta, nodes.tobytes())

    return np.asarray(special.expit(_interpolated(log_odds, levels)))


@lru_cache(maxsize=1024)
def _beta_log_odds(alpha: float, beta: float, packed_levels: bytes) -> Array:
    """It is slow, and every scenario that has the distribution asks for the same."""
    from scipy import special  # here, for start-up time

    levels = np.frombuffer(packed_levels)
    value = special.betaincinv(alpha, beta, levels)
    rest = special.betaincinv(beta, alpha, 1 - levels)
    return np.asarray(np.log(np.fmax(value, _TINY)) - np.log(np.fmax(rest, _TINY)))


def _unbounded(given: Distribution, levels: Array) -> Array:
    from scipy import special  # here, for start-up time

    if given.kind == "lognormal":
        median = float(given.arguments[0])
        return np.asarray(median * np.exp(float(given.sigma) * special.ndtri(levels)))
    arguments = tuple(map(float, given.arguments))
    law = laws.frozen(given.kind, arguments)
    if not laws.LAWS[given.kind].discrete:
        return _interpolated(law.ppf, levels)
    least, most = laws.ends(given.kind, arguments)
    outcomes = np.arange(least, most + 1)
    return outcomes[np.searchsorted(np.cumsum(law.pmf(outcomes))[:-1], levels)]


def _interpolated(quantile: Callable[[Array], Array], levels: Array) -> Array:
    """Quantiles are interpolated in the normal scores of their levels, where they are smooth."""
    from scipy import special  # here, for start-up time

    if len(levels) <= _NODES:
        return quantile(levels)
    scores = special.ndtri(levels)
    nodes = np.linspace(scores[0], scores[-1], _NODES)
    return np.asarray(np.interp(scores, nodes, quantile(special.ndtr(nodes))))
