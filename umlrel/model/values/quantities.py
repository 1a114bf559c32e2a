"""The kinds of number that an element can carry, and the range that each may take."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import permutations
from typing import NamedTuple

from umlrel.model.diagnostics import error
from umlrel.model.values.expressions import Estimate, Parameter, scaled, show, span
from umlrel.model.values.units import (
    HOURS,
    PER_CENT,
    PER_HOUR,
    PERCENT_OR_FRACTION,
    unit_key,
    why_unfit,
)


class Range(NamedTuple):
    lower: Decimal
    upper: Decimal
    wanted: str
    #: What each unit is worth, and the one that all are converted to.
    units: Mapping[str, Decimal] = PER_CENT
    unit: str = ""
    whole: bool = False


_INFINITY = Decimal("1e300")
PROBABILITY = Range(Decimal(0), Decimal(1), "between 0 and 1")
AMOUNT = Range(Decimal(0), _INFINITY, "0 or more")
DURATION = AMOUNT._replace(units=HOURS, unit="h")
RATE = AMOUNT._replace(units=PER_HOUR, unit="/h")
COPIES = Range(Decimal(1), Decimal(1000), "one whole number from 1 to 1000", whole=True)

QUANTITIES: dict[str, Range] = {
    "reliability": PROBABILITY,
    "failure_probability": PROBABILITY,
    "return_reliability": PROBABILITY,
    "probability": PROBABILITY,
    "share": PROBABILITY,
    "min_reliability": PROBABILITY,
    "max_failure_probability": PROBABILITY,
    "min_belief": PROBABILITY,
    "threshold": PROBABILITY,
    "max_cost": AMOUNT,
    "max_weight": AMOUNT,
    "count": AMOUNT,
    "replicas": COPIES,
    "required": COPIES,
    "max_replicas": COPIES,
    "coverage": PROBABILITY,
    "common_cause": PROBABILITY,
    "common_failure_probability": PROBABILITY,
    "availability": PROBABILITY,
    "mttf": DURATION._replace(lower=Decimal("1e-300"), wanted="above 0"),
    "mttr": DURATION,
    "mission_time": DURATION,
    "host_demand": DURATION,
    "failure_rate": RATE,
    "repair_rate": RATE._replace(lower=Decimal("1e-300"), wanted="above 0"),
    "cost": AMOUNT,
    "weight": AMOUNT,
    "variable": Range(-_INFINITY, _INFINITY, "a finite number"),
}

# Ways to say the same thing: giving one of a group replaces the others.
RIVALS: tuple[tuple[str, ...], ...] = (
    ("reliability", "failure_probability"),
    ("min_reliability", "max_failure_probability"),
    ("mttf", "failure_rate"),
    ("mttr", "repair_rate"),
)


# A step may have both; a loop runs by one or the other.
LOOP_RIVALS = ("count", "probability")


@cache
def rivals(quantity: str) -> tuple[str, ...]:
    return next((group for group in RIVALS if quantity in group), (quantity,))


def overruled_by(quantities: Iterable[str]) -> set[str]:
    """What these values replace: their rivals; and a reliability an earlier lifetime, and the other way round."""
    found = {rival for quantity in quantities for rival in rivals(quantity)}
    ways = rivals("reliability"), ("availability", *rivals("mttf"))
    return found.union(*(old for new, old in permutations(ways) if found.intersection(new)))


#: What is required of a scenario, and of a whole design.
REQUIREMENTS = (*rivals("min_reliability"), "min_belief", "threshold")
BUDGET = ("max_cost", "max_weight")
#: What a part with a lifetime can be given.
LIFETIME = ("availability", "mttf", "failure_rate", "mttr", "repair_rate")
#: The ways to say how likely something is to fail.
FAILING = (*rivals("reliability"), "availability", *rivals("mttf"))
REDUNDANCY = ("replicas", "required", "coverage", "common_cause")


def in_standard_unit(parameter: Parameter) -> Parameter:
    """The same parameter, free of unbound variables, in hours, per hour, or as a pure number."""
    allowed, unit = QUANTITIES[parameter.quantity], parameter.unit
    if unit == PERCENT_OR_FRACTION:
        check_range(replace(parameter, quantity="variable"))
        unit = "%" if span(parameter).upper > 1 else ""
    if not unit:
        return replace(parameter, unit="") if parameter.unit else parameter
    factor = allowed.units.get(unit_key(unit))
    if factor is None:
        examples = {
            "h": "s, min, h, day or yr",
            "/h": "/s, /h, /day, /yr, fail_hr or FIT",
            "": "% or no unit",
        }
        message = f"{parameter.label} cannot have the unit '{unit}'"
        if reason := why_unfit(unit):
            message += f": {reason}"
        raise error("unit-unknown", message, parameter.source, f"use {examples[allowed.unit]}")
    return replace(parameter, value=scaled(parameter.value, factor), unit=allowed.unit)


def check_range(parameter: Parameter) -> None:
    """Refuse a parameter, free of unbound variables, that can leave its quantity's range."""
    allowed = QUANTITIES[parameter.quantity]
    try:
        found = (
            parameter.value.checked_span
            if isinstance(parameter.value, Estimate)
            else span(parameter)
        )
    except ArithmeticError:
        raise error(
            "value-undefined",
            f"{parameter.label} cannot be computed: {show(parameter.value)}",
            parameter.source,
            "look for a division by zero, a root or logarithm of a negative number, or an overflow",
        ) from None
    whole = found.lower == found.upper == found.lower.to_integral_value()
    if (
        allowed.lower <= found.lower
        and found.upper <= allowed.upper
        and (whole or not allowed.whole)
    ):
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
