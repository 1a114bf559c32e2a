"""The last step of a dialect whose tool keeps stereotypes, tags or notes in data of its own."""

from __future__ import annotations

from umlrel.formats.uml_xmi.actors import read_actor_stereotypes
from umlrel.formats.uml_xmi.leftovers import report_unread_values
from umlrel.formats.uml_xmi.rewriting import qualify_tagged_values
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document


def finish(document: Document, log: Log) -> None:
    qualify_tagged_values(document)
    read_actor_stereotypes(document, log)
    report_unread_values(document, log)
