"""The values on each UML element, and which of them the rules have used."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Location, Log
from umlrel.model.values.quantities import FAILING
from umlrel.uml.reader import UmlReader
from umlrel.uml.stereotypes import normal
from umlrel.uml.tag_names import QUANTITY_OF
from umlrel.uml.tag_reader import TagReader, Unread
from umlrel.uml.tag_values import Tag


class Tags:
    """A rule may `peek` at any tag, and must `take` those that it uses. The rest are reported."""

    def __init__(self, reader: UmlReader, log: Log) -> None:
        found = TagReader(reader, log)
        self._applications = found.stereotypes.by_base
        self._tags = found.tags
        self._references = found.references
        self._unread = found.unread
        self._values = found.values
        self._taken: set[Tag] = set()
        self._taken_unread: set[tuple[EObject | None, str, Location]] = set()
        #: The names of the variables that the model declares or uses.
        self.variables = list(found.values.declared)
        #: The elements of the kind `failure`, whatever values they have.
        self.failures: set[EObject] = set()
        for element in self._tags:
            self._settle_failure_kind(element)

    @property
    def tagged(self) -> list[EObject]:
        return list(self._tags)

    def stereotyped(self, name: str) -> list[EObject]:
        """The elements that a stereotype is applied to."""
        found = []
        for element, applications in self._applications.items():
            if any(application.stereotype == name for application in applications):
                found.append(element)
        return found

    def references(self, element: EObject, name: str) -> list[Tag]:
        """The tags that refer to other elements. One that leads nowhere has no `referent`."""
        return [tag for tag in self._references.get(element, ()) if tag.name == name]

    def referring(self, name: str) -> list[EObject]:
        """The elements that have a reference of this name."""
        return [element for element in self._references if self.references(element, name)]

    def any_on(self, element: EObject | None) -> bool:
        return element in self._tags

    def quantities_on(self, elements: Iterable[EObject]) -> set[str | None]:
        """The quantities that any of these elements has a tag for."""
        found: set[str | None] = set()
        for element in elements:
            for tag in self._tags.get(element, ()):
                found.add(QUANTITY_OF.get(tag.name))
        return found

    def named(self, element: EObject, name: str) -> list[Tag]:
        """The values of a tag that is no quantity of its own."""
        found = []
        for tag in self._tags.get(element, ()):
            if tag.name == name and tag.is_single_value and not tag.is_requirement:
                found.append(tag)
        return found

    def peek(self, element: EObject | None, quantity: str, requirement: bool = False) -> list[Tag]:
        """The tags that give a quantity, or else those that require it."""
        found = []
        for tag in self._tags.get(element, ()):
            if QUANTITY_OF.get(tag.name) != quantity:
                continue
            if tag.is_single_value and tag.is_requirement == requirement:
                found.append(tag)
        if quantity == "mttf" and not requirement:
            return self._without_needless_mtbf(element, found)
        return found

    def peek_all(self, elements: Iterable[EObject], quantities: tuple[str, ...]) -> list[Tag]:
        """The tags that give any of the quantities on any of the elements."""
        found = []
        for element in elements:
            if element in self._tags:
                for quantity in quantities:
                    found += self.peek(element, quantity)
        return found

    def error_chances(self) -> dict[EObject, list[Tag]]:
        """DAM's `error/probability`, by element. Reading it does not count it as used."""
        found: dict[EObject, list[Tag]] = {}
        for element, entry, _ in self._unread:
            if element is None or entry.path.lower() != "error/probability":
                continue
            tag = self._values.read_quietly(entry, element, "error")
            if tag and tag.is_single_value and not tag.is_requirement:
                found.setdefault(element, []).append(tag)
        self.variables = list(self._values.declared)
        return found

    def add(self, element: EObject, tag: Tag) -> None:
        self._tags.setdefault(element, []).append(tag)

    def take(self, tags: list[Tag]) -> list[Tag]:
        """Count these tags as used."""
        self._taken.update(tags)
        return tags

    def take_unread(self, element: EObject | None, name: str, place: Location) -> None:
        """Count as used an entry that the metamodel does not know.

        The place alone would not do, as a whole file may be one line.
        """
        self._taken_unread.add((element, normal(name), place))

    def taken_on(self, element: EObject | None) -> list[Tag]:
        return [tag for tag in self._tags.get(element, ()) if tag in self._taken]

    def untaken(self) -> Iterator[tuple[EObject, Tag]]:
        return self._untaken(self._tags)

    def untaken_references(self) -> Iterator[tuple[EObject, Tag]]:
        return self._untaken(self._references)

    def untaken_unread(self) -> Iterator[Unread]:
        for unread in self._unread:
            path, _, place = unread.entry
            if (unread.element, normal(path), place) not in self._taken_unread:
                yield unread

    def _untaken(self, by_element: dict[EObject, list[Tag]]) -> Iterator[tuple[EObject, Tag]]:
        for element, tags in by_element.items():
            for tag in tags:
                if tag not in self._taken:
                    yield element, tag

    def _without_needless_mtbf(self, element: EObject | None, times: list[Tag]) -> list[Tag]:
        """An MTBF counts only for want of an MTTF and of a failure rate."""
        direct = [tag for tag in times if not tag.is_mtbf]
        if direct or self.peek(element, "failure_rate"):
            return direct
        return times

    def _settle_failure_kind(self, element: EObject) -> None:
        """A step of kind failure fails for certain, unless it has a value of its own."""
        tags = self._tags[element]
        kinds = [tag for tag in tags if tag.name == "kind"]
        if not kinds:
            return
        self.failures.add(element)
        values = [tag for tag in self.peek_all([element], FAILING) if tag not in kinds]
        # A «DaConnector» on a message is about the link, not the step.
        has_own_value = any(tag.origin != "DaConnector" for tag in values)
        needless = kinds if has_own_value else kinds[1:]
        self._tags[element] = [tag for tag in tags if tag not in needless]
