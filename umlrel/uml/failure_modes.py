"""Several failure entries of one stereotype are competing ways to fail, so their rates add up."""

from __future__ import annotations

from dataclasses import replace

from umlrel.model.diagnostics import Diagnostic, Log
from umlrel.model.values.expressions import ONE, Expression, Invalid, Operation, Parameter
from umlrel.model.values.quantities import rivals
from umlrel.uml.tag_values import Tag


def are_competing(parameters: list[Parameter], tags: list[Tag]) -> bool:
    """Whether each of these is the lifetime of another failure entry."""
    modes = {tag.mode for tag in tags}
    if len(tags) < 2 or len(modes) < len(tags) or None in modes:
        return False
    return parameters[0].quantity in rivals("mttf") and len({tag.origin for tag in tags}) == 1


def total_rate(parameters: list[Parameter], tags: list[Tag], log: Log) -> Parameter:
    first = parameters[0]
    entries = f"'{first.name}' has {len(tags)} failure entries"
    if any(tag.name.endswith("MTBF") for tag in tags):
        message = f"{entries}, and an MTBF among them has no repair time of its own"
        hint = "give each an MTTF or an occurrenceRate"
        problem = Diagnostic("error", "value-conflict", message, first.source, hint)
        return replace(first, value=Invalid(problem))
    log.assume("failure-modes-added", f"{entries}; their rates are added", first.source)
    rates: list[Expression] = []
    for number, parameter in enumerate(parameters, 1):
        mode = replace(parameter, name=f"{parameter.name} (mode {number})")
        rates.append(Operation("/", (ONE, mode)) if mode.quantity == "mttf" else mode)
    # With no unit, binding reports that it assumes hours.
    unit = "/h" if all(parameter.unit for parameter in parameters) else ""
    return replace(first, quantity="failure_rate", value=Operation("+", tuple(rates)), unit=unit)
