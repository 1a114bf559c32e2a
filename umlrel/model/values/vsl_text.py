"""Cuts the text of a value into pieces, minding its brackets and strings."""

from __future__ import annotations

import re
from collections.abc import Iterator

from umlrel.model.patterns import lazy_pattern

_BETWEEN_SQUARE_BRACKETS = lazy_pattern(r"[\[\]]([^\[\]]*)[\[\]]")
_STRING_FIELD = lazy_pattern(r"""(?<=[=,])\s*("[^"]*"|'[^']*')(?=\s*(?:[,)}]|$))""")

_USUAL_HINT = "write a number (0.99), an interval ([0.98, 0.99]) or a formula (1 - $p)"


class VslError(ValueError):
    """Text that is not a value."""

    def __init__(self, cause: str, hint: str = "") -> None:
        super().__init__(cause)
        self.hint = hint or _USUAL_HINT


def split(text: str, separators: str) -> Iterator[str]:
    """The pieces between the separators that stand outside all brackets."""
    depth = start = 0
    for position, character in enumerate(_outline(text)):
        if character in "([{":
            depth += 1
        elif character in ")]}":
            depth -= 1
        if depth < 0:
            break
        if depth == 0 and character in separators:
            yield text[start:position]
            start = position + 1
    if depth:
        raise VslError("its brackets do not match")
    yield text[start:]


def _outline(text: str) -> str:
    """Text of the same length, with strings blanked and open intervals such as `]0..1[` closed."""
    text = _STRING_FIELD.sub(lambda string: "_" * len(string[0]), text)
    return _BETWEEN_SQUARE_BRACKETS.sub(_closed, text)


def _closed(brackets: re.Match[str]) -> str:
    if ".." in brackets[1]:
        return f"[{brackets[1]}]"
    return brackets[0]
