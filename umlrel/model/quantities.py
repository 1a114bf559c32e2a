"""The kinds of number that an element can carry, and the range that each may take."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from umlrel.model.diagnostics import error
from umlrel.model.expressions import Parameter, scaled, show, span


class Range(NamedTuple):
    lower: Decimal
    upper: Decimal
    wanted: str


_INFINITY = Decimal("1e300")
PROBABILITY = Range(Decimal(0), Decimal(1), "between 0 and 1")
AMOUNT = Range(Decimal(0), _INFINITY, "0 or more")

QUANTITIES: dict[str, Range] = {
    "reliability": PROBABILITY,
    "failure_probability": PROBABILITY,
    "return_reliability": PROBABILITY,
    "probability": PROBABILITY,
    "share": PROBABILITY,
    "min_reliability": PROBABILITY,
    "max_failure_probability": PROBABILITY,
    "count": AMOUNT,
    "variable": Range(-_INFINITY, _INFINITY, "a finite number"),
}

# Ways to say the same thing: giving one of a group replaces the others.
RIVALS: tuple[tuple[str, ...], ...] = (
    ("reliability", "failure_probability"),
    ("min_reliability", "max_failure_probability"),
)


# A step may have both; a loop runs by one or the other.
LOOP_RIVALS = ("count", "probability")


def rivals(quantity: str) -> tuple[str, ...]:
    return next((group for group in RIVALS if quantity in group), (quantity,))


def without_unit(parameter: Parameter) -> Parameter:
    """The same parameter as a pure number."""
    if not parameter.unit:
        return parameter
    if parameter.unit != "%":
        raise error(
            "unit-unknown",
            f"{parameter.label} cannot have the unit '{parameter.unit}'",
            parameter.source,
            "leave the unit out, or write % for per cent",
        )
    return replace(parameter, value=scaled(parameter.value, Decimal("0.01")), unit="")


def check_range(parameter: Parameter) -> None:
    """Refuse a parameter, free of unbound variables, that can leave its quantity's range."""
    allowed = QUANTITIES[parameter.quantity]
    try:
        found = span(parameter)
    except ArithmeticError:
        raise error(
            "value-undefined",
            f"{parameter.label} cannot be computed: {show(parameter.value)}",
            parameter.source,
            "look for a division by zero, a root or logarithm of a negative number, or an overflow",
        ) from None
    if allowed.lower <= found.lower and found.upper <= allowed.upper:
        return
    value = show(found.lower if found.lower == found.upper else found)
    written = show(parameter.value)
    hint = f"give a value that is {allowed.wanted}"
    if allowed is PROBABILITY and 2 <= found.lower <= 100 and written == value:
        hint += f"; for {show(found.lower)} per cent, write {show(found.lower / 100)}"
    raise error(
        "value-out-of-range",
        f"{parameter.label} is {value}{'' if written == value else f' (from {written})'}, but must be {allowed.wanted}",
        parameter.source,
        hint,
    )
