"""Finds the value of an element, with its variables bound and its range checked."""

from __future__ import annotations

from collections.abc import Iterable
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

_MAX_VARIABLE_CHAIN = 20


class Values:
    """Each parameter is bound once, so it is the same object in every scenario."""

    def __init__(self, model: Model, settings: Settings) -> None:
        self.settings = settings
        #: What binding each parameter took.
        self.notes: dict[Parameter, Log] = {}
        self._model = model
        self._bound: dict[Parameter, Parameter] = {}
        self._open: list[Parameter] = []
        self._read: set[Parameter] = set()

    def given(self, element: Element | None, quantity: str) -> Parameter | None:
        """The parameter as it was written, without counting it as used."""
        return None if element is None else self._model.values.get((element, quantity))

    def get(self, element: Element | None, quantity: str) -> Parameter | None:
        parameter = self.given(element, quantity)
        return parameter and self.bind(parameter)

    def strongest(self, elements: Iterable[Element], *quantities: str) -> Parameter | None:
        """The value of highest rank; among equals, that of the first element and quantity."""
        found = [
            p for element in elements for name in quantities if (p := self.given(element, name))
        ]
        if not found:
            return None
        best = max(found, key=lambda parameter: parameter.rank)
        self._read.update(other for other in found if other.rank < best.rank)
        return self.bind(best)

    def holder(self, elements: Iterable[Element], *quantities: str) -> Element | None:
        """The element whose value `strongest` gives."""
        found = [
            (p.rank, element)
            for element in elements
            for name in quantities
            if (p := self.given(element, name))
        ]
        return max(found, key=lambda pair: pair[0])[1] if found else None

    def reliability(self, elements: Iterable[Element]) -> Expression | None:
        parameter = self.strongest(elements, *rivals("reliability"))
        if parameter and parameter.quantity == "failure_probability":
            return complement(parameter)
        return parameter

    def unread(self) -> list[Parameter]:
        """The values that nothing has asked for."""
        return [
            p
            for (element, _), p in self._model.values.items()
            if not (p in self._read or element in self._model.spares)
        ]

    def bind(self, parameter: Parameter) -> Parameter:
        self._read.add(parameter)
        if parameter not in self._bound:
            bound = parameter
            if isinstance(parameter.value, Variable | Operation):
                self._require_variables(parameter)
                self._open.append(parameter)
                try:
                    bound = replace(parameter, value=self._substitute(parameter.value))
                finally:
                    self._open.pop()
            bound = in_standard_unit(bound)
            if isinstance(bound.value, Estimate):
                from umlrel.binding.estimates import settle

                bound = settle(bound, self.settings.combine, notes := Log())
                self.notes[bound] = notes
            check_range(bound)
            self._bound[parameter] = bound
        return self._bound[parameter]

    def _definition(self, variable: Variable) -> Parameter | None:
        return self._model.variables.get(variable.name) or variable.default

    def _require_variables(self, parameter: Parameter) -> None:
        if parameter in self._open or len(self._open) > _MAX_VARIABLE_CHAIN:
            names = [f"${p.name}" for p in self._open if p.quantity == "variable"]
            raise error(
                "variable-cycle",
                f"variables {listing(names, quote='')} are defined by each other, in a circle or too deeply",
                parameter.source,
                "give one of them a number",
            )
        missing = {
            v.name: v
            for v in walk(parameter.value)
            if isinstance(v, Variable) and not self._definition(v)
        }
        if missing:
            raise UmlrelError(
                *(
                    Diagnostic(
                        "error",
                        "variable-unbound",
                        f"{parameter.label} needs the variable ${name}, which has no value",
                        parameter.source,
                        f"give it with --set {name}=VALUE, or under 'variables' in a parameter file",
                    )
                    for name in missing
                )
            )

    def _substitute(self, expression: Expression) -> Expression:
        if isinstance(expression, Variable):
            definition = self._definition(expression)
            assert definition is not None
            return self.bind(definition)
        if isinstance(expression, Parameter):
            return self.bind(expression)
        if isinstance(expression, Operation):
            return Operation(expression.operator, tuple(map(self._substitute, expression.operands)))
        return expression
