"""One value from a parameter file or the command line, whatever its format."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from umlrel.model.diagnostics import Location, error
from umlrel.model.elements import Kind
from umlrel.model.values.distributions import Distribution
from umlrel.model.values.estimates import parse_value
from umlrel.model.values.expressions import Parameter, Value, Variable, walk
from umlrel.model.values.quantities import (
    BUDGET,
    LIFETIME,
    PROBABILITY,
    QUANTITIES,
    REDUNDANCY,
    REQUIREMENTS,
    check_range,
    in_standard_unit,
    rivals,
)
from umlrel.model.values.vsl import VslError

if TYPE_CHECKING:
    from umlrel.parameters.code_pages import CodePages
    from umlrel.parameters.names import Names


class Section(NamedTuple):
    #: What its names can match. A later kind is tried only if no earlier one matches.
    kinds: tuple[Kind, ...]
    noun: str
    #: The first is the one that a bare value gives.
    quantities: tuple[str, ...]
    #: The keys that name other elements.
    links: tuple[str, ...] = ()


SECTIONS = {
    "variables": Section((), "variable", ("variable",)),
    "components": Section(
        ("component", "role", "step"),
        "component",
        (
            *rivals("reliability"),
            "return_reliability",
            *REDUNDANCY,
            *LIFETIME,
            "cost",
            "weight",
            "max_replicas",
        ),
        ("host", "backups", "alternatives"),
    ),
    "hosts": Section(
        ("host",),
        "host",
        (*LIFETIME, *rivals("reliability"), *REDUNDANCY, "cost", "weight", "max_replicas"),
    ),
    "connectors": Section(("component", "role", "host"), "component", rivals("reliability")),
    "links": Section(("connector",), "link", rivals("reliability")),
    "branches": Section(("branch", "loop", "step"), "branch", ("probability",)),
    "loops": Section(("loop", "step", "component"), "loop", ("count", "probability")),
    "scenarios": Section(("scenario",), "scenario", ("share", *REQUIREMENTS)),
}
#: What the names under each of a section's `links` can match.
LINK_KINDS: dict[str, tuple[Kind, ...]] = {
    "host": ("host",),
    "backups": ("component", "role"),
    "alternatives": ("component", "role"),
}
#: The values of the design as a whole, which stand at the top of a file.
SYSTEM_QUANTITIES = ("mission_time", *BUDGET)


@dataclass(frozen=True, eq=False)
class Entry:
    section: str
    #: One name, or the two ends of a connector.
    names: tuple[str, ...]
    location: Location
    #: Its values; none if the name is only listed.
    parameters: tuple[Parameter, ...]
    both_ways: bool = False
    #: The hosts, backups or alternatives that it names, by key.
    links: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    #: Whether a name that matches nothing may match in another letter case.
    any_case: bool = False
    #: What to add to the hint if a name matches nothing.
    aside: str = ""
    #: The units in which a sheet gives its cost and its weight. They are not converted.
    labels: Mapping[str, str] = field(default_factory=dict)
    #: The other readings of its file, if that is in a legacy code page.
    code_pages: CodePages | None = None

    def matches(self, name: str, kinds: tuple[Kind, ...], names: Names) -> bool:
        """Whether one of its names means something in a model."""
        return bool(names.matches(names.respelled(name, kinds) if self.any_case else name, kinds))


def parameter(
    name: str, quantity: str, given: str | tuple[Value, str], location: Location
) -> Parameter:
    """A parameter from its text, or its value and unit. It is checked now unless it awaits binding."""
    is_small = QUANTITIES[quantity] is PROBABILITY
    try:
        value, unit = parse_value(given, small=is_small) if isinstance(given, str) else given
    except VslError as problem:
        raise error(
            "value-unreadable",
            f"cannot read '{given}' for '{name}': {problem}",
            location,
            problem.hint,
        ) from None
    made = Parameter(name, quantity, value, location, unit)
    if not any(isinstance(part, Variable | Distribution) for part in walk(value)):
        check_range(in_standard_unit(made))
    return made


def variable_entry(name: str, text: str, location: Location) -> Entry:
    name = name.strip().removeprefix("$")
    return Entry("variables", (name,), location, (parameter(name, "variable", text, location),))
