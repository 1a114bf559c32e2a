"""Follows AsciiDoc's `include::`. Only relative paths are opened, and nothing is ever fetched."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from umlrel.formats.text_diagrams.sketches import Line
from umlrel.formats.text_diagrams.text_file import TextFile
from umlrel.model.diagnostics import Location, UmlrelError, error
from umlrel.model.paths import portable
from umlrel.model.sources import Source

INCLUDE = re.compile(r"include::([^\s\[][^\[]*)\[(.*)\]\s*$")

_MAX_DEPTH = 30
#: A few files that each include the next twice would otherwise be endless.
_MAX_LINES = 500_000
_LONGEST_PATH = 1000
#: A scheme, a drive, or the root.
_NOT_RELATIVE = re.compile(r"[A-Za-z][\w+.-]*:|/")
_REFERENCE = re.compile(r"\{([\w-]+)\}")
_NAMED_ATTRIBUTE = re.compile(r"""(?:^|,)\s*([\w-]+)=(?:"([^"]*)"|([^,]*))""")
#: Antora's name for a file in another folder of the same module.
_IN_FAMILY = re.compile(r"(example|partial|attachment|image|page)\$(.*)")
_TAG_MARK = re.compile(r"\b(tag|end)::([\w.-]+)\[\]")
_LINE_RANGE = re.compile(r"(\d{1,9})(?:(\.\.)(-1|\d{0,9}))?")


def attributes_in(text: str) -> dict[str, str]:
    """The named ones of a list such as `svg, title="Log in"`."""
    return {name: quoted or bare.strip() for name, quoted, bare in _NAMED_ATTRIBUTE.findall(text)}


class Includes:
    """The files that one document includes."""

    def __init__(self, document: Source) -> None:
        self._document = document
        self._attributes = {"docdir": "."}
        self._files: dict[str, TextFile] = {}
        #: The files that are being read, outermost first.
        self._open = [os.path.normpath(document.path)]
        self._lines_left = _MAX_LINES

    def define(self, name: str, value: str) -> None:
        self._attributes[name] = self._substituted(value)

    def source_of(self, location: Location) -> Source:
        if location.file in self._files:
            return self._files[location.file].source
        return self._document

    @contextmanager
    def reading(self, directive: Line) -> Iterator[list[Line]]:
        """The lines that an `include::` stands for. Raises `UmlrelError` if there are none."""
        place = directive.location
        written = INCLUDE.match(directive.text)
        assert written is not None
        source = self._locate(written[1], place)
        path = os.path.normpath(source.path)
        if path in self._open:
            raise _missing(f"'{source.path}' includes itself", place, "remove this include")
        if len(self._open) > _MAX_DEPTH or self._lines_left <= 0:
            cause = f"includes go past {_MAX_DEPTH} levels or {_MAX_LINES:,} lines"
            raise _missing(cause, place, "include less")

        if source.path not in self._files:
            self._files[source.path] = TextFile(source)
        lines = self._files[source.path].lines
        self._lines_left -= len(lines)
        chosen = _chosen(lines, attributes_in(written[2]), place)
        self._open.append(path)
        try:
            yield chosen
        finally:
            self._open.pop()

    def _substituted(self, text: str) -> str:
        def value(reference: re.Match[str]) -> str:
            return self._attributes.get(reference[1], reference[0])

        return _REFERENCE.sub(value, text[:_LONGEST_PATH])[:_LONGEST_PATH]

    def _locate(self, target: str, place: Location) -> Source:
        origin = self.source_of(place)
        if target.startswith("{docdir}"):
            origin = self._document
        path = self._substituted(target).replace("\\", "/")
        if unknown := _REFERENCE.search(path):
            cause = f"'{target}' needs the attribute '{unknown[1]}', which is not set"
            raise _missing(cause, place, f"set it above, as in ':{unknown[1]}: FOLDER'")
        if _NOT_RELATIVE.match(path):
            cause = f"'{path}' is not opened, as only relative paths are"
            raise _missing(cause, place, "keep a copy beside the document, and include that")
        source = origin.sibling(self._in_antora_module(path, origin))
        if not source.exists():
            raise _missing(f"the file '{source.path}' is missing", place, "check the path")
        return source

    def _in_antora_module(self, path: str, origin: Source) -> str:
        """`example$a.puml` as a path, from a file at any depth in `pages` or `partials`."""
        in_family = _IN_FAMILY.fullmatch(path)
        if in_family is None:
            return path
        folders = portable(origin.path).split("/")[-2::-1]
        depth = next((n for n, name in enumerate(folders) if name in ("pages", "partials")), 0)
        return f"{'../' * (depth + 1)}{in_family[1]}s/{in_family[2]}"


def _missing(message: str, place: Location, hint: str) -> UmlrelError:
    return error("diagram-missing", message, place, hint)


def _chosen(lines: list[Line], attributes: dict[str, str], place: Location) -> list[Line]:
    if ranges := attributes.get("lines"):
        return _in_ranges(lines, ranges, place)
    if tags := attributes.get("tags") or attributes.get("tag"):
        return _in_tags(lines, set(re.split("[;,]", tags)), place)
    return lines


def _in_ranges(lines: list[Line], ranges: str, place: Location) -> list[Line]:
    """For `1..10;15;20..-1`."""
    wanted: set[int] = set()
    for text in re.split("[;,]", ranges[:_LONGEST_PATH]):
        found = _LINE_RANGE.fullmatch(text.strip())
        if found is None:
            raise _missing(f"'{text}' is no range of lines", place, "write it as in lines=1..10")
        first, dots, last = found.groups()
        stop = int(last or first)
        if dots and last in ("", "-1"):
            stop = len(lines)
        wanted.update(range(int(first), min(stop, len(lines)) + 1))
    return [line for line in lines if line.location.line in wanted]


def _in_tags(lines: list[Line], tags: set[str], place: Location) -> list[Line]:
    chosen = []
    inside: set[str] = set()
    unseen = set(tags)
    for line in lines:
        mark = _TAG_MARK.search(line.text)
        if mark is None:
            if inside:
                chosen.append(line)
        elif mark[1] == "end":
            inside.discard(mark[2])
        elif mark[2] in tags:
            inside.add(mark[2])
            unseen.discard(mark[2])
    if unseen:
        cause = f"the included file has no tag '{min(unseen)}'"
        raise _missing(cause, place, "name each tag in full, without * or !")
    return chosen
