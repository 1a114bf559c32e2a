"""Tables as CSV, with any usual delimiter."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from umlrel.estimation.inputs import limits
from umlrel.estimation.inputs.encodings import decode_text
from umlrel.estimation.inputs.pieces import BadRecordError, Piece
from umlrel.estimation.inputs.reading import (
    HEAD_BYTES,
    Reading,
    Stream,
    empty,
    unrecognised,
    warn_cut_off,
)
from umlrel.estimation.inputs.tables.columns import HINT_TO_NAME, Layout, checked_layout, layout_of
from umlrel.estimation.inputs.tables.rows import RowReader
from umlrel.estimation.spans import Span
from umlrel.model.diagnostics import Location, Log

_DELIMITERS = ",\t;|"
#: A title, comments or Excel's "sep=" may stand above the headings.
_LINES_SEARCHED = 20
_HINT = f"give OTLP, Jaeger, Zipkin or JUnit data; for a table of spans, {HINT_TO_NAME}"


class _Header(NamedTuple):
    headings: list[str]
    delimiter: str
    line: int
    #: The bytes up to its end.
    length: int


def pieces(stream: Stream, reading: Reading) -> Iterator[Piece]:
    header = _find_header(stream.peek(4 * HEAD_BYTES), reading)
    layout = checked_layout(header.headings, reading, header.line)
    stream.read(header.length)
    if not stream.peek(HEAD_BYTES).strip() and not stream.peek(HEAD_BYTES + 1)[HEAD_BYTES:]:
        raise empty("the table has no rows")

    line = header.line + 1
    data = b""
    while more := stream.read(max(limits.PIECE_BYTES - len(data), len(data))):
        data += more
        is_last = not stream.peek(1)
        end = _end_of_whole_rows(data, header.delimiter)
        if is_last and not reading.is_cut_off:
            data = data.rstrip(b"\0\x1a")  # left by a crash, or by DOS
            end = len(data)
        if data[:end].strip():
            yield CsvPiece(reading.file, end, layout, header.delimiter, line, data[:end])
        line += data.count(b"\n", 0, end)
        data = data[end:]
        if len(data) >= limits.MAX_MESSAGE_BYTES:
            raise limits.too_large("the row that starts here", reading.at(line))
    if data:
        reading.warn_cut_off("its last row", line)


def _find_header(head: bytes, reading: Reading) -> _Header:
    """The line and the delimiter that give the most known headings."""
    if b"\0" in head[:1024]:
        raise unrecognised()
    best = None
    most_known = 0
    length = 0
    for number, line in enumerate(head.split(b"\n")[:_LINES_SEARCHED], start=1):
        length += len(line) + 1
        text = decode_text(line, reading.file, Log())
        for delimiter in _DELIMITERS:
            headings = _cells_of_line(text, delimiter)
            layout = layout_of(headings, reading.columns)
            if len(layout.fields) > most_known:
                best = _Header(headings, delimiter, number, length)
                most_known = len(layout.fields)
            if layout.is_of_spans:
                return _Header(headings, delimiter, number, length)
    if best is None:
        raise unrecognised(hint=_HINT)
    return best


def _cells_of_line(text: str, delimiter: str) -> list[str]:
    if delimiter not in text:
        return []
    try:
        cells = next(csv.reader([text.rstrip("\r")], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _end_of_whole_rows(data: bytes, delimiter: str) -> int:
    """A line break inside quotes ends no row. A quote only counts at the start of a cell."""
    if b'"' not in data:
        return data.rfind(b"\n") + 1
    separator = re.escape(delimiter)
    cell = rf' *+(?:"[^"]*+(?:""[^"]*+)*+"|(?!"))[^{separator}\n]*+'
    row = re.compile(rf"{cell}(?:{separator}{cell})*+\n".encode())
    end = 0
    while match := row.match(data, end):
        end = match.end()
    return end


@dataclass(frozen=True)
class CsvPiece(Piece):
    layout: Layout
    delimiter: str
    line: int
    data: bytes = field(repr=False)

    def spans(self, log: Log) -> list[Span]:
        text = decode_text(self.data, self.file, log)
        # The limit is the whole process's, and would refuse a long stack trace in a cell.
        csv.field_size_limit(max(csv.field_size_limit(), len(text)))
        lines = io.StringIO(text, newline="\n")
        rows = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        reader = RowReader(self.layout, self.file, log)
        spans = []
        lines_done = 0
        try:
            for row in rows:
                if self._is_span(row):
                    spans.append(reader.span(row))
                lines_done = rows.line_num
        except (BadRecordError, csv.Error) as problem:
            location = Location(self.file, self.line + lines_done)
            if lines.read(1) or not self._is_cut_off(text, lines_done):
                raise _explained(problem).at(location) from None
            warn_cut_off("its last row", location, log)
        return spans

    def _is_span(self, row: list[str]) -> bool:
        """Not so an empty row, or the headings of a further file that was joined to the first."""
        headings = self.layout.headings
        position = self.layout.fields["span"][0]
        if len(row) == len(headings) and row[position].strip() not in ("", headings[position]):
            return True
        cells = [cell.strip().lstrip("\ufeff") for cell in row]
        if not any(cells) or tuple(cells) == headings:
            return False
        if any(headings[len(row) :]) or any(cells[len(headings) :]):
            cause = f"the row has {len(row)} cells, but there are {len(headings)} headings"
            raise BadRecordError(cause, "put quotes around cells that hold the delimiter")
        return True

    def _is_cut_off(self, text: str, lines_done: int) -> bool:
        """Whether the last row lacks its end. A stray quote must not swallow whole rows unseen."""
        last_row = text.split("\n", lines_done)[-1]
        if last_row.endswith("\n"):
            return False
        whole_lines = last_row.split("\n")[1:-1]
        delimiters = len(self.layout.headings) - 1
        return all(line.count(self.delimiter) < delimiters for line in whole_lines)


def _explained(problem: Exception) -> BadRecordError:
    if isinstance(problem, BadRecordError):
        return problem
    hint = "put quotes around such a cell, and double those inside it"
    return BadRecordError("a cell has a stray quote or line break", hint)
