"""What a model holds and what it lacks: the content of `inspect` and `init`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field

from umlrel.model.design import Scenario
from umlrel.model.diagnostics import Diagnostic, Location
from umlrel.model.records import dataclass
from umlrel.model.values.expressions import Parameter


@dataclass(frozen=True)
class Slot:
    """One thing that a parameter file can give values to."""

    section: str
    #: Names that a parameter file can use: one, or the two ends of a connector.
    names: tuple[str, ...]
    location: Location
    values: tuple[Parameter, ...] = ()
    #: Whether an analysis would have to assume a value, or stop.
    missing: bool = False
    #: What holds in the absence of a value.
    note: str = ""
    #: Its hosts and backups by name, and whether a parameter file gave them.
    links: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    relinked: bool = False
    #: Whether the `note` is what the model says, and not a default.
    is_drawn: bool = False


@dataclass(frozen=True)
class Inventory:
    """A model's scenarios, and the values that it has or lacks."""

    model: str
    exporter: str
    scenarios: tuple[Scenario, ...]
    slots: tuple[Slot, ...]
    diagnostics: tuple[Diagnostic, ...]

    def section(self, name: str) -> list[Slot]:
        return [slot for slot in self.slots if slot.section == name]
