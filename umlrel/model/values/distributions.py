"""Probability distributions over a parameter."""

from __future__ import annotations

import math
from dataclasses import replace
from decimal import Decimal

from umlrel.model.records import dataclass
from umlrel.model.values import laws
from umlrel.model.values.expressions import ONE, ZERO, Estimate, Interval, show, times
from umlrel.model.values.vsl import VslError, interval

#: Each kind's arguments.
KINDS = {
    "beta": ("alpha", "beta"),
    "uniform": ("lower", "upper"),
    "triangular": ("lower", "mode", "upper"),
    "lognormal": ("median", "error_factor"),
    "observed": ("failures", "runs"),
    **{kind: law.arguments for kind, law in laws.LAWS.items()},
}
#: A lognormal's error factor is its 95th percentile, this many sigmas up, over its median.
Z_95 = Decimal("1.6448536269514722")
# A lognormal is cut here, where each tail holds about 1e-12.
_SIGMAS = 7


@dataclass(frozen=True, eq=False)
class Distribution(Estimate):
    """One of `KINDS`, with its arguments in the order given there."""

    kind: str
    arguments: tuple[Decimal, ...]
    #: Multiplies every draw, as a unit does.
    factor: Decimal = ONE
    #: Draws above this are set to it.
    ceiling: Decimal | None = None
    #: Draws below this are set to it.
    floor: Decimal | None = None
    #: For one that was made from counted runs and a prior, what the counts alone give.
    frequency: Decimal | None = None

    @property
    def has_exact_mean(self) -> bool:
        """False where `middle` leaves out what cutting a tail does to the mean."""
        return self.kind not in laws.LAWS or (self.ceiling is None and self.floor is None)

    @property
    def _floats(self) -> tuple[float, ...]:
        return tuple(map(float, self.arguments))

    @property
    def sigma(self) -> Decimal:
        """For a lognormal, the standard deviation of its logarithm."""
        return self.arguments[1].ln() / Z_95

    @property
    def span(self) -> Interval:
        lower, upper = self._unscaled_ends()
        lower = times(lower, self.factor)
        upper = times(upper, self.factor)
        if self.floor is not None:
            lower = max(lower, self.floor)
        if self.ceiling is not None:
            upper = min(upper, self.ceiling)
        return Interval(lower, upper)

    def _unscaled_ends(self) -> tuple[Decimal, Decimal]:
        if self.kind in laws.LAWS:
            lower, upper = laws.ends(self.kind, self._floats)
            return _decimal(lower), _decimal(upper)
        if self.kind == "lognormal":
            median = self.arguments[0]
            reach = _SIGMAS * self.sigma
            return median * (-reach).exp(), median * reach.exp()
        if self.kind in ("beta", "observed"):
            return ZERO, ONE
        return min(self.arguments), max(self.arguments)

    @property
    def middle(self) -> Decimal:
        """The mean."""
        return min(times(self._unscaled_mean(), self.factor), self.span.upper)

    def _unscaled_mean(self) -> Decimal:
        if self.kind in laws.LAWS:
            return _decimal(laws.frozen(self.kind, self._floats).mean())
        if self.kind == "lognormal":
            return self._lognormal_mean()
        whole = sum(self.arguments, ZERO)
        if self.kind == "beta":
            return self.arguments[0] / whole
        return whole / len(self.arguments)

    def _lognormal_mean(self) -> Decimal:
        """Before scaling, and with the tail above any ceiling set to that ceiling."""
        median, sigma = self.arguments[0], self.sigma
        mean = median * (sigma**2 / 2).exp()
        if not self.ceiling or not sigma:
            return mean
        cut = self.ceiling / self.factor
        z = (cut / median).ln() / sigma
        return mean * _normal_below(z - sigma) + cut * _normal_below(-z)

    @property
    def deviation(self) -> float:
        if self.kind != "lognormal":
            return self._unscaled_deviation() * float(self.factor)
        mean = float(self.middle)
        uncut = mean * math.sqrt(math.expm1(float(self.sigma) ** 2))
        # A cut one is no wider than a coin with the same mean.
        coin = math.sqrt(mean * (float(self.span.upper) - mean))
        return min(uncut, coin)

    def _unscaled_deviation(self) -> float:
        if self.kind in laws.LAWS:
            return float(laws.frozen(self.kind, self._floats).std())
        if self.kind == "triangular":
            lower, mode, upper = self._floats
            return math.hypot(mode - lower, upper - mode, upper - lower) / 6
        a, b = self._floats
        if self.kind == "beta":
            return math.sqrt(a / (a + b) * b / (a + b) / (a + b + 1))
        return (b - a) / math.sqrt(12)

    def scaled(self, factor: Decimal) -> Distribution:
        return replace(self, factor=times(self.factor, factor))

    def __str__(self) -> str:
        numbers = [show(argument) for argument in self.arguments]
        if self.kind == "observed":
            return f"{numbers[0]} failures in {numbers[1]} runs"
        text = f"{self.kind}({', '.join(numbers)})"
        if self.factor != 1:
            text += f" * {show(self.factor)}"
        return text


def _decimal(number: float) -> Decimal:
    return Decimal(repr(float(number)))


def _normal_below(z: Decimal) -> Decimal:
    """The standard normal distribution function."""
    return Decimal(math.erfc(-float(z) / math.sqrt(2)) / 2)


def distribution(kind: str, arguments: list[Decimal]) -> Distribution:
    """A checked distribution."""
    names = KINDS[kind]
    hint = f"write {kind}({', '.join(names)})"
    if len(arguments) != len(names):
        raise VslError(f"{kind} takes {len(names)} numbers, not {len(arguments)}", hint)
    if kind in laws.LAWS:
        law = laws.LAWS[kind]
        numbers = [float(argument) for argument in arguments]
        if not all(map(math.isfinite, numbers)) or not law.accepts(*numbers):
            raise VslError(f"{kind} needs {law.needs}", hint)
    elif kind == "uniform":
        interval(*arguments)  # refuses reversed ends
    elif kind == "triangular":
        if arguments[0] != min(arguments):
            raise VslError("its first number is not its least", hint)
        arguments = sorted(arguments)  # the mode may also come last
    elif kind == "observed":
        _check_counts(*arguments)
    elif kind == "beta":
        if min(arguments) <= 0:
            raise VslError("both of a beta's numbers must be above 0", hint)
    elif kind == "lognormal":
        median, error_factor = arguments
        if median <= 0 or not 1 <= error_factor <= 1000:
            cause = "a lognormal needs a median above 0 and an error factor from 1 to 1000"
            raise VslError(cause, hint)
    return Distribution(kind, tuple(arguments))


def _check_counts(failures: Decimal, runs: Decimal) -> None:
    if 0 <= failures <= runs and runs > 0 and failures % 1 == runs % 1 == 0:
        return
    cause = "it needs whole numbers, and no more failures than runs"
    raise VslError(cause, "write 2 failures in 1000 runs")
