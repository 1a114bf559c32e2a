"""Eclipse UML2, as Papyrus and UML Designer save it. The other dialects aim at this form."""

from __future__ import annotations

from umlrel.formats.uml_xmi.dialect import Dialect
from umlrel.formats.uml_xmi.leftovers import report_unread_values
from umlrel.model.diagnostics import Log
from umlrel.model.patterns import lazy_pattern
from umlrel.xmi.document import Document

_NAMESPACE = lazy_pattern(r"http://www\.eclipse\.org/uml2/([\d.]+)/UML")


class Eclipse(Dialect):
    priority = 10  # several other tools use its namespace

    def recognise(self, document: Document) -> str | None:
        for uri in document.namespaces:
            if match := _NAMESPACE.fullmatch(uri):
                return f"Eclipse UML2 {match[1]} (Papyrus or another Eclipse tool)"
        return None

    def normalise(self, document: Document, log: Log) -> None:
        report_unread_values(document, log)


DIALECT = Eclipse()
