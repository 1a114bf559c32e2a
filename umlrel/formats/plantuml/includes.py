"""Finds the lines that an `!include` stands for. Only a relative path is ever followed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from umlrel.formats.plantuml.syntax import pattern, unquoted
from umlrel.formats.text_diagrams.sketches import Line
from umlrel.formats.text_diagrams.text_file import TextFile
from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.paths import name_of, portable
from umlrel.model.sources import Source

DEEPEST = 20
MOST_INCLUDES = 1000
#: Of all that one diagram includes. A file counts each time.
MOST_BYTES = 4 << 20

_ELSEWHERE = re.compile(r"[a-zA-Z][\w+.-]*+:|[/\\]")
_STYLE_NAME = pattern(r"^puml-theme-|(?:^|[-_.])(?:theme|style|skin|skinparam)s?(?:\.\w++)?$")
_START = pattern(r"\s*+@start[a-z]++(?:\(id=(?P<id>\w++)\))?")
_END = pattern(r"\s*+@end[a-z]")


class Inclusion(NamedTuple):
    """A file, or a part of one, that is being read."""

    source: Source
    #: What follows the `!` in `file!part`.
    part: str
    lines: Sequence[Line]

    @property
    def key(self) -> tuple[str, str]:
        return portable(self.source.path), self.part


class Includes:
    """All that one diagram includes."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._seen: set[tuple[str, str]] = set()
        self._count = 0
        self._bytes = 0
        #: The addresses and the names in PlantUML's own library, none of which is opened.
        self.libraries: list[str] = []

    def follow(
        self, keyword: str, target: str, around: Sequence[Inclusion], location: Location
    ) -> Inclusion | None:
        """What to read, if anything. `around` ends with the file that has the directive."""
        target = unquoted(target)
        if target.startswith("<") or _ELSEWHERE.match(target):
            self._pass_over(target, location)
            return None
        path, part = target, ""
        if "!" in target:
            path, _, part = target.rpartition("!")
        source = around[-1].source.sibling(path)
        if not source.exists():
            self._leave_out(f"the included file '{path}' is not at hand", location)
            return None
        self._check_limits(source, len(around), location)
        select = _subparts if keyword == "includesub" else _diagram
        lines = select(TextFile(source).lines, part)
        if lines is None:
            self._leave_out(f"the included file '{path}' has no part '{part}'", location)
            return None
        inclusion = Inclusion(source, part, lines)
        if keyword == "include_once" and inclusion.key in self._seen:
            return None
        if any(outer.key == inclusion.key for outer in around[1:]):
            message = f"'{target}' includes itself, directly or through other files"
            raise error("include-cycle", message, location, "remove one of the includes")
        self._seen.add(inclusion.key)
        return inclusion

    def _pass_over(self, target: str, location: Location) -> None:
        is_style = _STYLE_NAME.search(name_of(target))
        if not is_style:
            self.libraries.append(target)
        if is_style or target.startswith("<"):
            message = f"'{target}' is not opened, and is taken to hold only styles and definitions"
            self._log.warn("include-skipped", message, location)
            return
        message = f"'{target}' is never opened, so any steps in it are left out"
        hint = "keep a copy beside the diagram, and include it by a relative path"
        self._log.warn("include-unread", message, location, hint)

    def _leave_out(self, cause: str, location: Location) -> None:
        message = f"{cause}, so any steps in it are left out"
        hint = "a path starts from the folder of the file that has the !include"
        self._log.warn("include-unread", message, location, hint)

    def _check_limits(self, source: Source, depth: int, location: Location) -> None:
        self._count += 1
        self._bytes += len(source.data)
        if depth > DEEPEST:
            message = f"includes are nested more than {DEEPEST} deep"
        elif self._count > MOST_INCLUDES:
            message = f"the diagram includes files more than {MOST_INCLUDES:,} times"
        elif self._bytes > MOST_BYTES:
            message = f"the diagram includes more than {MOST_BYTES >> 20} MiB"
        else:
            return
        raise error("limit-include", message, location, "include less, or split the diagram")


def _diagram(lines: Sequence[Line], part: str) -> Sequence[Line] | None:
    """The diagram with that id, or that number from 0. A file without `@start` is taken whole."""
    count = 0
    for index, line in enumerate(lines):
        start = _START.match(line.text)
        if not start:
            continue
        if part in ("", str(count), start["id"]):
            return until_the_end(lines[index + 1 :])
        count += 1
    return lines if part in ("", "0") else None


def until_the_end(lines: Sequence[Line]) -> Sequence[Line]:
    """The lines before `@enduml`."""
    for index, line in enumerate(lines):
        if _END.match(line.text):
            return lines[:index]
    return lines


def _subparts(lines: Sequence[Line], part: str) -> Sequence[Line] | None:
    """All that stands between `!startsub part` and `!endsub`, however often that is."""
    found: list[Line] = []
    is_inside = exists = False
    for line in lines:
        words = line.text.split()
        if words == ["!startsub", part]:
            is_inside = exists = True
        elif words == ["!endsub"]:
            is_inside = False
        elif is_inside:
            found.append(line)
    return found if exists else None
