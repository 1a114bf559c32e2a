"""Probability distributions over a parameter."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import Decimal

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
#: A lognormal's error factor is its 95th percentile over its median, which lies this many sigmas up.
Z_95 = Decimal("1.6448536269514722")
# A lognormal is cut here, where each tail holds about 1e-12.
_SIGMAS = 7


@dataclass(frozen=True, eq=False)
class Distribution(Estimate):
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
        return self.arguments[1].ln() / Z_95

    @property
    def span(self) -> Interval:
        lower, upper = (
            (ZERO, ONE)
            if self.kind in ("beta", "observed")
            else (min(self.arguments), max(self.arguments))
        )
        if self.kind == "lognormal":
            lower, upper = (
                self.arguments[0] * (side * _SIGMAS * self.sigma).exp() for side in (-1, 1)
            )
        if self.kind in laws.LAWS:
            lower, upper = map(_decimal, laws.ends(self.kind, self._floats))
        lower, upper = times(lower, self.factor), times(upper, self.factor)
        if self.floor is not None:
            lower = max(lower, self.floor)
        if self.ceiling is not None:
            upper = min(upper, self.ceiling)
        return Interval(lower, upper)

    @property
    def middle(self) -> Decimal:
        """The mean."""
        if self.kind == "lognormal":
            mean = self.arguments[0] * (self.sigma**2 / 2).exp()
            if self.ceiling and self.sigma:
                cut = self.ceiling / self.factor
                z = (cut / self.arguments[0]).ln() / self.sigma
                mean = mean * _normal_below(z - self.sigma) + cut * _normal_below(-z)
        elif self.kind in laws.LAWS:
            mean = _decimal(laws.frozen(self.kind, self._floats).mean())
        else:
            whole = sum(self.arguments, ZERO)
            mean = self.arguments[0] / whole if self.kind == "beta" else whole / len(self.arguments)
        return min(times(mean, self.factor), self.span.upper)

    @property
    def deviation(self) -> float:
        if self.kind in laws.LAWS:
            return float(laws.frozen(self.kind, self._floats).std()) * float(self.factor)
        a, b, c = (float(self.arguments[index]) for index in (0, 1, -1))
        if self.kind == "lognormal":  # a cut one is no wider than a coin with the same mean
            mean = float(self.middle)
            plain = mean * math.sqrt(math.expm1(float(self.sigma) ** 2))
            return min(plain, math.sqrt(mean * (float(self.span.upper) - mean)))
        if self.kind == "beta":
            return math.sqrt(a / (a + b) * b / (a + b) / (a + b + 1)) * float(self.factor)
        scatter = (
            math.hypot(b - a, c - b, c - a) / 6
            if self.kind == "triangular"
            else (b - a) / math.sqrt(12)
        )
        return scatter * float(self.factor)

    def scaled(self, factor: Decimal) -> Distribution:
        return replace(self, factor=times(self.factor, factor))

    def __str__(self) -> str:
        if self.kind == "observed":
            return f"{show(self.arguments[0])} failures in {show(self.arguments[1])} runs"
        scale = "" if self.factor == 1 else f" * {show(self.factor)}"
        return f"{self.kind}({', '.join(map(show, self.arguments))}){scale}"


def _decimal(number: float) -> Decimal:
    return Decimal(repr(float(number)))


def _normal_below(z: Decimal) -> Decimal:
    return Decimal(math.erfc(-float(z) / math.sqrt(2)) / 2)


def distribution(kind: str, arguments: list[Decimal]) -> Distribution:
    """A checked distribution."""
    hint = f"write {kind}({', '.join(KINDS[kind])})"
    if len(arguments) != len(KINDS[kind]):
        raise VslError(f"{kind} takes {len(KINDS[kind])} numbers, not {len(arguments)}", hint)
    if kind in laws.LAWS:
        numbers = [float(argument) for argument in arguments]
        if not (all(map(math.isfinite, numbers)) and laws.LAWS[kind].accepts(*numbers)):
            raise VslError(f"{kind} needs {laws.LAWS[kind].needs}", hint)
        return Distribution(kind, tuple(arguments))
    first, second = arguments[:2]
    if kind == "uniform":
        interval(first, second)
    elif kind == "triangular":
        if first != min(arguments):
            raise VslError("its first number is not its least", hint)
        arguments = sorted(arguments)  # the mode may also come last
    elif kind == "observed" and not (
        0 <= first <= second and second > 0 and first % 1 == second % 1 == 0
    ):
        raise VslError(
            "it needs whole numbers, and no more failures than runs",
            "write 2 failures in 1000 runs",
        )
    elif kind == "beta" and min(arguments) <= 0:
        raise VslError("both of a beta's numbers must be above 0", hint)
    elif kind == "lognormal" and not (first > 0 and 1 <= second <= 1000):
        raise VslError(
            "a lognormal needs a median above 0 and an error factor from 1 to 1000", hint
        )
    return Distribution(kind, tuple(arguments))
