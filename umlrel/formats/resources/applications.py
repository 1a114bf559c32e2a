"""Reads the objects of `stereotypes.ecore` in a resource's XMI."""

from __future__ import annotations

from umlrel.ecore.references import UnresolvedError, references_in
from umlrel.formats.resources.saved import SavedRecords
from umlrel.formats.uml_xmi.applications import base_references
from umlrel.uml.front_end import Application, TaggedValue
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node


class Applications:
    """Takes the applications out of a document. Bases and referred elements are texts."""

    def __init__(self, document: Document, records: SavedRecords) -> None:
        self._document = document
        self._records = records
        #: The file and the text of each reference to an element of the document.
        self.references: set[tuple[str, str]] = set()
        #: Likewise for the bases that could not be found in the first file, with the cause.
        self.lost: dict[tuple[str, str], UnresolvedError] = {}

        nodes = [node for node in document.root.iter("*") if self._is_application(node)]
        self.found = [self._application(node) for node in nodes]
        for node in nodes:
            if (parent := node.getparent()) is not None:
                parent.remove(node)
        document.refresh()

    def _is_application(self, node: Node) -> bool:
        """A caller's own stereotype of this name would have a `base_` reference."""
        if self._document.type_of(node) != "StereotypeApplication":
            return False
        return not base_references(self._document, node)

    def _application(self, node: Node) -> Application:
        place = self._document.location(node)
        bases = self._referred(node, "base")
        if record := self._records.by_node.get(node):
            for base, problem in record.unresolved.items():
                self.lost[place.file, base] = problem
                bases.append(base)
        return Application(
            stereotype=node.get("name", ""),
            bases=tuple(bases),
            tags=self._tags(node),
            location=place,
            profile=node.get("profile", ""),
        )

    def _tags(self, owner: Node) -> tuple[TaggedValue, ...]:
        tags = []
        for node in owner.iterchildren("tag"):
            name = node.get("name", "")
            place = self._document.location(node)
            references = self._referred(node, "element")
            tags += [TaggedValue(name, reference, place) for reference in references]
            text = node.get("value", "")
            if text or not references:
                record = self._records.by_node.get(node)
                inline = record is not None and record.inline
                if not inline:
                    text = text.strip()
                tags.append(TaggedValue(name, text, place, self._tags(node), inline))
        return tuple(tags)

    def _referred(self, node: Node, feature: str) -> list[str]:
        texts = references_in(node.get(feature, ""))
        texts += [child.get("href", "") for child in node.iterchildren(feature)]
        file = self._document.location(node).file
        self.references.update((file, text) for text in texts)
        return texts
