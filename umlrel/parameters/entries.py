"""One value from a parameter file or the command line, whatever its format."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from umlrel.model.diagnostics import Location, error
from umlrel.model.elements import Kind
from umlrel.model.expressions import Parameter, Value, Variable, walk
from umlrel.model.quantities import check_range, rivals, without_unit
from umlrel.model.vsl import VslError, parse_value


class Section(NamedTuple):
    #: What its names can match. A later kind is tried only if no earlier one matches.
    kinds: tuple[Kind, ...]
    noun: str
    #: The first is the one that a bare value gives.
    quantities: tuple[str, ...]


SECTIONS = {
    "variables": Section((), "variable", ("variable",)),
    "components": Section(("component", "role", "step"), "component", (*rivals("reliability"), "return_reliability")),
    "connectors": Section(("component", "role"), "component", rivals("reliability")),
    "branches": Section(("branch", "loop", "step"), "branch", ("probability",)),
    "loops": Section(("loop", "step", "component"), "loop", ("count", "probability")),
    "scenarios": Section(("scenario",), "scenario", ("share", *rivals("min_reliability"))),
}


@dataclass(frozen=True, eq=False)
class Entry:
    section: str
    #: One name, or the two ends of a connector.
    names: tuple[str, ...]
    location: Location
    #: Its values; none if the name is only listed.
    parameters: tuple[Parameter, ...]
    both_ways: bool = False


def parameter(name: str, quantity: str, given: str | tuple[Value, str], location: Location) -> Parameter:
    """A parameter from its text, or its value and unit. It is checked now unless it awaits a variable."""
    try:
        value, unit = parse_value(given) if isinstance(given, str) else given
    except VslError as problem:
        raise error(
            "value-unreadable", f"cannot read '{given}' for '{name}': {problem}", location, problem.hint
        ) from None
    made = Parameter(name, quantity, value, location, unit)
    if not any(isinstance(part, Variable) for part in walk(value)):
        check_range(without_unit(made))
    return made


def variable_entry(name: str, text: str, location: Location) -> Entry:
    name = name.strip().removeprefix("$")
    return Entry("variables", (name,), location, (parameter(name, "variable", text, location),))
