"""Lays parameter files over a model's own values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic, UmlrelError, error, suggestion
from umlrel.model.elements import Element
from umlrel.model.expressions import Variable, walk
from umlrel.model.quantities import LOOP_RIVALS, rivals
from umlrel.parameters.entries import SECTIONS, Entry
from umlrel.parameters.names import Names


def apply_parameters(model: Model, layers: Sequence[Sequence[Entry]]) -> tuple[Model, dict[Entry, Diagnostic]]:
    """The model with each layer over the last, and the entries that name nothing in it."""
    if not any(layers):
        return model, {}
    overlay = _Overlay(model, layers)
    unknown: dict[Entry, Diagnostic] = {}
    problems: list[Diagnostic] = []
    for layer in layers:
        overlay.next_layer()
        # A value for one direction refines one for both, whichever is written first.
        for entry in sorted(layer, key=lambda entry: not entry.both_ways):
            try:
                overlay.add(entry)
            except UmlrelError as problem:
                if problem.diagnostics[0].code == "name-unknown":
                    unknown[entry] = problem.diagnostics[0]
                else:
                    problems += problem.diagnostics
    if problems:
        raise UmlrelError(*problems, *unknown.values())
    return overlay.model(), unknown


class _Overlay:
    def __init__(self, model: Model, layers: Sequence[Sequence[Entry]]) -> None:
        self._model = model
        self._names = Names(model.elements)
        self._values = dict(model.values)
        self._connectors = dict(model.connectors)
        self._variables = dict(model.variables)
        self._added: list[Element] = []
        self._claims: dict[object, Entry] = {}
        given = [*model.values.values(), *filter(None, model.variables.values())]
        self._rank = max((parameter.rank for parameter in given), default=0)
        parameters = [parameter for layer in layers for entry in layer for parameter in entry.parameters]
        for mentioned in walk(*parameters):
            if isinstance(mentioned, Variable):
                self._variables.setdefault(mentioned.name, None)

    def next_layer(self) -> None:
        self._rank += 1
        self._claims.clear()

    def add(self, entry: Entry) -> None:
        if entry.section == "variables":
            self._add_variable(entry)
            return
        _, noun, _ = section = SECTIONS[entry.section]
        found = [self._names.find(name, section.kinds, noun, entry.location) for name in entry.names]
        for element in self._connect(entry, *found) if entry.section == "connectors" else found[0]:
            for parameter in entry.parameters:
                if parameter.quantity == "probability" and not self._has_a_probability(element):
                    message = f"'{element.name}' is a step, not a branch or a loop, so it takes no probability"
                    hint = "name a branch as 'Source -> Target'; 'umlrel init' lists them"
                    raise error("name-kind", message, entry.location, hint)
                group = LOOP_RIVALS if element.kind == "loop" else rivals(parameter.quantity)
                self._claim((element, group), entry)
                for quantity in group:
                    self._values.pop((element, quantity), None)
                self._values[element, parameter.quantity] = replace(parameter, name=element.name, rank=self._rank)

    def _has_a_probability(self, element: Element) -> bool:
        return element.kind in ("branch", "loop") or (element, "probability") in self._values

    def _add_variable(self, entry: Entry) -> None:
        (name,) = entry.names
        if name not in self._variables:
            raise error(
                "name-unknown", f"the model has no variable '{name}'", entry.location, suggestion(name, self._variables)
            )
        for parameter in entry.parameters:
            self._variables[name] = replace(parameter, rank=self._rank)

    def _connect(self, entry: Entry, sources: list[Element], targets: list[Element]) -> list[Element]:
        if not entry.parameters:
            return []
        pairs = list(dict.fromkeys((s.component or s, t.component or t) for s, t in product(sources, targets)))
        arrow = "<->" if entry.both_ways else "->"
        connector = Element("connector", f"{pairs[0][0].name} {arrow} {pairs[0][1].name}", entry.location)
        self._added.append(connector)
        for pair in dict.fromkeys([*pairs, *((t, s) for s, t in pairs if entry.both_ways)]):
            self._claim((pair, entry.both_ways), entry)
            self._connectors[pair] = connector
        return [connector]

    def _claim(self, slot: object, entry: Entry) -> None:
        if (first := self._claims.setdefault(slot, entry)) is not entry:
            message = f"'{' -> '.join(entry.names)}' already has this value from line {first.location.line}"
            raise error("duplicate-name", message, entry.location, "keep one")

    def model(self) -> Model:
        replaced = {*self._model.connectors.values(), *self._added} - set(self._connectors.values())
        return replace(
            self._model,
            elements=(*self._model.elements, *self._added),
            values={slot: value for slot, value in self._values.items() if slot[0] not in replaced},
            connectors=self._connectors,
            variables=self._variables,
        )
