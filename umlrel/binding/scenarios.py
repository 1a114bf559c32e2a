"""Binds a scenario together with everything that it calls."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

from umlrel.binding.diagrams import Diagram, Diagrams
from umlrel.binding.lifetimes import Lifetimes
from umlrel.binding.shares import decide_shares
from umlrel.binding.totals import add_up_totals
from umlrel.binding.values import Values
from umlrel.model.behaviours import Behaviour, Decision
from umlrel.model.design import BoundScenario, Model, Scenario
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.elements import Element
from umlrel.model.remarks import irrelevant
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import ONE, Parameter
from umlrel.model.values.quantities import BUDGET, FAILING, OF_MACHINES, REQUIREMENTS
from umlrel.results.analysis import Totals
from umlrel.solve.graphs import strong_components

if TYPE_CHECKING:
    from umlrel.model.machines import BoundMachine, Machine

_NOT_FOR_SCENARIOS = (
    "share",
    *REQUIREMENTS,
    *BUDGET,
    "cost",
    "weight",
    "max_replicas",
    *OF_MACHINES,
)


class Binder:
    """Binds the scenarios of one model. Each diagram is bound once, however many call it."""

    def __init__(self, model: Model, settings: Settings, values: Values | None = None) -> None:
        if settings.propagates_errors:
            from umlrel.binding.propagation import with_errors_as_failures  # for start-up time

            model = with_errors_as_failures(model)
        self._model = model
        self._settings = settings
        self._values = values or Values(model, settings)
        self._diagrams = Diagrams(model, self._values, settings)

    def bind(self, scenario: Scenario) -> BoundScenario:
        """The scenario with every value in place; else one error with all that is wrong."""
        diagrams = self._reached_from(scenario.element)
        log = Log()
        errors = []
        for diagram in diagrams:
            log.extend(diagram.log)
            errors += diagram.errors
        if errors:
            warnings = [note for note in log if note.severity == "warning"]
            raise UmlrelError(*errors, *warnings)

        if not (self._has_typed_failures() or any(diagram.has_values for diagram in diagrams)):
            self._warn_of_no_values(scenario, log)
        self._note_rates(diagrams, log)
        groups, recursive = _call_groups(diagrams)
        parameters = dict.fromkeys(chain.from_iterable(diagram.parameters for diagram in diagrams))
        return BoundScenario(scenario, groups, recursive, tuple(parameters), tuple(log))

    def bind_machine(self, machine: Machine, log: Log) -> BoundMachine:
        """A state machine with rates, as a chain."""
        from umlrel.binding.machines import bind_machine  # here, for start-up time

        log.extend(machine.scenario.diagnostics)
        return bind_machine(machine, self._values, log)

    def with_settings(self, settings: Settings) -> Binder:
        """A binder for another view of the same model, with the same parameters."""
        return Binder(self._model, settings, self._values)

    def shares(self, log: Log) -> tuple[list[Scenario], Decision] | None:
        """The scenarios that make up the system and their shares, if the model has any."""
        return decide_shares(self._model, self._values, log)

    def value(self, element: Element, quantity: str) -> Parameter | None:
        return self._values.get(element, quantity)

    def bound(self, parameter: Parameter) -> Parameter:
        return self._values.bind(parameter)

    def timed(self, parameter: Parameter, log: Log) -> Parameter:
        """A time in hours, with an assumption if it has no unit."""
        return Lifetimes(self._values, self._settings).timed(parameter, log)

    def totals(self, log: Log) -> Totals | None:
        return add_up_totals(self._model, self._values, log)

    def count_of_values(self) -> int:
        """How many of the model's values say how often something fails."""
        return len([quantity for _, quantity in self._model.values if quantity in FAILING])

    def unread(self) -> list[Parameter]:
        """The values that no binding has asked for so far."""
        return self._values.unread()

    def warn_of_unused_values(self, log: Log, used: Collection[Parameter] = ()) -> None:
        """To be called once every scenario is bound. Those in `used` have another use."""
        for parameter in self._remark_on_idle(self._values.unread(), log):
            if parameter in used:
                continue
            if parameter.quantity == "dormancy" and parameter.value == ONE:
                continue  # which holds without it
            is_for_all_uses = self._model.typed and parameter.rank == 0
            if parameter.quantity not in _NOT_FOR_SCENARIOS and not is_for_all_uses:
                message = f"no scenario uses the {parameter.label}"
                log.warn("value-unused", message, parameter.source)
        for scenario in self._model.library:
            self._warn_of_idle_requirements(scenario, log)
        for scenario in self._model.scenarios:
            if scenario.is_cycle:
                self._warn_of_idle_share(scenario, log)

    def _remark_on_idle(self, unread: list[Parameter], log: Log) -> list[Parameter]:
        """Reports the values that are unused for a harmless reason, and gives the others."""
        idle = ["message_size", "error_probability"]  # the latter has its gap
        sizes = [parameter for parameter in unread if parameter.quantity == "message_size"]
        if sizes:
            sizes.sort(key=lambda size: size.source.line or 0)
            first = f"msgSize = {sizes[0].with_unit} on '{sizes[0].name}'"
            reason = "it counts only over a connector that has a per_size"
            log.extend([irrelevant(first, reason, [size.source for size in sizes])])
        chances = [parameter for parameter in unread if parameter.quantity == "error_propagation"]
        if chances and not self._settings.propagates_errors:
            idle.append("error_propagation")
            reason = "only --method error-propagation lets a wrong value be masked"
            places = [chance.source for chance in chances]
            remark = irrelevant(f"the {chances[0].label}", reason, places)
            log.extend([replace(remark, code="propagation-unused")])
        return [parameter for parameter in unread if parameter.quantity not in idle]

    def _warn_of_idle_share(self, cycle: Scenario, log: Log) -> None:
        if share := self._values.given(cycle.element, "share"):
            message = f"the {share.label} is not used, as one cycle is no run of the system"
            hint = "remove it, or give the machine a final state"
            log.warn("value-unused", message, share.source, hint)

    def _warn_of_idle_requirements(self, scenario: Scenario, log: Log) -> None:
        """A scenario that is only there to be called can have no share and meet no requirement."""
        is_in_this_file = scenario.element.location.file == self._model.file
        for quantity in ("share", *REQUIREMENTS):
            given = self._values.given(scenario.element, quantity)
            # What another file asks of its own scenario is checked with that file.
            if given and (given.rank or is_in_this_file):
                message = f"the {given.label} is not used, as '{scenario.name}' gets no result"
                log.warn("value-unused", message, given.source)

    def _reached_from(self, start: Element) -> list[Diagram]:
        """The diagram of a scenario, then all that it calls, directly or not."""
        elements = [start]
        seen = {start}
        for element in elements:  # grows as callees are found
            for callee in self._diagrams[element].callees:
                if callee not in seen:
                    seen.add(callee)
                    elements.append(callee)
        return [self._diagrams[element] for element in elements]

    def _has_typed_failures(self) -> bool:
        """In such a model a guard may rule out all that can fail, and then 1 is the true answer."""
        if not self._model.typed:
            return False
        quantities = (quantity for _, quantity in self._model.values)
        return not {"failure_probability", "mttf"}.isdisjoint(quantities)

    def _note_rates(self, diagrams: list[Diagram], log: Log) -> None:
        """Over time, a scenario that runs such a machine would leave its failures out."""
        for diagram in diagrams:
            element = diagram.element
            if element not in self._model.timed_machines:
                continue
            message = f"the rates of '{element.name}' do not count in a run of it"
            hint = "'umlrel lifetime' solves the machine on its own"
            code = "value-ignored" if self._settings.view == "time" else "rates-apart"
            log.warn(code, message, element.location, hint)

    def _warn_of_no_values(self, scenario: Scenario, log: Log) -> None:
        if self._settings.default_reliability:
            consequence = "rests on the default alone"
        else:
            consequence = "means nothing yet"
        cause = f"nothing in '{scenario.name}' has a reliability value"
        hint = "'umlrel init MODEL -o FILE' writes a parameter file to fill in"
        if count := self.count_of_values():
            values = "value is" if count == 1 else f"{count} values are"
            cause = f"the model's {values} not used by '{scenario.name}'"
            hint = (
                "tie its steps to the components, "
                f"by a partition or lifeline that represents each; or {hint}"
            )
        message = f"{cause}, so its result {consequence}"
        log.warn("no-values", message, scenario.element.location, hint)


def _call_groups(
    diagrams: list[Diagram],
) -> tuple[tuple[dict[Element, Behaviour], ...], frozenset[Element]]:
    """The groups that call each other, callees first; and the diagrams that can call themselves."""
    numbers = {diagram.element: number for number, diagram in enumerate(diagrams)}
    calls = []
    for diagram in diagrams:
        calls.append([numbers[callee] for callee in diagram.callees])

    groups = []
    recursive: set[Element] = set()
    for members in strong_components(calls):
        group = {diagrams[member].element: diagrams[member].behaviour for member in members}
        groups.append(group)
        first = members[0]
        if len(members) > 1 or first in calls[first]:
            recursive.update(group)
    return tuple(groups), frozenset(recursive)
