"""Astah's XML export. The product was once called JUDE, and its writer is still Jomt."""

from __future__ import annotations

from typing import TYPE_CHECKING

from umlrel.formats.uml_xmi.uml1 import Uml1Dialect, header
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document

if TYPE_CHECKING:
    from umlrel.formats.uml_xmi.uml1.drawings import Drawing
    from umlrel.formats.uml_xmi.uml1.tool import Tool


class AstahXml(Uml1Dialect):
    def recognise(self, document: Document) -> str | None:
        exporter = header(document, "exporter")
        if exporter is None or not (exporter.startswith("Jomt") or "JUDE" in document.root.nsmap):
            return None
        return f"Astah (XMI writer {header(document, 'exporterVersion') or 'of unknown version'})"

    def tool(self, document: Document, log: Log) -> Tool:
        from umlrel.formats.astah.tool import Astah

        return Astah(document, log)

    def read(self, document: Document, log: Log) -> tuple[Tool, list[Drawing]]:
        from umlrel.formats.astah.tool import Astah

        astah = Astah(document, log)
        return astah, astah.drawings()


DIALECT = AstahXml()
