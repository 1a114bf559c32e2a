"""Tells by their headings which columns of a table hold what."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from umlrel.estimation.inputs import conventions
from umlrel.estimation.inputs.reading import Reading, unrecognised
from umlrel.model.diagnostics import Location, error, listing, suggestion

#: The fields that `--column FIELD=HEADING` takes.
COLUMNS = {
    "trace": "the id of the trace",
    "span": "the id of the span",
    "parent": "the id of its parent; empty for a root",
    "service": "the name of the service",
    "pod": "the name of a Kubernetes pod, in place of the service",
    "operation": "the name of the span",
    "kind": "server, client, producer, consumer or internal",
    "start": "when it started",
    "end": "when it ended",
    "duration": "how long it took, in place of the end",
    "duration_ns": "the same, in nanoseconds",
    "duration_us": "the same, in microseconds",
    "duration_ms": "the same, in milliseconds",
    "duration_s": "the same, in seconds",
    "status": "ok, unset or error; OTLP's 0, 1 or 2; or an HTTP code",
    "error": "true or 1 if it failed",
    "success": "true or 1 if it succeeded",
    "http_status": "the HTTP status code",
    "grpc_status": "the gRPC status code, as a number or a name",
    "method": "the HTTP method",
    "route": "the HTTP route",
    "url": "the URL or the path",
    "peer": "the service that a client span calls",
    "attributes": "the span's attributes, as JSON or a map",
    "resource": "the resource's attributes, for the name of the service",
    "trace_state": "the W3C trace state, for the sampling weight",
    "links": "the span's links",
}
HINT_TO_NAME = "name its columns with --column FIELD=HEADING"

_UNITS = ("unixnano", "nano", "nanos", "ns", "us", "micros", "ms", "millis", "s", "seconds")


def _with_units(stems: str) -> str:
    headings = []
    for stem in stems.split():
        headings.append(stem)
        headings += [stem + unit for unit in _UNITS]
        headings += [f"{stem}in{unit}" for unit in _UNITS]
    return " ".join(headings)


#: The known headings of each field, the best first, in the form that `plain` gives.
_KNOWN = {
    "trace": "traceid tracetraceid contexttraceid spancontexttraceid operationid trace",
    "span": "spanid tracespanid contextspanid spancontextspanid id span",
    "parent": "parentspanid parentid traceparentid operationparentid parentspan parent",
    "service": "servicename service processservicename localendpointservicename cloudrolename "
    "approlename svc",
    "pod": "podname pod cmdbid",
    "operation": "spanname operationname name operation",
    "kind": "spankind kind kindstring",
    "start": _with_units("starttime start starttimestamp startedat timestamp time"),
    "end": _with_units("endtime end endtimestamp endedat"),
    "duration": _with_units("duration spanduration latency elapsed"),
    "status": "statuscode status statusstatuscode spanstatus spanstatuscode otelstatuscode "
    "statuscodestring eventoutcome outcome",
    "error": "error iserror haserror failed",
    "success": "success issuccess succeeded",
    "http_status": "httpstatus httpcode responsecode",
    "grpc_status": "grpcstatus grpccode",
    "method": "",
    "route": "route",
    "url": "url",
    "peer": "remoteendpointservicename",
    "attributes": "spanattributes attributes attributesstring attributesnumber tags meta",
    "resource": "resourceattributes resourcesstring resource",
    "trace_state": "tracestate contexttracestate",
    "links": "links linkstraceid",
}
#: Every column that fits one of these fields counts, so that no failure is overlooked.
_REPEATABLE = ("status", "error", "success", "attributes")
OUTCOME_FIELDS = ("status", "error", "success")
#: The fields that stand for an attribute.
_ATTRIBUTE_FIELDS = {
    "http_status": "http.response.status_code",
    "grpc_status": "rpc.status_code",
    "method": "http.request.method",
    "route": "http.route",
    "url": "url.full",
    "peer": "peer.service",
}
SERVICE_KEY = "service.name"
POD_KEY = "k8s.pod.name"
CODE_KEYS = frozenset(conventions.HTTP_CODE_KEYS + conventions.GRPC_CODE_KEYS)
#: Beside the semantic conventions, what Jaeger and Zipkin keep among the tags.
ATTRIBUTE_KEYS = conventions.ALL_WANTED | {
    SERVICE_KEY,
    POD_KEY,
    "error",
    "otel.status_code",
    "span.kind",
    "sampler.type",
    "sampler.param",
    "w3c.tracestate",
}
_ATTRIBUTE_PREFIX = r"(?:span|resource)?(?:attributes?|attrs?|tags?|meta|labels)?(?:string|number)?"


def plain(heading: str) -> str:
    """Without case and punctuation, so that TraceId, trace_id and trace.id are one."""
    return re.sub(r"[\W_]", "", heading.casefold().replace("μ", "u"))


_KEYS_BY_HEADING = {plain(key): key for key in ATTRIBUTE_KEYS}


class Layout(NamedTuple):
    headings: tuple[str, ...]
    #: The positions of the columns of each field that is there. Most have one.
    fields: dict[str, list[int]]
    #: The attribute that each other column of interest holds.
    attributes: dict[int, str]

    def has(self, field: str) -> bool:
        return field in self.fields

    def heading(self, field: str) -> str:
        return self.headings[self.fields[field][0]]

    @property
    def positions(self) -> list[int]:
        """Of all columns that are read."""
        positions = set(self.attributes)
        for of_field in self.fields.values():
            positions.update(of_field)
        return sorted(positions)

    @property
    def has_status(self) -> bool:
        is_in_tags = not {"error", "otel.status_code"}.isdisjoint(self.attributes.values())
        return is_in_tags or any(map(self.has, OUTCOME_FIELDS))

    @property
    def may_have_codes(self) -> bool:
        return self.has("attributes") or not CODE_KEYS.isdisjoint(self.attributes.values())

    @property
    def has_service(self) -> bool:
        is_attribute = not {SERVICE_KEY, POD_KEY}.isdisjoint(self.attributes.values())
        return is_attribute or any(map(self.has, ("service", "pod", "resource")))

    @property
    def is_of_spans(self) -> bool:
        """Logs have the ids of traces and spans too, but neither parents nor durations."""
        if not self.has("trace") or not self.has("span"):
            return False
        return any(map(self.has, ("parent", "duration", "end")))


def check_fields(columns: Mapping[str, str]) -> None:
    for field in columns:
        if field not in COLUMNS:
            message = f"a table of spans has no field '{field}'"
            raise error("data-column", message, Location("--column"), suggestion(field, COLUMNS))


def layout_of(headings: Sequence[str], columns: Mapping[str, str]) -> Layout:
    """`columns` overrules the known headings. An empty heading there leaves a field unread."""
    plain_headings = [plain(heading) for heading in headings]
    fields: dict[str, list[int]] = {}
    for field, heading in columns.items():
        if heading in headings:
            fields[field] = [headings.index(heading)]
        elif heading and plain(heading) in plain_headings:
            fields[field] = [plain_headings.index(plain(heading))]
    free = {name: position for position, name in reversed(list(enumerate(plain_headings)))}
    for positions in fields.values():
        free.pop(plain_headings[positions[0]], None)

    overruled = _overruled(columns)
    for field, known in _KNOWN.items():
        names = [name for name in known.split() if name in free]
        if names and field not in overruled:
            names = names if field in _REPEATABLE else names[:1]
            fields[field] = [free.pop(name) for name in names]
    for field in list(fields):
        if field.startswith("duration_"):
            fields["duration"] = fields[field]

    attributes = _attribute_columns(free, plain(columns.get("attributes", "")))
    for field, key in _ATTRIBUTE_FIELDS.items():
        if field in fields:
            attributes[fields.pop(field)[0]] = key
    return Layout(tuple(headings), fields, attributes)


def _overruled(columns: Mapping[str, str]) -> set[str]:
    """The fields that were named, and those that would take their place."""
    overruled = set(columns)
    named = {field for field, heading in columns.items() if heading}
    if not named.isdisjoint(OUTCOME_FIELDS):
        overruled.update(OUTCOME_FIELDS)
    if any(field.startswith("duration") for field in named):
        overruled.update(("duration", "end"))
    if "pod" in named:
        overruled.add("service")
    return overruled


def _attribute_columns(free: dict[str, int], own_prefix: str) -> dict[int, str]:
    """The flattened attributes, such as span.attributes.http@route."""
    attributes = {}
    for name, position in free.items():
        without_prefix = re.sub(f"^{_ATTRIBUTE_PREFIX}", "", name)
        for candidate in (name, without_prefix, name.removeprefix(own_prefix)):
            if candidate in _KEYS_BY_HEADING:
                attributes[position] = _KEYS_BY_HEADING[candidate]
    return attributes


def checked_layout(headings: Sequence[str], reading: Reading, line: int | None = None) -> Layout:
    """For a table whose headings are all known beforehand."""
    layout = layout_of(headings, reading.columns)
    location = reading.at(line)
    has_ids = layout.has("trace") and layout.has("span")
    if not layout.is_of_spans and not (reading.is_named and (has_ids or reading.columns)):
        hint = f"if it is a table of spans, {HINT_TO_NAME}"
        raise unrecognised("it has no columns for the ids of traces, spans and parents", hint)

    for field, heading in reading.columns.items():
        has_members = any(other.startswith(f"{heading}.") for other in headings)
        is_flattened = field == "attributes" and has_members
        if heading and not is_flattened and plain(heading) not in map(plain, headings):
            message = f"the table has no column '{heading}', which was named for '{field}'"
            raise error("data-column", message, location, suggestion(heading, headings))
    missing = [field for field in ("trace", "span", "parent") if not layout.has(field)]
    if not layout.has_service and not layout.has("attributes"):
        missing.append("service")
    if missing:
        message = f"the table has no known column for {listing(missing)}"
        raise error("data-column", message, location, f"name it: --column {missing[0]}=HEADING")

    for field in ("operation", "start"):
        if not layout.has(field):
            warn_of_absent(field, reading, line)
    if layout.may_have_codes and not layout.has_status:
        warn_of_absent("status", reading, line)
    return layout


def warn_of_absent(field: str, reading: Reading, line: int | None = None) -> None:
    if reading.columns.get(field) == "":
        return
    consequences = {
        "parent": "every span counts as a root",
        "operation": "only attributes tell operations apart",
        "start": "the order of calls is not known",
        "status": "only attributes can show a failure",
    }
    message = f"the table has no known column for '{field}', so {consequences[field]}"
    hint = f"if it has one, name it: --column {field}=HEADING"
    reading.log.warn("data-column", message, reading.at(line), hint)
