"""The names and values of one text model."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator

from umlrel.model.diagnostics import Location, error, suggestion
from umlrel.model.elements import Element, Kind
from umlrel.model.values.expressions import Parameter, Variable, walk
from umlrel.parameters.entries import Entry
from umlrel.parameters.yaml.nodes import YamlNode
from umlrel.parameters.yaml.values import read_value


class Registry:
    def __init__(self, entries: Iterable[Entry], blocks: YamlNode | None) -> None:
        self.elements: list[Element] = []
        self.values: dict[tuple[Element, str], Parameter] = {}
        self.components: dict[str, Element] = {}
        self._declared: list[str] = []
        self._made: dict[Hashable, Element] = {}
        self._used: set[str] = set()
        for entry in entries:
            if entry.section == "components":
                self.components[entry.names[0]] = Element(
                    "component", entry.names[0], entry.location
                )
                self.elements.append(self.components[entry.names[0]])
            elif entry.section == "hosts":
                self.elements.append(Element("host", entry.names[0], entry.location))
            elif entry.section == "variables":
                self._declared.append(entry.names[0])
        self._blocks = {key.text(): node for key, node in (blocks.pairs() if blocks else ())}
        for name in self._blocks.keys() & self.components.keys():
            raise self._blocks[name].refuse(
                "is the name of both a block and a component", "rename one", "duplicate-name"
            )

    def element(self, kind: Kind, name: str, node: YamlNode) -> Element:
        """One element for one place in the file, however many scenarios reach it."""
        key = f"{name}@{node.location.line}:{node.column}"
        if (kind, key) not in self._made:
            self._made[kind, key] = Element(kind, name, node.location._replace(element=key))
            self.elements.append(self._made[kind, key])
        return self._made[kind, key]

    def give(self, element: Element, quantity: str, node: YamlNode) -> Parameter:
        if (element, quantity) not in self.values:
            self.values[element, quantity] = read_value(element.name, quantity, node)
        return self.values[element, quantity]

    def block(self, name: str, place: Location) -> YamlNode:
        if name not in self._blocks:
            nearest = suggestion(name, [*self.components, *self._blocks])
            hint = f"declare it under 'components' or 'blocks'; {nearest}"
            raise error("name-unknown", f"there is no component or block '{name}'", place, hint)
        self._used.add(name)
        return self._blocks[name]

    def unused_blocks(self) -> Iterator[tuple[str, Location]]:
        return (
            (name, node.location) for name, node in self._blocks.items() if name not in self._used
        )

    def variables(self) -> list[str]:
        return [
            *self._declared,
            *(value.name for value in walk(*self.values.values()) if isinstance(value, Variable)),
        ]
