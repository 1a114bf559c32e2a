"""Reads the records in a resource's XMI, so that its elements are where they first were."""

from __future__ import annotations

from umlrel.ecore.metamodel import EObject
from umlrel.ecore.references import UnresolvedError
from umlrel.formats.resources.records import ATTRIBUTE, Record, Whole, decode
from umlrel.model.diagnostics import Location, Log
from umlrel.model.sources import Source
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node

#: The classes whose ids results are filed under.
_DIAGRAMS = ("Activity", "Interaction", "StateMachine")


class SavedRecords:
    """The records of the documents that have been restored."""

    def __init__(self) -> None:
        self.by_node: dict[Node, Record] = {}
        #: More than one if a caller has joined models.
        self.wholes: list[Whole] = []

    def restore(self, document: Document, log: Log) -> None:
        """Take the records out of a document, and give it back its locations and doubts."""
        taken: set[Location] = set()
        for node in document.root.iter("*"):
            text = node.attrib.pop(ATTRIBUTE, None)
            if text is None:
                continue
            record = decode(text, _place(document, node))
            if record.location.element and document.type_of(node) in _DIAGRAMS:
                if record.location in taken:  # a caller's copy must not take the original's results
                    own = Location(record.location.file, None, document.id_of(node))
                    record = record._replace(location=own)
                taken.add(record.location)
            self.by_node[node] = record
            document.origins[node] = record.location
            if record.notes:
                document.notes[node] = Log(record.notes)
            if record.whole:
                self.wholes.append(record.whole)
                log.extend(record.whole.diagnostics)

    @property
    def exporter(self) -> str:
        return next((whole.exporter for whole in self.wholes if whole.exporter), "pyecore")

    @property
    def own_files(self) -> set[str]:
        files: set[str] = set()
        for whole in self.wholes:
            files.update(whole.own_files)
        return files

    def start(self, source: Source) -> Location:
        """Where the model starts, under the name that its results are to be filed under."""
        for whole in reversed(self.wholes):
            if whole.start.file == source.path:
                return whole.start
        return Location(source.path)

    def still_unresolved(self, node: Node, element: EObject) -> dict[str, UnresolvedError]:
        """The references that led nowhere in the first file, less those that a caller has set."""
        record = self.by_node.get(node)
        if record is None:
            return {}
        unresolved = {}
        for feature, problem in record.unresolved.items():
            value = getattr(element, feature, None)
            if value is None or isinstance(value, tuple):  # a list may still lack a member
                unresolved[feature] = problem
        return unresolved


def sidecars_in(source: Source) -> list[Source]:
    """The parameter files that a saved resource carries."""
    records = SavedRecords()
    records.restore(Document(source, Log()), Log())
    files: dict[str, bytes] = {}
    for whole in records.wholes:
        files.update(whole.sidecars)
    return [Source(path, files) for path in files]


def _place(document: Document, node: Node) -> Location:
    """Where a record is itself."""
    if document.root in document.origins and node is not document.root:
        return Location(document.source.path, None, document.id_of(node))
    return document.location(node)
