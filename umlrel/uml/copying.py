"""Copies the whole of a UML model, from any front end, into objects that own each other."""

from __future__ import annotations

from collections.abc import Callable

from umlrel.ecore.metamodel import EClass, EObject
from umlrel.ecore.references import UnresolvedError
from umlrel.model.diagnostics import Location, Log
from umlrel.uml.front_end import Application, UmlModel
from umlrel.uml.metamodel import DIAGRAMS, OWNERSHIP, UML
from umlrel.uml.object_model import ObjectModel, Records, add_value, holding_feature, values_of
from umlrel.uml.reader import UmlReader
from umlrel.uml.stereotypes import Stereotypes


def _snapshot(eclass: EClass) -> EObject:
    return UML.maker(eclass)()


def copy_model(model: UmlModel, make: Callable[[EClass], EObject] = _snapshot) -> ObjectModel:
    """The same model, with every file that it refers to, in objects that `make` makes."""
    return _Copy(model, make).finish()


class _Referents(UmlReader):
    """A reader that remembers which texts of tags have named an element."""

    def __init__(self, model: UmlModel) -> None:
        super().__init__(model)
        self.found: dict[tuple[str, str], EObject] = {}

    def find(self, text: str, written: Location) -> EObject | None:
        element = super().find(text, written)
        if element is not None:
            self.found[written.file, text] = element
        return element


class _Copy:
    def __init__(self, model: UmlModel, make: Callable[[EClass], EObject]) -> None:
        self._model = model
        self._make = make
        self._records = Records(model.location, model.exporter)
        #: The copy of each original that has been reached.
        self._copies: dict[EObject, EObject] = {}
        self._unfilled: list[EObject] = []
        #: The originals in the order in which their owners hold them.
        self._in_order: dict[EObject, None] = {}

    def finish(self) -> ObjectModel:
        # As in an analysis, diagrams come first: they settle the classes that a file leaves open.
        self._model.all(*DIAGRAMS)
        reached = -1
        while reached < len(self._copies):  # copying one file can open another
            reached = len(self._copies)
            self._copy_contents(None)
            self._copy_applications()
            while self._unfilled:
                self._fill(self._unfilled.pop())
        roots = self._give_owners()
        self._copy_records()
        return ObjectModel(roots, self._records)

    def _copy_of(self, original: EObject) -> EObject:
        """A new copy is empty, and waits to be filled."""
        if original not in self._copies:
            self._copies[original] = self._make(original.eClass)
            self._unfilled.append(original)
        return self._copies[original]

    def _copy_contents(self, owner: EObject | None) -> None:
        for original in self._model.contents(owner, lambda feature: True):
            self._copy_of(original)
            self._in_order[original] = None

    def _fill(self, original: EObject) -> None:
        copy = self._copies[original]
        for feature in UML.features(original.eClass).values():
            if feature.name in OWNERSHIP:
                continue
            for value in values_of(original, feature):
                if feature.is_reference:
                    value = self._copy_of(value)
                add_value(copy, feature, value)
        self._copy_contents(original)
        if (owner := self._model.owner(original)) is not None:
            self._copy_of(owner)

    def _give_owners(self) -> list[EObject]:
        """Hand what no diagram contains to its owner. Returns the copies that have none."""
        roots = []
        for original in {**self._in_order, **self._copies}:
            copy = self._copies[original]
            if copy.eContainer() is not None:
                continue
            owner = self._model.owner(original)
            if owner is None:
                roots.append(copy)
                continue
            name = self._model.origin(original).feature
            if name not in OWNERSHIP:
                name = "ownedElement"
            add_value(self._copies[owner], holding_feature(owner, original, name), copy)
        return roots

    def _copy_applications(self) -> None:
        self._records.applications = [
            application._replace(bases=self._bases(application))
            for application in self._model.applications()
        ]
        # Which texts are references depends on their tags, so only reading these can tell.
        referents = _Referents(self._model)
        Stereotypes(referents, Log())
        for key, original in referents.found.items():
            self._records.references[key] = self._copy_of(original)

    def _bases(self, application: Application) -> tuple[EObject | str, ...]:
        """A base that cannot be found stays a text, and the cause is recorded."""
        bases = []
        for base in application.bases:
            if not isinstance(base, str):
                bases.append(self._copy_of(base))
                continue
            try:
                bases.append(self._copy_of(self._model.resolve(base, application.location)))
            except UnresolvedError as problem:
                self._records.references[application.location.file, base] = problem
                bases.append(base)
        return tuple(bases)

    def _copy_records(self) -> None:
        model, records = self._model, self._records
        records.diagnostics = list(model.diagnostics)
        for (original, feature), problem in model.unresolved.items():
            if original in self._copies:
                records.unresolved[self._copies[original], feature] = problem
        for original, copy in self._copies.items():
            origin = records.origins[copy] = model.origin(original)
            if origin.location.file not in model.own_files:
                records.libraries.add(origin.location.file)
            if isinstance(original, UML.Behavior) and (notes := list(model.notes(original))):
                records.notes[copy] = notes
