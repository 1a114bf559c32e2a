"""Reads the sheets of one file into entries. The rows that name one element make one entry."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from umlrel.model.design import SYSTEM
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.values.quantities import QUANTITIES
from umlrel.parameters.entries import Entry, clashing, connector_name
from umlrel.parameters.sheets.columns import AS_NOTE
from umlrel.parameters.sheets.grid import Row, Sheet
from umlrel.parameters.sheets.headings import NUMBERS
from umlrel.parameters.sheets.keys import Key
from umlrel.parameters.sheets.links import linked_names
from umlrel.parameters.sheets.numbers import Notation
from umlrel.parameters.sheets.rows import RowReader
from umlrel.parameters.sheets.spots import Reading, Spot, first_spot
from umlrel.parameters.sheets.tables import HEADER_HINT, Table, find_tables, no_header
from umlrel.parameters.sheets.unread import rows_may_count
from umlrel.parameters.sheets.values import ValueReader

_TOTALS = re.compile(r"(sub|grand )?totals?\b|sum$", re.IGNORECASE)
_TOTALS_HINT = "if this is a row of totals, start it with '# '"


@dataclass
class _Draft:
    """The cells of an entry that is yet to be made, and its first row."""

    sheet: Sheet
    row: Row
    quantities: dict[str, list[Reading]] = field(default_factory=dict)
    links: dict[str, list[Reading]] = field(default_factory=dict)

    def add(self, readings: dict[str, Reading]) -> None:
        for name, reading in readings.items():
            group = self.quantities if name in QUANTITIES else self.links
            group.setdefault(name, []).append(reading)

    def numbers(self) -> Iterator[Spot]:
        for readings in self.quantities.values():
            for reading in readings:
                yield from (reading[role] for role in NUMBERS if role in reading)


def read_sheets(sheets: Sequence[Sheet], log: Log) -> list[Entry]:
    """The entries of a file's sheets. Every bad row is reported."""
    drafts = _drafts(_tables(sheets, log), log)
    values = ValueReader(_notations(drafts.values(), log), log)
    entries = []
    problems = Log()
    for key, draft in drafts.items():
        hint = _TOTALS_HINT if _TOTALS.match(" ".join(key.names)) else ""
        with _collecting(problems, hint):
            entries.append(_entry(key, draft, values, aside=hint or draft.sheet.aside))
    _raise_any(problems)
    return entries


@contextmanager
def _collecting(problems: Log, hint: str = "") -> Iterator[None]:
    """Note an error and go on. A `hint` replaces the error's own."""
    try:
        yield
    except UmlrelError as problem:
        problems.extend(replace(found, hint=hint or found.hint) for found in problem.diagnostics)


def _raise_any(problems: Log) -> None:
    if found := list(problems):
        raise UmlrelError(*found)


def _tables(sheets: Sequence[Sheet], log: Log) -> list[Table]:
    """A sheet with no table is an error only if no other has one."""
    tables = []
    headless = []
    for sheet in sheets:
        if not sheet.rows:
            continue
        if found := find_tables(sheet, log):
            tables += found
        else:
            headless.append(sheet)
    if headless and not tables:
        raise UmlrelError(*map(no_header, headless))
    for sheet in headless:
        message = f"worksheet '{sheet.title}' has no header row, and is not read"
        location = sheet.location(sheet.rows[0])
        if rows_may_count(sheet.rows):
            log.warn("sheet-unread", message, location, HEADER_HINT)
        else:
            log.warn("sheet-text", message, location)
    return tables


def _drafts(tables: Sequence[Table], log: Log) -> dict[Key, _Draft]:
    drafts: dict[Key, _Draft] = {}
    problems = Log()
    for table in tables:
        reader = RowReader(table, log)
        for row in table.rows:
            with _collecting(problems):
                if found := reader.read(row):
                    key, readings = found
                    drafts.setdefault(key, _Draft(table.sheet, row)).add(readings)
    _raise_any(problems)  # evidence that lacks a row would only add misleading errors
    return drafts


def _notations(drafts: Iterable[_Draft], log: Log) -> dict[Sheet, Notation]:
    """How each sheet writes its numbers, judged by all of them."""
    numbers: dict[Sheet, list[Spot]] = {}
    for draft in drafts:
        for spot in draft.numbers():
            numbers.setdefault(spot.sheet, []).append(spot)
    return {sheet: Notation(spots, log) for sheet, spots in numbers.items()}


def _entry(key: Key, draft: _Draft, values: ValueReader, aside: str) -> Entry:
    name = connector_name(key.names, key.both_ways) or SYSTEM.name
    if both := clashing(draft.quantities):
        spot = first_spot(draft.quantities[both[1]][0])
        message = f"'{name}' has both {both[0]} and {both[1]}"
        raise spot.sheet.refuse(spot.row, "value-conflict", message, f"keep one; {AS_NOTE}")
    parameters = []
    labels = {}
    for quantity, readings in draft.quantities.items():
        parameters.append(values.parameter(name, quantity, readings))
        if label := values.label(quantity):
            labels[quantity] = label
    links = {link: linked_names(name, link, readings) for link, readings in draft.links.items()}
    return Entry(
        key.section,
        key.names,
        draft.sheet.location(draft.row),
        tuple(parameters),
        both_ways=key.both_ways,
        links=links,
        any_case=True,
        aside=aside,
        labels=labels,
    )
