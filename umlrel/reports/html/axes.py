"""Axes with round ticks, and the choice of an axis on which chances can be told apart."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from umlrel.results.analysis import Bounds

Tick = tuple[float, str]
_NOISE = 1e-9


@dataclass(frozen=True)
class Axis:
    title: str
    ticks: tuple[Tick, ...]
    #: The ends. On a log scale they are exponents, and 0 has a place of its own at `low`.
    low: float
    high: float
    log: bool = False

    def place(self, value: float) -> float:
        """From 0 at the low end to 1 at the high end."""
        if self.log:
            value = math.log10(value) if value > 0 else self.low
        return (value - self.low) / (self.high - self.low)


def linear(
    title: str, values: Iterable[float], most: float = math.inf, whole: bool = False
) -> Axis:
    """It reaches to round numbers around the values, but not past `most`, nor below 0 if they do not."""
    found = list(values)
    low, high = min(found), max(found)
    if high - low <= _NOISE * abs(high):
        room = 0.1 * min(abs(high), most - high or 1) or 1.0
        low, high = max(low - room, 0) if low >= 0 else low - room, min(high + room, most)
    rough = Decimal(f"{max((high - low) / 5, 1 if whole else 1e-300):.9e}")
    step = next(
        s for digit in (1, 2, 5, 10) if (s := Decimal(digit).scaleb(rough.adjusted())) >= rough
    ).normalize()
    slack = Decimal("1e-6")
    first, last = (
        math.floor(Decimal(repr(low)) / step + slack),
        math.ceil(Decimal(repr(high)) / step - slack),
    )
    marks = [count * step for count in range(first, max(last, first + 1) + 1)]
    plain = -3 <= max(map(abs, marks)).adjusted() < 9
    ticks = tuple(
        (float(m), f"{m:,f}" if plain else f"{m.normalize():e}" if m else "0") for m in marks
    )
    return Axis(title, ticks, ticks[0][0], ticks[-1][0])


def logarithmic(title: str, values: Iterable[float]) -> Axis:
    found = list(values)
    powers = [math.log10(value) for value in found if value > 0]
    first, last = math.floor(min(powers) + _NOISE), math.ceil(max(powers) - _NOISE)
    step = max(1, math.ceil((last - first) / 6))
    exponents = range(last - step * max(1, math.ceil((last - first) / step)), last + 1, step)
    plain = exponents[0] >= -3 and last <= 5
    ticks = [
        (10.0**e, f"{Decimal(1).scaleb(e):,f}" if plain else f"1e{e}" if e else "1")
        for e in exponents
    ]
    ticks = [tick for tick in ticks if tick[0] > 0]  # a float ends near 1e-324
    zero = len(powers) < len(found)
    return Axis(
        f"{title} (log scale)",
        (*[(0.0, "0")] * zero, *ticks),
        exponents[0] - step * zero,
        last,
        log=True,
    )


def categories(title: str, names: Sequence[str]) -> Axis:
    """The names stand at 0, 1, 2 and so on."""
    return Axis(title, tuple(enumerate(names)), -0.5, len(names) - 0.5)


def spans_decades(values: Iterable[float]) -> bool:
    positive = [value for value in values if value > 0]
    return bool(positive) and max(positive) >= 50 * min(positive)


class Chance(NamedTuple):
    """Both sides of one figure, since only the smaller has all its digits."""

    reliability: Bounds
    failure_probability: Bounds

    @classmethod
    def point(cls, success: float, failure: float) -> Chance:
        return cls(Bounds(success, success), Bounds(failure, failure))

    @classmethod
    def stated(cls, reliability: float) -> Chance:
        """Of a threshold or a target, which was written as a decimal."""
        return cls.point(reliability, float(1 - Decimal(repr(reliability))))


class Scale(NamedTuple):
    axis: Axis
    of_failure: bool

    def span(self, chance: Chance) -> Bounds:
        return chance.failure_probability if self.of_failure else chance.reliability


def scale_for(chances: Sequence[Chance]) -> Scale:
    """Reliability, unless it would crowd against 1: then the failure probability."""
    successes = [end for c in chances for end in (c.reliability.lower, c.reliability.upper)]
    failures = [
        end for c in chances for end in (c.failure_probability.lower, c.failure_probability.upper)
    ]
    least = min((failure for failure in failures if failure > 0), default=1.0)
    if 0 < max(failures) < 0.01 or (least < 1e-3 and spans_decades(failures)):
        axis = (logarithmic if spans_decades(failures) else linear)("Failure probability", failures)
        return Scale(axis, True)
    if max(successes) < 0.5 and spans_decades(successes):
        return Scale(logarithmic("Reliability", successes), False)
    return Scale(linear("Reliability", successes, most=1), False)
