"""IBM Rhapsody, which exports standard XMI with generated profiles for what UML lacks."""

from __future__ import annotations

import re
from itertools import pairwise

from umlrel.formats.uml_xmi.dialect import Dialect
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.rewriting import doubt
from umlrel.formats.uml_xmi.xmi2 import add_comment, detach, documented_exporter, standardise
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node


class Rhapsody(Dialect):
    def recognise(self, document: Document) -> str | None:
        generated = any(
            uri.startswith("http://RhapsodyStandardModel") for uri in document.namespaces
        )
        return documented_exporter(document, "Rhapsody") or ("IBM Rhapsody" if generated else None)

    def normalise(self, document: Document, log: Log) -> None:
        standardise(document)
        for proxy in list(document.root.iterfind("*/packagedElement[@href]")):
            if re.search(
                r"\.cmpx?\.xmi#", proxy.get("href", "")
            ):  # build settings, not a part of the design
                detach(proxy)
        for details in document.root.findall("{*}RhpModelElement[@description]"):
            for base in {text for name, text in details.items() if name.startswith("base_")}:
                add_comment(document, base, details.get("description", ""), details)
        _check_order(document)
        finish(document, log)


def _check_order(document: Document) -> None:
    """The drawn number of each message is exported too, and must agree with the order of the events."""
    numbers = {
        details.get("base_Message"): tuple(map(int, digits))
        for details in document.root.iterchildren("{*}RhpMessage")
        if (digits := re.findall("[0-9]{1,9}", details.get("sequenceNumber", "")))
    }
    messages: dict[Node, dict[str | None, Node]] = {}
    for message in document.root.iter("message") if numbers else ():
        if document.id_of(message) in numbers and (interaction := message.getparent()) is not None:
            messages.setdefault(interaction, {})[
                message.get("sendEvent") or message.get("receiveEvent")
            ] = message
    for interaction, by_event in messages.items():
        events = map(document.id_of, interaction.iter("fragment"))
        for earlier, later in pairwise(by_event[event] for event in events if event in by_event):
            if numbers[document.id_of(earlier)] > numbers[document.id_of(later)]:
                cause = f"message '{later.get('name')}' is exported after '{earlier.get('name')}', but numbered before"
                doubt(
                    document,
                    interaction,
                    cause,
                    later,
                    "check the order in the diagram, and export it again",
                )
                break


DIALECT = Rhapsody()
