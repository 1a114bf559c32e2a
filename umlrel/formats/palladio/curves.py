"""The named distributions of stochastic expressions, with Palladio's arguments."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from umlrel.formats.palladio.stoex import HUGE, StoExError

#: The arguments of each distribution.
CONTINUOUS = {
    "Exp": ("rate",),
    "Norm": ("mean", "standard deviation"),
    "Lognorm": ("mu", "sigma"),
    "LognormMoments": ("mean", "standard deviation"),
    "Gamma": ("shape", "scale"),
    "GammaMoments": ("mean", "coefficient of variation"),
    "UniDouble": ("lower end", "upper end"),
}
DISCRETE = {"Pois": ("mean",), "Binom": ("trials", "probability")}
#: A tail that holds less than this is cut off.
_TAIL = 1e-18
#: A normal distribution's tail holds less than `_TAIL` from here on.
_SIGMAS = 9
#: Palladio counts in Java's `int`.
_MAX_INT = 2**31


class Curve(NamedTuple):
    """How the mass of a density lies between its two ends."""

    #: normal, lognormal or gamma.
    family: str
    #: Its two parameters: mu and sigma, or shape and scale.
    first: float
    second: float
    lower: float
    upper: float
    #: After a multiplication by a negative number, or a subtraction from a number.
    mirrored: bool = False

    def below(self, fraction: float) -> float:
        """The mass within this fraction of the way from the lower end to the upper."""
        if self.mirrored:
            return 1 - self._replace(mirrored=False).below(1 - fraction)
        if not 0 < fraction < 1:
            return 1.0 if fraction >= 1 else 0.0
        value = self.lower + fraction * (self.upper - self.lower)
        if self.family == "gamma":
            from scipy.special import gammainc  # here for start-up time

            return float(gammainc(self.first, value / self.second))
        if self.family == "lognormal":
            value = math.log(value) if value > 0 else -math.inf
        return math.erfc((self.first - value) / self.second / math.sqrt(2)) / 2


def continuous(name: str, arguments: Sequence[float]) -> tuple[float, float, Curve | None]:
    """The two ends of a distribution, and its curve unless it is uniform."""
    _check(name, arguments)
    first = arguments[0]
    second = arguments[-1]  # the first again, for Exp
    if name == "UniDouble":
        return first, second, None
    try:
        curve = _curve(name, first, second)
    except ArithmeticError:
        curve = None
    if curve is None or not 0 < curve.upper - curve.lower < HUGE:
        raise StoExError(f"this {name} is too wide or too narrow")
    return curve.lower, curve.upper, curve


def _curve(name: str, first: float, second: float) -> Curve:
    """The curve of a continuous distribution that is not uniform."""
    match name:
        case "Exp":
            return _gamma(1, 1 / first)
        case "Gamma":
            return _gamma(first, second)
        case "GammaMoments":
            return _gamma(1 / second**2, first * second**2)
        case "Lognorm":
            return _lognormal(first, second)
        case "LognormMoments":
            variance = math.log1p((second / first) ** 2)
            return _lognormal(math.log(first) - variance / 2, math.sqrt(variance))
    return Curve("normal", first, second, first - _SIGMAS * second, first + _SIGMAS * second)


def _gamma(shape: float, scale: float) -> Curve:
    from scipy.special import gammainccinv  # here for start-up time

    return Curve("gamma", shape, scale, 0.0, float(gammainccinv(shape, _TAIL)) * scale)


def _lognormal(mu: float, sigma: float) -> Curve:
    return Curve("lognormal", mu, sigma, 0.0, math.exp(mu + _SIGMAS * sigma))


def discrete(name: str, arguments: Sequence[float], most: int) -> list[tuple[int, float]]:
    """Each value and its probability, if there are not more than `most`."""
    from scipy import stats  # here for start-up time

    _check(name, arguments)
    law: Any
    if name == "Pois":
        law = stats.poisson(*arguments)
    else:
        trials, probability = arguments
        law = stats.binom(int(trials), probability)
    # By Bernstein's inequality, less than `_TAIL` lies further from the mean.
    reach = 10 * math.sqrt(law.var()) + 30
    if reach > most / 2:
        raise StoExError(f"it has more than {most:,} values")
    values = range(max(int(law.mean() - reach), 0), int(law.mean() + reach) + 1)
    masses = law.pmf(list(values)).tolist()
    return [(value, mass) for value, mass in zip(values, masses, strict=True) if mass > _TAIL**2]


def _check(name: str, arguments: Sequence[float]) -> None:
    """Refuse arguments that are too few, too many or out of range."""
    wanted = (CONTINUOUS | DISCRETE)[name]
    if len(arguments) != len(wanted) or not _in_range(name, arguments[0], arguments[-1]):
        raise StoExError(f"these numbers do not fit {name}({', '.join(wanted)})")


def _in_range(name: str, first: float, last: float) -> bool:
    match name:
        case "UniDouble":
            return -HUGE < first <= last < HUGE
        case "Binom":
            return 0 <= first < _MAX_INT and first % 1 == 0 and 0 <= last <= 1
        case "Pois":
            return 0 <= first < _MAX_INT
        case "Norm" | "Lognorm":
            return last > 0
    return first > 0 and last > 0
