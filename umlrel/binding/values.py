"""Finds the value of an element, with its variables bound and its range checked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic, Log, UmlrelError, error, listing
from umlrel.model.elements import Element
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import (
    Estimate,
    Expression,
    Operation,
    Parameter,
    Variable,
    complement,
    walk,
)
from umlrel.model.values.quantities import check_range, in_standard_unit, rivals

#: The two ways to give a reliability.
RELIABILITY = rivals("reliability")
#: The rank of a value that umlrel assumes, which is below that of any that is given.
ASSUMED = -1

_MAX_VARIABLE_CHAIN = 20


class Values:
    """Each parameter is bound once, so it is the same object in every scenario."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self.settings = settings
        #: What binding each parameter took.
        self.notes: dict[Parameter, Log] = {}
        #: By a component and a type, the element that stands for such replicas in every view.
        self.members: dict[tuple[Element, Element], Element] = {}
        self._model = model
        #: The model's values, and those that are lent.
        self._given = dict(model.values)
        self._bound: dict[Parameter, Parameter] = {}
        #: The formulas whose variables are being bound, outermost first.
        self._under_way: list[Parameter] = []
        self._read: set[Parameter] = set()

    def given(self, element: Element | None, quantity: str) -> Parameter | None:
        """The parameter as it was written, without counting it as used."""
        if element is None:
            return None
        return self._given.get((element, quantity))

    def lend(self, element: Element, values: Mapping[str, Parameter]) -> None:
        """Gives values of the model to an element that binding has made up."""
        for quantity, value in values.items():
            self._given[element, quantity] = value

    def first_given(self, element: Element | None, *quantities: str) -> Parameter | None:
        """As `given`, for the first of these quantities that the element has."""
        for quantity in quantities:
            if parameter := self.given(element, quantity):
                return parameter
        return None

    def get(self, element: Element | None, quantity: str) -> Parameter | None:
        """The parameter, bound and counted as used."""
        parameter = self.given(element, quantity)
        if parameter is None:
            return None
        return self.bind(parameter)

    def excuse(self, element: Element, quantity: str) -> None:
        """Counts a value as used if it is the model's own, though other values leave it idle."""
        parameter = self.given(element, quantity)
        if parameter and parameter.rank == 0:
            self._read.add(parameter)

    def strongest(self, elements: Iterable[Element], *quantities: str) -> Parameter | None:
        """The value of highest rank; among equals, that of the first element and quantity."""
        candidates = self._candidates(elements, quantities)
        if not candidates:
            return None
        best = max(candidates, key=_rank)
        overruled = [other for other in candidates if other.rank < best.rank]
        self._read.update(overruled)
        return self.bind(best)

    def holder(self, elements: Iterable[Element], *quantities: str) -> Element | None:
        """The element whose value `strongest` gives."""
        candidates = self._candidates(elements, quantities)
        if not candidates:
            return None
        return candidates[max(candidates, key=_rank)]

    def _candidates(
        self, elements: Iterable[Element], quantities: tuple[str, ...]
    ) -> dict[Parameter, Element]:
        """The values that these elements were given, each with the first that has it."""
        candidates: dict[Parameter, Element] = {}
        for element in elements:
            for quantity in quantities:
                if parameter := self._given.get((element, quantity)):
                    candidates.setdefault(parameter, element)
        return candidates

    def reliability(self, elements: Iterable[Element]) -> Expression | None:
        """The strongest reliability, which may have been given as a failure probability."""
        parameter = self.strongest(elements, *RELIABILITY)
        if parameter and parameter.quantity == "failure_probability":
            return complement(parameter)
        return parameter

    def unread(self) -> list[Parameter]:
        """The values that nothing has asked for, but for those of mere alternatives."""
        unread = []
        idle = self._model.spares.difference(*self._model.replica_types.values())
        for (element, _), parameter in self._model.values.items():
            if parameter not in self._read and element not in idle:
                unread.append(parameter)
        return unread

    def bind(self, parameter: Parameter) -> Parameter:
        """The parameter without variables, in its standard unit, and checked."""
        self._read.add(parameter)
        if parameter not in self._bound:
            self._bound[parameter] = self._bind_anew(parameter)
        return self._bound[parameter]

    def _bind_anew(self, parameter: Parameter) -> Parameter:
        bound = in_standard_unit(self._without_variables(parameter))
        if isinstance(bound.value, Estimate):
            # Imported here for start-up time: most models have no evidence or distribution.
            from umlrel.binding.estimates import settle

            notes = Log()
            bound = settle(bound, self.settings.combine, notes)
            self.notes[bound] = notes
        check_range(bound)
        return bound

    def _without_variables(self, parameter: Parameter) -> Parameter:
        if not isinstance(parameter.value, Variable | Operation):
            return parameter
        self._refuse_cycle(parameter)
        self._require_variables(parameter)
        self._under_way.append(parameter)
        try:
            return replace(parameter, value=self._substitute(parameter.value))
        finally:
            self._under_way.pop()

    def _definition(self, variable: Variable) -> Parameter | None:
        return self._model.variables.get(variable.name) or variable.default

    def _refuse_cycle(self, parameter: Parameter) -> None:
        if parameter not in self._under_way and len(self._under_way) <= _MAX_VARIABLE_CHAIN:
            return
        names = [f"${outer.name}" for outer in self._under_way if outer.quantity == "variable"]
        message = (
            f"variables {listing(names, quote='')} are defined by each other, "
            "in a circle or too deeply"
        )
        raise error("variable-cycle", message, parameter.source, "give one of them a number")

    def _require_variables(self, parameter: Parameter) -> None:
        problems = {}
        for value in walk(parameter.value):
            if isinstance(value, Variable) and not self._definition(value):
                problems[value.name] = _unbound(value.name, parameter)
        if problems:
            raise UmlrelError(*problems.values())

    def _substitute(self, expression: Expression) -> Expression:
        if isinstance(expression, Variable):
            definition = self._definition(expression)
            assert definition is not None
            return self.bind(definition)
        if isinstance(expression, Parameter):
            return self.bind(expression)
        if isinstance(expression, Operation):
            operands = tuple(self._substitute(operand) for operand in expression.operands)
            return Operation(expression.operator, operands)
        return expression


def _rank(parameter: Parameter) -> int:
    return parameter.rank


def _unbound(name: str, needed_by: Parameter) -> Diagnostic:
    message = f"{needed_by.label} needs the variable ${name}, which has no value"
    hint = f"give it with --set {name}=VALUE, or under 'variables' in a parameter file"
    return Diagnostic("error", "variable-unbound", message, needed_by.source, hint)
