"""Tells MARTE's `exp(mean)`, a distribution, from the power of e in a formula."""

from __future__ import annotations

import re
from decimal import Decimal

from umlrel.model.values.expressions import ZERO, Operation, Value, show, walk
from umlrel.model.values.vsl import VslError, constant

_E = "2.718281828459045"


def exponential_mean(value: Value, is_probability: bool, is_distribution: bool) -> Value | None:
    """The mean, if a tag's value is an exponential distribution; None if it is a formula.

    No mean is 0 or less, and no power of e with a positive exponent is a probability.
    `is_distribution` says that the tag is marked `statQ=distrib`.
    """
    powers = _powers_of_e(value)
    if powers and powers[0] is value:
        argument = powers[0].operands[0]
        if is_distribution or _is_positive(argument):
            return argument
        if not is_probability and not _looks_negative(argument):
            raise _two_readings(argument)
        return None
    for power in powers:
        if not is_probability and _is_positive(power.operands[0]):
            raise _two_readings(power.operands[0])
    return None


def _powers_of_e(value: Value) -> list[Operation]:
    operations = [part for part in walk(value) if isinstance(part, Operation)]
    return [operation for operation in operations if operation.operator == "exp"]


def _is_positive(argument: Value) -> bool:
    number = _number(argument)
    return number is not None and number > 0


def _looks_negative(argument: Value) -> bool:
    """True for a number up to 0, and for a formula such as `-$rate * $t` or `$n * log($r)`."""
    number = _number(argument)
    if number is not None:
        return number <= 0
    if not isinstance(argument, Operation):
        return False
    if argument.operator in ("*", "/"):
        return any(_looks_negative(operand) for operand in argument.operands)
    if argument.operator in ("+", "-"):
        return _looks_negative(argument.operands[0]) or argument.operands[0] == ZERO
    return argument.operator == "log"


def _number(argument: Value) -> Decimal | None:
    try:
        return constant(argument)
    except VslError:
        return None


def _two_readings(argument: Value) -> VslError:
    shown = show(argument)
    exponent = shown
    if not re.fullmatch(r"[\w$.]+", shown):
        exponent = f"({shown})"
    return VslError(
        f"exp({shown}) may be MARTE's exponential distribution with that mean, or e to that power",
        "for the distribution, let it stand alone with statQ=distrib; "
        f"for the power, write {_E}^{exponent}",
    )
