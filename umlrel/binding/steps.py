"""What one execution, or one passing of control, costs."""

from __future__ import annotations

from umlrel.binding.values import Values
from umlrel.model.behaviours import SKIP, Behaviour, Cause, Step
from umlrel.model.design import Model
from umlrel.model.diagnostics import Log
from umlrel.model.drawn import Execute
from umlrel.model.elements import Element
from umlrel.model.expressions import ONE, Expression, Parameter
from umlrel.model.quantities import rivals
from umlrel.model.settings import Settings


class Steps:
    def __init__(self, model: Model, values: Values, settings: Settings) -> None:
        self._model = model
        self._values = values
        self._settings = settings
        self._defaults: dict[Element, Parameter] = {}
        self._links = {pair: link for pair, link in model.connectors.items() if self.has_value(link)}
        #: The components that have a connector with a value leading out of them.
        self.senders = {source for source, _ in self._links}

    def has_value(self, element: Element | None) -> bool:
        return any(self._values.given(element, quantity) for quantity in rivals("reliability"))

    def execution(self, execute: Execute, log: Log) -> Behaviour:
        component = execute.component
        reliability = self._own_value(execute)
        if reliability is None:
            if execute.optional or component.actor:
                return SKIP
            reliability = self._default(component, log)
        return Step(component, reliability, Cause("component", component.name))

    def _own_value(self, execute: Execute) -> Expression | None:
        for group in execute.holders:
            if execute.returning and (value := self._values.strongest(group, "return_reliability")):
                return value
            if (reliability := self._values.reliability(group)) is not None:
                return reliability
        return None

    def _default(self, component: Element, log: Log) -> Parameter:
        default = self._settings.default_reliability
        if default:
            log.assume(
                "default-reliability",
                f"'{component.name}' has no reliability; the default {default} is used",
                component.location,
            )
        else:
            log.assume(
                "missing-reliability",
                f"'{component.name}' has no reliability; it is taken never to fail",
                component.location,
                "give a value in the model or a parameter file, or use --default-reliability",
            )
        if component not in self._defaults:
            value, source = (default.value, default.source) if default else (ONE, component.location)
            self._defaults[component] = Parameter(component.name, "reliability", value, source, rank=-1)
        return self._defaults[component]

    def connector(self, connector: Element | None) -> Behaviour:
        reliability = self._values.reliability([connector]) if connector else None
        if connector is None or reliability is None:
            return SKIP
        return Step(connector, reliability, Cause("connector", connector.name))

    def link(self, source: Element | None, target: Element | None) -> Behaviour:
        """The cost of passing control from one component to another."""
        if source is None or target is None or source is target:
            return SKIP
        return self.connector(self._links.get((source, target)))

    def linked(self, inside: set[Element], outside: set[Element]) -> list[Element]:
        """The connectors with a value that join the two sets of components."""
        return [
            link
            for (source, target), link in self._links.items()
            if (source in inside and target in outside) or (source in outside and target in inside)
        ]
