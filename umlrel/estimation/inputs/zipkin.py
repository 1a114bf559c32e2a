"""Zipkin's JSON, version 2: a list of spans, a list of such lists, or a span to a line."""

from __future__ import annotations

from typing import Annotated, Any

import msgspec

from umlrel.estimation.inputs import conventions, ids
from umlrel.estimation.inputs.times import Microseconds, end_of
from umlrel.estimation.spans import Span
from umlrel.model.diagnostics import Log

_Id = Annotated[str, msgspec.Meta(min_length=1)]


class _Endpoint(msgspec.Struct, gc=False, rename="camel"):
    service_name: str | None = None
    ipv4: str | None = None
    ipv6: str | None = None
    port: int | None = None


class _Span(msgspec.Struct, gc=False, rename="camel"):
    trace_id: _Id
    id: _Id
    parent_id: str | None = None
    name: str | None = None
    kind: str | None = None
    timestamp: Microseconds | None = None
    duration: int | None = None
    local_endpoint: _Endpoint | None = None
    remote_endpoint: _Endpoint | None = None
    tags: dict[str, Any] | None = None
    shared: bool | None = None

    @property
    def service(self) -> str:
        return (self.local_endpoint or _NOWHERE).service_name or ""


_NOWHERE = _Endpoint()
_DECODER = msgspec.json.Decoder(_Span | list[_Span | list[_Span]], strict=False)


def spans_of(data: bytes, file: str, log: Log) -> list[Span]:
    spans = _flat(_DECODER.decode_lines(data))
    if not all(span.timestamp for span in spans):
        spans = _with_fragments_merged(spans)
        _fill_in_times(spans)
    return [_span(span) for span in spans]


def _flat(decoded: list[Any]) -> list[_Span]:
    spans: list[_Span] = []
    for one in decoded:
        spans += _flat(one) if isinstance(one, list) else [one]
    return spans


def _with_fragments_merged(spans: list[_Span]) -> list[_Span]:
    """A tracer may report more about a span later, such as its error, in a record with no time."""
    fragments = [span for span in spans if not span.timestamp]
    merged = [span for span in spans if span.timestamp]
    namesakes: dict[tuple[str, str, str], list[_Span]] = {}
    for span in merged:
        namesakes.setdefault((span.trace_id, span.id, span.service), []).append(span)
    for fragment in fragments:
        others = namesakes.get((fragment.trace_id, fragment.id, fragment.service), [])
        whole = next((other for other in others if _is_part_of(fragment, other)), None)
        if whole is None:
            merged.append(fragment)
            continue
        whole.tags = {**(fragment.tags or {}), **(whole.tags or {})}
        whole.name = whole.name or fragment.name
        whole.kind = whole.kind or fragment.kind
        whole.duration = whole.duration or fragment.duration
        whole.remote_endpoint = whole.remote_endpoint or fragment.remote_endpoint
    return merged


def _fill_in_times(spans: list[_Span]) -> None:
    """A span that still has no time starts with its client, its parent, or else its trace."""
    starts: dict[tuple[str, str | None], int] = {}
    for span in spans:
        if span.timestamp:
            for key in ((span.trace_id, span.id), (span.trace_id, None)):
                starts[key] = min(starts.get(key, span.timestamp), span.timestamp)
    for span in spans:
        for relative in (span.id, span.parent_id, None):
            span.timestamp = span.timestamp or starts.get((span.trace_id, relative))


def _is_part_of(fragment: _Span, span: _Span) -> bool:
    if fragment.kind and span.kind:
        return fragment.kind == span.kind
    return bool(fragment.shared) == bool(span.shared)


def _span(span: _Span) -> Span:
    tags = span.tags or {}
    if remote := span.remote_endpoint:
        tags[conventions.REMOTE_SERVICE] = remote.service_name
        if not remote.service_name:
            tags.setdefault("net.peer.ip", remote.ipv4 or remote.ipv6)
            tags.setdefault("net.peer.port", remote.port)
    kind = conventions.kind_named(span.kind or "") or "unknown"
    if span.shared and kind == "unknown":
        kind = "server"
    is_error = "error" in tags or tags.get("otel.status_code") == "ERROR"
    stated = conventions.Stated(
        service=span.service,
        name=span.name,
        kind=kind,
        status="error" if is_error else "ok",
        weight=conventions.weight_in_tags(tags),
    )
    start = 1000 * (span.timestamp or 0)
    return Span(
        trace=ids.normal_id(span.trace_id),
        id=ids.normal_id(span.id),
        parent=ids.parent_id(span.parent_id),
        start=start,
        end=end_of(start, 1000 * (span.duration or 0)),
        facts=stated.facts(tags),
    )
