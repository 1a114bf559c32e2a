"""Walks through the body of a diagram, statement by statement, and hands out its comments.

It never goes back, and its readers' patterns do not backtrack, so reading takes linear time.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from itertools import accumulate

from umlrel.formats.mermaid.comments import Body
from umlrel.formats.text_diagrams.sketches import Item, Remark
from umlrel.model.diagnostics import Diagnostic, Location, Log

#: After so many errors, more would only bury the first.
MOST_ERRORS = 10

_BETWEEN_STATEMENTS = re.compile(r"[\s;]*+")
_REST_OF_LINE = re.compile(r"[^\n]*+")
_COMMENT = re.compile(r"%%++([^\n]*+)")
_TRAILING_COMMENT = re.compile(r"(?<!\S)%%")
#: Text for screen readers.
_ACCESSIBLE_LINE = re.compile(r"acc(?:Title|Descr)[ \t]*+:[^\n]*+", re.IGNORECASE)
_ACCESSIBLE_BLOCK = re.compile(r"accDescr\s*+\{[^}]*+", re.IGNORECASE)
_CLOSING_BRACE = re.compile(r"\}")


class StatementError(Exception):
    """A reader gives up on a statement. The scanner reports it and goes on with the next line."""

    def __init__(self, problem: str, hint: str) -> None:
        super().__init__(problem)
        self.problem = problem
        self.hint = hint


class Scanner:
    def __init__(self, body: Body, start: Location, log: Log) -> None:
        self.text = "\n".join(line.text for line in body.lines).replace("\xa0", " ")
        self.position = 0
        #: The first line of the diagram.
        self.start = start
        self.log = log
        #: The element just before the position, to which a comment here belongs. If there is none,
        #: or several, the comment is left out, and the loader reports any value in it.
        self.latest: Item | None = None
        self._lines = body.lines
        self._line_ends = list(accumulate(len(line.text) + 1 for line in body.lines))
        self._comments = deque(body.comments)
        self._errors = 0

    @property
    def location(self) -> Location:
        return self._lines[self._line_number()].location

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Move past what the pattern matches here, if it does."""
        match = pattern.match(self.text, self.position)
        if match:
            self.position = match.end()
        return match

    def sees(self, pattern: re.Pattern[str]) -> bool:
        return pattern.match(self.text, self.position) is not None

    def expect(self, pattern: re.Pattern[str], what: str, hint: str = "") -> re.Match[str]:
        match = self.take(pattern)
        if match is None:
            raise StatementError(f"{what} is expected", hint)
        return match

    def read_statements(self, diagram: Item, read_one: Callable[[Location], None]) -> None:
        """Call `read_one` at the start of each statement, to take that statement."""
        self.latest = diagram
        while True:
            self.take(_BETWEEN_STATEMENTS)
            if self.position == len(self.text):
                break
            number = self._line_number()
            line = self._lines[number]
            while self._comments and self._comments[0].lines_before <= number:
                self.attach(self._comments.popleft().remark)
            try:
                if not self._take_aside(line.location):
                    read_one(line.location)
            except StatementError as problem:
                message = f"cannot read '{excerpt(line.text)}': {problem.problem}"
                self.refuse(message, line.location, problem.hint)
                self.take(_REST_OF_LINE)
        for remark in self.comments_left():
            self.attach(remark)

    def attach(self, remark: Remark) -> None:
        if self.latest is not None:
            self.latest.remarks.append(remark)

    def comments_left(self) -> list[Remark]:
        return [comment.remark for comment in self._comments]

    def line_here(self) -> str:
        return excerpt(self._lines[self._line_number()].text)

    def refuse(
        self, message: str, location: Location, hint: str, code: str = "mermaid-syntax"
    ) -> None:
        self._errors += 1
        if self._errors <= MOST_ERRORS:
            self.log.extend([Diagnostic("error", code, message, location, hint)])

    def _line_number(self) -> int:
        return bisect_right(self._line_ends, self.position)

    def _take_aside(self, location: Location) -> bool:
        """Take what any kind of diagram may hold beside its elements, if that stands here."""
        if comment := self.take(_COMMENT):
            self.attach(Remark(comment[1].strip(), location))
            return True
        if self.take(_ACCESSIBLE_BLOCK):
            self.expect(_CLOSING_BRACE, "'}'", "close the description")
            return True
        return self.take(_ACCESSIBLE_LINE) is not None


def split_trailing_comment(text: str) -> tuple[str, str]:
    """A label, and the comment after it. Mermaid shows both, but the author meant a comment."""
    if "%%" not in text:
        return text, ""
    label, *comment = _TRAILING_COMMENT.split(text, maxsplit=1)
    return label, "".join(comment).strip()


def excerpt(text: str, length: int = 60) -> str:
    """The start of a text, for a message."""
    text = " ".join(text[: 10 * length].split())
    if len(text) <= length:
        return text
    return f"{text[:length]}..."
