"""The self-contained pieces that a file is cut into, and what goes wrong inside one."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

from umlrel.estimation.inputs.names import UNNAMED_SERVICE
from umlrel.estimation.spans import Decoded, Span, TestCount
from umlrel.model.diagnostics import Location, Log, UmlrelError, error

EXPORT_AGAIN = "export or copy the file again"


@dataclass(frozen=True)
class Piece(ABC):
    """A part of an input that can be pickled, and read with nothing else at hand."""

    file: str
    #: Its bytes, unpacked.
    size: int

    @abstractmethod
    def spans(self, log: Log) -> list[Span]: ...

    def tests(self) -> list[TestCount]:
        return []


def decode(piece: Piece) -> Decoded:
    """What a piece holds, or an `UmlrelError`."""
    log = Log()
    spans = piece.spans(log)
    if UNNAMED_SERVICE in {span.facts.service for span in spans}:
        message = f"some spans name no service, and count as one: '{UNNAMED_SERVICE}'"
        hint = "set service.name, or OTEL_SERVICE_NAME, in each program"
        log.assume("service-unnamed", message, Location(piece.file), hint)
    return Decoded(spans, piece.tests(), list(log))


def note_other_signals(file: str, log: Log) -> None:
    message = "the file holds metrics or logs, which are passed over"
    log.warn("signals-passed-over", message, Location(file))


class BadRecordError(Exception):
    """Raised where the cause is known, for a caller that knows the place.

    The cause never quotes the data, which may hold secrets.
    """

    def __init__(self, cause: str, hint: str = EXPORT_AGAIN) -> None:
        super().__init__(cause, hint)
        self.cause = cause
        self.hint = hint
        #: In a JSON document, the way to the record, such as `.data[3]`.
        self.path = ""

    def at(self, location: Location, place: str = "") -> UmlrelError:
        """`place` is for a file without lines."""
        message = f"{place}: {self.cause}" if place else self.cause
        return error("data-malformed", message, location, self.hint)
