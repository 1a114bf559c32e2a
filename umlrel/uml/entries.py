"""The entries of a stereotype application that the metamodel has no place for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Location
from umlrel.model.values.vsl import VslError, parse_tuple, split
from umlrel.uml.front_end import TaggedValue

#: How editors store a tag that was cleared.
CLEARED = ("", "null")
_VALUE_FIELDS = {"value", "expr", "best", "worst"}
_MAX_DEPTH = 8
_MAX_SHOWN = 40


class Entry(NamedTuple):
    """One value as it is written."""

    #: Its name from the stereotype down, as in `fault/occurrenceProb`.
    path: str
    text: str
    location: Location


class Law(NamedTuple):
    """An entry that holds the law of a life or of a repair."""

    entry: Entry
    #: The application or complex tag that it is in, and the name of that stereotype.
    owner: EObject
    origin: str


def in_tag(tag: TaggedValue, path: str) -> Iterator[Entry]:
    """Every value in a tag, however deeply it is nested."""
    if tag.text:
        yield from in_text(tag.text, path, tag.location)
        return
    fields = list(tag.fields)
    inline = [field for field in fields if field.inline]
    if any(field.name in _VALUE_FIELDS for field in inline):  # together they are one value
        yield Entry(path, as_tuple(inline), tag.location)
        fields = [field for field in fields if not field.inline]
    for field in fields:
        yield from in_tag(field, f"{path}/{field.name}")


def in_text(text: str, path: str, place: Location) -> Iterator[Entry]:
    """Every value in a text, which may be a complex type, as in `(occurrenceProb=0.1, cost=2)`."""
    text = text.strip()
    if text in CLEARED:
        return
    tuples = tuples_in(text)
    is_complex = all(fields and _VALUE_FIELDS.isdisjoint(fields) for fields in tuples)
    if not is_complex or path.count("/") > _MAX_DEPTH:
        yield Entry(path, text, place)
        return
    for fields in tuples:
        for name, content in fields.items():
            yield from in_text(content, f"{path}/{as_spelled(name, text)}", place)


def as_tuple(fields: Iterable[TaggedValue]) -> str:
    """Fields that are stored one by one, as the VSL tuple that they stand for."""
    items = ", ".join(f"{field.name}={field.text}" for field in fields)
    return f"({items})"


@lru_cache(maxsize=4096)  # a large model repeats few texts many times
def tuples_in(text: str) -> Sequence[Mapping[str, str]]:
    """The fields of a tuple, or of each in a list. What is no tuple has no fields."""
    try:
        items = [text]
        if text.startswith(("[(", "{(")):
            items = list(split(text[1:-1], ","))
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
    if len(text) > _MAX_SHOWN:
        return f"{text[: _MAX_SHOWN - 3]}..."
    return text
