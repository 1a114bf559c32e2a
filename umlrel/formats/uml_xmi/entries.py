"""The entries of a stereotype application that the metamodel has no place for."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from umlrel.model.diagnostics import Location
from umlrel.model.values.vsl import VslError, parse_tuple, split
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node

_VALUE_FIELDS = {"value", "expr", "best", "worst"}
_MAX_DEPTH = 8
_MAX_SHOWN = 40


class Entry(NamedTuple):
    """One value as it is written. `path` names it from the stereotype down, as in `fault/occurrenceProb`."""

    path: str
    text: str
    location: Location


def is_property(name: object) -> bool:
    """False for what XMI itself puts on an application, such as its id and its base."""
    return isinstance(name, str) and "}" not in name and not name.startswith("base_")


def in_element(document: Document, node: Node, path: str) -> Iterator[Entry]:
    """Every value in an XML element, however deeply it is nested."""
    place = document.location(node)
    text = node.get("href") or node.get(document.idref_key) or (node.text or "").strip()
    if text:
        yield from in_text(text, path, place)
        return
    attributes = {str(key): str(value) for key, value in node.items() if is_property(key)}
    if _VALUE_FIELDS.intersection(attributes):
        fields = ", ".join(f"{key}={value}" for key, value in attributes.items())
        yield Entry(path, f"({fields})", place)
    else:
        for key, value in attributes.items():
            yield from in_text(value, f"{path}/{key}", place)
    for child in node:
        if is_property(child.tag):
            yield from in_element(document, child, f"{path}/{child.tag!s}")


def in_text(text: str, path: str, place: Location) -> Iterator[Entry]:
    """Every value in a text, which may be a complex type such as `(occurrenceProb=0.1, latency=2)`."""
    text = text.strip()
    if text in ("", "null"):  # how editors store a tag that was cleared
        return
    tuples = tuples_in(text)
    is_complex = all(fields and _VALUE_FIELDS.isdisjoint(fields) for fields in tuples)
    if not is_complex or path.count("/") > _MAX_DEPTH:
        yield Entry(path, text, place)
        return
    for fields in tuples:
        for name, content in fields.items():
            yield from in_text(content, f"{path}/{as_spelled(name, text)}", place)


def tuples_in(text: str) -> list[dict[str, str]]:
    """The fields of a tuple, or of each in a list. What is no tuple has no fields."""
    try:
        items = list(split(text[1:-1], ",")) if text.startswith(("[(", "{(")) else [text]
        return [parse_tuple(item) or {} for item in items]
    except VslError:
        return [{}]


def as_spelled(field: str, text: str) -> str:
    """The name of a tuple's field, in the letter case of the text."""
    match = re.search(rf"\b{re.escape(field)}(?=\s*=)", text, re.IGNORECASE)
    return match[0] if match else field


def briefly(text: str) -> str:
    """A written value for a message: `(value=500,unit=KB,source=est)` is `500 KB`."""
    fields = tuples_in(text)[0]
    if written := fields.get("value") or fields.get("expr"):
        text = f"{written} {fields.get('unit', '')}"
    text = " ".join(text.split())
    return text if len(text) <= _MAX_SHOWN else f"{text[: _MAX_SHOWN - 3]}..."
