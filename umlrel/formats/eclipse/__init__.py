"""Eclipse UML2, as Papyrus and UML Designer save it. It is the form that the other dialects aim at."""

from __future__ import annotations

import re

from umlrel.formats.uml_xmi.dialect import Dialect
from umlrel.formats.uml_xmi.leftovers import report_unread_values
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document


class Eclipse(Dialect):
    priority = 10  # several other tools use its namespace

    def recognise(self, document: Document) -> str | None:
        versions = (
            re.fullmatch(r"http://www\.eclipse\.org/uml2/([\d.]+)/UML", uri)
            for uri in document.namespaces
        )
        version = next(filter(None, versions), None)
        return version and f"Eclipse UML2 {version[1]} (Papyrus or another Eclipse tool)"

    def normalise(self, document: Document, log: Log) -> None:
        report_unread_values(document, log)


DIALECT = Eclipse()
