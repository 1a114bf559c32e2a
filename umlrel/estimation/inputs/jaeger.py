"""Jaeger's JSON: an answer of its query API, a bare trace, or spans as its stores keep them."""

from __future__ import annotations

from typing import Annotated, Any

import msgspec

from umlrel.estimation.inputs import conventions, ids
from umlrel.estimation.inputs.pieces import BadRecordError
from umlrel.estimation.inputs.times import Microseconds, end_of
from umlrel.estimation.spans import Span
from umlrel.model.diagnostics import Location, Log

_Id = Annotated[str, msgspec.Meta(min_length=1)]
_FALSE = ("", "false", "0", "none")


class _Tag(msgspec.Struct, gc=False):
    key: str
    value: Any = None


class _Reference(msgspec.Struct, gc=False):
    span: str = msgspec.field(name="spanID")
    trace: str = msgspec.field(name="traceID", default="")
    type: str = msgspec.field(name="refType", default="CHILD_OF")


class _Process(msgspec.Struct, gc=False, rename="camel"):
    service_name: str = ""


class _Span(msgspec.Struct, gc=False, rename="camel"):
    trace: _Id = msgspec.field(name="traceID")
    id: _Id = msgspec.field(name="spanID")
    parent: str | None = msgspec.field(name="parentSpanID", default=None)
    process_id: str | None = msgspec.field(name="processID", default=None)
    process: _Process | None = None
    operation_name: str | None = None
    references: list[_Reference] | None = None
    start_time: Microseconds = 0
    duration: int = 0
    tags: list[_Tag] | None = None
    #: Elasticsearch may keep tags as fields, with "@" for ".".
    tag: dict[str, Any] | None = None


class _Trace(msgspec.Struct, gc=False):
    spans: list[_Span] | None
    processes: dict[str, _Process] | None = None


class _Document(msgspec.Struct, gc=False):
    """An answer, a trace, or only the sign of a span."""

    data: list[_Trace] | msgspec.UnsetType | None = msgspec.UNSET
    errors: list[msgspec.Raw] | None = None
    spans: list[_Span] | None = None
    processes: dict[str, _Process] | None = None
    span_id: str = msgspec.field(name="spanID", default="")


_DOCUMENTS = msgspec.json.Decoder(_Document | list[_Document], strict=False)
_BARE_SPANS = msgspec.json.Decoder(_Span | list[_Span], strict=False)


def spans_of(data: bytes, file: str, log: Log) -> list[Span]:
    documents = _flat(_DOCUMENTS.decode_lines(data))
    if documents and documents[0].span_id:
        return [_span(span, {}) for span in _flat(_BARE_SPANS.decode_lines(data))]
    spans = []
    for document in documents:
        if document.errors:
            message = "Jaeger reported errors in this export, so traces may be missing"
            log.warn("data-partial", message, Location(file), "see 'errors' in the file")
        for trace in _traces(document):
            spans += [_span(span, trace.processes or {}) for span in trace.spans or ()]
    return spans


def _flat(decoded: list[Any]) -> list[Any]:
    records = []
    for one in decoded:
        records += one if isinstance(one, list) else [one]
    return records


def _traces(document: _Document) -> list[_Trace]:
    if document.spans is not None:
        return [_Trace(document.spans, document.processes)]
    if document.data is msgspec.UNSET:
        hint = "keep each format in a file of its own"
        raise BadRecordError("this is not Jaeger JSON: it has neither 'data' nor 'spans'", hint)
    return document.data or []


def _span(span: _Span, processes: dict[str, _Process]) -> Span:
    process = span.process or processes.get(span.process_id or "")
    if process is None:
        raise BadRecordError("a span's process is not among the 'processes' of its trace")
    tags = {tag.key: tag.value for tag in span.tags or ()}
    for key, value in (span.tag or {}).items():
        tags[key.replace("@", ".")] = value

    trace = ids.normal_id(span.trace)
    kind = conventions.kind_named(str(tags.get("span.kind"))) or "unknown"
    parent, follows = _parent(span, trace)
    has_only_links = bool(span.references) and not parent and kind != "server"
    stated = conventions.Stated(
        service=process.service_name,
        name=span.operation_name,
        kind=kind,
        status="error" if _is_error(tags) else "ok",
        is_detached=follows or has_only_links,
        weight=conventions.weight_in_tags(tags),
    )
    start = 1000 * span.start_time
    end = end_of(start, 1000 * span.duration)
    return Span(trace, ids.normal_id(span.id), parent, start, end, stated.facts(tags))


def _is_error(tags: dict[str, Any]) -> bool:
    if str(tags.get("error")).lower() not in _FALSE:
        return True
    return str(tags.get("otel.status_code")).upper() == "ERROR"


def _parent(span: _Span, trace: str) -> tuple[str, bool]:
    """The parent's id, and whether the span only follows from it."""
    predecessor = ""
    for reference in span.references or ():
        if not _is_in_trace(reference, span, trace):
            continue
        if reference.type != "FOLLOWS_FROM":
            return ids.parent_id(reference.span), False
        predecessor = predecessor or ids.parent_id(reference.span)
    parent = ids.parent_id(span.parent) or predecessor
    return parent, bool(parent) and parent == predecessor


def _is_in_trace(reference: _Reference, span: _Span, trace: str) -> bool:
    if reference.trace in (span.trace, ""):
        return True
    return ids.normal_id(reference.trace).lstrip("0") == trace.lstrip("0")
