"""Tables as JSON: an object for each span, on a line of its own or in a list."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import msgspec

from umlrel.estimation.inputs.pieces import BadRecordError
from umlrel.estimation.inputs.reading import Reading
from umlrel.estimation.inputs.tables.cells import flattened
from umlrel.estimation.inputs.tables.columns import Layout, layout_of, plain, warn_of_absent
from umlrel.estimation.inputs.tables.rows import RowReader
from umlrel.estimation.spans import Span
from umlrel.model.diagnostics import Log

#: The keys under which stores wrap their rows: Elasticsearch, ClickHouse and others.
CONTAINERS = frozenset({"hits", "data", "rows", "spans", "results"})
_SOURCE = "_source"
#: In a bulk file of Elasticsearch or OpenSearch, such a line stands before each row.
_BULK_ACTIONS = ({"index"}, {"create"})
_DECODER = msgspec.json.Decoder()


def _layout_of_keys(keys: set[str], columns: Mapping[str, str]) -> Layout:
    """The keys are those of all levels, so a heading such as "a.b" is there if "b" is."""
    headings = sorted(keys)
    plain_keys = set(map(plain, keys))
    for heading in columns.values():
        if plain(heading.rpartition(".")[2]) in plain_keys:
            headings.append(heading)
    return layout_of(headings, columns)


def is_table(keys: set[str], columns: Mapping[str, str]) -> bool:
    return _layout_of_keys(keys, columns).is_of_spans


def warn_of_absent_keys(keys: set[str], reading: Reading) -> None:
    """No errors, since a row may leave out what it lacks, and later rows may have more."""
    layout = _layout_of_keys(keys, reading.columns)
    for field in ("parent", "operation", "start"):
        if not layout.has(field):
            warn_of_absent(field, reading)
    plain_headings = set(map(plain, layout.headings))
    for field, heading in reading.columns.items():
        if heading and plain(heading) not in plain_headings:
            message = f"the first rows have no '{heading}', which was named for '{field}'"
            reading.log.warn("data-column", message, reading.at(), "check its spelling")


class JsonRows(NamedTuple):
    columns: Mapping[str, str]

    def spans_of(self, data: bytes, file: str, log: Log) -> list[Span]:
        readers: dict[tuple[str, ...], RowReader] = {}
        spans = []
        for document in _DECODER.decode_lines(data):
            for path, row in self._rows(document, ""):
                flat = flattened(row)
                headings = tuple(flat)
                if headings not in readers:
                    readers[headings] = RowReader(layout_of(headings, self.columns), file, log)
                    readers[headings].unstated = "blank"  # other rows may have a status
                try:
                    spans.append(readers[headings].span(list(flat.values())))
                except BadRecordError as problem:
                    problem.path = path
                    raise
        return spans

    def _rows(self, value: Any, path: str) -> Iterator[tuple[str, dict[str, Any]]]:
        """The rows inside a value, each with its path."""
        if isinstance(value, list):
            for index, element in enumerate(value):
                yield from self._rows(element, f"{path}[{index}]")
        elif not isinstance(value, dict):
            problem = BadRecordError("a row is no JSON object", "write an object for each span")
            problem.path = path
            raise problem
        elif key := self._wrapping_key(value):
            yield from self._rows(value[key], f"{path}.{key}")
        elif value and value.keys() not in _BULK_ACTIONS:
            yield path, value

    def _wrapping_key(self, value: dict[str, Any]) -> str | None:
        """The key under which the rows lie, if the object is no row itself."""
        if _SOURCE in value:
            return _SOURCE
        for key in sorted(CONTAINERS.intersection(value)):
            is_nested = isinstance(value[key], list | dict)
            if is_nested and not layout_of(list(flattened(value)), self.columns).has("span"):
                return key
        return None
