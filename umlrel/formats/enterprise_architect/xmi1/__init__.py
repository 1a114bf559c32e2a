"""Enterprise Architect's XMI 1.x, which is also the form of its version-controlled packages."""

from __future__ import annotations

from typing import TYPE_CHECKING

from umlrel.formats.uml_xmi.uml1 import Uml1Dialect, header
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document

if TYPE_CHECKING:
    from umlrel.formats.uml_xmi.uml1.drawings import Drawing
    from umlrel.formats.uml_xmi.uml1.tool import Tool


class EnterpriseArchitect1(Uml1Dialect):
    def recognise(self, document: Document) -> str | None:
        if "enterprise architect" not in (header(document, "exporter") or "").lower():
            return None
        # The exporter's version is 2.5 whatever that of the product.
        return f"Enterprise Architect (XMI {document.root.get('xmi.version', '1')})"

    def tool(self, document: Document, log: Log) -> Tool:
        from umlrel.formats.enterprise_architect.xmi1.tool import EnterpriseArchitect

        return EnterpriseArchitect(document, log)

    def read(self, document: Document, log: Log) -> tuple[Tool, list[Drawing]]:
        from umlrel.formats.enterprise_architect.xmi1.graphs import read_graphs
        from umlrel.formats.enterprise_architect.xmi1.interactions import read_exchanges
        from umlrel.formats.enterprise_architect.xmi1.tool import EnterpriseArchitect

        ea = EnterpriseArchitect(document, log)
        return ea, [*read_graphs(ea), *read_exchanges(ea)]


DIALECT = EnterpriseArchitect1()
