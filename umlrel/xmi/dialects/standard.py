"""XMI 2 as the OMG defines it, from any tool that has no dialect of its own."""

from __future__ import annotations

import re

from umlrel.xmi.dialects import Dialect
from umlrel.xmi.document import Document


class Standard(Dialect):
    priority = 0

    def recognise(self, document: Document) -> str | None:
        known = any(re.search(r"omg\.org/spec/UML/[\d.]+", uri) for uri in document.namespaces)
        return "OMG XMI 2" if known else None


DIALECT = Standard()
