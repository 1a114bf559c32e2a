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


def indicator(condition: Any) -> Any:
    """1 where the condition holds and 0 elsewhere, for a plain truth value or an array."""
    return 1.0 * condition


def rounded(values: Any, decimals: int) -> Any:
    """With their mantissas rounded, so that values of any size that differ by noise are equal."""
    mantissas, exponents = np.frexp(values)
    return np.ldexp(np.round(mantissas, decimals), exponents)


def _quotient_partials(result: Any, a: Any, b: Any) -> tuple[Any, ...]:
    return np.divide(1.0, b), np.divide(-result, b)


def _raise_partials(result: Any, base: Any, exponent: Any) -> tuple[Any, ...]:
    by_base = exponent * np.power(base, exponent - 1)
    by_exponent = np.where(base > 0, result * np.log(base), 0.0)
    return by_base, by_exponent


def _special(name: str, argument: Any) -> Any:
    import scipy.special  # here, for start-up time: only uncertain ageing needs it

    return getattr(scipy.special, name)(argument)


def normal_density(score: Any) -> Any:
    return np.exp(-np.square(score) / 2) / np.sqrt(2 * np.pi)


ADD = Operator("add", operator.add, lambda _, a, b: (1.0, 1.0))
SUBTRACT = Operator("subtract", operator.sub, lambda _, a, b: (1.0, -1.0))
MULTIPLY = Operator("multiply", operator.mul, lambda _, a, b: (b, a))
DIVIDE = Operator("divide", np.divide, _quotient_partials)
RAISE = Operator("raise", np.power, _raise_partials)
EXP = Operator("exp", np.exp, lambda result, a: (result,))
EXPM1 = Operator("expm1", np.expm1, lambda _, a: (np.exp(a),))
NORMAL = Operator("normal", lambda a: _special("ndtr", a), lambda _, a: (normal_density(a),))
LOG_FACTORIAL = Operator(
    "log_factorial",
    lambda a: _special("gammaln", a + 1),
    lambda _, a: (_special("digamma", a + 1),),
)
MINIMUM = Operator("minimum", np.minimum, lambda _, a, b: (indicator(a <= b), indicator(a > b)))
MAXIMUM = Operator("maximum", np.maximum, lambda _, a, b: (indicator(a >= b), indicator(a < b)))
IS_ZERO = Operator("is_zero", lambda a: indicator(a == 0), lambda _, a: (0.0,))


# The operations below take a number together with its complement, `rest`, and use whichever is
# held more exactly. The two always move together, so the whole derivative is booked on the first.


def _log_chance(chance: Any, rest: Any) -> Any:
    """log(chance), and no less than `LOG_ZERO`."""
    logarithm = np.where(np.abs(rest) < 0.5, np.log1p(-rest), np.log(chance))
    return np.maximum(logarithm, LOG_ZERO)


def _log_chance_partials(result: Any, chance: Any, rest: Any) -> tuple[Any, ...]:
    return 1 / np.maximum(chance, 1e-200), 0.0


def _power(chance: Any, rest: Any, count: Any) -> Any:
    """chance^count."""
    return np.where(rest < 0.5, np.exp(count * np.log1p(-rest)), np.power(chance, count))


def _power_partials(result: Any, chance: Any, rest: Any, count: Any) -> tuple[Any, ...]:
    slope = np.where(count == 0, 0.0, count * _power(chance, rest, count - 1))
    return slope, 0.0, result * _log_chance(chance, rest)


def _geometric(chance: Any, rest: Any, count: Any) -> Any:
    """1 + chance + ... + chance^(count - 1)."""
    one_minus_power = -np.expm1(count * _log_chance(chance, rest))
    return np.where(rest > 0, np.divide(one_minus_power, rest), count)


def _geometric_partials(result: Any, chance: Any, rest: Any, count: Any) -> tuple[Any, ...]:
    by_chance, _, by_count = _power_partials(_power(chance, rest, count), chance, rest, count)
    # Near chance = 1 the quotient cancels, and its limit is the better value.
    near_one = np.maximum(count, 1) * rest < 1e-7
    slope = np.where(near_one, count * (count - 1) / 2, np.divide(result - by_chance, rest))
    return slope, 0.0, np.where(rest > 0, np.divide(-by_count, rest), 1.0)


def _difference(a: Any, a_rest: Any, b: Any, b_rest: Any) -> Any:
    """a - b, from their complements if both are large."""
    return np.where((a > 0.5) & (b > 0.5), b_rest - a_rest, a - b)


def _power_rest(base: Any, rest: Any, exponent: Any) -> Any:
    """1 - base^exponent, for a base of any sign or size."""
    from_rest = -np.expm1(exponent * np.log1p(-rest))
    return np.where(np.abs(rest) < 0.5, from_rest, 1 - np.power(base, exponent))


def _power_rest_partials(result: Any, base: Any, rest: Any, exponent: Any) -> tuple[Any, ...]:
    by_base = -exponent * np.power(base, exponent - 1)
    by_exponent = np.where(base > 0, (result - 1) * np.log(base), 0.0)
    return by_base, 0.0, by_exponent


LOG_CHANCE = Operator("log_chance", _log_chance, _log_chance_partials)
POWER = Operator("power", _power, _power_partials)
GEOMETRIC = Operator("geometric", _geometric, _geometric_partials)
DIFFERENCE = Operator("difference", _difference, lambda *_: (1.0, 0.0, -1.0, 0.0))
POWER_REST = Operator("power_rest", _power_rest, _power_rest_partials)
