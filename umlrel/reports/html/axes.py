"""Axes with round ticks, and the choice of an axis on which chances can be told apart."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from umlrel.results.analysis import Bounds

_NOISE = 1e-9


class Tick(NamedTuple):
    value: float
    text: str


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
    """An axis that reaches to round numbers around the values.

    It does not go past `most`, nor below 0 if they do not. With `whole`, its ticks are integers.
    """
    low, high = _extent(list(values), most)
    least_step = 1 if whole else 1e-300
    step = _round_step(max((high - low) / 5, least_step))
    slack = Decimal("1e-6")  # a value within noise of a tick does not call for another
    first = math.floor(Decimal(repr(low)) / step + slack)
    last = math.ceil(Decimal(repr(high)) / step - slack)
    marks = [count * step for count in range(first, max(last, first + 1) + 1)]
    plain = -3 <= max(map(abs, marks)).adjusted() < 9
    ticks = tuple(Tick(float(mark), _mark_text(mark, plain)) for mark in marks)
    return Axis(title, ticks, ticks[0].value, ticks[-1].value)


def _extent(values: list[float], most: float) -> tuple[float, float]:
    """The least and the greatest value, moved apart if they are all but the same."""
    low, high = min(values), max(values)
    if high - low > _NOISE * abs(high):
        return low, high
    headroom = (most - high) or 1
    room = 0.1 * min(abs(high), headroom) or 1.0
    floor = 0 if low >= 0 else -math.inf
    return max(low - room, floor), min(high + room, most)


def _round_step(least: float) -> Decimal:
    """The first of 1, 2 and 5 times a power of ten that is at least so large."""
    rough = Decimal(f"{least:.9e}")
    steps = (Decimal(digit).scaleb(rough.adjusted()) for digit in (1, 2, 5, 10))
    return next(step for step in steps if step >= rough).normalize()


def _mark_text(mark: Decimal, plain: bool) -> str:
    if plain:
        return f"{mark:,f}"
    if mark:
        return f"{mark.normalize():e}"
    return "0"


def logarithmic(title: str, values: Iterable[float]) -> Axis:
    """An axis with ticks at up to seven powers of ten, and at 0 if that is among the values."""
    found = list(values)
    powers = [math.log10(value) for value in found if value > 0]
    first = math.floor(min(powers) + _NOISE)
    last = math.ceil(max(powers) - _NOISE)
    step = max(1, math.ceil((last - first) / 6))
    steps = max(1, math.ceil((last - first) / step))
    low = last - step * steps
    plain = low >= -3 and last <= 5
    ticks = [Tick(10.0**power, _power_text(power, plain)) for power in range(low, last + 1, step)]
    ticks = [tick for tick in ticks if tick.value > 0]  # a float ends near 1e-324
    if len(powers) < len(found):
        ticks.insert(0, Tick(0.0, "0"))
        low -= step
    return Axis(f"{title} (log scale)", tuple(ticks), low, last, log=True)


def _power_text(power: int, plain: bool) -> str:
    if plain:
        return f"{Decimal(1).scaleb(power):,f}"
    return f"1e{power}" if power else "1"


def categories(title: str, names: Sequence[str]) -> Axis:
    """The names stand at 0, 1, 2 and so on."""
    ticks = tuple(Tick(number, name) for number, name in enumerate(names))
    return Axis(title, ticks, -0.5, len(names) - 0.5)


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
        if self.of_failure:
            return chance.failure_probability
        return chance.reliability


def scale_for(chances: Sequence[Chance]) -> Scale:
    """Reliability, unless it would crowd against 1: then the failure probability."""
    successes, failures = [], []
    for success, failure in chances:
        successes += [success.lower, success.upper]
        failures += [failure.lower, failure.upper]
    least = min((failure for failure in failures if failure > 0), default=1.0)
    all_small = 0 < max(failures) < 0.01
    if spans_decades(failures) and (all_small or least < 1e-3):
        return Scale(logarithmic("Failure probability", failures), of_failure=True)
    if all_small:
        return Scale(linear("Failure probability", failures), of_failure=True)
    if max(successes) < 0.5 and spans_decades(successes):
        return Scale(logarithmic("Reliability", successes), of_failure=False)
    return Scale(linear("Reliability", successes, most=1), of_failure=False)
