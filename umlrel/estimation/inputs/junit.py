"""JUnit XML: counts the attempts and failures of each class of tests, whatever the headers say.

Most of a report is output, which is of no use. So it is counted while it streams by, with a parser
that builds no tree, and its one piece holds only the counts.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn
from xml.parsers import expat

from umlrel.estimation.inputs import limits
from umlrel.estimation.inputs.encodings import transcoded
from umlrel.estimation.inputs.names import one_line
from umlrel.estimation.inputs.pieces import EXPORT_AGAIN, Piece
from umlrel.estimation.inputs.reading import HEAD_BYTES, Reading, Stream, empty, unrecognised
from umlrel.estimation.spans import Span, TestCount
from umlrel.model.diagnostics import Log, UmlrelError, error, listing
from umlrel.xmi import encoding

_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.DOTALL)
_FIRST_TAG = re.compile(rb"<(?:\w+:)?([A-Za-z_][\w.-]*)")
_DECLARATION = re.compile(rb"(\s*)<\?xml\s[^>]*>")
#: Surefire's elements for the failed attempts beside the one that decides.
_FAILED_ATTEMPTS = ("flakyFailure", "flakyError", "rerunFailure", "rerunError")
_NOT_RUN = ("notrun", "skipped", "disabled", "suppressed", "ignored")
#: The stand-in cases by which Jest, Go's reporters and JUnit 4 report a suite that never ran.
_DEAD_CLASS = "Test suite failed to run"
_DEAD_NAMES = ("TestMain", "[build failed]", "[setup failed]", "initializationError")
_PYTEST_COLLECTION = "collection failure"
_PYTEST_TEARDOWN = ("failed on teardown", "test teardown failure")


@dataclass(frozen=True)
class ReportPiece(Piece):
    counts: list[TestCount]

    def spans(self, log: Log) -> list[Span]:
        return []

    def tests(self) -> list[TestCount]:
        return self.counts


def pieces(stream: Stream, reading: Reading) -> Iterator[Piece]:
    head = stream.peek(HEAD_BYTES)
    root = _FIRST_TAG.search(_COMMENT.sub(b"", head))
    if root is None or root[1] not in (b"testsuite", b"testsuites"):
        raise unrecognised("it is XML, but no JUnit report")
    report = _Report(reading)
    size = report.read(_as_utf8(stream, head, reading))
    if report.dead_suites:
        message = f"no test of {listing(report.dead_suites)} could run, so none is counted"
        reading.log.warn("tests-never-ran", message, reading.at(), "mend the build, and run again")
    counts = report.counts()
    if not counts:
        raise empty("the report holds no test cases")
    yield ReportPiece(reading.file, size, counts)


def _as_utf8(stream: Stream, head: bytes, reading: Reading) -> Stream:
    whole_tags = head[: head.rfind(b">") + 1]
    # A wide encoding is UTF-8 by now, whatever its label says.
    whole_tags = re.sub(rb"(?i)utf-(?:16|32)(?:[lb]e)?", b"UTF-8", whole_tags, count=1)
    codec = encoding.detect(whole_tags, reading.file, reading.log)
    return Stream(transcoded(stream, codec))


@dataclass
class _Case:
    group: str
    name: str
    #: How deep its element lies.
    depth: int
    is_skipped: bool
    is_failed: bool = False
    #: Beside the attempt that decides.
    failed_attempts: int = 0
    message: str = ""

    @property
    def is_dead_suite(self) -> bool:
        if not self.is_failed:
            return False
        is_stand_in = self.group == _DEAD_CLASS or self.name in _DEAD_NAMES
        return is_stand_in or self.message == _PYTEST_COLLECTION


class _Report:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.EntityDeclHandler = self._refuse_entity
        self._parser.SkippedEntityHandler = self._refuse_entity
        self._depth = 0
        self._suites: list[str] = []
        self._case: _Case | None = None
        #: In a suite of pytest's, the latest record of each test, which may yet be run again.
        self._latest: dict[tuple[str, str], _Case] = {}
        self._is_pytests = False
        self._tallies: dict[str, Counter[str]] = defaultdict(Counter)
        self.dead_suites: dict[str, None] = {}

    def read(self, stream: Stream) -> int:
        """Gives the number of bytes."""
        # Editors leave blank lines before the declaration, where XML allows none.
        if declaration := _DECLARATION.match(stream.peek(HEAD_BYTES)):
            self._parse(b"\n" * stream.read(declaration.end()).count(b"\n"))
        while chunk := stream.read(limits.PIECE_BYTES):
            self._parse(chunk)
            if stream.position - self._parser.CurrentByteIndex > limits.MAX_TAG_BYTES:
                location = self._reading.at(self._parser.CurrentLineNumber)
                raise limits.too_large("a tag", location, limits.MAX_TAG_BYTES)
        self._parse(b"", is_final=True)
        return stream.position

    def counts(self) -> list[TestCount]:
        return [
            TestCount(name, tally["attempts"], tally["failures"], tally["cases"], tally["skipped"])
            for name, tally in self._tallies.items()
        ]

    def _parse(self, chunk: bytes, is_final: bool = False) -> None:
        try:
            self._parser.Parse(chunk, is_final)
        except expat.ExpatError as problem:
            raise self._explain(problem, is_final) from None

    def _explain(self, problem: expat.ExpatError, is_final: bool) -> UmlrelError:
        location = self._reading.at(problem.lineno)
        if is_final:
            return error("xml-truncated", "the report is cut short", location, EXPORT_AGAIN)
        message = f"the file is not well-formed XML: {expat.ErrorString(problem.code)}"
        return error("xml-malformed", message, location, "mend this line, or run the tests again")

    def _refuse_entity(self, *declaration: object) -> NoReturn:
        message = "the file uses XML entities of its own, which umlrel never expands"
        location = self._reading.at(self._parser.CurrentLineNumber)
        raise error("xml-entity", message, location, "remove the DOCTYPE and write the text out")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > limits.MAX_NESTING:
            raise limits.too_deep(self._reading.at(self._parser.CurrentLineNumber))
        tag = tag.rpartition(":")[2]
        if self._case is not None:
            if self._depth == self._case.depth + 1:
                _note_outcome(self._case, tag, attributes)
        elif tag == "testcase":
            self._case = self._new_case(attributes)
        elif tag in ("testsuite", "testsuites"):
            self._suites.append(attributes.get("name", ""))
            self._is_pytests = not {"pytest", "pytest tests"}.isdisjoint(self._suites)

    def _end(self, tag: str) -> None:
        if self._case is not None:
            if self._depth == self._case.depth:
                self._finish(self._case)
                self._case = None
        elif tag.rpartition(":")[2] in ("testsuite", "testsuites"):
            for case in self._latest.values():
                self._count(case)
            self._latest.clear()
            self._suites.pop()
        self._depth -= 1

    def _new_case(self, attributes: dict[str, str]) -> _Case:
        name = attributes.get("name", "")
        group = attributes.get("classname", "")
        # By default Jest repeats a test's name as its class.
        if not group.strip() or group == name:
            group = next(filter(None, reversed(self._suites)), "")
        states = [attributes.get(key, "").lower() for key in ("status", "result")]
        is_skipped = any(state in _NOT_RUN for state in states)
        is_failed = any(state in ("fail", "failed", "failure", "error") for state in states)
        return _Case(group, name, self._depth, is_skipped, is_failed)

    def _finish(self, case: _Case) -> None:
        if not self._is_pytests:
            self._count(case)
            return
        earlier = self._latest.get((case.group, case.name))
        if earlier is not None:
            self._follow_up(earlier, case)
        self._latest[case.group, case.name] = case

    def _follow_up(self, earlier: _Case, case: _Case) -> None:
        """pytest repeats a case when it runs it again, and when its teardown fails too."""
        if not earlier.is_failed and not earlier.is_skipped:
            case.failed_attempts += earlier.failed_attempts + 1
        elif case.message.startswith(_PYTEST_TEARDOWN):
            case.failed_attempts += earlier.failed_attempts
        else:
            self._count(earlier)

    def _count(self, case: _Case) -> None:
        if case.is_dead_suite:
            name = case.group
            if name in (_DEAD_CLASS, "pytest"):
                name = case.name
            name = one_line(name) or "(unnamed)"
            self.dead_suites[name] = None
            self._tallies[name]["skipped"] += 1
            return
        tally = self._tallies[one_line(case.group) or "(unnamed)"]
        has_run = case.is_failed or not case.is_skipped
        tally["attempts"] += case.failed_attempts
        tally["failures"] += case.failed_attempts
        if has_run or case.failed_attempts:
            tally["cases"] += 1
        else:
            tally["skipped"] += 1
        if has_run:
            tally["attempts"] += 1
        if case.is_failed:
            tally["failures"] += 1


def _note_outcome(case: _Case, tag: str, attributes: dict[str, str]) -> None:
    if tag in ("failure", "error"):
        case.is_failed = True
        case.message = attributes.get("message", "")
    elif tag in _FAILED_ATTEMPTS:
        case.failed_attempts += 1
    elif tag == "skipped":
        case.is_skipped = True
