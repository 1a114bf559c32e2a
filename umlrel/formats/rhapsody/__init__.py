"""IBM Rhapsody, which exports standard XMI with generated profiles for what UML lacks."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise

from umlrel.formats.uml_xmi.dialect import Dialect
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.rewriting import doubt
from umlrel.formats.uml_xmi.xmi2 import add_comment, detach, documented_exporter, standardise
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node

#: A message's sequence number as it is drawn: (1, 2) for "1.2".
_Number = tuple[int, ...]


class Rhapsody(Dialect):
    def recognise(self, document: Document) -> str | None:
        if exporter := documented_exporter(document, "Rhapsody"):
            return exporter
        if any(uri.startswith("http://RhapsodyStandardModel") for uri in document.namespaces):
            return "IBM Rhapsody"
        return None

    def normalise(self, document: Document, log: Log) -> None:
        standardise(document)
        _drop_build_settings(document)
        _read_descriptions(document)
        _check_order(document)
        finish(document, log)


def _drop_build_settings(document: Document) -> None:
    """They are in files of their own, which are not missed as they are no part of the design."""
    for proxy in document.root.findall("*/packagedElement[@href]"):
        if re.search(r"\.cmpx?\.xmi#", proxy.get("href", "")):
            detach(proxy)


def _read_descriptions(document: Document) -> None:
    """An element's description is a tag of a generated stereotype. It is read as a comment."""
    for details in document.root.findall("{*}RhpModelElement[@description]"):
        bases = {text for name, text in details.items() if name.startswith("base_")}
        for base in bases:
            add_comment(document, base, details.get("description", ""), details)


def _check_order(document: Document) -> None:
    """The drawn number of each message is exported too, and must agree with the events' order."""
    numbers = _drawn_numbers(document)
    for interaction, messages in _by_interaction(numbers).items():
        for earlier, later in pairwise(_in_exported_order(document, interaction, messages)):
            if numbers[earlier] > numbers[later]:
                cause = (
                    f"message '{later.get('name')}' is exported after '{earlier.get('name')}', "
                    "but numbered before"
                )
                hint = "check the order in the diagram, and export it again"
                doubt(document, interaction, cause, later, hint)
                break


def _drawn_numbers(document: Document) -> dict[Node, _Number]:
    """The messages that have a sequence number, each with that number."""
    by_id = {}
    for details in document.root.iterchildren("{*}RhpMessage"):
        parts = re.findall("[0-9]{1,9}", details.get("sequenceNumber", ""))
        if parts:
            by_id[details.get("base_Message")] = tuple(map(int, parts))
    if not by_id:
        return {}
    numbers = {}
    for message in document.root.iter("message"):
        key = document.id_of(message)
        if key in by_id:
            numbers[message] = by_id[key]
    return numbers


def _by_interaction(messages: Iterable[Node]) -> dict[Node, list[Node]]:
    grouped: dict[Node, list[Node]] = {}
    for message in messages:
        interaction = message.getparent()
        if interaction is not None:
            grouped.setdefault(interaction, []).append(message)
    return grouped


def _in_exported_order(document: Document, interaction: Node, messages: list[Node]) -> list[Node]:
    """The messages in the order of their first events."""
    by_event = {}
    for message in messages:
        first_event = message.get("sendEvent") or message.get("receiveEvent")
        by_event[first_event] = message
    events = map(document.id_of, interaction.iter("fragment"))
    return [by_event[event] for event in events if event in by_event]


DIALECT = Rhapsody()
