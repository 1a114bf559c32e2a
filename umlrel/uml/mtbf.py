"""A mean time between failures as a mean time to failure: MTTF = MTBF - MTTR."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from umlrel.model.diagnostics import Diagnostic, Log, UmlrelError
from umlrel.model.values.expressions import (
    ONE,
    Interval,
    Invalid,
    Operation,
    Parameter,
    Value,
    span,
)
from umlrel.model.values.quantities import in_standard_unit, rivals
from umlrel.uml.registry import ElementRegistry


def take_repair_out_of_mtbf(registry: ElementRegistry, log: Log) -> None:
    """To be called once every component and host is known. Until then an MTBF is filed as an MTTF."""
    for (element, quantity), tag in registry.filed.items():
        if not tag.name.endswith("MTBF"):
            continue
        cycle = registry.values[element, quantity]
        repair = None
        for holder in filter(None, (element, element.component)):
            for name in rivals("mttr"):
                repair = repair or registry.values.get((holder, name))
        if repair is None:
            message = f"the MTBF of '{element.name}' stands for its MTTF, as the model gives it no repair time"
            log.warn("mtbf-convention", message, cycle.source, "name it MTTF to say so")
            continue
        message = f"the MTBF of '{element.name}' is read as MTTF + MTTR, so its MTTF is MTBF - MTTR"
        log.warn(
            "mtbf-convention", message, cycle.source, "if it is the mean up time, name it MTTF"
        )
        registry.values[element, quantity] = _up_time(cycle, repair)


def _up_time(cycle: Parameter, repair: Parameter) -> Parameter:
    """With no unit if the MTBF has none, so that binding still reports the assumption of hours."""
    unit = "h" if cycle.unit else ""
    whole, down = _in_hours(cycle), _in_hours(repair)
    if whole is None or down is None:
        downtime = repair if repair.quantity == "mttr" else Operation("/", (ONE, repair))
        between = replace(cycle, name=f"{cycle.name} (between failures)")
        return replace(cycle, value=Operation("-", (between, downtime)), unit=unit)
    # The least availability has the least MTBF with the greatest MTTR, so these ends lose nothing.
    least, most = whole.lower - down.upper, whole.upper - down.lower
    value: Value = least if least == most else Interval(least, most)
    if least <= 0:
        message = f"the MTBF of '{cycle.name}' must be longer than its MTTR, which is a part of it"
        hint = "check the units; if it is the mean up time, name it MTTF"
        value = Invalid(Diagnostic("error", "value-out-of-range", message, cycle.source, hint))
    return replace(cycle, value=value, unit=unit)


def _in_hours(given: Parameter) -> Interval | None:
    """The time that a number or interval comes to. None for what only binding can work out or refuse."""
    if not isinstance(given.value, Decimal | Interval):
        return None
    try:
        ends = span(in_standard_unit(given))
    except UmlrelError:
        return None
    if given.quantity != "repair_rate":
        return ends
    return Interval(1 / ends.upper, 1 / ends.lower) if ends.lower > 0 else None
