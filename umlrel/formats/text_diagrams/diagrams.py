"""The diagrams of a file: each block parsed, named, and told apart by whether it has values."""

from __future__ import annotations

import os
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from umlrel.formats.text_diagrams import walking
from umlrel.formats.text_diagrams.blocks import PLANTUML_START, Block
from umlrel.formats.text_diagrams.finding import find_blocks
from umlrel.formats.text_diagrams.recognising import ASCIIDOC
from umlrel.formats.text_diagrams.results import earlier_results
from umlrel.formats.text_diagrams.sketches import Line, Remark, SequenceSketch, Sketch
from umlrel.formats.text_diagrams.text_file import TextFile
from umlrel.model.diagnostics import Diagnostic, Log, UmlrelError
from umlrel.model.paths import name_of
from umlrel.model.sources import Source
from umlrel.parameters.text_files import CONFLICT_MARKERS, merge_conflict

#: A value wherever it stands, but for the text of a message to a participant named umlrel.
_VALUE = re.compile(
    r"(?<![-=>]>)(?<![-=>]> )\bumlrel\s*:\s*(?:$|[^\W\d][\w /]{0,40}=)", re.IGNORECASE
)
_MARKER = re.compile(r"umlrel\s*:", re.IGNORECASE)
#: A remark with this is surely meant as values, however its rest is written.
_OPENS_WITH_MARKER = re.compile(r"^[ \t]*umlrel[ \t]*:", re.IGNORECASE | re.MULTILINE)
_COMMENT_MARKS = {"plantuml": "'", "mermaid": "%%"}
_FILE_NAME = re.compile(r"\(id=([^()]*)\)|\s(.*)")


@dataclass(eq=False)
class Diagram:
    block: Block
    sketch: Sketch
    name: str
    #: Whether a `umlrel:` value is written in it, well or badly.
    has_values: bool

    @property
    def is_broken(self) -> bool:
        return any(note.severity == "error" for note in self.sketch.log)


def read_diagrams(source: Source, log: Log) -> list[Diagram]:
    file = TextFile(source)
    diagrams = [read_diagram(block) for block in find_blocks(file, log)]
    if file.guessed:
        for diagram in diagrams:
            _note_code_page(diagram, file)
    return diagrams


def holds_values(source: Source) -> bool:
    """Whether a file has a diagram with values that is neither a chapter nor a mere header."""
    words = source.data.replace(b"\0", b"").lower()
    if not (b"umlrel" in words or b"!include" in words or source.suffix in ASCIIDOC):
        return False
    try:
        blocks = find_blocks(TextFile(source), Log())
    except UmlrelError:  # if it may have values, its check must say what is wrong
        return b"umlrel:" in words
    for block in blocks:
        if block.is_in_chapter or not _may_have_values(block):
            continue
        diagram = read_diagram(block)
        if diagram.has_values and not _only_declares(diagram):
            return True
    return False


def _may_have_values(block: Block) -> bool:
    lines = (*block.lines, *block.outside)
    return any(_MARKER.search(line.text) or "!include" in line.text for line in lines)


def _only_declares(diagram: Diagram) -> bool:
    """Such a diagram lists participants and their values, for others to include."""
    sketch = diagram.sketch
    return isinstance(sketch, SequenceSketch) and not sketch.items and not any(sketch.log)


def is_values(remark: Remark) -> bool:
    """Prose that merely mentions umlrel, as in "checked by umlrel: see the report", is not."""
    text = remark.text
    return _OPENS_WITH_MARKER.search(text) is not None or _VALUE.search(text) is not None


def read_diagram(block: Block) -> Diagram:
    ours = earlier_results(block.lines)
    lines = [line for line in block.lines if line not in ours] if ours else block.lines
    sketch = _parse(block, lines)
    sketch.log = Log([*block.diagnostics, *_conflicts(block), *sketch.log])

    remarks = [remark for remark in walking.remarks(sketch) if _MARKER.search(remark.text)]
    strays = _stray_values(block, remarks)
    for line in strays:
        message = f"'{line.text.strip()[:60]}' is not used: it is no comment or note on an element"
        example = f"{_COMMENT_MARKS[block.language]} umlrel: reliability = 0.99"
        hint = f"write it on a line of its own after its element: {example}"
        sketch.log.warn("value-ignored", message, line.location, hint)
    has_values = bool(strays) or any(map(is_values, remarks))
    return Diagram(block, sketch, _name(block, sketch), has_values)


def _parse(block: Block, lines: Sequence[Line]) -> Sketch:
    # The parsers are imported here, so that a file pays only for its own language.
    if block.language == "plantuml":
        from umlrel.formats import plantuml

        return plantuml.parse(lines, block.source)
    from umlrel.formats import mermaid

    return mermaid.parse(lines, block.source)


def _conflicts(block: Block) -> Iterator[Diagnostic]:
    for line in block.lines:
        if line.text.startswith(CONFLICT_MARKERS):
            yield from merge_conflict(line.location).diagnostics
            return


def _stray_values(block: Block, remarks: list[Remark]) -> list[Line]:
    """The lines with a value that the parser has put in no remark, as at the end of a label."""
    marked: dict[str, list[Line]] = {}
    for line in block.lines:
        if _MARKER.search(line.text):
            marked.setdefault(line.location.file, []).append(line)

    # A note's own place is its first line, and its values come on that or on later ones.
    taken: set[Line] = set()
    for remark in remarks:
        lines = marked.get(remark.location.file, [])
        first = bisect_left(lines, remark.location.line or 0, key=_number)
        last_number = (remark.location.line or 0) + remark.text.count("\n") + 1
        count = len(_MARKER.findall(remark.text))
        taken.update(line for line in lines[first : first + count] if _number(line) <= last_number)

    candidates = list(block.outside)
    for lines in marked.values():
        candidates += [line for line in lines if line not in taken]
    return [line for line in candidates if _VALUE.search(line.text)]


def _number(line: Line) -> int:
    return line.location.line or 0


def _name(block: Block, sketch: Sketch) -> str:
    stem = os.path.splitext(name_of(block.location.file))[0]
    for name in (sketch.title, block.heading, _name_after_start(block), stem):
        if name.strip():
            return " ".join(name.split())
    return "diagram"


def _name_after_start(block: Block) -> str:
    """What PlantUML would call its picture's file: `@startuml login` or `@startuml(id=login)`."""
    first = block.lines[0].text if block.lines else ""
    start = PLANTUML_START.match(first)
    found = start and _FILE_NAME.match(first, start.end())
    if not found:
        return ""
    name = (found[1] or found[2] or "").strip(' \t"')
    return name.removesuffix(".png").removesuffix(".svg")


def _note_code_page(diagram: Diagram, file: TextFile) -> None:
    for line in diagram.block.lines:
        if line.location.file == file.source.path and line.location.line in file.guessed:
            message = "this line is not UTF-8, and is read in the Western Windows code page"
            hint = "save the file as UTF-8"
            diagram.sketch.log.warn("encoding-assumed", message, line.location, hint)
            return
