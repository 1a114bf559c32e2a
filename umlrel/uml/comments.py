"""Values in comments: `umlrel: reliability = 0.99`. Every modelling tool can write a comment."""

from __future__ import annotations

import re
from collections.abc import Iterator

from umlrel.ecore.metamodel import EObject
from umlrel.model.patterns import lazy_pattern
from umlrel.model.values.vsl import VslError, split
from umlrel.results.annotations import is_result
from umlrel.uml.front_end import UmlModel

#: In a comment that is no result, values follow this.
VALUES_MARKER = lazy_pattern(r"umlrel\s*:", re.IGNORECASE)

_ASSIGNMENT = lazy_pattern(r"\s*([^\W\d][\w /]*?)\s*=\s*(.*?)\s*", re.DOTALL)
_NEXT_NAME = lazy_pattern(r"\s*[^\W\d][\w /]*=")


def marked_comments(model: UmlModel) -> Iterator[tuple[EObject, str]]:
    """Each comment that has the marker, with the text after it."""
    for comment in model.comments(lambda body: "umlrel" in body.lower()):
        text = plain_text(comment.body or "")
        marker = VALUES_MARKER.search(text)
        if marker and not is_result(text):
            yield comment, VALUES_MARKER.sub("\n", text[marker.end() :])


def plain_text(body: str) -> str:
    """A comment's text without its markup, since rich-text editors store comments as HTML."""
    is_html = re.search(r"</(p|div|span|html|font|b)>|<br\b", body, re.IGNORECASE)
    if not is_html:
        return body
    import html  # here, for start-up time

    without_styles = re.sub(r"(?is)<style\b[^<>]*>[^<]*</style>", "", body)
    one_line = re.sub(r"\s+", " ", without_styles)
    lines = re.sub(r"(?i)</(p|div|li)>|<br\b[^<>]*>", "\n", one_line)
    return html.unescape(re.sub(r"<[^<>]*>", "", lines))


def assignments(text: str) -> Iterator[tuple[str, str]]:
    """The (name, value) pairs of a comment. A line of prose comes with an empty name."""
    for line in _lines(text):
        for statement in _statements(line):
            if match := _ASSIGNMENT.fullmatch(statement):
                yield match[1], match[2]
            else:
                yield "", statement


def _lines(text: str) -> list[str]:
    """A value may go on over several lines inside its brackets."""
    try:
        return list(split(text, "\r\n"))
    except VslError:
        return text.splitlines()


def _statements(line: str) -> list[str]:
    statements = []
    try:
        for part in split(line, ";"):
            statements += _split_at_commas(part)
    except VslError:
        statements = [line]
    return [statement.strip() for statement in statements if statement.strip()]


def _split_at_commas(text: str) -> list[str]:
    """Split only before another name, so that a decimal comma stays whole and is reported."""
    pieces: list[str] = []
    for piece in split(text, ","):
        if pieces and not _NEXT_NAME.match(piece):
            pieces[-1] += f",{piece}"
        else:
            pieces.append(piece)
    return pieces
