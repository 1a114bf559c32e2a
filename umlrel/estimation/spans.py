"""All that is kept of a trace or a test report, whatever its format.

Attributes may hold secrets, so none gets past the readers: only these facts do.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import msgspec

from umlrel.model.diagnostics import Diagnostic

SpanKind = Literal["unknown", "internal", "server", "client", "producer", "consumer"]

#: `failed`: an error status, an HTTP 5xx or a gRPC server fault.
#: `rejected`: the caller's fault, such as an HTTP 4xx, whatever the status.
#: `blank`: a table has a place for the status, but this row leaves it empty.
#: `unknown`: the data has no place for a status.
Outcome = Literal["ok", "failed", "rejected", "blank", "unknown"]


class Facts(NamedTuple):
    """What a span says, apart from its ids and times. Most spans share theirs with many others."""

    service: str
    #: With placeholders for whatever varies, as in "GET /orders/{id}".
    operation: str
    kind: SpanKind = "unknown"
    outcome: Outcome = "ok"
    #: Whether the span itself is marked as an error, which is what a tail sampler goes by.
    has_error_status: bool = False
    #: For a client or producer span: the service that it says it calls, fit to be shown.
    peer: str = ""
    #: For such a span: the host and port that it calls. It tells calls apart, and is never shown.
    address: str = ""
    #: Whether the operation was made from a raw path, so that a word in it may yet be an id.
    is_from_path: bool = False
    #: Whether it only follows from its parent, or has links in place of one. Nothing waits for it.
    is_detached: bool = False
    #: How many traces this one stands for, by the sampling that it records; 0 if it records none.
    weight: float = 0.0


class Span(msgspec.Struct, gc=False):
    """Ids are lower-case hex where the format has them so, and otherwise any text."""

    trace: str
    id: str
    #: Empty for a root. A shared server span has the id and the parent of its client span.
    parent: str
    #: Nanoseconds since 1970; 0 if the data has no times.
    start: int
    end: int
    facts: Facts


class TestCount(NamedTuple):
    """The attempts of the tests of one class, or else of one suite."""

    name: str
    attempts: int
    failures: int
    #: The test cases that ran, and those that did not. Neither skips nor dead suites are attempts.
    cases: int
    skipped: int

    def plus(self, other: TestCount) -> TestCount:
        return TestCount(
            self.name,
            self.attempts + other.attempts,
            self.failures + other.failures,
            self.cases + other.cases,
            self.skipped + other.skipped,
        )


class Decoded(NamedTuple):
    """The content of one piece of an input."""

    spans: list[Span]
    tests: list[TestCount]
    diagnostics: list[Diagnostic]
