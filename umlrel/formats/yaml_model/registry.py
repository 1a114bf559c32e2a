"""The names and values of one text model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from umlrel.model.diagnostics import Location, error, suggestion
from umlrel.model.drawn import Execute
from umlrel.model.elements import Element, Kind
from umlrel.model.values.expressions import Parameter, Variable, walk
from umlrel.parameters.entries import Entry
from umlrel.parameters.yaml.nodes import YamlNode
from umlrel.parameters.yaml.values import read_value

if TYPE_CHECKING:
    from umlrel.model.machines import Machine


class Registry:
    """The elements, values and named blocks that all scenarios share."""

    def __init__(self, entries: Iterable[Entry], blocks: YamlNode | None) -> None:
        self.elements: list[Element] = []
        self.values: dict[tuple[Element, str], Parameter] = {}
        self.components: dict[str, Element] = {}
        self.machines: list[Machine] = []
        self._declared_variables: list[str] = []
        self._by_place: dict[tuple[Kind, str], Element] = {}
        self._blocks: dict[str, YamlNode] = {}
        self._used_blocks: set[str] = set()
        for entry in entries:
            self._declare(entry)
        if blocks is not None:
            self._declare_blocks(blocks)

    def element(self, kind: Kind, name: str, node: YamlNode, owner: str = "") -> Element:
        """One element for one place in the file, however many scenarios reach it.

        `owner` is the block or scenario around it, which tells it from its namesakes.
        """
        key = f"{name}@{node.location.line}:{node.column}"
        if (kind, key) not in self._by_place:
            qualified_name = f"{owner}::{name}" if owner else ""
            element = Element(kind, name, node.location._replace(element=key), qualified_name)
            self._by_place[kind, key] = element
            self.elements.append(element)
        return self._by_place[kind, key]

    def give(self, element: Element, quantity: str, node: YamlNode) -> None:
        """Give an element the value that is written at `node`, unless it has one."""
        if (element, quantity) not in self.values:
            self.values[element, quantity] = read_value(element.name, quantity, node)

    def execution(self, name: str) -> Execute:
        """One execution of the component of this name."""
        component = self.components[name]
        return Execute(component, holders=((component,),))

    def component(self, reference: YamlNode) -> Element:
        """The component that a node names."""
        name = reference.text()
        if name not in self.components:
            hint = f"declare it under 'components'; {suggestion(name, self.components)}"
            raise error("name-unknown", f"there is no component '{name}'", reference.location, hint)
        return self.components[name]

    def is_content_of(self, name: str, content: YamlNode) -> bool:
        """Whether a node is what the block of this name has under its kind."""
        block = self._blocks.get(name)
        if block is None or not block.is_mapping:
            return False
        place = content.location, content.column
        return any((value.location, value.column) == place for _, value in block.pairs())

    def block(self, name: str, place: Location) -> YamlNode:
        """The definition of a named block, which is used at `place`."""
        if name not in self._blocks:
            nearest = suggestion(name, [*self.components, *self._blocks])
            hint = f"declare it under 'components' or 'blocks'; {nearest}"
            raise error("name-unknown", f"there is no component or block '{name}'", place, hint)
        self._used_blocks.add(name)
        return self._blocks[name]

    def unused_blocks(self) -> Iterator[tuple[str, Location]]:
        for name, node in self._blocks.items():
            if name not in self._used_blocks:
                yield name, node.location

    def variables(self) -> list[str]:
        """The names of the variables that are declared, and of those that the scenarios use."""
        terms = walk(*self.values.values())
        used = [term.name for term in terms if isinstance(term, Variable)]
        return self._declared_variables + used

    def _declare(self, entry: Entry) -> None:
        """Note what an entry names. Its values are applied later, as a parameter file's are."""
        if entry.section == "components":
            component = Element("component", entry.names[0], entry.location)
            self.components[component.name] = component
            self.elements.append(component)
        elif entry.section == "hosts":
            self.elements.append(Element("host", entry.names[0], entry.location))
        elif entry.section == "variables":
            self._declared_variables.append(entry.names[0])

    def _declare_blocks(self, section: YamlNode) -> None:
        self._blocks = {title.text(): node for title, node in section.pairs()}
        for name, node in self._blocks.items():
            if name in self.components:
                problem = "is the name of both a block and a component"
                raise node.refuse(problem, "rename one", "duplicate-name")
