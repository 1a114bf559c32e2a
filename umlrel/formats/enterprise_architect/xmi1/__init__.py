"""Enterprise Architect's XMI 1.x, which is also the form of its version-controlled packages.

This module is imported at every start, so it imports the others only for a file that needs them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from umlrel.formats.uml_xmi.uml1 import Uml1Dialect, header
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document

if TYPE_CHECKING:
    from umlrel.formats.enterprise_architect.xmi1.tool import EaTool
    from umlrel.formats.uml_xmi.uml1.drawings import Drawing


class EnterpriseArchitect1(Uml1Dialect):
    def recognise(self, document: Document) -> str | None:
        exporter = header(document, "exporter") or ""
        if "enterprise architect" not in exporter.lower():
            return None
        # The exporter's version is 2.5 whatever that of the product.
        return f"Enterprise Architect (XMI {document.root.get('xmi.version', '1')})"

    def tool(self, document: Document, log: Log) -> EaTool:
        from umlrel.formats.enterprise_architect.xmi1.tool import EaTool

        return EaTool(document, log)

    def read(self, document: Document, log: Log) -> tuple[EaTool, list[Drawing]]:
        from umlrel.formats.enterprise_architect.xmi1.graphs import read_graphs
        from umlrel.formats.enterprise_architect.xmi1.interactions import read_interactions

        ea = self.tool(document, log)
        return ea, [*read_graphs(ea), *read_interactions(ea)]


DIALECT = EnterpriseArchitect1()
