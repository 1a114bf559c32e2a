"""Makes a span of a row."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from umlrel.estimation.inputs import conventions, times
from umlrel.estimation.inputs.conventions import Status
from umlrel.estimation.inputs.names import one_line
from umlrel.estimation.inputs.pieces import BadRecordError
from umlrel.estimation.inputs.tables import cells
from umlrel.estimation.inputs.tables.columns import (
    CODE_KEYS,
    OUTCOME_FIELDS,
    POD_KEY,
    SERVICE_KEY,
    Layout,
)
from umlrel.estimation.spans import Span, SpanKind
from umlrel.model.diagnostics import Location, Log

T = TypeVar("T")
#: The cells by their positions.
Row = Sequence[Any] | Mapping[int, Any]

_IDS_AS_TEXT = "export the ids as text; a spreadsheet rounds those that look like numbers"
_ISO_OR_NUMBER = "write times in ISO 8601, as in 2025-01-31T12:00:00.123Z, or as numbers since 1970"
_OTHER_MEANING = "if the column means something else, name the right one with --column {}=HEADING"
#: What a cell of each field should have been, and a hint.
_EXPECTED = {
    "trace": ("a whole id", _IDS_AS_TEXT),
    "span": ("a whole id", _IDS_AS_TEXT),
    "parent": ("a whole id", _IDS_AS_TEXT),
    "start": ("a time", _ISO_OR_NUMBER),
    "end": ("a time", _ISO_OR_NUMBER),
    "duration": ("a duration", _OTHER_MEANING),
    "kind": ("a kind of span, such as server or client", _OTHER_MEANING),
    "error": ("true or false", _OTHER_MEANING),
    "success": ("true or false", _OTHER_MEANING),
    "attributes": ("a JSON object or a map", _OTHER_MEANING),
    "code": ("an HTTP or gRPC code", "mend the cell, or leave it empty"),
    "status": (
        "a known status: ok, unset, error, 0 to 2, or an HTTP code",
        "say what the column holds with --column grpc_status=, error= or success=HEADING",
    ),
}
#: By these columns ClickHouse's table is known, whose durations are in nanoseconds.
_CLICKHOUSE = {"Timestamp", "SpanName", "Duration"}


class RowReader:
    """For rows with one layout. `units` has those that the types of columns state, by heading."""

    def __init__(
        self, layout: Layout, file: str, log: Log, units: Mapping[str, int] | None = None
    ) -> None:
        self._layout = layout
        self._file = file
        self._log = log
        self._first = {field: positions[0] for field, positions in layout.fields.items()}
        self._units = self._stated_units(units or {})
        #: Under the bare heading "status", some tools write 1 for a failure.
        self._ambiguous_status = None
        for position in layout.fields.get("status", ()):
            if layout.headings[position].lower() == "status":
                self._ambiguous_status = position
        #: The status of a row that states none.
        self.unstated: Status = "unknown"
        if layout.has_status or layout.may_have_codes:
            self.unstated = "blank"

    def _stated_units(self, by_type: Mapping[str, int]) -> dict[str, int | None]:
        units: dict[str, int | None] = {}
        for field in ("start", "end", "duration"):
            if self._layout.has(field):
                heading = self._layout.heading(field)
                units[field] = by_type.get(heading) or times.unit_in(heading)
        for name, unit in times.UNITS.items():
            if self._layout.has(f"duration_{name}"):
                units["duration"] = by_type.get(self._layout.heading("duration"), unit)
        if not units.get("duration") and _CLICKHOUSE.issubset(self._layout.headings):
            units["duration"] = times.UNITS["ns"]
        return units

    def span(self, row: Row) -> Span:
        values = {field: cells.value_of(row[position]) for field, position in self._first.items()}
        trace = self._id("trace", values)
        own_id = self._id("span", values)
        parent = self._read("parent", cells.parent_of, values.get("parent"))
        attributes = self._attributes(row)
        kind = self._kind(values.get("kind"), attributes)
        name = values.get("operation")
        weight = conventions.weight_of(str(values.get("trace_state")))
        stated = conventions.Stated(
            service=_service(values, attributes),
            name=None if name is None else str(name),
            kind=kind,
            status=self._status(row, attributes),
            is_detached=not parent and kind != "server" and cells.has_links(values.get("links")),
            weight=weight or conventions.weight_in_tags(attributes),
        )
        start = self._instant("start", values)
        return Span(
            trace, own_id, parent, start, self._end(start, values), stated.facts(attributes)
        )

    def _read(self, field: str, reader: Callable[..., T], *arguments: Any) -> T:
        try:
            return reader(*arguments)
        except (ValueError, RecursionError):
            raise self._unreadable(field, self._first[field]) from None

    def _unreadable(self, field: str, position: int) -> BadRecordError:
        expected, hint = _EXPECTED[field]
        heading = one_line(self._layout.headings[position])
        return BadRecordError(f"the value under '{heading}' is not {expected}", hint.format(field))

    def _id(self, field: str, values: dict[str, Any]) -> str:
        if values.get(field) is None:
            hint = f"remove the row, or name the right column with --column {field}=HEADING"
            raise BadRecordError(f"the row has no {field} id", hint)
        return self._read(field, cells.id_of, values[field])

    def _attributes(self, row: Row) -> dict[str, Any]:
        attributes = {}
        for position in self._layout.fields.get("attributes", ()):
            value = cells.value_of(row[position])
            if not value:
                continue
            try:
                attributes.update(cells.attributes_of(value))
            except (ValueError, RecursionError):
                raise self._unreadable("attributes", position) from None
        for position, key in self._layout.attributes.items():
            value = cells.value_of(row[position])
            if value is None:
                continue
            if key in CODE_KEYS and not _is_code(key, str(value)):
                raise self._unreadable("code", position)
            attributes[key] = value
        return attributes

    def _kind(self, value: Any, attributes: dict[str, Any]) -> SpanKind:
        if value is None:
            return conventions.kind_named(str(attributes.get("span.kind"))) or "unknown"
        kind = conventions.kind_named(str(value))
        if kind is None:
            raise self._unreadable("kind", self._first["kind"])
        return kind

    def _status(self, row: Row, attributes: dict[str, Any]) -> Status:
        """A code in a column for the status is added to the attributes."""
        statuses = []
        for field in OUTCOME_FIELDS:
            for position in self._layout.fields.get(field, ()):
                value = cells.value_of(row[position])
                if value is None:
                    continue
                try:
                    statuses.append(_status_in(field, value, attributes))
                except (ValueError, RecursionError):
                    raise self._unreadable(field, position) from None
                if position == self._ambiguous_status and str(value) in ("1", "1.0"):
                    self._assume_one_is_ok()
        if not statuses:
            return _status_in_tags(attributes) or self.unstated
        return "error" if "error" in statuses else "ok"

    def _assume_one_is_ok(self) -> None:
        message = "the status 1 is taken for success, as in OTLP"
        hint = "if it means failure, say --column error=status"
        self._log.assume("status-number", message, Location(self._file), hint)
        self._ambiguous_status = None

    def _instant(self, field: str, values: dict[str, Any]) -> int:
        if values.get(field) is None:
            return 0
        instant = self._read(field, times.instant, values[field], self._units[field])
        if 0 < instant < times.EARLIEST_TOLD and not self._units[field]:
            self._assume_seconds(field, values[field])
        return instant

    def _assume_seconds(self, field: str, value: Any) -> None:
        if times.is_number(value):
            heading = one_line(self._layout.heading(field))
            message = f"'{heading}' is too small for a time since 1970, and is taken to be in s"
            hint = f"end the heading with its unit, such as _ms; or {_ISO_OR_NUMBER}"
            self._log.assume("time-unit", message, Location(self._file), hint)

    def _end(self, start: int, values: dict[str, Any]) -> int:
        if values.get("end") is not None or values.get("duration") is None:
            return self._instant("end", values) or start
        if not self._units["duration"] and times.is_number(values["duration"]):
            self._units["duration"] = self._assumed_unit(values.get("start"))
        unit = self._units["duration"] or 1
        duration = self._read("duration", times.duration, values["duration"], unit)
        return times.end_of(start, duration)

    def _assumed_unit(self, start: Any) -> int:
        """That of the start, if that is a number."""
        unit = self._units.get("start") or times.unit_by_magnitude(start) or times.UNITS["ms"]
        name = next(name for name in times.UNITS if times.UNITS[name] == unit)
        heading = one_line(self._layout.heading("duration"))
        message = f"'{heading}' names no unit, and is taken to be in {name}"
        hint = f"say which it is, as in --column 'duration_{name}={heading}'"
        self._log.assume("time-unit", message, Location(self._file), hint)
        return unit


def _is_code(key: str, text: str) -> bool:
    """Proxies write 0 where there was no answer. Other kinds of RPC have codes of their own."""
    if key in conventions.HTTP_CODE_KEYS:
        return text in ("0", "0.0") or conventions.http_outcome(text) is not None
    is_number = text.lstrip("-").removesuffix(".0").isdigit()
    return is_number or conventions.grpc_outcome(text) is not None


def _status_in(field: str, value: Any, attributes: dict[str, Any]) -> Status:
    if field == "error":
        return "error" if cells.flag_of(value) else "ok"
    if field == "success":
        return "ok" if cells.flag_of(value) else "error"
    status = cells.status_of(str(value))
    if isinstance(status, str):
        return status
    key, code = status
    attributes[key] = code
    return "ok"


def _status_in_tags(attributes: dict[str, Any]) -> Status | None:
    """As in a table that was made of Jaeger's or Zipkin's spans."""
    flag = str(attributes.get("error")).lower()
    code = str(attributes.get("otel.status_code")).lower()
    if code == "error" or flag not in ("none", "", "false", "0", "0.0"):
        return "error"
    if code in ("ok", "unset") or flag in ("false", "0", "0.0"):
        return "ok"
    return None


def _service(values: dict[str, Any], attributes: dict[str, Any]) -> str:
    if values.get("service") is not None:
        return str(values["service"])
    if values.get("resource") is not None:
        # Some stores mean the operation by "resource".
        with contextlib.suppress(ValueError, RecursionError):
            attributes = {**attributes, **cells.attributes_of(values["resource"])}
    if attributes.get(SERVICE_KEY):
        return str(attributes[SERVICE_KEY])
    return cells.service_of_pod(str(values.get("pod") or attributes.get(POD_KEY) or ""))
