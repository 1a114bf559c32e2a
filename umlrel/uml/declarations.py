"""The syntax by which a MARTE analysis context declares variables: `in $n : NFP_Real = 0.9`."""

from __future__ import annotations

import re

from umlrel.model.patterns import lazy_pattern
from umlrel.model.values.vsl import VslError, split

DECLARATION = lazy_pattern(
    r"\s*(?:in|out|inout)?\s*\$\s*(?P<name>\w+)\s*"
    r"(?::\s*\w+(?:\s*(?:::|\.)\s*\w+)*\s*)?"  # its type
    r"(?:=(?P<default>.*))?",
    re.DOTALL,
)
_START = lazy_pattern(r"\s*(?:in|out|inout)?\s*\$")


def declarations_in(text: str) -> list[str]:
    """Each declaration in a text, which may list several."""
    text = text.strip()
    if text[:1] + text[-1:] in ("{}", "[]"):
        text = text[1:-1]
    try:
        pieces = list(split(text, ",;\n"))
    except VslError:
        return [text]
    found: list[str] = []
    start = 0
    for piece in pieces:
        if found and not _START.match(piece):  # as after a decimal comma
            separator = text[start - 1]
            found[-1] += separator + piece
        else:
            found.append(piece)
        start += len(piece) + 1
    return [declaration.rstrip(",; \n") for declaration in found if declaration.strip()]
