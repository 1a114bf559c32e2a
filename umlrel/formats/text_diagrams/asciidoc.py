"""Finds the diagrams in AsciiDoc: in blocks, behind block macros, and in included chapters."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from umlrel.formats.text_diagrams.blocks import Block, Language, language_named, split
from umlrel.formats.text_diagrams.includes import INCLUDE, Includes, attributes_in
from umlrel.formats.text_diagrams.recognising import ASCIIDOC
from umlrel.formats.text_diagrams.sketches import Line
from umlrel.formats.text_diagrams.text_file import TextFile
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.sources import Source

_HEADING = re.compile(r"(?:={1,6}|#{1,6})[ \t]+(\S.*)")
_UNDERLINE = re.compile(r"={2,}|-{2,}|~{2,}|\^{2,}")
_TITLE = re.compile(r"\.([^\s.].*)")
_ATTRIBUTE = re.compile(r":([\w-]+):(.*)")
_MACRO = re.compile(r"([\w-]+)::([^\s\[][^\[]*)\[(.*)\]")
_CONDITIONS = ("ifdef::", "ifndef::", "ifeval::", "endif::")
#: What opens a block whose lines are not AsciiDoc: a listing, literal, passthrough or comment.
_VERBATIM = re.compile(r"-{4,}|\.{4,}|\+{4,}|/{4,}")
_FENCE = re.compile(r"(`{3,}+|~{3,}+)[ \t]*+([\w-]*+)[^`]*+")
_ANCHOR = re.compile(r"\[\[[^\[\]]*\]\]")
_EMPHASIS = re.compile(r"[*`]|\b_|_\b")


def asciidoc_blocks(file: TextFile, log: Log) -> list[Block]:
    """`log` is told of the chapters that cannot be read."""
    document = _Document(file.source, log)
    document.read(file.lines)
    return document.blocks


class _Document:
    def __init__(self, source: Source, log: Log) -> None:
        self.blocks: list[Block] = []
        self._source = source
        self._log = log
        self._includes = Includes(source)
        self._heading = ""
        #: What the lines just above say about the next block.
        self._title = ""
        self._style = ""

    def read(self, lines: list[Line]) -> None:
        rest = iter(lines)
        previous = ""
        for line in rest:
            text = line.text.rstrip()
            if _underlines(text, previous) and not self._style:
                self._heading = previous
            elif not self._read_preamble(text):
                self._read_content(line, text, rest)
                self._title = self._style = ""
            previous = text

    def _read_preamble(self, text: str) -> bool:
        """False for a line that may not stand between a block and its style or title."""
        if not text or text.startswith(_CONDITIONS):
            return True
        if text.startswith("//"):
            return not _VERBATIM.fullmatch(text)
        if text.startswith("[") and text.endswith("]"):
            self._read_style(text[1:-1])
        elif title := _TITLE.fullmatch(text):
            self._title = title[1]
        elif attribute := _ATTRIBUTE.fullmatch(text):
            self._includes.define(attribute[1], attribute[2].strip())
        else:
            return False
        return True

    def _read_style(self, text: str) -> None:
        """From `[plantuml, name, svg]`, `[source#id, mermaid]` and the like."""
        style, language, *_ = [_style_name(word) for word in f"{text},".split(",")]
        if style in ("source", ""):
            style = language or style
        if not text.startswith("[") and "=" not in style:
            self._style = style or self._style
        self._title = attributes_in(text).get("title", self._title)

    def _read_content(self, line: Line, text: str, rest: Iterator[Line]) -> None:
        language = language_named(self._style)
        is_verbatim_open_block = text == "--" and (language or self._style == "comment")
        if _VERBATIM.fullmatch(text) or is_verbatim_open_block:
            self._read_delimited(line, text, None if text[0] == "/" else language, rest)
        elif fence := _FENCE.fullmatch(text):
            self._read_delimited(line, fence[1], language_named(fence[2]) or language, rest)
        elif language:  # a paragraph
            lines, blank = _until("", rest)
            self._add(language, line, [line, *lines], blank)
        elif heading := _HEADING.fullmatch(text):
            self._heading = heading[1].rstrip("= ")
        elif macro := _MACRO.fullmatch(text):
            self._read_macro(line, *macro.groups())

    def _read_delimited(
        self, opening: Line, delimiter: str, language: Language | None, rest: Iterator[Line]
    ) -> None:
        lines, closing = _until(delimiter, rest)
        if language:
            self._add(language, opening, lines, closing)

    def _read_macro(self, line: Line, name: str, target: str, attributes: str) -> None:
        if language := language_named(name):
            self._title = attributes_in(attributes).get("title", self._title)
            self._add(language, line, [Line(f"include::{target}[]", line.location)], None)
        elif name == "include" and target.lower().endswith(ASCIIDOC):
            self._read_chapter(line)

    def _read_chapter(self, directive: Line) -> None:
        try:
            with self._includes.reading(directive) as lines:
                self.read(lines)
        except UmlrelError as problem:
            cause = problem.diagnostics[0]
            message = f"{cause.message}, so any diagram in it is left out"
            self._log.warn("chapter-unread", message, directive.location, cause.hint)

    def _add(
        self, language: Language, opening: Line, lines: list[Line], closing: Line | None
    ) -> None:
        problems = Log()
        whole = Block(
            language,
            self._expanded(lines, problems),
            self._source,
            opening.location,
            heading=_plain(self._title or self._heading),
            closing=closing,
            diagnostics=tuple(problems),
            is_in_chapter=opening.location.file != self._source.path,
        )
        self.blocks += map(self._at_its_file, split(whole))

    def _expanded(self, lines: list[Line], problems: Log) -> list[Line]:
        expanded = []
        for line in lines:
            if not INCLUDE.match(line.text):
                expanded.append(line)
                continue
            try:
                with self._includes.reading(line) as included:
                    expanded += self._expanded(included, problems)
            except UmlrelError as problem:
                problems.extend(problem.diagnostics)
        return expanded

    def _at_its_file(self, block: Block) -> Block:
        """A diagram is where its first line is, and its own includes are relative to that."""
        first = next((line for line in block.lines if line.text.strip()), None)
        location = block.location
        if first is not None and first.location.file != location.file:
            location = first.location
        return replace(block, location=location, source=self._includes.source_of(location))


def _until(delimiter: str, rest: Iterator[Line]) -> tuple[list[Line], Line | None]:
    """The lines before the next that is this delimiter, and that line."""
    lines: list[Line] = []
    for line in rest:
        if line.text.rstrip() == delimiter:
            return lines, line
        lines.append(line)
    return lines, None


def _underlines(text: str, previous: str) -> bool:
    """An older kind of heading has a rule of its own length below it."""
    is_as_long = abs(len(text) - len(previous)) <= 1
    return is_as_long and previous[:1].isalnum() and _UNDERLINE.fullmatch(text) is not None


def _style_name(word: str) -> str:
    """Without the id, roles and options that may follow it."""
    return re.split(r"[#.%]", word.strip(" \t\"'"))[0]


def _plain(heading: str) -> str:
    return " ".join(_EMPHASIS.sub("", _ANCHOR.sub("", heading)).split())
