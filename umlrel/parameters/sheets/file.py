"""Reads the sheets of one file into entries. The rows that name one element make one entry."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from umlrel.model.design import SYSTEM
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.values.quantities import LOOP_RIVALS, QUANTITIES, rivals
from umlrel.parameters.entries import Entry
from umlrel.parameters.sheets.columns import AS_NOTE
from umlrel.parameters.sheets.grid import Row, Sheet
from umlrel.parameters.sheets.headings import NUMBERS
from umlrel.parameters.sheets.numbers import Notation
from umlrel.parameters.sheets.rows import NO_VALUE, Key, Reading, RowReader, Spot
from umlrel.parameters.sheets.tables import HEADER_HINT, Table, find_tables, no_header
from umlrel.parameters.sheets.unread import rows_may_count
from umlrel.parameters.sheets.values import ValueReader, first_spot, repeated

#: Stands for no host or no backups, since a blank changes nothing.
NO_LINKS = "[]"
_TOTALS = "if this is a row of totals, start it with '# '"


@dataclass
class _Draft:
    sheet: Sheet
    row: Row
    readings: dict[str, list[Reading]] = field(default_factory=dict)


@contextmanager
def _collecting(problems: Log, hint: str = "") -> Iterator[None]:
    try:
        yield
    except UmlrelError as problem:
        problems.extend(replace(found, hint=hint or found.hint) for found in problem.diagnostics)


def read_sheets(sheets: Sequence[Sheet], log: Log) -> list[Entry]:
    """Every bad row is reported."""
    problems = Log()
    drafts: dict[Key, _Draft] = {}
    numbers: dict[Sheet, list[Spot]] = {sheet: [] for sheet in sheets}
    for table in _tables(sheets, log):
        reader = RowReader(table, log)
        for row in table.rows:
            with _collecting(problems):
                if found := reader.read(row):
                    draft = drafts.setdefault(found[0], _Draft(table.sheet, row))
                    for name, reading in found[1].items():
                        draft.readings.setdefault(name, []).append(reading)
                        numbers[table.sheet] += [
                            reading[r] for r in NUMBERS if r in reading and name in QUANTITIES
                        ]
    _raise(problems)  # evidence that lacks a row would only add misleading errors
    values = ValueReader({sheet: Notation(spots, log) for sheet, spots in numbers.items()}, log)
    entries = []
    for key, draft in drafts.items():
        totals = (
            _TOTALS
            if re.match(r"(sub|grand )?totals?\b|sum$", " ".join(key.names), re.IGNORECASE)
            else ""
        )
        with _collecting(problems, totals):
            entries.append(_entry(key, draft, values, totals or draft.sheet.aside))
    _raise(problems)
    return entries


def _raise(problems: Log) -> None:
    if found := list(problems):
        raise UmlrelError(*found)


def _tables(sheets: Sequence[Sheet], log: Log) -> list[Table]:
    found = {sheet: find_tables(sheet, log) for sheet in sheets if sheet.rows}
    if found and not any(found.values()):
        raise UmlrelError(
            *(diagnostic for sheet in found for diagnostic in no_header(sheet).diagnostics)
        )
    for sheet in (sheet for sheet, tables in found.items() if not tables):
        message = f"worksheet '{sheet.title}' has no header row, and is not read"
        if rows_may_count(sheet.rows):
            log.warn("sheet-unread", message, sheet.location(sheet.rows[0]), HEADER_HINT)
        else:
            log.warn("sheet-text", message, sheet.location(sheet.rows[0]))
    return [table for tables in found.values() for table in tables]


def _entry(key: Key, draft: _Draft, values: ValueReader, aside: str) -> Entry:
    name = (" <-> " if key.both_ways else " -> ").join(key.names) or SYSTEM.name
    given = {
        quantity: readings
        for quantity, readings in draft.readings.items()
        if quantity in QUANTITIES
    }
    for quantity in given:
        both = [
            other
            for other in (LOOP_RIVALS if quantity == "count" else rivals(quantity))
            if other in given
        ]
        if both[1:]:
            spot = first_spot(given[both[1]][0])
            message = f"'{name}' has both {both[0]} and {both[1]}"
            raise spot.sheet.refuse(spot.row, "value-conflict", message, f"keep one; {AS_NOTE}")
    parameters = tuple(
        values.parameter(name, quantity, readings) for quantity, readings in given.items()
    )
    links = {
        link: _linked(name, link, readings)
        for link, readings in draft.readings.items()
        if link not in given
    }
    location = draft.sheet.location(draft.row)
    labels = {quantity: label for quantity in given if (label := values.label(quantity))}
    return Entry(
        key.section, key.names, location, parameters, key.both_ways, links, True, aside, labels
    )


def _linked(name: str, link: str, readings: list[Reading]) -> tuple[str, ...]:
    """A column of its own lists the names in one cell. Under 'Value' each has a row, and may hold any character."""
    spots = [first_spot(reading) for reading in readings]
    for spot, reading in zip(spots, readings, strict=True):
        if reading.keys() & {"lower", "upper", "mass"}:
            raise spot.sheet.refuse(
                spot.row, "sheet-shape", f"{link} takes a name", "give it under 'Value'"
            )
    if all(spot.column.role == "value" for spot in spots):
        names = [spot.text for spot in spots]
    elif other := next((spot for spot in spots if spot.text != spots[0].text), None):
        raise repeated(spots[0], other, f"the {link} of '{name}'")
    else:
        names = [part.strip() for part in re.split(r"[;,\n]", spots[0].cell.text) if part.strip()]
    return () if names == [NO_LINKS] else tuple(map(_unquoted_link, names))


def quoted_link(name: str) -> str:
    """A name that would be taken for a blank, or for no name, stands in quotes."""
    name = name.strip()
    return f'"{name}"' if _is_reserved(name) else name


def _unquoted_link(text: str) -> str:
    in_quotes = text.startswith('"') and text.endswith('"')
    return text[1:-1] if in_quotes and _is_reserved(text) else text


def _is_reserved(text: str) -> bool:
    return text.strip('"').casefold() in (NO_LINKS, *NO_VALUE)
