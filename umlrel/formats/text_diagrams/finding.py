"""Cuts a file into the blocks of its diagrams, by what kind of file it is."""

from __future__ import annotations

import re

from umlrel.formats.text_diagrams.blocks import (
    PLANTUML_START,
    Block,
    split_mermaid,
    split_plantuml,
)
from umlrel.formats.text_diagrams.recognising import ASCIIDOC, MARKDOWN, MERMAID, MERMAID_HEADER
from umlrel.formats.text_diagrams.text_file import TextFile
from umlrel.model.diagnostics import Location, Log

_DIAGRAM_FENCE = re.compile(r"(```|~~~)[`~]* *(mermaid|plantuml|puml)\b")
_MERMAID_HEADER = re.compile(rf"\s*{MERMAID_HEADER}")


def find_blocks(file: TextFile, log: Log) -> list[Block]:
    # The readers of documents are imported here, since a diagram's own file needs neither.
    suffix = file.source.suffix
    if suffix in ASCIIDOC:
        from umlrel.formats.text_diagrams.asciidoc import asciidoc_blocks

        return asciidoc_blocks(file, log)
    # A diagram that was copied from a chat or a page often keeps its fence.
    if suffix in MARKDOWN or any(_DIAGRAM_FENCE.match(line.text) for line in file.lines):
        from umlrel.formats.text_diagrams.markdown import markdown_blocks

        return markdown_blocks(file)

    start = Location(file.source.path, 1)
    if _is_mermaid(file):
        return split_mermaid(Block("mermaid", file.lines, file.source, start))
    return split_plantuml(Block("plantuml", file.lines, file.source, start))


def _is_mermaid(file: TextFile) -> bool:
    """The content decides, and the suffix only where that says nothing."""
    for line in file.lines:
        if PLANTUML_START.match(line.text):
            return False
        if _MERMAID_HEADER.fullmatch(line.text):
            return True
    return file.source.suffix in MERMAID
