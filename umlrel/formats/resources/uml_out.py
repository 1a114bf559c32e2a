"""A UML model, from any front end, as a resource."""

from __future__ import annotations

from typing import Any

from umlrel.ecore.metamodel import EObject
from umlrel.ecore.packages import package
from umlrel.ecore.references import references_in
from umlrel.formats.resources.building import as_resource, real_copies
from umlrel.formats.resources.records import Record, Whole
from umlrel.model.diagnostics import UmlrelError, error
from umlrel.uml.copying import copy_model
from umlrel.uml.front_end import Application, TaggedValue, UmlModel
from umlrel.uml.object_model import ObjectModel


def read(model: UmlModel, sidecars: dict[str, bytes]) -> Any:
    """A resource whose first root holds the applications of stereotypes."""
    copy = copy_model(model)
    if not copy.roots:
        nothing = error("no-scenario", "the model is empty", model.location, "export it again")
        raise UmlrelError(*model.diagnostics, *nothing.diagnostics)

    stated = {element: origin.stated_class for element, origin in copy.records.origins.items()}
    real = real_copies(copy.records.origins, "uml", stated)
    records = {real[element]: _record(copy, element, real[element]) for element in real}
    for (element, feature), problem in copy.unresolved.items():
        records[real[element]] = records[real[element]].with_unresolved(feature, problem)
    whole = Whole(
        start=model.location,
        exporter=copy.exporter,
        diagnostics=tuple(copy.diagnostics),
        own_files=tuple(sorted(copy.own_files)),
        sidecars=sidecars,
    )
    roots = [real[root] for root in copy.roots]
    first = roots[0]
    records[first] = records[first]._replace(whole=whole)

    stereotypes = _Stereotypes(copy, real, records)
    first.stereotypeApplication.extend([stereotypes.add(each) for each in copy.applications()])
    return as_resource(roots, records, model.location.file)


def _record(model: ObjectModel, element: EObject, real: EObject) -> Record:
    """Only what the object does not show itself is recorded, so that edits are not overruled."""
    origin = model.origin(element)
    holder = real.eContainmentFeature()
    shows_feature = holder is not None and holder.name == origin.feature
    return Record(
        location=origin.location,
        stated_class="" if origin.stated_class == real.eClass.name else origin.stated_class,
        feature="" if shows_feature else origin.feature,
        inferred=origin.inferred,
        qualifies=origin.qualifies or not element.name,
        path=origin.path or "",
        notes=tuple(model.notes(element)),
        aliases=origin.aliases,
    )


class _Stereotypes:
    """Makes the objects of `stereotypes.ecore`, and adds their records."""

    def __init__(
        self, model: ObjectModel, real: dict[EObject, EObject], records: dict[EObject, Record]
    ) -> None:
        self._references = model.records.references
        self._real = real
        self._records = records
        self._package = package("stereotypes")

    def add(self, application: Application) -> EObject:
        made = self._package.getEClassifier("StereotypeApplication")(name=application.stereotype)
        if application.profile:
            made.profile = application.profile
        record = Record(application.location)
        for base in application.bases:
            if isinstance(base, str):  # the copy has left only those that cannot be found
                problem = self._references[application.location.file, base]
                record = record.with_unresolved(base, problem)
            else:
                made.base.append(self._real[base])
        self._records[made] = record
        made.tag.extend([self._add_tag(tag) for tag in application.tags])
        return made

    def _add_tag(self, tag: TaggedValue) -> EObject:
        made = self._package.getEClassifier("TaggedValue")(name=tag.name)
        self._records[made] = Record(tag.location, inline=tag.inline)
        elements, text = self._split(tag)
        if elements:
            made.element.extend(elements)
        if text:
            made.value = text
        if tag.fields:
            made.tag.extend([self._add_tag(field) for field in tag.fields])
        return made

    def _split(self, tag: TaggedValue) -> tuple[list[EObject], str]:
        """The elements that a tag names, and what is left of its text."""
        words = [tag.text]
        if tag.inline and self._named(tag, tag.text) is None:
            words = references_in(tag.text)
        elements = []
        others = []
        for word in words:
            element = self._named(tag, word)
            if element is None:
                others.append(word)
            else:
                elements.append(element)
        if not elements:
            return [], tag.text
        return elements, " ".join(others)

    def _named(self, tag: TaggedValue, text: str) -> EObject | None:
        found = self._references.get((tag.location.file, text))
        return self._real.get(found)
