"""The last step of every dialect whose tool keeps stereotypes, tags or notes in data of its own."""

from __future__ import annotations

from umlrel.model.diagnostics import Log
from umlrel.xmi.dialects.actors import read_actor_stereotypes
from umlrel.xmi.dialects.leftovers import report_unread_values
from umlrel.xmi.document import Document
from umlrel.xmi.rewriting import qualify_tagged_values


def finish(document: Document, log: Log) -> None:
    qualify_tagged_values(document)
    read_actor_stereotypes(document, log)
    report_unread_values(document, log)
