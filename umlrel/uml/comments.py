"""Values in comments: `umlrel: reliability = 0.99`. Every modelling tool can write a comment."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

from umlrel.ecore.metamodel import EObject
from umlrel.formats.uml_xmi.result_comments import VALUES_MARKER, comment_body
from umlrel.model.values.vsl import VslError, split
from umlrel.results.annotations import is_result
from umlrel.uml.reader import UML, UmlReader
from umlrel.xmi.document import Document

_ASSIGNMENT = re.compile(r"\s*([^\W\d][\w /]*?)\s*=\s*(.*?)\s*", re.DOTALL)
_NEXT_NAME = re.compile(r"\s*[^\W\d][\w /]*=")


def marked_comments(reader: UmlReader, document: Document) -> Iterator[tuple[EObject, str]]:
    """Each comment that has the marker, with the text after it."""
    for node in document.of_type("Comment", "ownedComment"):
        if "umlrel" in comment_body(node).lower():
            comment = reader.build(node, UML.classes["Comment"])
            text = plain_text(comment.body or "")
            if not is_result(text) and (marker := VALUES_MARKER.search(text)):
                yield comment, VALUES_MARKER.sub("\n", text[marker.end() :])


def plain_text(body: str) -> str:
    """Rich-text editors store comments as HTML."""
    if not re.search(r"</(p|div|span|html|font|b)>|<br\b", body, re.IGNORECASE):
        return body
    body = re.sub(r"(?is)<style\b[^<>]*>[^<]*</style>", "", body)
    body = re.sub(r"(?i)</(p|div|li)>|<br\b[^<>]*>", "\n", re.sub(r"\s+", " ", body))
    return html.unescape(re.sub(r"<[^<>]*>", "", body))


def assignments(text: str) -> Iterator[tuple[str, str]]:
    """The (name, value) pairs of a comment. A line of prose comes with an empty name."""
    try:
        lines = list(
            split(text, "\r\n")
        )  # a value may go on over several lines inside its brackets
    except VslError:
        lines = text.splitlines()
    for line in filter(str.strip, lines):
        try:
            statements = [piece for part in split(line, ";") for piece in _at_commas(part)]
        except VslError:
            statements = [line]
        for statement in filter(str.strip, statements):
            match = _ASSIGNMENT.fullmatch(statement.strip())
            yield (match[1], match[2]) if match else ("", statement.strip())


def _at_commas(text: str) -> list[str]:
    """Split only before another name, so that a decimal comma stays whole and is reported."""
    pieces: list[str] = []
    for piece in split(text, ","):
        if pieces and not _NEXT_NAME.match(piece):
            pieces[-1] += f",{piece}"
        else:
            pieces.append(piece)
    return pieces
