"""Modelio, which writes Eclipse UML2 with annotations of its own."""

from __future__ import annotations

from umlrel.formats.uml_xmi.dialect import Dialect
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.xmi2 import selectors_as_tags, standardise
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document


class Modelio(Dialect):
    def recognise(self, document: Document) -> str | None:
        for model in document.roots[:3]:
            # Its OMG format wraps the annotation in a vendor section.
            for holder in (model, *model.iterchildren("{*}Extension")):
                if (annotation := holder.find("eAnnotations[@source='Objing']")) is not None:
                    version = annotation.find(
                        "contents[@name='exporterVersion']/defaultValue[@value]"
                    )
                    return (
                        "Modelio"
                        if version is None
                        else f"Modelio (exporter {version.get('value')})"
                    )
        return None

    def normalise(self, document: Document, log: Log) -> None:
        standardise(document)
        selectors_as_tags(document, list(document.root.iter("selector")))
        finish(document, log)


DIALECT = Modelio()
