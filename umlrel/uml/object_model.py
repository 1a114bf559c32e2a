"""A UML model that is all in memory: pyecore objects that own each other, and records of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

from umlrel.ecore.metamodel import EClass, EObject, Feature
from umlrel.ecore.references import Unresolved, UnresolvedError
from umlrel.model.diagnostics import Diagnostic, Location
from umlrel.model.paths import name_of
from umlrel.uml.front_end import Application, Origin
from umlrel.uml.labels import given_name
from umlrel.uml.metamodel import UML


@dataclass
class Records:
    """What is known of a model beside its objects."""

    #: Where the model starts. An element without an origin is taken to be in this file.
    location: Location
    exporter: str
    origins: dict[EObject, Origin] = field(default_factory=dict)
    applications: list[Application] = field(default_factory=list)
    #: By a file and a text in it, what a base or a tag names, or why it names nothing. An id of an
    #: element in the same file needs no entry.
    references: dict[tuple[str, str], EObject | UnresolvedError] = field(default_factory=dict)
    #: By an element and its feature, why a reference is unset.
    unresolved: dict[tuple[EObject, str], UnresolvedError] = field(default_factory=dict)
    #: What the front end doubts about each diagram, or had to assume.
    notes: dict[EObject, list[Diagnostic]] = field(default_factory=dict)
    #: What it has to say about the model as a whole.
    diagnostics: list[Diagnostic] = field(default_factory=list)
    #: The files whose diagrams are only there to be called, and get no results.
    libraries: set[str] = field(default_factory=set)


class _Seat(NamedTuple):
    """Where an element is among the objects."""

    owner: EObject | None
    feature: str
    position: int


class ObjectModel:
    """A `UmlModel` over objects of `uml.ecore`. Make another once they have been edited."""

    def __init__(self, roots: Iterable[EObject], records: Records) -> None:
        self.roots = list(roots)
        self.records = records
        self.exporter = records.exporter
        self.location = records.location
        self.diagnostics: Iterable[Diagnostic] = records.diagnostics
        self.unresolved: Unresolved = records.unresolved
        self._seats: dict[EObject, _Seat] = {}
        self._contents: dict[EObject | None, list[EObject]] = {None: self.roots}
        self._origins: dict[EObject, Origin] = {}
        self._by_class: dict[str, list[EObject]] = defaultdict(list)
        #: The position of each file, in the order in which they are met.
        self._files = {records.location.file: 0}
        self._index()
        self.own_files: Collection[str] = self._files.keys() - records.libraries

    def all(self, *classes: str) -> list[EObject]:
        found: list[EObject] = []
        for name in classes:
            found += self._by_class.get(name, ())
        return sorted(found, key=self._file_and_line)

    def origin(self, element: EObject) -> Origin:
        return self._origins.get(element) or self._recorded_origin(element)

    def place(self, element: EObject) -> Location:
        return self.origin(element).location

    def owner(self, element: EObject) -> EObject | None:
        seat = self._seats.get(element)
        return None if seat is None else seat.owner

    def contents(self, owner: EObject | None, wanted: Callable[[str], bool]) -> Iterator[EObject]:
        for element in self._contents.get(owner, ()):
            if wanted(self._origins[element].feature):
                yield element

    def parts(self, owner: EObject) -> Iterator[EObject]:
        return self._descendants(owner, lambda part: not isinstance(part, UML.Behavior))

    def unnamed_peers(self, element: EObject, owner: EObject | None) -> list[EObject]:
        stated_class = self.origin(element).stated_class
        unnamed = self._descendants(owner, lambda part: not given_name(part))
        return [part for part in unnamed if self._origins[part].stated_class == stated_class]

    def applications(self) -> Iterator[Application]:
        return iter(self.records.applications)

    def resolve(self, reference: str, written: Location) -> EObject:
        key = (written.file, reference)
        found = self.records.references.get(key) or self._by_id.get(key)
        if found is None:
            raise UnresolvedError(f"'{reference}' is not in {name_of(written.file)}")
        if isinstance(found, UnresolvedError):
            raise UnresolvedError(str(found), found.external, found.no_file)
        return found

    def comments(self, wanted: Callable[[str], bool]) -> Iterator[EObject]:
        return (comment for comment in self.all("Comment") if wanted(comment.body or ""))

    def notes(self, diagram: EObject) -> Iterable[Diagnostic]:
        return self.records.notes.get(diagram, ())

    def _index(self) -> None:
        for position, root in enumerate(self.roots):
            self._seats[root] = _Seat(None, "", position)
        pending = list(reversed(self.roots))
        while pending:
            element = pending.pop()
            origin = self._origins[element] = self._current_origin(element)
            self._by_class[origin.stated_class].append(element)
            self._files.setdefault(origin.location.file, len(self._files))
            if contents := self._seat_contents(element):
                self._contents[element] = contents
                pending.extend(reversed(contents))

    def _seat_contents(self, owner: EObject) -> list[EObject]:
        """What an element holds, feature by feature. The seat of each is noted."""
        contents = []
        for feature in _containments(owner.eClass):
            if not getattr(owner, feature.name):  # by far the commonest case
                continue
            for position, element in enumerate(values_of(owner, feature)):
                self._seats[element] = _Seat(owner, feature.name, position)
                contents.append(element)
        return contents

    def _recorded_origin(self, element: EObject) -> Origin:
        origin = self.records.origins.get(element)
        return origin or Origin(Location(self.location.file), element.eClass.name, "")

    def _current_origin(self, element: EObject) -> Origin:
        """An element's origin, allowing for one that has been moved or added since it was read."""
        origin = self._recorded_origin(element)
        feature = self._seats[element].feature
        # `ownedElement` stands in for the features that the metamodel lacks.
        keeps_feature = origin.feature and feature in ("", "ownedElement")
        if feature != origin.feature and not keeps_feature:
            origin = origin._replace(feature=feature)
        if isinstance(element, UML.Behavior) and not (origin.location.element or origin.path):
            origin = origin._replace(path=self._path_of(element))
        return origin

    def _path_of(self, element: EObject) -> str:
        """A path as EMF writes one, such as `/0/@packagedElement.2`."""
        path = ""
        seat = self._seats[element]
        while seat.owner is not None:
            path = f"/@{seat.feature}.{seat.position}{path}"
            seat = self._seats[seat.owner]
        return f"/{seat.position}{path}"

    def _file_and_line(self, element: EObject) -> tuple[int, int]:
        location = self._origins[element].location
        return self._files[location.file], location.line or 0

    def _descendants(
        self, owner: EObject | None, entered: Callable[[EObject], bool]
    ) -> Iterator[EObject]:
        """Depth first. An element that is not `entered` is left out, with all that it holds."""
        pending: list[EObject] = list(reversed(self._contents.get(owner, ())))
        while pending:
            element = pending.pop()
            if entered(element):
                yield element
                pending.extend(reversed(self._contents.get(element, ())))

    @cached_property
    def _by_id(self) -> dict[tuple[str, str], EObject | UnresolvedError]:
        by_id: dict[tuple[str, str], EObject | UnresolvedError] = {}
        for element, origin in self._origins.items():
            file, _, name = origin.location
            if not name:
                continue
            if (file, name) in by_id:
                by_id[file, name] = UnresolvedError(f"the id '{name}' is on several elements")
            else:
                by_id[file, name] = element
        return by_id


@cache
def _containments(eclass: EClass) -> list[Feature]:
    return [feature for feature in UML.features(eclass).values() if feature.containment]


def values_of(element: EObject, feature: Feature) -> Iterable[EObject]:
    """The values of a feature, whether it has room for many or for one."""
    value = getattr(element, feature.name)
    if feature.many:
        return value  # type: ignore[no-any-return]
    return () if value is None else (value,)


def add_value(element: EObject, feature: Feature, value: EObject) -> None:
    """Set a feature or add to it, on a snapshot as on a real pyecore object."""
    if not feature.many:
        setattr(element, feature.name, value)
    elif isinstance(getattr(element, feature.name), tuple):  # a snapshot's has no list yet
        setattr(element, feature.name, [value])
    else:
        getattr(element, feature.name).append(value)
    if feature.containment:
        value._container = element


def holding_feature(owner: EObject, element: EObject, name: str) -> Feature:
    """The owner's feature of this name if that can hold the element, and else `ownedElement`."""
    features = UML.features(owner.eClass)
    feature = features.get(name)
    if feature and feature.containment and isinstance(element, feature.eType.python_class):
        return feature
    return features["ownedElement"]
