"""PlantUML's preprocessor, as far as it can be followed without running a program.

Files are included and plain definitions are put in. A statement that depends on a macro or a
condition is marked, and the reader refuses it unless it is only about looks.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from umlrel.formats.plantuml.comments import lines_and_comments
from umlrel.formats.plantuml.definitions import Definitions
from umlrel.formats.plantuml.includes import Includes, Inclusion, until_the_end
from umlrel.formats.plantuml.syntax import Match, pattern
from umlrel.formats.text_diagrams.sketches import Line, Remark
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError, error
from umlrel.model.sources import Source
from umlrel.uml.comments import VALUES_MARKER

_START = pattern(r"\s*+@start")
_INCLUDE = pattern(r"!(?P<keyword>include(?:_once|_many|url|sub)?)\b ?(?P<target>.++)")
_DEFINE = pattern(r"!define (?P<name>\$?\w++)(?P<arguments>\([^)]*+\)?)? ?(?P<text>.*)")
_ASSIGN = pattern(r"!(?:global |local )? ?(?P<name>\$?\w++) ?(?P<default>\?)?= ?(?P<value>.*)")
_UNDEFINE = pattern(r"!undef (?P<name>\$?\w++)")
_MACRO = pattern(r"!(?:unquoted |final )*+(?:definelong|procedure|function) (?P<name>\$?\w++).*")
_MACRO_END = pattern(r"!end ?(?:definelong|procedure|function)")
_ONE_LINE_FUNCTION = pattern(r"\) ?!?return\b")
_CONDITION = pattern(r"!(?:if|ifdef|ifndef|while|foreach)\b.*")
_CONDITION_END = pattern(r"!end ?(?:if|while|for)\b.*")
_HARMLESS = pattern(
    r"!(?:theme|pragma|option|assume|assert|log|dump_memory|import|startsub|endsub|else|elseif)\b.*"
)


class Statement(NamedTuple):
    text: str
    location: Location
    #: What it depends on and is not followed, as in "the macro '$call'".
    doubt: str
    is_included: bool


class Script(NamedTuple):
    """A diagram after preprocessing."""

    location: Location
    entries: list[Statement | Remark]
    #: What it includes from an address, or from PlantUML's own library.
    libraries: list[str]
    #: The lines of each macro. They are never read as steps, but may tell the kind of the diagram.
    macros: dict[str, list[str]]
    log: Log


def preprocess(lines: Sequence[Line], source: Source, location: Location) -> Script:
    if lines and _START.match(lines[0].text):
        lines = lines[1:]
    return _Preprocessor().run(Inclusion(source, "", until_the_end(lines)), location)


def macro_error(doubt: str, location: Location) -> Diagnostic:
    message = f"this line depends on {doubt}, which could hide a step or a value"
    hint = "write it out, or analyse what 'plantuml -preproc' makes of the file"
    return Diagnostic("error", "macro-unexpanded", message, location, hint)


class _Preprocessor:
    def __init__(self) -> None:
        self._log = Log()
        self._entries: list[Statement | Remark] = []
        self._definitions = Definitions()
        self._includes = Includes(self._log)
        self._open_files: list[Inclusion] = []
        self._conditions: list[Line] = []
        self._macros: dict[str, list[str]] = {}

    def run(self, diagram: Inclusion, location: Location) -> Script:
        try:
            self._read(diagram)
        except UmlrelError as problem:
            self._log.extend(problem.diagnostics)
        return Script(location, self._entries, self._includes.libraries, self._macros, self._log)

    def _read(self, inclusion: Inclusion) -> None:
        self._open_files.append(inclusion)
        remaining = lines_and_comments(inclusion.lines, self._log)
        for entry in remaining:
            if isinstance(entry, Remark):
                self._add_comment(entry)
            elif not (entry.text.startswith("!") and self._obey(entry, remaining)):
                self._add_statement(entry)
        self._open_files.pop()

    def _add_comment(self, comment: Remark) -> None:
        self._entries.append(comment)
        if self._conditions and VALUES_MARKER.search(comment.text):
            self._log.extend([macro_error(self._condition(), comment.location)])

    def _add_statement(self, line: Line) -> None:
        text, macro = self._definitions.expand(line.text)
        doubt = f"the macro '{macro}'" if macro else self._condition()
        is_included = len(self._open_files) > 1
        if text:
            self._entries.append(Statement(text, line.location, doubt, is_included))

    def _condition(self) -> str:
        return f"'{self._conditions[-1].text[:60]}'" if self._conditions else ""

    def _obey(self, line: Line, remaining: Iterator[Line | Remark]) -> bool:
        """Carry out a directive. False if the line is none, as a line of a note may not be."""
        text = line.text
        if match := _ASSIGN.fullmatch(text):
            self._assign(match)
            self._skip_json(Line(match["value"], line.location), remaining)
        elif match := _INCLUDE.fullmatch(text):
            self._include(match, line.location)
        elif match := _DEFINE.fullmatch(text):
            self._define(match)
        elif match := _UNDEFINE.fullmatch(text):
            self._undefine(match["name"])
        elif match := _MACRO.fullmatch(text):
            self._definitions.define_macro(match["name"])
            self._macros[match["name"]] = self._body(line, remaining)
        elif _CONDITION.fullmatch(text):
            self._conditions.append(line)
        elif _CONDITION_END.fullmatch(text) and self._conditions:
            self._conditions.pop()
        else:
            return _HARMLESS.fullmatch(text) is not None
        return True

    def _include(self, match: Match, location: Location) -> None:
        target, _ = self._definitions.expand(match["target"])
        keyword = match["keyword"].lower()
        if inclusion := self._includes.follow(keyword, target, self._open_files, location):
            self._read(inclusion)

    def _define(self, match: Match) -> None:
        if match["arguments"] or self._conditions:
            self._definitions.define_macro(match["name"])
            self._macros[match["name"]] = [match["text"]]
        else:
            self._definitions.define(match["name"], match["text"])

    def _undefine(self, name: str) -> None:
        if self._conditions:
            self._definitions.define_macro(name)
        else:
            self._definitions.forget(name)

    def _assign(self, match: Match) -> None:
        name, value = match["name"], match["value"]
        if match["default"] and name in self._definitions:
            return
        if self._conditions:
            self._definitions.define_macro(name)
        else:
            self._definitions.assign(name, value)

    def _body(self, first: Line, remaining: Iterator[Line | Remark]) -> list[str]:
        """The lines of a procedure, a function or a long definition."""
        texts: list[str] = []
        if _ONE_LINE_FUNCTION.search(first.text):
            return texts
        for entry in remaining:
            if isinstance(entry, Remark):
                continue
            if _MACRO_END.fullmatch(entry.text):
                return texts
            texts.append(entry.text)
            if assignment := _ASSIGN.fullmatch(entry.text):
                self._unsettle(assignment["name"])
        raise _never_closed(first, "add !endprocedure, !endfunction or !enddefinelong")

    def _skip_json(self, value: Line, remaining: Iterator[Line | Remark]) -> None:
        if not value.text.startswith(("{", "[")):
            return
        depth = _opened_brackets(value.text)
        while depth > 0:
            entry = next(remaining, None)
            if entry is None:
                raise _never_closed(value, "close its brackets")
            depth += _opened_brackets(entry.text)

    def _unsettle(self, name: str) -> None:
        """A variable that a procedure sets has no one value."""
        if name in self._definitions:
            self._definitions.define_macro(name)


def _never_closed(first: Line, hint: str) -> UmlrelError:
    message = "this definition is never closed, and hides the rest of the diagram"
    return error("block-unclosed", message, first.location, hint)


def _opened_brackets(text: str) -> int:
    unescaped = text.replace("\\\\", "").replace('\\"', "")
    outside_strings = "".join(unescaped.split('"')[::2])
    opened = outside_strings.count("{") + outside_strings.count("[")
    return opened - outside_strings.count("}") - outside_strings.count("]")
