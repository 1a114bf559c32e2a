"""Runs a program on boxes of inputs, enclosing its outputs and its gradient."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from umlrel.solve import operations as op
from umlrel.solve.circuit import Array, Program
from umlrel.solve.operations import Operator


class Span(NamedTuple):
    """The ends of an interval, for each box. NaN means that nothing is known."""

    lower: Any
    upper: Any


_UNKNOWN = Span(np.nan, np.nan)
_ZERO, _ONE, _MINUS_ONE = Span(0.0, 0.0), Span(1.0, 1.0), Span(-1.0, -1.0)


def _hull(values: list[Any]) -> Span:
    values = np.broadcast_arrays(*values)  # type: ignore[assignment]
    return Span(np.minimum.reduce(values), np.maximum.reduce(values))


def _corners(function: Callable[..., Any], *spans: Span) -> Span:
    """Exact for a function that is monotone in each operand."""
    return _hull([function(*corner) for corner in product(*spans)])


def _plus(a: Span, b: Span) -> Span:
    return Span(a.lower + b.lower, a.upper + b.upper)


def _minus(a: Span, b: Span) -> Span:
    return Span(a.lower - b.upper, a.upper - b.lower)


def _times(a: Span, b: Span) -> Span:
    if a is _ZERO or b is _ZERO:
        return _ZERO
    return a if b is _ONE else _corners(np.multiply, a, b)


def _unless(doubt: Any, found: Span) -> Span:
    return Span(np.where(doubt, np.nan, found.lower), np.where(doubt, np.nan, found.upper))


def _over(a: Span, b: Span) -> Span:
    return _unless((b.lower <= 0) & (b.upper >= 0), _corners(np.divide, a, b))


def _raised(base: Span, exponent: Span) -> Span:
    found = _corners(np.power, base, exponent)
    through_zero = (base.lower < 0) & (base.upper > 0)
    found = Span(np.where(through_zero, np.minimum(found.lower, 0.0), found.lower), found.upper)
    return _unless(through_zero & (exponent.lower < 0), found)


def _of_chance(operator: Operator, chance: Span, rest: Span, *more: Span) -> Span:
    """For a monotone function of a probability that comes with its complement."""
    ends = [(chance.lower, rest.upper), (chance.upper, rest.lower)]
    ends = [(np.clip(value, 0.0, 1.0), np.clip(other, 0.0, 1.0)) for value, other in ends]
    return _hull([operator.apply(*end, *corner) for end in ends for corner in product(*more)])


def _rule(operator: Operator, spans: list[Span]) -> tuple[Span, list[Span]]:
    """The enclosure of an operation, and of its derivative by each operand."""
    a, b = (*spans, _ZERO)[:2]
    if operator is op.ADD:
        return _plus(a, b), [_ONE, _ONE]
    if operator is op.SUBTRACT:
        return _minus(a, b), [_ONE, _MINUS_ONE]
    if operator is op.DIFFERENCE:
        return _minus(a, spans[2]), [_ONE, _ZERO, _MINUS_ONE, _ZERO]
    if operator is op.MULTIPLY:
        return _times(a, b), [b, a]
    if operator is op.DIVIDE:
        result = _over(a, b)
        return result, [_over(_ONE, b), _minus(_ZERO, _over(result, b))]
    if operator in (op.EXP, op.EXPM1):
        return _corners(operator.apply, a), [_corners(np.exp, a)]
    if operator in (op.MINIMUM, op.MAXIMUM):
        surely, maybe = 1.0 * (a.upper < b.lower), 1.0 * (a.lower <= b.upper)
        slopes = [Span(surely, maybe), Span(1 - maybe, 1 - surely)]
        return _corners(operator.apply, a, b), slopes if operator is op.MINIMUM else slopes[::-1]
    if operator is op.IS_ZERO:
        result = Span(1.0 * (a.upper == 0), 1.0 * ~np.greater(a.lower, 0))
        return result, [_unless(result.lower != result.upper, _ZERO)]
    if operator is op.LOG_CHANCE:
        return _hull([operator.apply(a.lower, b.upper), operator.apply(a.upper, b.lower)]), [
            _over(_ONE, a),
            _ZERO,
        ]
    if operator in (op.RAISE, op.POWER_REST):
        count = spans[-1]
        power = _raised(a, count)
        slopes = [
            _times(count, _raised(a, _minus(count, _ONE))),
            _times(power, _corners(np.log, a)),
        ]
        if operator is op.RAISE:
            return power, slopes
        return _minus(_ONE, power), [_minus(_ZERO, slopes[0]), _ZERO, _minus(_ZERO, slopes[1])]
    if operator in (op.POWER, op.GEOMETRIC):
        return _repetition(operator, *spans)
    return _UNKNOWN, [_UNKNOWN] * len(spans)


def _repetition(
    operator: Operator, chance: Span, rest: Span, count: Span
) -> tuple[Span, list[Span]]:
    power = _of_chance(op.POWER, chance, rest, count)
    by_count = _times(power, _of_chance(op.LOG_CHANCE, chance, rest))
    if operator is op.POWER:
        return power, [
            _times(count, _of_chance(op.POWER, chance, rest, _minus(count, _ONE))),
            _ZERO,
            by_count,
        ]
    # For a fixed count the slope is monotone in the chance; for a range of counts it need not be.
    slope = op.GEOMETRIC._replace(
        apply=lambda *x: op.GEOMETRIC.partials(op.GEOMETRIC.apply(*x), *x)[0]
    )
    by_chance = _unless(
        np.less(count.lower, np.minimum(count.upper, 1)), _of_chance(slope, chance, rest, count)
    )
    return _of_chance(operator, chance, rest, count), [
        by_chance,
        _ZERO,
        _over(_minus(_ZERO, by_count), rest),
    ]


def enclose(program: Program, lower: Array, upper: Array, seeds: Array) -> tuple[Span, Span]:
    """Enclosures of the outputs weighted by `seeds` (one of which is set per box), and of their gradient."""
    values = [
        *map(Span, lower, upper),
        *(Span(constant, constant) for constant in program.constants[program.width :]),
    ]
    slopes = []
    with np.errstate(all="ignore"):
        for operator, operands, target in program.steps:
            values[target], partials = _rule(operator, [values[slot] for slot in operands])
            slopes.append(partials)
        adjoints = [_ZERO] * len(values)
        result = _ZERO
        for slot, seed in zip(program.outputs, seeds, strict=True):
            adjoints[slot] = _plus(adjoints[slot], Span(seed, seed))
            chosen = _times(Span(seed, seed), values[slot])
            result = _plus(result, Span(*(np.where(seed == 0, 0.0, end) for end in chosen)))
        for (_, operands, target), partials in zip(
            reversed(program.steps), reversed(slopes), strict=True
        ):
            for slot, partial in zip(operands, partials, strict=True):
                adjoints[slot] = _plus(adjoints[slot], _times(adjoints[target], partial))
    ends = (
        [np.broadcast_to(end, lower.shape[1]) for end in adjoint]
        for adjoint in adjoints[: program.width]
    )
    return result, Span(*np.moveaxis(np.array(list(ends)), 1, 0))
