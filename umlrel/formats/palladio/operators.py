"""The operators and functions of stochastic expressions, applied to single values."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from umlrel.formats.palladio.stoex import HUGE, Scalar, StoExError

#: Stands for `/` where an operand is drawn. Palladio then keeps the fraction of whole numbers.
EXACT_DIVISION = "scale"
ORDERINGS = ("<", "<=", ">", ">=")


def _quotient(dividend: float, divisor: float) -> float:
    """Whole numbers divide as in Java: the result is rounded towards zero."""
    if not isinstance(dividend + divisor, int):
        return dividend / divisor
    magnitude = abs(dividend) // abs(divisor)
    same_sign = (dividend < 0) == (divisor < 0)
    return magnitude if same_sign else -magnitude


def _remainder(dividend: float, divisor: float) -> float:
    """As in Java, it has the sign of the dividend."""
    if isinstance(dividend + divisor, int):
        return dividend - divisor * _quotient(dividend, divisor)
    return math.fmod(dividend, divisor)


def _round_half_up(value: float) -> int:
    return math.floor(value + 0.5)


def _logarithm(base: float, value: float) -> float:
    return math.log(value, base)


def _min_deviation(value: float, absolute: float, relative: float) -> float:
    """A value less the greater of two deviations, rounded down."""
    rounded = math.floor(value - max(absolute, value * relative))
    return rounded if isinstance(value, int) else float(rounded)


def _max_deviation(value: float, absolute: float, relative: float) -> float:
    """A value plus the greater of two deviations, rounded up."""
    rounded = math.ceil(value + max(absolute, value * relative))
    return rounded if isinstance(value, int) else float(rounded)


NUMERIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    EXACT_DIVISION: operator.truediv,
    "%": _remainder,
    "^": math.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "negate": operator.neg,
    "Trunc": math.trunc,
    "Round": _round_half_up,
    "Ceil": math.ceil,
    "Sqrt": math.sqrt,
    "Log": _logarithm,
    "Min": min,
    "Max": max,
    "MinDeviation": _min_deviation,
    "MaxDeviation": _max_deviation,
}
LOGICAL: dict[str, Callable[..., Any]] = {
    "AND": operator.and_,
    "OR": operator.or_,
    "XOR": operator.xor,
    "NOT": operator.not_,
}


def calculate(name: str, values: tuple[Scalar, ...]) -> Scalar:
    """Apply an operator or a function to values that are all of a kind that it takes."""
    # Whole numbers and fractions are of one kind.
    kinds = {type(value) if isinstance(value, bool | str) else float for value in values}
    if len(kinds) == 1 and name == "==":
        return values[0] == values[1]
    if len(kinds) == 1 and name == "<>":
        return values[0] != values[1]

    if kinds == {bool} and name in LOGICAL:
        function = LOGICAL[name]
    elif kinds == {float} and name in NUMERIC:
        function = NUMERIC[name]
    else:
        raise _inapplicable(name, values)
    try:
        result: float = function(*values)
    except (ArithmeticError, TypeError, ValueError):
        raise _inapplicable(name, values) from None
    if not abs(result) < HUGE:
        raise _inapplicable(name, values)
    return result


def _inapplicable(name: str, values: tuple[Scalar, ...]) -> StoExError:
    as_written = "/" if name == EXACT_DIVISION else name
    return StoExError(f"'{as_written}' cannot be applied to {', '.join(map(repr, values))}")
