"""What the readers of one project share: the UML that each of its items has become."""

from __future__ import annotations

from collections import defaultdict
from typing import Generic, NamedTuple, TypeVar

from umlrel.ecore.metamodel import EObject
from umlrel.formats.enterprise_architect.qea.items import Item
from umlrel.formats.enterprise_architect.qea.project import Project
from umlrel.model.diagnostics import error
from umlrel.uml.builder import UmlBuilder
from umlrel.uml.builder.draft import DiagramBuilder, Target, element_of

Builder = TypeVar("Builder", bound=DiagramBuilder, covariant=True)


class Reference(NamedTuple):
    """A feature of a UML element that is to be set once every scenario has been made."""

    element: Target
    feature: str
    referent: Item


class Conversion:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.builder = UmlBuilder(project.source, exporter="Enterprise Architect (.qea)")
        self.builder.log.extend(project.log)
        #: The element that a reference to each item leads to.
        self.elements: dict[Item, EObject] = {}
        #: The elements that take each item's values. A frame on two diagrams has two.
        self.carriers: dict[Item, list[EObject]] = defaultdict(list)
        self.references: list[Reference] = []

    def at(self, item: Item, part: str = "") -> UmlBuilder:
        """What is added next is this item, or a `part` of it that has no GUID of its own."""
        own_id = f"{item.guid}-{part}" if part else item.guid
        return self.builder.at_element(own_id, item.path)

    def add(
        self, item: Item, owner: Target, feature: str, uml_class: str, **values: object
    ) -> EObject:
        """Make the element that an item becomes, with its name and id."""
        element = self.at(item).add(owner, feature, uml_class, item.name, **values)
        self.adopt(item, element)
        return element

    def adopt(self, item: Item, target: Target) -> None:
        """Take note that an item has become this element."""
        self.elements.setdefault(item, element_of(target))
        self.carriers[item].append(element_of(target))

    def refer(self, element: Target, feature: str, referent: Item | str | None) -> None:
        """A text is the id of an item that is not in the project."""
        if isinstance(referent, Item):
            self.references.append(Reference(element, feature, referent))
        elif referent:
            self.builder.dangle(element, feature, f"'{referent}' is not in the project")


class Scenario(Generic[Builder]):
    """A behaviour that is being built. What is said about it is said at the place of an item."""

    def __init__(self, conversion: Conversion, builder: Builder) -> None:
        self._conversion = conversion
        self.builder = builder

    def assume(self, item: Item, message: str, hint: str = "") -> None:
        self._conversion.at(item)
        self.builder.assume(message, hint)

    def doubt(self, item: Item, cause: str, hint: str = "") -> None:
        self._conversion.at(item)
        self.builder.doubt(cause, hint)

    def warn(self, item: Item, code: str, message: str, hint: str = "") -> None:
        self.builder.log.warn(code, message, self._conversion.project.location(item), hint)

    def refuse(self, item: Item, code: str, message: str, hint: str) -> None:
        """An error, which costs this scenario its result."""
        place = self._conversion.project.location(item)
        self.builder.log.extend(error(code, message, place, hint).diagnostics)


AnyScenario = Scenario[DiagramBuilder]
