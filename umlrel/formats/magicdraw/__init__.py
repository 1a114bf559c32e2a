"""MagicDraw and Cameo: .xml and .mdxml, and the same inside .mdzip."""

from __future__ import annotations

from umlrel.formats.magicdraw.left_out import drop_library_proxies, report_left_out
from umlrel.formats.magicdraw.links import read_hyperlinks
from umlrel.formats.uml_xmi.dialect import Dialect
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.xmi2 import documented_exporter, standardise
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document


class MagicDraw(Dialect):
    body_attribute = True

    def recognise(self, document: Document) -> str | None:
        return documented_exporter(document, "MagicDraw|Cameo|Magic (Systems|Software|Cyber)")

    def normalise(self, document: Document, log: Log) -> None:
        standardise(document)
        drop_library_proxies(document)
        report_left_out(document, log)
        read_hyperlinks(document)
        finish(document, log)


DIALECT = MagicDraw()
