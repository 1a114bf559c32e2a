"""The lines that `annotate` leaves in a diagram, and how to know them again."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from umlrel.formats.text_diagrams.blocks import Language
from umlrel.formats.text_diagrams.sketches import Line
from umlrel.results.annotations import RESULT_MARKER

#: Ends the text of a caption that is ours.
CAPTION_MARKER = "(umlrel)"

_COMMENT = {"plantuml": "'>", "mermaid": "%%>"}
_FIRST = re.compile(rf"\s*(?:'|%%)> {RESULT_MARKER} \(format \d+\)\s*")
_FURTHER = re.compile(r"\s*(?:'|%%)> +(?:[a-z_0-9.]+ = |no values)")
_CAPTION = re.compile(
    r"\s*(?:(?:caption|footer|header|legend) |[Nn]ote [^:]*: |subgraph umlrel_result \[\")"
    rf"(?:Reliability|Mean reliability)\b[^:]*{re.escape(CAPTION_MARKER)}(?:\"\]; end)?\s*"
)


def as_comments(result_lines: Iterable[str], language: Language) -> list[str]:
    title, *figures = result_lines
    mark = _COMMENT[language]
    return [f"{mark} {title}", *(f"{mark}   {figure}" for figure in figures)]


def earlier_results(lines: Sequence[Line]) -> set[Line]:
    """The comments and captions that an earlier run has written among these lines."""
    found = set()
    is_in_result = False
    for line in lines:
        text = line.text
        if not (is_in_result or "umlrel" in text):  # by far the commonest case
            continue
        continues = is_in_result and _FURTHER.match(text) is not None
        is_in_result = continues or _FIRST.fullmatch(text) is not None
        if is_in_result or _CAPTION.fullmatch(text):
            found.add(line)
    return found
