"""The kinds of number that an element can carry, and the range that each may take."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from umlrel.model.diagnostics import UmlrelError, error
from umlrel.model.values.expressions import Estimate, Interval, Parameter, scaled, show, span
from umlrel.model.values.units import (
    HOURS,
    KILOBYTES,
    PER_CENT,
    PER_HOUR,
    PERCENT_OR_FRACTION,
    unit_key,
    why_unfit,
)


class Range(NamedTuple):
    """The values that a quantity may take."""

    lower: Decimal
    upper: Decimal
    #: The range in words, for messages.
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
ATTEMPTS = Range(Decimal(1), Decimal(100), "one whole number from 1 to 100", whole=True)
POSITIVE = AMOUNT._replace(lower=Decimal("1e-300"), wanted="above 0")
POSITIVE_DURATION = POSITIVE._replace(units=HOURS, unit="h")
SIZE = AMOUNT._replace(units=KILOBYTES, unit="KB")
# At 0 it would make a part succeed even while its host is down.
EXPOSURE = POSITIVE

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
    "min_availability": PROBABILITY,
    "min_mttf": DURATION,
    "max_pfd_avg": PROBABILITY,
    "min_sil": Range(Decimal(1), Decimal(4), "1, 2, 3 or 4", whole=True),
    "max_cost": AMOUNT,
    "max_weight": AMOUNT,
    "count": AMOUNT,
    "attempts": ATTEMPTS,
    "harmless": PROBABILITY,
    "exposure": EXPOSURE,
    "later_exposure": EXPOSURE,
    "error_propagation": PROBABILITY,
    "error_probability": PROBABILITY,
    "message_size": SIZE,
    "per_size": POSITIVE._replace(units=KILOBYTES, unit="KB"),
    "replicas": COPIES,
    "required": COPIES,
    "max_replicas": COPIES,
    "coverage": PROBABILITY,
    "common_cause": PROBABILITY,
    "common_failure_probability": PROBABILITY,
    "availability": PROBABILITY,
    "mttf": POSITIVE_DURATION,
    "mttr": DURATION,
    "mission_time": DURATION,
    "host_demand": DURATION,
    "failure_rate": RATE,
    "repair_rate": RATE._replace(lower=Decimal("1e-300"), wanted="above 0"),
    "weibull_shape": POSITIVE,
    "weibull_scale": POSITIVE_DURATION,
    "lognormal_median": POSITIVE_DURATION,
    "lognormal_sigma": POSITIVE,
    "dormancy": PROBABILITY,
    "repair_crews": COPIES,
    "proof_test": POSITIVE_DURATION,
    "diagnostic_coverage": PROBABILITY,
    "common_cause_detected": PROBABILITY,
    "rate": RATE,
    "mean_time": POSITIVE_DURATION,
    "down": Range(Decimal(0), Decimal(1), "yes or no", whole=True),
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
    ("rate", "mean_time"),
)

#: The laws of an ageing life, each with the quantities that it needs. A parameter file may
#: change one of a law's quantities and keep the other, so they are no rivals of each other.
LAWS = {
    "weibull": ("weibull_shape", "weibull_scale"),
    "lognormal": ("lognormal_median", "lognormal_sigma"),
}
AGEING = (*LAWS["weibull"], *LAWS["lognormal"])
#: The ways to say how long a part lives. A part has only one of them.
LIVES = (("mttf", "failure_rate"), *LAWS.values())

# A step may have both; a loop runs by one or the other.
LOOP_RIVALS = ("count", "probability")

#: The quantities that are a part's chance of working, and of failing.
SUCCESS_PROBABILITIES = ("reliability", "return_reliability", "availability", "coverage")
FAILURE_PROBABILITIES = ("failure_probability", "common_failure_probability")


@cache
def rivals(quantity: str) -> tuple[str, ...]:
    """All ways to say what this quantity says, itself included."""
    for group in RIVALS:
        if quantity in group:
            return group
    return (quantity,)


@cache
def other_lives(quantity: str) -> tuple[str, ...]:
    """For a quantity of one kind of life, those of all other kinds."""
    others: list[str] = []
    if any(quantity in life for life in LIVES):
        for life in LIVES:
            if quantity not in life:
                others += life
    return tuple(others)


def overruled_by(quantities: Iterable[str]) -> set[str]:
    """What these values replace.

    Each replaces its rivals, and one kind of life another. A reliability also replaces a
    lifetime, and the other way round.
    """
    given: set[str] = set()
    for quantity in quantities:
        given.update(rivals(quantity), other_lives(quantity))
    by_reliability = rivals("reliability")
    overruled = set(given)
    if given.intersection(by_reliability):
        overruled.update(UP_OR_DOWN)
    if given.intersection(UP_OR_DOWN):
        overruled.update(by_reliability)
    return overruled


#: The limits that a check holds a scenario to: on one run of it, and on its figures over time.
RUN_LIMITS = ("min_reliability", "max_failure_probability", "min_belief")
LIMITS_OVER_TIME = ("min_availability", "min_mttf", "max_pfd_avg", "min_sil")
SCENARIO_LIMITS = (*RUN_LIMITS, *LIMITS_OVER_TIME)
#: What is required of a scenario, and of a whole design. A threshold alone asks for nothing.
REQUIREMENTS = (*RUN_LIMITS, "threshold", *LIMITS_OVER_TIME)
BUDGET = ("max_cost", "max_weight")
#: What a part with a lifetime can be given.
LIFETIME = ("availability", "mttf", "failure_rate", "mttr", "repair_rate", *AGEING)
#: What says whether a part is up for a whole run.
UP_OR_DOWN = ("availability", *rivals("mttf"), *AGEING)
#: The ways to say how likely something is to fail.
FAILING = (*rivals("reliability"), *UP_OR_DOWN)
REDUNDANCY = ("replicas", "required", "coverage", "common_cause")
#: How a part with a lifetime waits as a spare, is tested and is repaired.
UPKEEP = (
    "dormancy",
    "repair_crews",
    "proof_test",
    "diagnostic_coverage",
    "common_cause_detected",
)
#: How soon a transition of a state machine is taken, and all that such a machine can be given.
TIMING = rivals("rate")
OF_MACHINES = (*TIMING, "down")
#: What becomes of a failed execution.
TOLERANCE = ("attempts", "harmless")
#: Among replicas of different types: what each has of its own, and what only the group can have.
TESTING = ("proof_test", "diagnostic_coverage")
OF_A_REPLICA = (*rivals("reliability"), "return_reliability", *LIFETIME, *TESTING)
OF_A_GROUP = (
    "required",
    "coverage",
    "common_cause",
    "common_cause_detected",
    "dormancy",
    "repair_crews",
    *TOLERANCE,
)
#: The words that `harmless` and `down` take in place of a number.
YES_OR_NO = {"true": "1", "yes": "1", "false": "0", "no": "0"}
#: The size of message that a connector's value is for, and the size of the messages that cross it.
SIZES = ("per_size", "message_size")


#: The units to suggest, by standard unit.
_UNIT_EXAMPLES = {
    "h": "s, min, h, day or yr",
    "/h": "/s, /h, /day, /yr, fail_hr or FIT",
    "KB": "bit, Byte, KB, MB or GB",
    "": "% or no unit",
}


def in_standard_unit(parameter: Parameter) -> Parameter:
    """The same parameter, free of unbound variables, in hours, per hour, or as a pure number."""
    allowed = QUANTITIES[parameter.quantity]
    unit = parameter.unit
    if not unit:
        return parameter
    if unit == PERCENT_OR_FRACTION:
        check_range(replace(parameter, quantity="variable"))
        if span(parameter).upper <= 1:
            return replace(parameter, unit="")
        unit = "%"
    factor = allowed.units.get(unit_key(unit))
    if factor is None:
        message = f"{parameter.label} cannot have the unit '{unit}'"
        if reason := why_unfit(unit):
            message += f": {reason}"
        hint = f"use {_UNIT_EXAMPLES[allowed.unit]}"
        if unit_key(unit).removeprefix("/") in KILOBYTES and allowed is PROBABILITY:
            hint += "; for a connector's value per size of message, add per_size: 1 KB"
        raise error("unit-unknown", message, parameter.source, hint)
    return replace(parameter, value=scaled(parameter.value, factor), unit=allowed.unit)


def check_range(parameter: Parameter) -> None:
    """Refuse a parameter, free of unbound variables, that can leave its quantity's range."""
    allowed = QUANTITIES[parameter.quantity]
    found = _checked_span(parameter)
    inside = allowed.lower <= found.lower and found.upper <= allowed.upper
    whole = found.lower == found.upper == found.lower.to_integral_value()
    if not inside or (allowed.whole and not whole):
        raise _out_of_range(parameter, found, allowed)


def _checked_span(parameter: Parameter) -> Interval:
    try:
        if isinstance(parameter.value, Estimate):
            return parameter.value.checked_span
        return span(parameter)
    except ArithmeticError:
        raise error(
            "value-undefined",
            f"{parameter.label} cannot be computed: {show(parameter.value)}",
            parameter.source,
            "look for a division by zero, a root or logarithm of a negative number, or an overflow",
        ) from None


def _out_of_range(parameter: Parameter, found: Interval, allowed: Range) -> UmlrelError:
    value = show(found.lower if found.lower == found.upper else found)
    written = show(parameter.value)
    hint = f"give a value that is {allowed.wanted}"
    if written != value:
        value += f" (from {written})"
    elif allowed is PROBABILITY and 2 <= found.lower <= 100:
        hint += f"; for {show(found.lower)} per cent, write {show(found.lower / 100)}"
    message = f"{parameter.label} is {value}, but must be {allowed.wanted}"
    return error("value-out-of-range", message, parameter.source, hint)
