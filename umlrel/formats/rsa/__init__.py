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
        signed_in_header = b"com.ibm.xtools" in document.data[:4096]
        is_signed = signed_in_header or any("ibm.com/xtools" in uri for uri in uris)
        if is_signed and any("/uml2/" in uri for uri in uris):
            return "IBM Rational Software Architect"
        return None

    def normalise(self, document: Document, log: Log) -> None:
        standardise(document)
        for annotation in list(document.root.iter("eAnnotations")):
            if annotation.get("source") == "keywords":
                _read_keywords(document, annotation)
            elif annotation.get("source") == "uml2.diagrams":
                for diagram in annotation.iterchildren("contents"):
                    _read_notes(document, diagram, log)
        finish(document, log)


def _read_keywords(document: Document, annotation: Node) -> None:
    """A keyword is drawn like a stereotype, and is read as one."""
    owner = annotation.getparent()
    base = None if owner is None else document.id_of(owner)
    if not base:
        return
    for keyword in annotation.iterchildren("details"):
        add_stereotype(document, base, keyword.get("key", ""), keyword)


def _read_notes(document: Document, diagram: Node, log: Log) -> None:
    """A note, unlike a comment, exists only in the drawing."""
    notes = diagram.xpath(".//children[@type='Note' or @type='Text']")
    if not notes:
        return
    shapes = {document.id_of(shape): shape for shape in diagram.iter("children", "edges")}
    attachments = diagram.findall("edges[@type='NoteAttachment']")
    for note in notes:
        text = _text_of(note)
        if not text:
            continue
        elements = _attached_elements(document.id_of(note), attachments, shapes)
        for element in elements:
            add_comment(document, element, text, note)
        if not elements and "umlrel:" in text.lower():
            message = "this note is attached to no element of the model, so its values are not used"
            log.warn("value-ignored", message, document.location(note), "attach it to its element")


def _text_of(note: Node) -> str:
    """It is on the note itself, or on one of its styles."""
    for part in (note, *note.iterchildren("styles")):
        if text := part.get("description"):
            return text
    return ""


def _attached_elements(
    note_id: str | None, attachments: list[Node], shapes: dict[str | None, Node]
) -> list[str]:
    """The ids of the model's elements whose shapes a note is attached to."""
    elements = []
    for line in attachments:
        source = line.get("source")
        target = line.get("target")
        if note_id not in (source, target):
            continue
        other_end = target if source == note_id else source
        if other_end == note_id or other_end not in shapes:
            continue
        if element := shapes[other_end].get("element"):
            elements.append(element)
    return elements


DIALECT = RationalSoftwareArchitect()
