"""What the readers of all kinds share: the loop over statements, titles, styles and notes."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from umlrel.formats.plantuml.markup import note_text, plain
from umlrel.formats.plantuml.preprocessor import Script, Statement, macro_error
from umlrel.formats.plantuml.syntax import (
    CODE,
    DECORATIONS,
    NAME,
    QUOTED,
    Match,
    Pattern,
    pattern,
    unquoted,
)
from umlrel.formats.text_diagrams.sketches import Item, Remark, Sketch
from umlrel.model.diagnostics import Diagnostic, Location, UmlrelError, error
from umlrel.uml.comments import VALUES_MARKER
from umlrel.uml.tag_names import QUANTITY_OF

#: A statement's pattern, and what to do with a match.
Rule = tuple[Pattern, Callable[[Match], None]]

T = TypeVar("T")

DEEPEST = 60

_TITLE = pattern(r"title(?: ?: ?| )(?P<text>.+)")
_PLACED = "(?:(?:left|right|center) ?)?"
_LOOKS = pattern(
    r"(?:skinparam(?:locked)?|sprite) .*(?<!\{)|skin [\w.]++|<style[^>]*+>.*</style>|<style .*>"
    r"|scale (?:max )?[\d.].*|(?:hide|show)(?: [^-<:].*| <<.*| ?footbox)|footbox(?: on| off)?"
    r"|(?:left to right|top to bottom) direction|rotate|minwidth \d++|page \d++ ?x? ?\d*+"
    r"|set (?:namespace)?separator \S++|url (?:of |for )?.*\]\]|(?:remove|restore) @unlinked"
)
_CAPTION = pattern(rf"{_PLACED}(?:header|footer|caption|legend|mainframe)(?: ?: ?| ).+")
_TEXT_BLOCK = pattern(
    rf"{_PLACED}(?P<keyword>title|header|footer|caption|legend)"
    r"(?: (?:top|bottom))?(?: (?:left|right|center))?"
)
_BRACED_LOOKS = pattern(r"(?:skinparam(?:locked)?|sprite)\b.*\{")
_STYLE = pattern("<style>")
_STYLE_END = pattern("</?style>")
_SVG = pattern(r"sprite \S++ <svg\b.*(?<!</svg>)")
_SVG_END = pattern(".*</svg>")
_FRONT_MATTER = pattern("---")
_PICTURE = pattern(r"\{\{\w*+")

_NOTE = pattern(
    rf"(?:& ?)?(?:/ ?)?(?:floating )?[hr]?note{DECORATIONS} ?(?:"
    rf"(?:(?:left|right|top|bottom) ?)?(?P<link>(?:on|of) link)"
    rf"|(?:left|right|top|bottom|over) (?:of )?(?P<target>{NAME})(?P<more>(?>(?: ?, ?{NAME})*))"
    rf"|(?:(?P<quoted>{QUOTED}) )?as (?P<name>{CODE})"
    rf"|(?P<across>acc?ross)|left|right|top|bottom|"
    rf"){DECORATIONS} ?(?::(?P<text>.*)|(?P<brace>\{{))?"
)
NOTE_END = pattern("end ?[hr]?note")
CLOSING_BRACE = pattern(r"\}")

MACRO_CALL = pattern(r"(?P<name>[$%]\w++|\w++(?=\(.*\)(?: ?\{)?$)|!\w++).*")
_VALUE = pattern(r"\bumlrel ?: ?\w++ ?=")
_STEREOTYPE_WITH_NUMBER = re.compile(r"<<([^<>\d]*+\d[^<>]*+)>>")


class NotUnderstood(Exception):
    """A statement matches a pattern, but is still none of this kind of diagram."""


class Reader:
    """Reads a script into a sketch, one statement at a time."""

    #: As in "this line of the sequence diagram".
    noun = "diagram"

    def __init__(self, script: Script, sketch: Sketch) -> None:
        self._sketch = sketch
        self._entries = script.entries
        self._position = 0
        #: The lines of the statement that is being read, and the comments among them.
        self._lines: list[Statement] = []
        self._comments: list[Remark] = []
        self._is_remark = False
        #: The macros and conditions that have been reported.
        self._refused: set[str] = set()
        self.log = sketch.log
        self.here = script.location
        #: What a comment here would be about.
        self.last: Item = sketch

    # What a kind of diagram supplies

    def rules(self) -> Sequence[Rule]:
        raise NotImplementedError

    def noted(self, note: Match) -> Item | None:
        """What a note is on."""
        return self.last

    def finish(self) -> None:
        """Complete the sketch after its last statement."""

    # The loop

    def read(self) -> Sketch:
        self._run(gives_up=False)
        return self._sketch

    def understands_all(self) -> bool:
        """Read, but give up at the first statement that is not of this kind of diagram."""
        return self._run(gives_up=True)

    def _run(self, gives_up: bool) -> bool:
        general, own = self._general_rules(), self.rules()
        try:
            while statement := self._begin_statement():
                if _apply(general, statement.text) or self._read_step(own, statement.text):
                    continue
                if gives_up:
                    return False
                self.not_understood(statement)
        except UmlrelError as problem:
            self.log.extend(problem.diagnostics)
        self.finish()
        return True

    def _begin_statement(self) -> Statement | None:
        self._report_stray_values()
        self._lines.clear()
        self._is_remark = False
        statement = self.take_line()
        for comment in self._comments:
            self.remark(comment)
        self._comments.clear()
        if statement:
            self.here = statement.location
        return statement

    def _read_step(self, rules: Sequence[Rule], text: str) -> bool:
        before = self.last
        if not _apply(rules, text):
            return False
        made = None if self.last is before else self.last
        for line in self._lines:
            if line.doubt and self.depends_on_text(line):
                self._refuse_macro(line.doubt, line.location)
            if "<<" in line.text:
                self.read_stereotypes(line, made)
        return True

    def _refuse_macro(self, doubt: str, location: Location) -> None:
        """Once for each macro or condition, since all its lines have the same cure."""
        if doubt not in self._refused:
            self._refused.add(doubt)
            self.log.extend([macro_error(doubt, location)])

    def depends_on_text(self, line: Statement) -> bool:
        """False for a statement of this kind that cannot touch the figure, whatever it says."""
        return True

    def not_understood(self, statement: Statement) -> None:
        doubt = statement.doubt
        if call := MACRO_CALL.fullmatch(statement.text):
            doubt = f"the macro '{call['name']}'"
        if doubt:
            self._refuse_macro(doubt, statement.location)
            return
        message = f"'{statement.text[:60]}' is not understood in this {self.noun}, and is left out"
        hint = "check that PlantUML draws it; a comment needs a line of its own"
        self.log.warn("line-unread", message, statement.location, hint)

    # Statements of several lines

    def take_line(self) -> Statement | None:
        """The next line, as part of the statement that is being read."""
        while self._position < len(self._entries):
            entry = self._entries[self._position]
            self._position += 1
            if isinstance(entry, Statement):
                self._lines.append(entry)
                return entry
            self._comments.append(entry)
        return None

    def take_text(self) -> Statement | None:
        """The same, but it passes over a picture that is embedded between `{{` and `}}`."""
        depth = 0
        while line := self.take_line():
            if _PICTURE.fullmatch(line.text):
                depth += 1
            elif depth == 0:
                return line
            elif line.text == "}}":
                depth -= 1
        return None

    def peek(self) -> str | None:
        for position in range(self._position, len(self._entries)):
            entry = self._entries[position]
            if isinstance(entry, Statement):
                return entry.text
        return None

    def lines_until(self, end: Pattern, closer: str) -> list[str]:
        """The next lines. The last of them is the one that matches."""
        texts = []
        while line := self.take_text():
            texts.append(line.text)
            if end.fullmatch(line.text):
                return texts
        raise self.never_closed(closer)

    def never_closed(self, closer: str) -> UmlrelError:
        message = f"'{self._lines[0].text[:60]}' is never closed, and hides the rest of the diagram"
        return error("block-unclosed", message, self.here, f"close it with '{closer}'")

    # Blocks

    def check_depth(self, depth: int) -> None:
        if depth > DEEPEST:
            message = f"blocks are nested more than {DEEPEST} deep"
            raise error("limit-nesting", message, self.here, "split the diagram")

    def close_at_the_end(self, keyword: str, closer: str, location: Location) -> None:
        message = f"this '{keyword}' is never closed, and is taken to end with the diagram"
        self.log.assume("block-unclosed", message, location, f"close it with '{closer}'")

    def misplaced(self, keyword: str, opener: str) -> None:
        message = f"this '{keyword}' belongs to no open '{opener}'"
        hint = "remove it, or close the blocks that were opened before it"
        self.log.extend([Diagnostic("error", "block-mismatched", message, self.here, hint)])

    # Comments, notes and stereotypes

    def remark(self, comment: Remark) -> None:
        self.last.remarks.append(comment)

    def read_stereotypes(self, line: Statement, item: Item | None) -> None:
        """One that names a quantity is a value. Any other number is handed on as a remark."""
        for text in _STEREOTYPE_WITH_NUMBER.findall(line.text):
            name = text.partition("=")[0].strip()
            is_value = name in QUANTITY_OF or name.lower() in QUANTITY_OF
            if item is not None:
                marker = "umlrel: " if is_value else ""
                item.remarks.append(Remark(marker + text.strip(), line.location))
            elif is_value:
                message = f"<<{text}>> is on nothing that can have a value, and is not used"
                hint = "put it on a participant, a message, an action or a state"
                self.log.warn("value-ignored", message, line.location, hint)

    def _note(self, note: Match) -> None:
        if note["text"] is not None or note["quoted"]:
            remark = self.remark_of([note["text"] or unquoted(note["quoted"] or "")], self.here)
        else:
            end = CLOSING_BRACE if note["brace"] else NOTE_END
            texts = self.lines_until(end, "end note")[:-1]
            remark = self.remark_of(texts, self._lines[1].location)
        self.place_note(note, remark)

    def place_note(self, note: Match, remark: Remark) -> None:
        if item := self.noted(note):
            item.remarks.append(remark)

    def _report_stray_values(self) -> None:
        """As at the end of a label. The loader finds those that are not in an included file."""
        for line in self._lines:
            if line.is_included and not self._is_remark and _VALUE.search(line.text):
                message = f"'{line.text[:60]}' is not used: it is no comment or note on an element"
                hint = "write the value in a comment, on a line of its own after its element"
                self.log.warn("value-ignored", message, line.location, hint)

    def remark_of(self, texts: list[str], location: Location) -> Remark:
        """The text of the note or the description that is being read."""
        self._is_remark = True
        text = note_text("\n".join(texts))
        if VALUES_MARKER.search(text):
            doubtful = [line for line in self._lines if line.doubt]
            self.log.extend(macro_error(line.doubt, line.location) for line in doubtful)
        return Remark(text, location)

    # Titles and looks

    def _general_rules(self) -> Sequence[Rule]:
        return [
            (_TEXT_BLOCK, self._text_block),
            (_TITLE, self._title),
            (_CAPTION, ignore),
            (_BRACED_LOOKS, self._skip_braces),
            (_STYLE, self._skip_style),
            (_SVG, self._skip_svg),
            (_FRONT_MATTER, self._skip_front_matter),
            (_LOOKS, ignore),
            (_NOTE, self._note),
        ]

    def _title(self, match: Match) -> None:
        self._sketch.title = plain(unquoted(match["text"]))

    def _text_block(self, match: Match) -> None:
        keyword = match["keyword"].lower()
        texts = self.lines_until(pattern(f"end ?{keyword}"), f"end {keyword}")[:-1]
        if keyword == "title":
            self._sketch.title = plain("\n".join(texts))

    def _skip_braces(self, _: Match) -> None:
        depth = 1
        while depth > 0:
            line = self.take_line()
            if line is None:
                raise self.never_closed("}")
            depth += line.text.count("{") - line.text.count("}")

    def _skip_style(self, _: Match) -> None:
        self.lines_until(_STYLE_END, "</style>")

    def _skip_front_matter(self, _: Match) -> None:
        if self._position > 1:
            raise NotUnderstood
        self.lines_until(_FRONT_MATTER, "---")

    def _skip_svg(self, _: Match) -> None:
        self.lines_until(_SVG_END, "</svg>")


def latest(items: Sequence[T]) -> T | None:
    return items[-1] if items else None


def ignore(_: Match) -> None:
    """The rule for a statement that changes only how the diagram looks."""


def _apply(rules: Sequence[Rule], text: str) -> bool:
    for expected, action in rules:
        if match := expected.fullmatch(text):
            try:
                action(match)
            except NotUnderstood:
                continue
            return True
    return False
