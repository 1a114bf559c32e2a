"""IBM Rational Software Architect (.emx, .efx): Eclipse UML2 with its diagrams inline."""

from __future__ import annotations

from umlrel.formats.uml_xmi.dialect import Dialect
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.rewriting import add_stereotype
from umlrel.formats.uml_xmi.xmi2 import add_comment, standardise
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node


class RationalSoftwareArchitect(Dialect):
    def recognise(self, document: Document) -> str | None:
        uris = document.namespaces
        signed = b"com.ibm.xtools" in document.data[:4096] or any(
            "ibm.com/xtools" in uri for uri in uris
        )
        return (
            "IBM Rational Software Architect"
            if signed and any("/uml2/" in uri for uri in uris)
            else None
        )

    def normalise(self, document: Document, log: Log) -> None:
        standardise(document)
        for annotation in list(document.root.iter("eAnnotations")):
            owner = annotation.getparent()
            if (
                annotation.get("source") == "keywords"
                and owner is not None
                and (key := document.id_of(owner))
            ):
                for keyword in annotation.iterchildren("details"):
                    add_stereotype(document, key, keyword.get("key", ""), keyword)
            elif annotation.get("source") == "uml2.diagrams":
                for diagram in annotation.iterchildren("contents"):
                    _read_notes(document, diagram, log)
        finish(document, log)


def _read_notes(document: Document, diagram: Node, log: Log) -> None:
    """A note, unlike a comment, exists only in the drawing."""
    notes = diagram.xpath(".//children[@type='Note' or @type='Text']")
    if not isinstance(notes, list) or not notes:
        return
    shapes = {document.id_of(shape): shape for shape in diagram.iter("children", "edges")}
    lines = [
        (line.get("source"), line.get("target"))
        for line in diagram.iterfind("edges[@type='NoteAttachment']")
    ]
    for note in (note for note in notes if isinstance(note, Node)):
        text = next(
            filter(
                None, (part.get("description") for part in (note, *note.iterchildren("styles")))
            ),
            "",
        )
        own = document.id_of(note)
        others = [
            shapes[end]
            for ends in lines
            if own in ends
            for end in ends
            if end != own and end in shapes
        ]
        elements = [element for shape in others if (element := shape.get("element"))]
        for element in elements if text else ():
            add_comment(document, element, text, note)
        if not elements and "umlrel:" in text.lower():
            message = "this note is attached to no element of the model, so its values are not used"
            log.warn("value-ignored", message, document.location(note), "attach it to its element")


DIALECT = RationalSoftwareArchitect()
