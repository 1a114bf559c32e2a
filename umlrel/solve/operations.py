"""The elementary operations of a circuit, each with its partial derivatives.

Operands are floats or arrays with one entry per parameter vector.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

#: Stands for log(0). It is finite so that "never executed" times "always fails" is 0, not NaN.
LOG_ZERO = -1e200


class Operator(NamedTuple):
    name: str
    apply: Callable[..., Any]
    #: From the result and the operands, the derivative by each operand.
    partials: Callable[..., tuple[Any, ...]]


def _log_chance(chance: Any, rest: Any) -> Any:
    """log(chance), taken from whichever of `chance` and `rest` = 1 - chance is held more exactly."""
    return np.maximum(np.where(np.abs(rest) < 0.5, np.log1p(-rest), np.log(chance)), LOG_ZERO)


def _power(chance: Any, rest: Any, count: Any) -> Any:
    return np.where(rest < 0.5, np.exp(count * np.log1p(-rest)), np.power(chance, count))


def _power_partials(result: Any, chance: Any, rest: Any, count: Any) -> tuple[Any, ...]:
    slope = np.where(count == 0, 0.0, count * _power(chance, rest, count - 1))
    return slope, 0.0, result * _log_chance(chance, rest)


def _geometric(chance: Any, rest: Any, count: Any) -> Any:
    """1 + chance + ... + chance^(count - 1)."""
    return np.where(rest > 0, np.divide(-np.expm1(count * _log_chance(chance, rest)), rest), count)


def _geometric_partials(result: Any, chance: Any, rest: Any, count: Any) -> tuple[Any, ...]:
    by_chance, _, by_count = _power_partials(_power(chance, rest, count), chance, rest, count)
    # Near chance = 1 the quotient cancels, and its limit is the better value.
    near_one = np.maximum(count, 1) * rest < 1e-7
    slope = np.where(near_one, count * (count - 1) / 2, np.divide(result - by_chance, rest))
    return slope, 0.0, np.where(rest > 0, np.divide(-by_count, rest), 1.0)


ADD = Operator("add", operator.add, lambda _, a, b: (1.0, 1.0))
SUBTRACT = Operator("subtract", operator.sub, lambda _, a, b: (1.0, -1.0))
MULTIPLY = Operator("multiply", operator.mul, lambda _, a, b: (b, a))
DIVIDE = Operator("divide", np.divide, lambda r, a, b: (np.divide(1.0, b), np.divide(-r, b)))
RAISE = Operator(
    "raise", np.power, lambda r, a, b: (b * np.power(a, b - 1), np.where(a > 0, r * np.log(a), 0.0))
)
EXP = Operator("exp", np.exp, lambda r, a: (r,))
EXPM1 = Operator("expm1", np.expm1, lambda r, a: (np.exp(a),))
MINIMUM = Operator("minimum", np.minimum, lambda r, a, b: (1.0 * (a <= b), 1.0 * (a > b)))
MAXIMUM = Operator("maximum", np.maximum, lambda r, a, b: (1.0 * (a >= b), 1.0 * (a < b)))
IS_ZERO = Operator("is_zero", lambda a: 1.0 * (a == 0), lambda r, a: (0.0,))

# These take a probability together with its complement. The two always move together, so the
# whole derivative is booked on the first.
LOG_CHANCE = Operator(
    "log_chance", _log_chance, lambda r, chance, rest: (1 / np.maximum(chance, 1e-200), 0.0)
)
POWER = Operator("power", _power, _power_partials)
GEOMETRIC = Operator("geometric", _geometric, _geometric_partials)
#: a - b, from their complements if both are large.
DIFFERENCE = Operator(
    "difference",
    lambda a, a_rest, b, b_rest: np.where((a > 0.5) & (b > 0.5), b_rest - a_rest, a - b),
    lambda *_: (1.0, 0.0, -1.0, 0.0),
)
#: 1 - base^exponent, for a base of any sign or size.
POWER_REST = Operator(
    "power_rest",
    lambda base, rest, n: np.where(
        np.abs(rest) < 0.5, -np.expm1(n * np.log1p(-rest)), 1 - np.power(base, n)
    ),
    lambda r, base, rest, n: (
        -n * np.power(base, n - 1),
        0.0,
        np.where(base > 0, (r - 1) * np.log(base), 0.0),
    ),
)
