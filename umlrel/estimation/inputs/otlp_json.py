"""OTLP as JSON, with the wrappers and spellings that stores and protobuf's printer give it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Annotated, Any

import msgspec

from umlrel.estimation.inputs import ids
from umlrel.estimation.inputs.conventions import (
    OTLP_KINDS,
    URL_KEYS,
    WANTED,
    Status,
    facts_of,
    weight_of,
)
from umlrel.estimation.inputs.names import with_plain_ids_masked
from umlrel.estimation.inputs.pieces import BadRecordError, note_other_signals
from umlrel.estimation.inputs.times import LATEST
from umlrel.estimation.spans import Span
from umlrel.model.diagnostics import Log


def _camel(key: str) -> str:
    return re.sub(r"_(.)", lambda match: match[1].upper(), key)


def _in_both_spellings(*keys: str) -> frozenset[str]:
    return frozenset([*keys, *map(_camel, keys)])


_SPAN_LISTS = ("resource_spans", "scope_spans", "instrumentation_library_spans")
_OTHER_SIGNALS = ("resource_metrics", "resource_logs", "resource_profiles")
_SNAKE_KEYS = (
    *_SPAN_LISTS,
    *_OTHER_SIGNALS,
    "trace_id",
    "span_id",
    "parent_span_id",
    "trace_state",
    "start_time_unix_nano",
    "end_time_unix_nano",
    "string_value",
    "int_value",
    "double_value",
)
#: Any of these keys shows that a file is OTLP.
TELLING_KEYS = _in_both_spellings(*_SPAN_LISTS, *_OTHER_SIGNALS)
CONTAINERS = TELLING_KEYS | {"result", "trace", "batches", "spans"}

_STATUSES: dict[int | str, Status] = {
    1: "ok",
    2: "error",
    "STATUS_CODE_UNSET": "ok",
    "STATUS_CODE_OK": "ok",
    "STATUS_CODE_ERROR": "error",
}
_SLICE_BYTES = 1 << 14
_Time = Annotated[int, msgspec.Meta(ge=0, le=LATEST)]


class _Record(msgspec.Struct, gc=False, rename="camel"):
    """Protobuf's JSON allows null for any field."""


class _Value(_Record):
    string_value: str | None = None
    int_value: int | str | None = None
    double_value: float | str | None = None


class _Attribute(_Record):
    key: str = ""
    value: _Value | None = None


class _Status(_Record):
    code: int | str | None = None


class _Span(_Record):
    trace_id: Annotated[str, msgspec.Meta(min_length=1)]
    span_id: Annotated[str, msgspec.Meta(min_length=1)]
    parent_span_id: str | None = None
    name: str | None = None
    kind: int | str | None = None
    start_time_unix_nano: _Time | None = None
    end_time_unix_nano: _Time | None = None
    attributes: list[_Attribute] | None = None
    status: _Status | None = None
    trace_state: str | None = None
    links: list[msgspec.Raw] | None = None


class _Scope(_Record):
    spans: list[_Span] | None = None


class _Resource(_Record):
    attributes: list[_Attribute] | None = None


class _ResourceSpans(_Record):
    resource: _Resource | None = None
    scope_spans: list[_Scope] | None = None
    instrumentation_library_spans: list[_Scope] | None = None


class _Document(_Record):
    resource_spans: list[_ResourceSpans] | None = None
    #: Tempo's name for the same.
    batches: list[_ResourceSpans] | None = None
    #: The wrappers of Jaeger's API v3, and of Tempo's v2.
    result: _Document | None = None
    trace: _Document | None = None
    resource_metrics: msgspec.Raw = msgspec.Raw()
    resource_logs: msgspec.Raw = msgspec.Raw()
    resource_profiles: msgspec.Raw = msgspec.Raw()


# Not strict, so that it reads the times, which are numbers in strings.
_DECODER = msgspec.json.Decoder(_Document | list[_Document], strict=False)


def spans_of(data: bytes, file: str, log: Log) -> list[Span]:
    if b"_" in data and re.search(rb'_(?:spans|metrics|logs|profiles)"', data):
        for key in _SNAKE_KEYS:
            data = data.replace(f'"{key}"'.encode(), f'"{_camel(key)}"'.encode())
    spans: list[Span] = []
    for document in _documents(data):
        for resource in _resources(document, file, log):
            _add_resource(resource, spans)
    return spans


def _documents(data: bytes) -> Iterator[_Document]:
    """A few lines at a time, which stay in the processor's cache and so take a fifth less."""
    view = memoryview(data)
    start = 0
    while start < len(data):
        end = data.find(b"\n", start + _SLICE_BYTES)
        if not data.startswith(b"}\n{", end - 1):
            end = len(data)
        for decoded in _DECODER.decode_lines(view[start:end]):
            if isinstance(decoded, list):
                yield from decoded
            else:
                yield decoded
        start = end


def _resources(document: _Document, file: str, log: Log) -> list[_ResourceSpans]:
    if wrapped := document.result or document.trace:
        return _resources(wrapped, file, log)
    if document.resource_metrics or document.resource_logs or document.resource_profiles:
        note_other_signals(file, log)
    elif document.resource_spans is None and document.batches is None:
        hint = "keep each format in a file of its own"
        raise BadRecordError("this is not OTLP JSON: it has no 'resourceSpans'", hint)
    return document.resource_spans or document.batches or []


def _add_resource(resource: _ResourceSpans, spans: list[Span]) -> None:
    service = ""
    if resource.resource:
        for attribute in resource.resource.attributes or ():
            if attribute.key == "service.name" and attribute.value:
                service = attribute.value.string_value or ""
    for scope in resource.scope_spans or resource.instrumentation_library_spans or ():
        _add_spans(scope.spans or [], service, spans)


def _add_spans(records: list[_Span], service: str, spans: list[Span]) -> None:
    """The hot loop of the whole command. A usual span takes no call of a Python function."""
    for span in records:
        kind = OTLP_KINDS.get(span.kind, "unknown")
        status: Status = "ok"
        if span.status is not None and span.status.code:
            status = _status(span.status.code)

        trace = span.trace_id
        own_id = span.span_id
        parent = span.parent_span_id or ""
        if len(own_id) != 16 or parent == "0000000000000000":
            trace = ids.normal_id(trace)
            own_id = ids.normal_id(own_id)
            parent = ids.parent_id(parent)
        else:
            trace = trace.lower()
            own_id = own_id.lower()
            parent = parent.lower()

        is_detached = not parent and kind != "server" and bool(span.links)
        weight = weight_of(span.trace_state) if span.trace_state else 0.0
        stated: tuple[Any, ...] = (service, span.name, kind, status, is_detached, weight)
        if span.attributes:
            wanted = WANTED[kind]
            for attribute in span.attributes:
                key = attribute.key
                if key not in wanted or attribute.value is None:
                    continue
                value = attribute.value
                if key in URL_KEYS:
                    stated += key, with_plain_ids_masked(value.string_value or "")
                else:
                    stated += key, value.string_value or value.int_value or value.double_value

        start = span.start_time_unix_nano or 0
        end = span.end_time_unix_nano or start
        spans.append(Span(trace, own_id, parent, start, end, facts_of(*stated)))


def _status(code: int | str) -> Status:
    if code not in _STATUSES:
        raise BadRecordError("a span's status code is not 0, 1, 2 or the name of one")
    return _STATUSES[code]
