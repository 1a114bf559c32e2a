"""The UML model in a resource's XMI."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from umlrel.ecore.metamodel import EClass, EObject
from umlrel.ecore.references import references_in
from umlrel.formats.resources import OWN_UML_NAMESPACE, UML_NAMESPACE, is_saved
from umlrel.formats.resources.applications import Applications
from umlrel.formats.resources.records import Record
from umlrel.formats.resources.saved import SavedRecords
from umlrel.formats.uml_xmi.applications import base_references, is_of_a_profile, read_applications
from umlrel.formats.uml_xmi.model import XmiModel
from umlrel.formats.uml_xmi.ownership import restore_ownership
from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.sources import Source
from umlrel.uml.front_end import Application, Origin, TaggedValue
from umlrel.uml.metamodel import UML, class_for
from umlrel.uml.object_model import ObjectModel, Records
from umlrel.xmi.document import Document
from umlrel.xmi.objects import Objects
from umlrel.xmi.parsing import Node, local_name
from umlrel.xmi.workspace import Workspace

#: Whatever is in another namespace is taken for the application of a stereotype.
_STANDARD = "http://www.eclipse.org/uml2/5.0.0/UML"
_ANY = UML.classes["Element"]


def saved_model(source: Source) -> OurModel | OwnModel:
    """The model in a file that `is_saved` in one of the `UML_NAMESPACES`."""
    if is_saved(source, UML_NAMESPACE):
        return OurModel(source)
    return OwnModel(source)


class OwnModel(XmiModel):
    """A model in the caller's own metamodel, which is read as a file with those names would be."""

    def __init__(self, source: Source) -> None:
        self._saved = SavedRecords()
        super().__init__(source)
        self.exporter = self._saved.exporter
        self.own_files = {source.path, *self._saved.own_files}

    def _prepare(self, document: Document) -> None:
        _refuse_a_second(self._workspace)
        self._generic = _restore(document, self._saved, self._log)
        restore_ownership(document)
        self._by_file = defaultdict(lambda: document)  # it holds the elements of all files

    def applications(self) -> Iterator[Application]:
        yield from super().applications()
        yield from self._generic.found

    def saved_id(self, element: EObject) -> str | None:
        """The `xmi:id` that an element has in the resource's XMI."""
        node = self._objects.node(element)
        return self._workspace.document_of(node).id_of(node)


class OurModel(ObjectModel):
    """A model in our own metamodel, as `umlrel.read` gives it."""

    def __init__(self, source: Source) -> None:
        log = Log()
        workspace: Workspace = Workspace(log, lambda document: _refuse_a_second(workspace))
        self._document = document = workspace.open(source)
        self._saved = SavedRecords()
        generic = _restore(document, self._saved, log)
        self._objects = Objects(workspace, UML, _classify, left_empty=["stereotypeApplication"])
        roots = self._build_roots()

        records = Records(self._saved.start(source), self._saved.exporter, diagnostics=list(log))
        self._add_origins(records)
        self._add_applications(records, generic)
        super().__init__(roots, records)

    def saved_id(self, element: EObject) -> str | None:
        """The `xmi:id` that an element has in the resource's XMI."""
        return self._document.id_of(self._objects.node(element))

    def _build_roots(self) -> list[EObject]:
        document = self._document
        nodes = [node for node in document.roots if not is_of_a_profile(document, node)]
        for node in nodes:
            self._state_classes(node, _classify(document.type_of(node), "", _ANY))
        document.refresh()
        return [self._objects.build(node, _ANY) for node in nodes]

    def _state_classes(self, owner: Node, eclass: EClass) -> None:
        """pyecore leaves out the class of a part if it is that of its feature."""
        document = self._document
        features = UML.features(eclass)
        for node in owner:
            stated = document.type_of(node)
            feature = features.get(str(node.tag))
            if node.get("href") or (feature and not feature.containment):
                continue
            if feature:
                stated = stated or feature.eType.name
            elif stated:  # held by a feature of a caller's subclass
                node.tag = "ownedElement"
            else:
                continue
            node.set(document.type_key, stated)
            self._state_classes(node, _classify(stated, "", _ANY))

    def _add_origins(self, records: Records) -> None:
        records.unresolved.update(self._objects.lost)
        for node, element in self._objects.by_node.items():
            record = self._saved.by_node.get(node) or Record(self._document.location(node))
            records.origins[element] = Origin(
                location=record.location,
                stated_class=record.stated_class or self._objects.stated_type(element),
                feature=record.feature,
                inferred=record.inferred,
                qualifies=record.qualifies,
                path=record.path or None,
                aliases=record.aliases,
            )
            if record.notes:
                records.notes[element] = list(record.notes)
            for feature, problem in self._saved.still_unresolved(node, element).items():
                records.unresolved[element, feature] = problem
        files = {origin.location.file for origin in records.origins.values()}
        records.libraries = files - self._saved.own_files - {self._document.source.path}

    def _add_applications(self, records: Records, generic: Applications) -> None:
        callers = read_applications(self._document)
        records.applications = [*generic.found, *callers]
        references = set(generic.references)
        for application in callers:
            texts = [*map(str, application.bases), *_words(application.tags)]
            references.update((application.location.file, text) for text in texts)
        for file, text in references:
            if (element := self._element_named(text)) is not None:
                records.references[file, text] = element
        records.references.update(generic.lost)

    def _element_named(self, text: str) -> EObject | None:
        """A tag such as `host` may name another application, which stands for its base."""
        document = self._document
        node = document.find(text)
        if node is not None and is_of_a_profile(document, node):
            node = next(map(document.find, base_references(document, node)), None)
        return None if node is None else self._objects.by_node.get(node)


def _refuse_a_second(workspace: Workspace) -> None:
    """A reference into another file is then lost, and this is given as the cause."""
    if workspace.documents:
        message = "a saved resource is read alone; to follow this, load it with pyecore"
        raise error("unsupported", message, Location(workspace.documents[0].source.path), "")


def _restore(document: Document, records: SavedRecords, log: Log) -> Applications:
    """Leave a document with only UML, in its standard namespace, and a caller's stereotypes."""
    records.restore(document, log)
    applications = Applications(document, records)
    ours = (f"{{{UML_NAMESPACE}}}", f"{{{OWN_UML_NAMESPACE}}}")
    for node in document.roots:
        if str(node.tag).startswith(ours):
            node.tag = f"{{{_STANDARD}}}{local_name(node.tag)}"
    document.refresh()
    return applications


def _classify(stated: str | None, tag: str, expected: EClass) -> EClass:
    return UML.classes.get(stated or "") or class_for(stated or "") or _ANY


def _words(tags: Iterable[TaggedValue]) -> Iterator[str]:
    """Everything in some tags that may be a reference."""
    for tag in tags:
        yield from references_in(tag.text)
        yield from _words(tag.fields)
