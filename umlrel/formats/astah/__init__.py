"""Astah's XML export. The product was once called JUDE, and its writer is still Jomt.

This module is imported at every start, so it imports the others only for a file that needs them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from umlrel.formats.uml_xmi.uml1 import Uml1Dialect, header
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document

if TYPE_CHECKING:
    from umlrel.formats.astah.tool import Astah
    from umlrel.formats.uml_xmi.uml1.drawings import Drawing


class AstahXml(Uml1Dialect):
    """UML 1.4 with URL-encoded text, additions from UML 2, and a section for diagrams."""

    def recognise(self, document: Document) -> str | None:
        exporter = header(document, "exporter")
        if exporter is None:
            return None
        if not exporter.startswith("Jomt") and "JUDE" not in document.root.nsmap:
            return None
        version = header(document, "exporterVersion") or "of unknown version"
        return f"Astah (XMI writer {version})"

    def tool(self, document: Document, log: Log) -> Astah:
        from umlrel.formats.astah.tool import Astah

        return Astah(document, log)

    def read(self, document: Document, log: Log) -> tuple[Astah, list[Drawing]]:
        from umlrel.formats.astah.drawings import read_drawings

        astah = self.tool(document, log)
        return astah, read_drawings(astah)


DIALECT = AstahXml()
