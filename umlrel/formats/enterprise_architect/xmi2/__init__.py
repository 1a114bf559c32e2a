"""Enterprise Architect's XMI 2.1 and 2.5.1.

A file describes its model twice: as UML, and in the tool's own section. The UML part merges the
diagrams of a package, so scenarios are put together again from the tool's section.

This module is imported at every start, so it imports the others only for a file that needs them.
"""

from __future__ import annotations

from umlrel.formats.uml_xmi.dialect import Dialect, Results
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.splice import Splicer

_TOOL = "Enterprise Architect"


class EnterpriseArchitect(Dialect):
    def recognise(self, document: Document) -> str | None:
        if not document.xmi:
            return None
        for header in document.root.iterchildren("{*}Documentation", "{*}Extension"):
            if _TOOL in (header.get("exporter"), header.get("extender")):
                # exporterVersion is 6.5 in every release, so it would only mislead.
                return f"{_TOOL} (XMI {_xmi_version(document)})"
        return None

    def normalise(self, document: Document, log: Log) -> None:
        from umlrel.formats.enterprise_architect.xmi2.conversion import convert

        convert(document, log)

    def write(self, document: Document, splicer: Splicer, results: Results) -> None:
        from umlrel.formats.enterprise_architect.xmi2.results import write_results

        # Only the normalised tree says which scenarios there are, and what owns each.
        normalised = Document(document.source, Log())
        self.normalise(normalised, Log())
        normalised.drop_vendor_sections()
        write_results(document, normalised, splicer, results)


def _xmi_version(document: Document) -> str:
    if stated := document.root.get(f"{document.xmi}version"):
        return stated
    return "2.5.1" if "20131001" in document.xmi else "2"


DIALECT = EnterpriseArchitect()
