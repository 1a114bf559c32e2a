"""Interval arithmetic: runs a program on boxes, enclosing its outputs and its gradient."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from umlrel.solve import operations as op
from umlrel.solve.circuit import Array, KernelCall, Pick, Program
from umlrel.solve.operations import Operator, indicator
from umlrel.solve.spans import ONE, UNKNOWN, ZERO, Span, minus, plus, times

_MINUS_ONE = Span(-1.0, -1.0)

#: The enclosure of an operation, and of its derivative by each operand.
_Enclosure = tuple[Span, list[Span]]
_Rule = Callable[..., _Enclosure]


def enclose(program: Program, lower: Array, upper: Array, seeds: Array) -> tuple[Span, Span]:
    """Enclosures of the outputs weighted by `seeds`, and of their gradient.

    In each box, one seed is not zero.
    """
    with np.errstate(all="ignore"):
        values, slopes = _forward(program, lower, upper)
        result = ZERO
        for slot, seed in zip(program.outputs, seeds, strict=True):
            weighted = times(Span(seed, seed), values[slot])
            # An output with no weight adds 0, even if nothing is known of it.
            result = plus(result, _where(seed == 0, 0.0, weighted))
        by_input = _backward(program, slopes, seeds)
    boxes = lower.shape[1]
    least = np.array([np.broadcast_to(span.lower, boxes) for span in by_input])
    most = np.array([np.broadcast_to(span.upper, boxes) for span in by_input])
    return result, Span(least, most)


def rule_for(operator: Operator) -> _Rule:
    return _RULES.get(operator) or partial(_at_points, operator)


def _forward(program: Program, lower: Array, upper: Array) -> tuple[list[Span], list[list[Span]]]:
    """The value in each slot, and the partial derivatives of each step."""
    values = list(map(Span, lower, upper))
    values += [Span(constant, constant) for constant in program.constants[program.width :]]
    slopes = []
    for operator, operands, target in program.steps:
        values[target], partials = rule_for(operator)(*[values[slot] for slot in operands])
        slopes.append(partials)
    return values, slopes


def _backward(program: Program, slopes: list[list[Span]], seeds: Array) -> list[Span]:
    """The adjoint of each input."""
    adjoints = [ZERO] * len(program.constants)
    for slot, seed in zip(program.outputs, seeds, strict=True):
        adjoints[slot] = plus(adjoints[slot], Span(seed, seed))
    steps = zip(reversed(program.steps), reversed(slopes), strict=True)
    for (_, operands, target), partials in steps:
        for slot, slope in zip(operands, partials, strict=True):
            adjoints[slot] = plus(adjoints[slot], times(adjoints[target], slope))
    return adjoints[: program.width]


def _hull(values: list[Any]) -> Span:
    values = np.broadcast_arrays(*values)  # type: ignore[assignment]
    return Span(np.minimum.reduce(values), np.maximum.reduce(values))


def _corners(function: Callable[..., Any], *spans: Span) -> Span:
    """Exact for a function that is monotone in each operand."""
    return _hull([function(*corner) for corner in product(*spans)])


def _negated(a: Span) -> Span:
    return minus(ZERO, a)


def _where(condition: Any, value: float, otherwise: Span) -> Span:
    lower = np.where(condition, value, otherwise.lower)
    upper = np.where(condition, value, otherwise.upper)
    return Span(lower, upper)


def _unless(doubt: Any, found: Span) -> Span:
    """Nothing is known where there is doubt."""
    return _where(doubt, np.nan, found)


def _over(a: Span, b: Span) -> Span:
    return _unless((b.lower <= 0) & (b.upper >= 0), _corners(np.divide, a, b))


def _raised(base: Span, exponent: Span) -> Span:
    found = _corners(np.power, base, exponent)
    through_zero = (base.lower < 0) & (base.upper > 0)
    lower = np.where(through_zero, np.minimum(found.lower, 0.0), found.lower)
    return _unless(through_zero & (exponent.lower < 0), Span(lower, found.upper))


def _of_chance(function: Callable[..., Any], chance: Span, rest: Span, *more: Span) -> Span:
    """For a monotone function of a probability that comes with its complement."""
    values = []
    for value, complement in ((chance.lower, rest.upper), (chance.upper, rest.lower)):
        end = np.clip(value, 0.0, 1.0), np.clip(complement, 0.0, 1.0)
        values += [function(*end, *corner) for corner in product(*more)]
    return _hull(values)


# A rule for each operation, from the enclosures of its operands.


def _at_points(operator: Operator, *operands: Span) -> _Enclosure:
    """Of a kernel, only the results are known, and only where no operand has a range."""
    slopes = [UNKNOWN] * len(operands)
    are_points = all(np.array_equal(*operand) for operand in operands)
    if not (are_points and isinstance(operator, KernelCall | Pick)):
        return UNKNOWN, slopes
    result = operator.apply(*[operand.lower for operand in operands])
    return Span(result, result), slopes


def _add(a: Span, b: Span) -> _Enclosure:
    return plus(a, b), [ONE, ONE]


def _subtract(a: Span, b: Span) -> _Enclosure:
    return minus(a, b), [ONE, _MINUS_ONE]


def _difference(a: Span, a_rest: Span, b: Span, b_rest: Span) -> _Enclosure:
    return minus(a, b), [ONE, ZERO, _MINUS_ONE, ZERO]


def _multiply(a: Span, b: Span) -> _Enclosure:
    return times(a, b), [b, a]


def _divide(a: Span, b: Span) -> _Enclosure:
    quotient = _over(a, b)
    return quotient, [_over(ONE, b), _negated(_over(quotient, b))]


def _exp(a: Span) -> _Enclosure:
    result = _corners(np.exp, a)
    return result, [result]


def _expm1(a: Span) -> _Enclosure:
    return _corners(np.expm1, a), [_corners(np.exp, a)]


def _normal(a: Span) -> _Enclosure:
    nearest_to_peak = np.clip(0.0, a.lower, a.upper)
    densities = [op.normal_density(score) for score in (*a, nearest_to_peak)]
    return _corners(op.NORMAL.apply, a), [_hull(densities)]


def _log_factorial(a: Span) -> _Enclosure:
    """For an operand of at least 1, where it and its slope both rise."""
    slopes = [op.LOG_FACTORIAL.partials(None, end)[0] for end in a]
    return _corners(op.LOG_FACTORIAL.apply, a), [_hull(slopes)]


def _minimum(a: Span, b: Span) -> _Enclosure:
    return _corners(np.minimum, a, b), _slopes_of_minimum(a, b)


def _maximum(a: Span, b: Span) -> _Enclosure:
    by_a, by_b = _slopes_of_minimum(a, b)
    return _corners(np.maximum, a, b), [by_b, by_a]


def _slopes_of_minimum(a: Span, b: Span) -> list[Span]:
    surely_a = indicator(a.upper < b.lower)
    maybe_a = indicator(a.lower <= b.upper)
    return [Span(surely_a, maybe_a), Span(1 - maybe_a, 1 - surely_a)]


def _is_zero(a: Span) -> _Enclosure:
    """For an operand that is not negative."""
    surely = indicator(a.upper == 0)
    maybe = indicator(~np.greater(a.lower, 0))
    return Span(surely, maybe), [_unless(surely != maybe, ZERO)]


def _log_chance(chance: Span, rest: Span) -> _Enclosure:
    least = op.LOG_CHANCE.apply(chance.lower, rest.upper)
    most = op.LOG_CHANCE.apply(chance.upper, rest.lower)
    return _hull([least, most]), [_over(ONE, chance), ZERO]


def _raise(base: Span, exponent: Span) -> _Enclosure:
    power = _raised(base, exponent)
    by_base = times(exponent, _raised(base, minus(exponent, ONE)))
    by_exponent = times(power, _corners(np.log, base))
    return power, [by_base, by_exponent]


def _power_rest(base: Span, rest: Span, exponent: Span) -> _Enclosure:
    power, (by_base, by_exponent) = _raise(base, exponent)
    return minus(ONE, power), [_negated(by_base), ZERO, _negated(by_exponent)]


def _power(chance: Span, rest: Span, count: Span) -> _Enclosure:
    power, by_count = _power_and_slope_by_count(chance, rest, count)
    one_fewer = _of_chance(op.POWER.apply, chance, rest, minus(count, ONE))
    return power, [times(count, one_fewer), ZERO, by_count]


def _power_and_slope_by_count(chance: Span, rest: Span, count: Span) -> tuple[Span, Span]:
    power = _of_chance(op.POWER.apply, chance, rest, count)
    return power, times(power, _of_chance(op.LOG_CHANCE.apply, chance, rest))


def _geometric(chance: Span, rest: Span, count: Span) -> _Enclosure:
    # For a fixed count the slope is monotone in the chance; for a range of counts it need not be.
    doubt = np.less(count.lower, np.minimum(count.upper, 1))
    by_chance = _unless(doubt, _of_chance(_geometric_slope, chance, rest, count))
    _, power_by_count = _power_and_slope_by_count(chance, rest, count)
    by_count = _over(_negated(power_by_count), rest)
    return _of_chance(op.GEOMETRIC.apply, chance, rest, count), [by_chance, ZERO, by_count]


def _geometric_slope(chance: Any, rest: Any, count: Any) -> Any:
    total = op.GEOMETRIC.apply(chance, rest, count)
    by_chance, _, _ = op.GEOMETRIC.partials(total, chance, rest, count)
    return by_chance


_RULES: dict[Operator, _Rule] = {
    op.ADD: _add,
    op.SUBTRACT: _subtract,
    op.DIFFERENCE: _difference,
    op.MULTIPLY: _multiply,
    op.DIVIDE: _divide,
    op.EXP: _exp,
    op.EXPM1: _expm1,
    op.NORMAL: _normal,
    op.LOG_FACTORIAL: _log_factorial,
    op.MINIMUM: _minimum,
    op.MAXIMUM: _maximum,
    op.IS_ZERO: _is_zero,
    op.LOG_CHANCE: _log_chance,
    op.RAISE: _raise,
    op.POWER_REST: _power_rest,
    op.POWER: _power,
    op.GEOMETRIC: _geometric,
}
