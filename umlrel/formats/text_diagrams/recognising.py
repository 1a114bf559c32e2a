"""Tells from a file's suffix and a glance at its bytes whether it holds diagrams as text."""

from __future__ import annotations

import re

from umlrel.model.sources import SURE, Source

PLANTUML = (".puml", ".plantuml", ".pu", ".wsd", ".iuml")
MERMAID = (".mmd", ".mermaid")
MARKDOWN = (".md", ".markdown", ".mdown", ".mkd", ".mdx", ".qmd")
ASCIIDOC = (".adoc", ".asciidoc", ".asc", ".ad")

#: The line that starts a Mermaid diagram of the commonest kinds.
MERMAID_HEADER = (
    r"(?:sequenceDiagram|stateDiagram(?:-v2)?|classDiagram(?:-v2)?|erDiagram"
    r"|(?:flowchart|graph)[ \t]+(?:TB|TD|BT|LR|RL))[ \t;]*"
)

#: Any plugin that is surer of such a file keeps it.
_HOLDS_DIAGRAMS = SURE
#: PlantUML is often kept in a `.uml` file.
_ABOVE_XMI = 60
#: Below `SURE`, yet enough to explain the file to someone who names it.
_MAY_BE_NAMED = 2
_BYTES_SEARCHED = 1 << 26
#: With any other suffix, a diagram further down is more likely quoted in a program.
_PLAIN_TEXT = ("", ".txt", ".text", ".uml")
#: The byte order marks, and white space.
_LEADING = b"\xef\xbb\xbf\xff\xfe \t\r\n"
_DIAGRAM_WORDS = (b"mermaid", b"plantuml", b"puml", b"@startuml", b"{uml}", b"```uml", b"```mmd")


def confidence(source: Source) -> int:
    suffix = source.suffix
    if suffix in MARKDOWN or suffix in ASCIIDOC:
        return _of_document(source)
    if suffix == ".iuml" and b"@start" not in source.start():
        return _MAY_BE_NAMED  # only there to be included
    if suffix in PLANTUML or suffix in MERMAID:
        return 0 if source.is_folder() else _HOLDS_DIAGRAMS
    if not _shows_a_diagram(source):
        return 0
    return _ABOVE_XMI if suffix in (".uml", ".xmi") else _HOLDS_DIAGRAMS


def _of_document(source: Source) -> int:
    text = source.start(_BYTES_SEARCHED).lstrip(_LEADING).lower()
    if text.startswith(b"<?xml") or not source.exists():
        return 0
    if any(word in text for word in _DIAGRAM_WORDS):
        return _HOLDS_DIAGRAMS
    if source.suffix in ASCIIDOC and b"include::" in text:
        return _HOLDS_DIAGRAMS
    return _MAY_BE_NAMED


def _shows_a_diagram(source: Source) -> bool:
    """For a file whose suffix says nothing."""
    start = source.start().lstrip(_LEADING)
    if start.startswith((b"<", b"PK\x03\x04")):
        return False
    first_line = rf"(?:@startuml|{MERMAID_HEADER}[\r\n])".encode()
    if source.suffix in _PLAIN_TEXT:
        return re.search(rb"(?:\A|[\r\n])[ \t]*" + first_line, start) is not None
    return re.match(first_line, start) is not None
