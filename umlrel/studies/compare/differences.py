"""The values in which two designs differ.

Elements are matched by kind and name, since the designs may be two files.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from umlrel.model.design import SYSTEM, Model, Placement
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Parameter
from umlrel.model.values.quantities import BUDGET, REQUIREMENTS

#: The quantities that do not bear on reliability.
_IRRELEVANT = (*REQUIREMENTS, *BUDGET, "cost", "weight", "max_replicas")
#: Two values are quoted only if together they are shorter than this.
_MOST_CHARACTERS = 60

_Values = dict[tuple[Element, str], Parameter]
_Connectors = dict[tuple[Element, Element], Element]


@dataclass(frozen=True)
class Difference:
    name: str
    description: str
    #: Makes this one change in the first design.
    apply: Callable[[Model], Model]


class _Setup(NamedTuple):
    """What the second design gives one element."""

    values: dict[str, Parameter]
    hosts: tuple[Placement, ...]
    backups: tuple[Element, ...]
    replica_types: tuple[Element, ...]


def differences(old: Model, new: Model) -> list[Difference]:
    """Those of the elements, then the new connectors, then those of the variables."""
    matcher = _Matcher(old, new)
    return [*matcher.of_elements(), *matcher.of_connectors(), *_of_variables(old, new)]


class _Matcher:
    """Translates the second design into the elements of the first."""

    def __init__(self, old: Model, new: Model) -> None:
        self._old = old
        self._new = new
        olds = _by_key(old)
        news = _by_key(new)
        self._pairs = [(element, news[key]) for key, element in olds.items() if key in news]
        # An element that only the second design has, such as a new backup, stands for itself.
        self._in_old = {element: olds.get(key, element) for key, element in news.items()}
        known = set(olds.values())
        #: The values of such elements, which every trial brings along.
        self._added: _Values = {}
        for (element, quantity), value in new.values.items():
            if self._in_old.get(element) not in known:
                self._added[element, quantity] = value

    def _translated(self, elements: tuple[Element, ...]) -> tuple[Element, ...]:
        return tuple(self._in_old[element] for element in elements)

    def of_elements(self) -> Iterator[Difference]:
        old_values = _by_element(self._old)
        new_values = _by_element(self._new)
        for element, counterpart in self._pairs:
            setup = _Setup(
                values=new_values.get(counterpart, {}),
                hosts=tuple(map(self._translated, self._new.placements.get(counterpart, ()))),
                backups=self._translated(self._new.backups.get(counterpart, ())),
                replica_types=self._translated(self._new.replica_types.get(counterpart, ())),
            )
            changes = list(_changed_values(old_values.get(element, {}), setup.values))
            if setup.hosts != self._old.placements.get(element, ()):
                changes.append("other hosts")
            if setup.backups != self._old.backups.get(element, ()):
                changes.append("other backups")
            if setup.replica_types != self._old.replica_types.get(element, ()):
                changes.append("other replica types")
            if changes:
                apply = partial(_with_element, element, setup, self._added)
                yield Difference(element.name, ", ".join(changes), apply)

    def of_connectors(self) -> Iterator[Difference]:
        connectors: _Connectors = {}
        for (source, target), connector in self._new.connectors.items():
            connectors[self._in_old[source], self._in_old[target]] = self._in_old[connector]
        changed = []
        for ends, connector in connectors.items():
            if self._old.connectors.get(ends) is not connector and connector not in changed:
                changed.append(connector)
        for connector in changed:
            joined = {ends: connector for ends in connectors if connectors[ends] is connector}
            apply = partial(_with_connector, joined, self._added)
            yield Difference(connector.name, "a new connector", apply)


def _by_key(model: Model) -> dict[Hashable, Element]:
    """By kind, name, and place among namesakes."""
    elements: dict[Hashable, Element] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for element in (SYSTEM, *model.elements):
        seen[element.kind, element.name] += 1
        elements[element.kind, element.name, seen[element.kind, element.name]] = element
    return elements


def _by_element(model: Model) -> dict[Element, dict[str, Parameter]]:
    """The values that bear on reliability, by element and quantity."""
    values: dict[Element, dict[str, Parameter]] = {}
    for (element, quantity), parameter in model.values.items():
        if quantity not in _IRRELEVANT:
            values.setdefault(element, {})[quantity] = parameter
    return values


def _changed_values(old: dict[str, Parameter], new: dict[str, Parameter]) -> Iterator[str]:
    for quantity in old | new:
        absent = "1" if quantity == "replicas" else "none"
        before = _written(old.get(quantity), absent)
        after = _written(new.get(quantity), absent)
        if before != after:
            yield _described(quantity.replace("_", " "), before, after)


def _of_variables(old: Model, new: Model) -> Iterator[Difference]:
    for name, value in new.variables.items():
        if name not in old.variables:
            continue
        before = _written(old.variables[name])
        after = _written(value)
        if before != after:
            apply = partial(_with_variable, name, value)
            yield Difference(f"${name}", _described("value", before, after), apply)


def _written(parameter: Parameter | None, absent: str = "none") -> str:
    if parameter is None:
        return absent
    return parameter.with_unit


def _described(what: str, before: str, after: str) -> str:
    if len(before + after) < _MOST_CHARACTERS:
        return f"{what} {before} -> {after}"
    return f"another {what}"


def _with_element(element: Element, setup: _Setup, added: _Values, model: Model) -> Model:
    values = {}
    for (owner, quantity), parameter in model.values.items():
        if owner is not element:
            values[owner, quantity] = parameter
    values |= added
    for quantity, parameter in setup.values.items():
        values[element, quantity] = parameter
    placements = {**model.placements, element: setup.hosts}
    placed = {part: hosts for part, hosts in placements.items() if hosts}
    backups = {**model.backups, element: setup.backups}
    types = {**model.replica_types, element: setup.replica_types}
    return replace(model, values=values, placements=placed, backups=backups, replica_types=types)


def _with_connector(joined: _Connectors, added: _Values, model: Model) -> Model:
    values = {**model.values, **added}
    return replace(model, values=values, connectors={**model.connectors, **joined})


def _with_variable(name: str, value: Parameter | None, model: Model) -> Model:
    return replace(model, variables={**model.variables, name: value})
