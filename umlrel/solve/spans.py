"""Intervals, one for each entry of an array, and their sums and products."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np


class Span(NamedTuple):
    """The ends of an interval, for each box. NaN means that nothing is known."""

    lower: Any
    upper: Any


UNKNOWN = Span(np.nan, np.nan)
ZERO = Span(0.0, 0.0)
ONE = Span(1.0, 1.0)


class Enclosed(NamedTuple):
    """A number of a circuit, over a box and at that box's centre.

    The centre has a range too, where hosts are left undecided.
    """

    box: Span
    centre: Span

    @property
    def varies(self) -> bool:
        return self.box is not self.centre

    @property
    def change(self) -> Span:
        """How far it can move from the centre."""
        return minus(self.box, self.centre) if self.varies else ZERO


def steady(span: Span) -> Enclosed:
    """A number that is the same all over each box."""
    return Enclosed(span, span)


def plus(a: Span, b: Span) -> Span:
    if a is ZERO:
        return b
    if b is ZERO:
        return a
    return Span(a.lower + b.lower, a.upper + b.upper)


def minus(a: Span, b: Span) -> Span:
    return Span(a.lower - b.upper, a.upper - b.lower)


def times(a: Span, b: Span) -> Span:
    if a is ZERO or b is ZERO:
        return ZERO
    if b is ONE:
        return a
    from_lower = _between(a.lower * b.lower, a.lower * b.upper)
    from_upper = _between(a.upper * b.lower, a.upper * b.upper)
    return hull(from_lower, from_upper)


def _between(one: Any, other: Any) -> Span:
    return Span(np.minimum(one, other), np.maximum(one, other))


def hull(a: Span, b: Span) -> Span:
    return Span(np.minimum(a.lower, b.lower), np.maximum(a.upper, b.upper))


def within(a: Span, b: Span) -> Span:
    """What both allow. If one is unknown, that is the other."""
    return Span(np.fmax(a.lower, b.lower), np.fmin(a.upper, b.upper))


def as_probability(span: Span) -> Span:
    return within(span, Span(0.0, 1.0))
