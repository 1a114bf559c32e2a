"""Modelio, which writes Eclipse UML2 with annotations of its own."""

from __future__ import annotations

from umlrel.formats.uml_xmi.dialect import Dialect
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.xmi2 import selectors_as_tags, standardise
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node


class Modelio(Dialect):
    def recognise(self, document: Document) -> str | None:
        signature = _signature(document)
        if signature is None:
            return None
        version = signature.find("contents[@name='exporterVersion']/defaultValue[@value]")
        if version is None:
            return "Modelio"
        return f"Modelio (exporter {version.get('value')})"

    def normalise(self, document: Document, log: Log) -> None:
        standardise(document)
        selectors_as_tags(document, list(document.root.iter("selector")))
        finish(document, log)


def _signature(document: Document) -> Node | None:
    """The annotation that Modelio puts on a model. Its OMG format wraps it in a vendor section."""
    for model in document.roots[:3]:
        for owner in (model, *model.iterchildren("{*}Extension")):
            annotation = owner.find("eAnnotations[@source='Objing']")
            if annotation is not None:
                return annotation
    return None


DIALECT = Modelio()
