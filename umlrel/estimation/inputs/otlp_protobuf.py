"""OTLP as protobuf: messages behind their lengths, or one message of any size."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from umlrel.estimation.inputs import conventions, limits, protobuf_wire
from umlrel.estimation.inputs.conventions import OTLP_KINDS, URL_KEYS, WANTED, facts_of
from umlrel.estimation.inputs.framing import Message
from umlrel.estimation.inputs.names import with_plain_ids_masked
from umlrel.estimation.inputs.pieces import BadRecordError, Piece, note_other_signals
from umlrel.estimation.inputs.reading import Reading, Stream
from umlrel.estimation.inputs.times import LATEST
from umlrel.estimation.spans import Span
from umlrel.model.diagnostics import Location, Log, missing_extra

_STATUSES: dict[int, conventions.Status] = {0: "ok", 1: "ok", 2: "error"}
_ID_BYTES = (8, 16)


@dataclass(frozen=True)
class ProtobufPiece(Piece):
    messages: list[Message] = field(repr=False)

    def spans(self, log: Log) -> list[Span]:
        spans = []
        for message in self.messages:
            try:
                spans += _spans_of(message.data)
            except BadRecordError as problem:
                if not _is_other_signal(message.data):
                    raise problem.at(Location(self.file), message.place) from None
                note_other_signals(self.file, log)
        return spans


def prefixed_pieces(messages: Iterable[Message], reading: Reading) -> Iterator[Piece]:
    return _gathered(_small_enough(messages, reading), reading)


def unprefixed_pieces(stream: Stream, reading: Reading) -> Iterator[Piece]:
    return _gathered(_parts_of_file(stream, reading), reading)


def _small_enough(messages: Iterable[Message], reading: Reading) -> Iterator[Message]:
    for message in messages:
        if len(message.data) <= limits.PIECE_BYTES:
            yield message
            continue
        try:
            for part in protobuf_wire.smaller_messages(Stream([message.data]), reading.at()):
                yield Message(part, message.place)
        except (EOFError, BadRecordError):
            raise _damaged().at(reading.at(), message.place) from None


def _parts_of_file(stream: Stream, reading: Reading) -> Iterator[Message]:
    start = 0
    try:
        for part in protobuf_wire.smaller_messages(stream, reading.at()):
            yield Message(part, f"the message from byte {start:,}")
            start = stream.position
    except BadRecordError as problem:
        raise problem.at(reading.at(), f"the message from byte {start:,}") from None
    except EOFError:
        if not start:
            raise reading.cut_short("in its first message") from None
        reading.warn_cut_off(f"all from byte {start:,} on")


def _gathered(messages: Iterable[Message], reading: Reading) -> Iterator[Piece]:
    _message_classes()  # a missing extra is better told now than by a worker
    gathered: list[Message] = []
    size = 0
    for message in messages:
        if gathered and size + len(message.data) > limits.PIECE_BYTES:
            yield ProtobufPiece(reading.file, size, gathered)
            gathered = []
            size = 0
        gathered.append(message)
        size += len(message.data)
    if gathered:
        yield ProtobufPiece(reading.file, size, gathered)


def _message_classes() -> dict[str, Any]:
    try:
        # Here, since they are an extra.
        from opentelemetry.proto.logs.v1.logs_pb2 import LogsData
        from opentelemetry.proto.metrics.v1.metrics_pb2 import MetricsData
        from opentelemetry.proto.trace.v1.trace_pb2 import TracesData
    except ImportError:
        raise missing_extra("reading OTLP protobuf", "traces") from None
    return {"traces": TracesData, "metrics": MetricsData, "logs": LogsData}


def _parsed(signal: str, data: bytes) -> Any:
    """None if the data is no such message."""
    message_class = _message_classes()[signal]
    from google.protobuf.message import DecodeError  # comes with the extra

    try:
        return message_class.FromString(data)
    except DecodeError:
        return None


def _damaged() -> BadRecordError:
    return BadRecordError("it is not OTLP protobuf of traces, or it is damaged")


def _spans_of(data: bytes) -> list[Span]:
    traces = _parsed("traces", data)
    if traces is None:
        raise _damaged()
    spans = []
    for resource in traces.resource_spans:
        service = ""
        for attribute in resource.resource.attributes:
            if attribute.key == "service.name":
                service = attribute.value.string_value
        for scope in resource.scope_spans:
            spans += [_span(span, service) for span in scope.spans]
    return spans


def _span(span: Any, service: str) -> Span:
    trace, own_id = span.trace_id, span.span_id
    if len(trace) not in _ID_BYTES or len(own_id) != 8:
        raise BadRecordError("a span has no valid trace id or span id")
    start, end = span.start_time_unix_nano, span.end_time_unix_nano
    if start > LATEST or end > LATEST:
        raise BadRecordError("a span's time is out of range")
    status = _STATUSES.get(span.status.code)
    if status is None:
        raise BadRecordError("a span's status code is not 0, 1 or 2")
    parent = span.parent_span_id.hex()
    if not parent.strip("0"):
        parent = ""

    kind = OTLP_KINDS.get(span.kind, "unknown")
    wanted = WANTED[kind]
    stated: list[Any] = []
    for attribute in span.attributes:
        key = attribute.key
        if key in URL_KEYS:
            stated += key, with_plain_ids_masked(attribute.value.string_value)
        elif key in wanted:
            stated += key, _plain(attribute.value)
    is_detached = not parent and kind != "server" and len(span.links) > 0
    weight = conventions.weight_of(span.trace_state)
    facts = facts_of(service, span.name, kind, status, is_detached, weight, *stated)
    return Span(trace.hex(), own_id.hex(), parent, start, end or start, facts)


def _plain(value: Any) -> Any:
    kind = value.WhichOneof("value")
    if kind in ("string_value", "int_value", "double_value"):
        return getattr(value, kind)
    return None


def _is_other_signal(data: bytes) -> bool:
    """Every signal has the same envelope, so only the records inside tell them apart."""
    are_sound: list[bool] = []
    if metrics := _parsed("metrics", data):
        for resource in metrics.resource_metrics:
            for scope in resource.scope_metrics:
                are_sound += [bool(one.name and one.WhichOneof("data")) for one in scope.metrics]
    if are_sound and all(are_sound):
        return True
    are_sound = []
    if logs := _parsed("logs", data):
        for resource in logs.resource_logs:
            for scope in resource.scope_logs:
                are_sound += [_has_time(record) for record in scope.log_records]
    return bool(are_sound) and all(are_sound)


def _has_time(record: Any) -> bool:
    return bool(record.time_unix_nano or record.observed_time_unix_nano)
