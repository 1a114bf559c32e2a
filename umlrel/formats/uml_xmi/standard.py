"""XMI 2 as the OMG defines it, from any tool that has no dialect of its own."""

from __future__ import annotations

import re

from umlrel.formats.uml_xmi.dialect import Dialect
from umlrel.formats.uml_xmi.xmi2 import standardise
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document


class Standard(Dialect):
    priority = 0

    def recognise(self, document: Document) -> str | None:
        if any(re.search(r"omg\.org/spec/UML/[\d.]+", uri) for uri in document.namespaces):
            return "OMG XMI 2"
        return None

    def normalise(self, document: Document, log: Log) -> None:
        standardise(document)
        if any(root.find("name") is not None for root in document.roots):
            _lift_names(document)


def _lift_names(document: Document) -> None:
    """Canonical XMI writes names as elements, but only attributes make up a qualified name."""
    for owner in document.root.iter("{*}Model", "{*}Package", "packagedElement", "ownedBehavior"):
        if name := owner.findtext("name"):
            owner.set("name", name)


DIALECT = Standard()
