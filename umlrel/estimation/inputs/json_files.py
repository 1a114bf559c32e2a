"""Tells the formats in JSON apart, decodes their pieces, and finds the line of an error."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import msgspec

from umlrel.estimation.inputs import console, jaeger, json_cuts, limits, otlp_json, zipkin
from umlrel.estimation.inputs.encodings import decode_text
from umlrel.estimation.inputs.json_cuts import Part
from umlrel.estimation.inputs.pieces import BadRecordError, Piece
from umlrel.estimation.inputs.reading import HEAD_BYTES, Reading, Stream, empty, unrecognised
from umlrel.estimation.inputs.tables import json_rows
from umlrel.estimation.inputs.tables.columns import HINT_TO_NAME
from umlrel.estimation.spans import Span
from umlrel.model.diagnostics import Location, Log, UmlrelError

_KEY = re.compile(rb'"([^"\\\n]{1,200})"\s*:')
#: An empty list, or Jaeger's answer when it finds nothing.
_NO_RESULTS = re.compile(rb'[\s\[\]{},]*\Z|\s*\{\s*"data"\s*:\s*(\[\s*\]|null)\s*[,}]')
_BLANKS = re.compile(r"[ \t\r\n\ufeff]*")
#: An object that is followed by another on the next line.
_ONE_LINE = re.compile(r'\{"[^\n]*(?<![,\r])\r?\n\{"')
_PATH_STEP = re.compile(r"\.(\w+)|\[(\d+)\]")


class JsonFormat(NamedTuple):
    name: str
    #: Reads whole documents, given the name of their file and a log.
    spans_of: Callable[[bytes, str, Log], list[Span]]
    #: The keys under which its lists of records lie.
    containers: frozenset[str] = frozenset()


_OTLP = JsonFormat("OTLP", otlp_json.spans_of, otlp_json.CONTAINERS)
_JAEGER = JsonFormat("Jaeger", jaeger.spans_of, frozenset({"data"}))
_ZIPKIN = JsonFormat("Zipkin v2", zipkin.spans_of)
_CONSOLE = JsonFormat("console exporter", console.spans_of)


def pieces(stream: Stream, reading: Reading) -> Iterator[Piece]:
    json_format = _recognise(stream, reading)
    marker = b""
    if json_format is _OTLP:
        marker = b'"spans"'
    elif json_format is _CONSOLE:
        marker = b'"parent_id"'
    has_spans = False
    for data, line in json_cuts.parts(stream, json_format.containers, reading):
        has_spans = has_spans or marker in data
        yield JsonPiece(reading.file, len(data), json_format, line, data)
    if not has_spans:
        raise empty("the file holds no spans")


def _recognise(stream: Stream, reading: Reading) -> JsonFormat:
    """By the keys near the start, so that a damaged file is still known for what it is."""
    for length in (HEAD_BYTES // 16, HEAD_BYTES, limits.PIECE_BYTES):
        head = stream.peek(length)
        keys = {key.decode(errors="replace") for key in set(_KEY.findall(head))}
        if json_format := _format_with(keys):
            return json_format
        if length >= HEAD_BYTES and json_rows.is_table(keys, reading.columns):
            json_rows.warn_of_absent_keys(keys, reading)
            rows = json_rows.JsonRows(reading.columns)
            return JsonFormat("table", rows.spans_of, json_rows.CONTAINERS)
    if reading.is_named:
        json_cuts.open_brackets(Part(head, 1), reading)  # for its limit on nesting
    if _NO_RESULTS.match(head) and len(head) < limits.PIECE_BYTES:
        raise empty("the file holds no spans")
    hint = f"give OTLP, Jaeger or Zipkin JSON; for a table, {HINT_TO_NAME}"
    raise unrecognised("it has the keys of no known format", hint)


def _format_with(keys: set[str]) -> JsonFormat | None:
    if {"context", "trace_id", "span_id", "parent_id"} <= keys or console.is_other_signal(keys):
        return _CONSOLE
    if keys & otlp_json.TELLING_KEYS:
        return _OTLP
    if {"processes", "serviceName"} <= keys:
        return _JAEGER
    if {"spanID", "operationName"} <= keys and keys & {"processID", "process"}:
        return _JAEGER
    if "binaryAnnotations" in keys:
        raise unrecognised("it is in Zipkin's old format, v1", "export it through Zipkin's API v2")
    if keys & {"vStr", "vBool", "vInt64"} and "operationName" in keys:
        raise unrecognised("it is in Jaeger's internal format", "export it through Jaeger's UI")
    if {"traceId", "id"} <= keys and keys & {"localEndpoint", "remoteEndpoint"}:
        return _ZIPKIN
    return None


@dataclass(frozen=True)
class JsonPiece(Piece):
    format: JsonFormat
    line: int
    data: bytes = field(repr=False)

    def spans(self, log: Log) -> list[Span]:
        try:
            return self.format.spans_of(self.data, self.file, log)
        except (msgspec.DecodeError, BadRecordError, UnicodeError, RecursionError):
            pass
        spans = []
        for document in self._documents(log):
            spans += self._spans_of_document(document, log)
        return spans

    def _documents(self, log: Log) -> Iterator[_Document]:
        """The slow way, which knows lines. It also takes NaN and halves of surrogate pairs."""
        text = decode_text(self.data, self.file, log)
        decoder = json.JSONDecoder(parse_constant=str)
        line = self.line
        counted = 0
        start = _after_blanks(text, 0)
        while start < len(text):
            line += text.count("\n", counted, start)
            counted = start
            try:
                value, end = decoder.raw_decode(text, start)
                data = json.dumps(value, ensure_ascii=False).encode(errors="replace")
            except RecursionError:
                raise limits.too_deep(Location(self.file, line)) from None
            except ValueError as problem:
                raise self._syntax_error(problem, start, line) from None
            if value:
                yield _Document(text[start:end], line, data)
            start = _after_blanks(text, end)

    def _syntax_error(self, problem: ValueError, start: int, line: int) -> UmlrelError:
        cause = "a number is too long"
        if isinstance(problem, json.JSONDecodeError):
            cause = problem.msg.lower().removesuffix(" at").removesuffix(" starting")
            # A line that was cut off may only be noticed on a later one.
            if not _ONE_LINE.match(problem.doc, start):
                line = self.line + problem.lineno - 1
        hint = "mend or remove this line, or export the file again"
        return BadRecordError(f"this is not valid JSON: {cause}", hint).at(
            Location(self.file, line)
        )

    def _spans_of_document(self, document: _Document, log: Log) -> list[Span]:
        try:
            return self.format.spans_of(document.data, self.file, log)
        except RecursionError:
            raise limits.too_deep(Location(self.file, document.line)) from None
        except BadRecordError as problem:
            raise problem.at(Location(self.file, document.line_of(problem.path))) from None
        except msgspec.DecodeError as problem:
            # msgspec names types and fields, and no values.
            cause, _, path = str(problem).replace("`", "'").partition(" - at '$")
            path = path.removeprefix("[0]")  # the number of the document
            cause = cause[0].lower() + cause[1:]
            if names := re.findall(r"\.(\w+)", path):
                cause += f" in '{names[-1]}'"
            mismatch = BadRecordError(f"this is not {self.format.name} JSON: {cause}")
            raise mismatch.at(Location(self.file, document.line_of(path))) from None


def _after_blanks(text: str, position: int) -> int:
    blanks = _BLANKS.match(text, position)
    assert blanks is not None
    return blanks.end()


class _Document(NamedTuple):
    text: str
    line: int
    #: The same, written again as strict JSON.
    data: bytes

    def line_of(self, path: str) -> int:
        """The line at a path such as `.data[3].spans`, as far as that can be followed."""
        whole = self.text.encode(errors="replace")
        value = whole
        offset = 0
        for key, index in _PATH_STEP.findall(path):
            shape: Any = dict[str, msgspec.Raw] if key else list[msgspec.Raw]
            try:
                inner = bytes(msgspec.json.decode(value, type=shape)[key or int(index)])
            except (msgspec.DecodeError, LookupError):
                break
            after_key = 0
            if key:
                after_key = max(0, value.find(f'"{key}"'.encode()))
            offset += value.find(inner, after_key)
            value = inner
        return self.line + whole.count(b"\n", 0, offset)
