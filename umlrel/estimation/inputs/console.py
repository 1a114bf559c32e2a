"""What the Python SDK's ConsoleSpanExporter prints: a JSON document for each span."""

from __future__ import annotations

from typing import Any

import msgspec

from umlrel.estimation.inputs import conventions, ids
from umlrel.estimation.inputs.pieces import BadRecordError, note_other_signals
from umlrel.estimation.inputs.times import instant
from umlrel.estimation.spans import Span
from umlrel.model.diagnostics import Log

_STATUSES: dict[str, conventions.Status] = {"UNSET": "ok", "OK": "ok", "ERROR": "error"}


class _Context(msgspec.Struct, gc=False):
    trace_id: str
    span_id: str
    trace_state: str = ""


class _Status(msgspec.Struct, gc=False):
    status_code: str


class _Record(msgspec.Struct, gc=False):
    """A span, or what the SDK's other console exporters print between the spans."""

    context: _Context | None = None
    parent_id: str | None = None
    name: str | None = None
    kind: str = ""
    start_time: str | None = None
    end_time: str | None = None
    status: _Status | None = None
    attributes: dict[str, Any] | None = None
    links: list[msgspec.Raw] | None = None
    resource: Any = None
    resource_metrics: msgspec.Raw = msgspec.Raw()
    severity_number: msgspec.Raw = msgspec.Raw()


_DECODER = msgspec.json.Decoder(_Record)


def is_other_signal(keys: set[str]) -> bool:
    """Whether these are keys of the SDK's printed metrics or logs, which OTLP spells otherwise."""
    is_metrics = {"resource_metrics", "service.name"} <= keys
    return is_metrics or {"severity_number", "dropped_attributes", "trace_flags"} <= keys


def spans_of(data: bytes, file: str, log: Log) -> list[Span]:
    spans = []
    for record in _DECODER.decode_lines(data):
        if record.resource_metrics or record.severity_number:
            note_other_signals(file, log)
        else:
            spans.append(_span(record))
    return spans


def _span(span: _Record) -> Span:
    if span.context is None or span.status is None:
        hint = "keep other output out of the exporter's file"
        raise BadRecordError("this is no span: it lacks 'context' or 'status'", hint)
    if span.status.status_code not in _STATUSES:
        raise BadRecordError("a span's status code is not UNSET, OK or ERROR")
    kind = conventions.kind_named(span.kind) or "unknown"
    parent = ids.parent_id(span.parent_id)
    # The state is printed as ['{key=ot, value=th:8}'].
    trace_state = span.context.trace_state.replace("{key=ot, value=", ",ot=")
    stated = conventions.Stated(
        service=_service(span.resource),
        name=span.name,
        kind=kind,
        status=_STATUSES[span.status.status_code],
        is_detached=bool(span.links) and not parent and kind != "server",
        weight=conventions.weight_of(trace_state.replace("}", ",")),
    )
    try:
        start = instant(span.start_time or 0)
        end = instant(span.end_time or 0) or start
    except ValueError:
        raise BadRecordError("a span's time is not in ISO 8601") from None
    trace = ids.required_id(span.context.trace_id, "trace")
    own_id = ids.required_id(span.context.span_id, "span")
    return Span(trace, own_id, parent, start, end, stated.facts(span.attributes or {}))


def _service(resource: Any) -> str:
    """Older versions print the attributes of the resource with no object around them."""
    if not isinstance(resource, dict):
        return ""
    attributes = resource.get("attributes", resource)
    if not isinstance(attributes, dict):
        return ""
    return str(attributes.get("service.name", ""))
