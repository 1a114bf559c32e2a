"""A loaded design, its scenarios, and a scenario with every value in place."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from umlrel.model.behaviours import Behaviour
from umlrel.model.diagnostics import Diagnostic
from umlrel.model.elements import Element
from umlrel.model.expressions import Parameter


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """One diagram, with what was noticed while it was read."""

    element: Element
    kind: str
    behaviour: Behaviour
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def name(self) -> str:
        return self.element.name


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Everything that a loader found in a file, with any parameter files applied."""

    file: str
    exporter: str
    scenarios: tuple[Scenario, ...]
    elements: tuple[Element, ...]
    #: By element and quantity; see `umlrel.model.quantities`.
    values: Mapping[tuple[Element, str], Parameter]
    #: The connector that carries control from one component to another.
    connectors: Mapping[tuple[Element, Element], Element] = field(default_factory=dict)
    #: Every variable that the model declares or a user has set; None while it has no value.
    variables: Mapping[str, Parameter | None] = field(default_factory=dict)
    diagnostics: tuple[Diagnostic, ...] = ()
    #: Behaviours that scenarios can call, but that get no result of their own.
    library: tuple[Scenario, ...] = ()

    @property
    def behaviours(self) -> dict[Element, Scenario]:
        """Everything that a `Call` can name."""
        return {scenario.element: scenario for scenario in (*self.scenarios, *self.library)}

    def __repr__(self) -> str:
        return f"<Model {self.file}: {len(self.scenarios)} scenarios>"


@dataclass(frozen=True, eq=False, repr=False)
class BoundScenario:
    """A scenario ready to analyse: no drawn forms, no unbound variables, every value in range."""

    scenario: Scenario
    #: Its own behaviour and those that it calls, in groups that call each other, callees first.
    groups: tuple[Mapping[Element, Behaviour], ...]
    #: The behaviours that can call themselves, directly or not.
    recursive: frozenset[Element]
    parameters: tuple[Parameter, ...]
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def behaviours(self) -> list[Behaviour]:
        return [behaviour for group in self.groups for behaviour in group.values()]
