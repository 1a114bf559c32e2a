"""The lines of one diagram, and how several diagrams are cut out of the same lines."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal

from umlrel.formats.text_diagrams.recognising import MERMAID_HEADER
from umlrel.formats.text_diagrams.sketches import Line
from umlrel.model.diagnostics import Diagnostic, Location
from umlrel.model.sources import Source

Language = Literal["plantuml", "mermaid"]

PLANTUML_START = re.compile(r"\s*[@\\]start[a-z]+", re.IGNORECASE)
PLANTUML_END = re.compile(r"\s*[@\\]end[a-z]+", re.IGNORECASE)
_MERMAID_HEADER = re.compile(MERMAID_HEADER)


@dataclass
class Block:
    language: Language
    lines: Sequence[Line]
    #: The file that holds its first line.
    source: Source
    #: Where it starts. That is in another file if the document includes it.
    location: Location
    #: The title that the document gives it, or else the heading above it.
    heading: str = ""
    #: The line that closes it in a document, such as a fence.
    closing: Line | None = None
    #: Lines that were given with it, but stand outside its `@startuml` and `@enduml`.
    outside: list[Line] = field(default_factory=list)
    #: What went wrong while its lines were gathered.
    diagnostics: Sequence[Diagnostic] = ()
    #: Whether it is in another document, which this one includes.
    is_in_chapter: bool = False


def split_plantuml(whole: Block) -> list[Block]:
    """A block for each `@start` line. Without any, all the lines are one diagram."""
    blocks: list[Block] = []
    outside: list[Line] = []
    open_lines: list[Line] | None = None
    for line in whole.lines:
        if PLANTUML_START.match(line.text):
            open_lines = [line]
            blocks.append(replace(whole, lines=open_lines, location=line.location, outside=outside))
            outside = []
        elif open_lines is None:
            outside.append(line)
        else:
            open_lines.append(line)
            if PLANTUML_END.match(line.text):
                open_lines = None
    if not blocks:
        return [whole]
    blocks[-1].outside += outside
    return blocks


def split_mermaid(whole: Block) -> list[Block]:
    """A block for each header at the margin, with the front matter and directives before it."""
    lines = whole.lines
    headers = [index for index, line in enumerate(lines) if _MERMAID_HEADER.fullmatch(line.text)]
    if len(headers) < 2:
        return [whole]
    starts = [0]
    for previous, header in pairwise(headers):
        starts.append(_start_of_preamble(lines, header, previous + 1))
    ends = [*starts[1:], len(lines)]
    return [
        replace(whole, lines=lines[start:end], location=lines[start].location)
        for start, end in zip(starts, ends, strict=True)
    ]


def _start_of_preamble(lines: Sequence[Line], header: int, earliest: int) -> int:
    start = header
    while start > earliest and lines[start - 1].text.startswith("%%{"):
        start -= 1
    rules = [index for index in range(earliest, start) if lines[index].text.rstrip() == "---"]
    return rules[-2] if len(rules) > 1 else start


def split(whole: Block) -> list[Block]:
    """The diagrams of a block in a document. Mermaid draws only one for each."""
    return split_plantuml(whole) if whole.language == "plantuml" else [whole]


def language_named(word: str) -> Language | None:
    """The language that a fence or a block's style names, as in `puml` or `kroki-mermaid`."""
    word = word.lower().removeprefix("kroki-")
    if word in ("mermaid", "mermaidjs", "mmd"):
        return "mermaid"
    if word in ("plantuml", "puml", "uml", "plantuml-svg", "plantuml-png", "plantumlcode"):
        return "plantuml"
    return None
