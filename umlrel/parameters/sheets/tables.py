"""Finds the tables in a sheet, among its titles and comments."""

from __future__ import annotations

import re
from typing import NamedTuple

from umlrel.model.diagnostics import Location, Log, UmlrelError, error, listing
from umlrel.model.version import PARAMETER_FORMAT
from umlrel.parameters.entries import SYSTEM_QUANTITIES
from umlrel.parameters.sheets.columns import Header
from umlrel.parameters.sheets.grid import MAX_COLUMNS, Cell, Row, Sheet, too_large
from umlrel.parameters.sheets.headings import (
    NUMBERS,
    QUANTITY_WORDS,
    SECTION_WORDS,
    Column,
    columns_of,
    is_header,
    is_unit,
    meaning,
    squash,
)
from umlrel.parameters.sheets.unread import is_row_of_values, looks_like_a_value

HEADER_HINT = (
    "a header row needs a column of names and one of values, as in 'Component' and 'Reliability'"
)
_VERSION = re.compile(r"(?:#\s*)?format[ _]version[\s:=]*(\S*)", re.IGNORECASE)
_SETTING = [
    Column(0, "Quantity", "quantity"),
    Column(1, "Value", "value"),
    Column(2, "Unit", "unit"),
]


class Table(NamedTuple):
    sheet: Sheet
    columns: list[Column]
    #: How many cells its header row has.
    width: int
    rows: list[Row]


def find_tables(sheet: Sheet, log: Log) -> list[Table]:
    # The version comes first: a later format may have columns that this release does not know.
    rows = [row for row in sheet.rows if not _is_version(sheet, row) and not _is_comment(row)]
    titles: list[Row] = []
    subtitles: dict[int, list[Row]] = {}
    settings: list[Row] = []
    found: list[tuple[Row, list[Row]]] = []
    columns: list[Column] = []
    for row in rows:
        if len(row.texts) > MAX_COLUMNS:
            raise too_large(sheet.file, "columns")
        if headings := _as_header(row, columns):
            if found and not found[-1][1] and len(found[-1][0].cells) > 2 and headings != columns:
                hint = "write each heading in one cell, as in 'Reliability lower'"
                raise sheet.refuse(
                    row, "sheet-ambiguous", "the header is spread over two rows", hint
                )
            if found:
                subtitles[row.line] = _take_title(found[-1][1])
            found.append((row, []))
            columns = headings
        elif found and not found[-1][1] and (header := _with_units(found[-1][0], row)):
            found[-1] = header, []
        elif found:
            found[-1][1].append(row)
        elif setting := _as_setting(row):
            settings.append(setting)
        else:
            titles.append(row)
    tables = [Table(sheet, _SETTING, len(_SETTING), settings)] if settings else []
    if found or settings:
        _report_titles(sheet, titles, _columns_of(found[0][0]) if found else _SETTING, log)
    for header, body in found:
        if not body:
            tables.append(Table(sheet, [], 0, []))
            continue
        above = [*titles, *subtitles.get(header.line, ())]
        texts = [" ".join(row.texts) for row in above]
        tables.append(
            Table(sheet, Header(sheet, header, body, texts, log).columns(), len(header.cells), body)
        )
    for own in subtitles.values():
        _report_titles(sheet, own, [], log)
    return tables


def _columns_of(header: Row) -> list[Column]:
    return columns_of([cell.text for cell in header.cells])


def _take_title(body: list[Row]) -> list[Row]:
    """Removes the title of the next table from the end of this one: one cell, after an empty row."""
    if len(body) < 2 or len(body[-1].texts) > 1 or body[-1].line == body[-2].line + 1:
        return []
    return [] if looks_like_a_value(body[-1].texts[0]) else [body.pop()]


def _report_titles(sheet: Sheet, rows: list[Row], columns: list[Column], log: Log) -> None:
    titles = []
    for row in rows:
        if not is_row_of_values(row, columns):
            titles.append(row)
            continue
        message = (
            f"'{' '.join(row.texts)[:80]}' stands above the header, so its values are not read"
        )
        hint = "move it below the header; or if it is a title, start it with '# '"
        log.warn("sheet-above-header", sheet.about(message), sheet.location(row), hint)
    if titles:
        texts = [" ".join(row.texts)[:80] for row in titles]
        message = sheet.about(f"read as a title, with no values: {listing(texts, 3)}")
        log.assume("sheet-title", message, sheet.location(titles[0]), "start a comment with '# '")


def no_header(sheet: Sheet) -> UmlrelError:
    """The error for a sheet with no table, at the row that is most like a header."""
    row = max(
        sheet.rows[:50],
        key=lambda row: sum(c.role not in ("unknown", "note") for c in columns_of(row.texts)),
    )
    message = sheet.about(
        f"found no header row; the nearest has {listing(text[:60] for text in row.texts)}"
    )
    separators = (
        "; separate cells by comma, semicolon, tab or |"
        if sheet.separator and not row.texts[1:]
        else ""
    )
    return error("sheet-header", message, Location(sheet.file, row.line), HEADER_HINT + separators)


def _is_version(sheet: Sheet, row: Row) -> bool:
    """The number is in the same cell, or else the nearest one, since columns may have been moved."""
    texts = row.texts
    at, found = next(
        ((n, match) for n, text in enumerate(texts) if (match := _VERSION.fullmatch(text))),
        (0, None),
    )
    if not found or any(squash(text) in SECTION_WORDS for text in texts):
        return False
    nearest = sorted(range(len(texts)), key=lambda n: abs(n - at - 0.1))
    version = found[1] or next((texts[n] for n in nearest if texts[n][0].isdigit()), "")
    if version and re.sub(r"[.,]0+$", "", version) not in map(str, range(1, PARAMETER_FORMAT + 1)):
        message = (
            f"format_version is {version}, but this release reads versions up to {PARAMETER_FORMAT}"
        )
        raise sheet.refuse(row, "format-version", message, "upgrade umlrel")
    return True


def _with_units(header: Row, below: Row) -> Row | None:
    """The header with the units that the row below it gives, if that row holds nothing else."""
    units = {n: cell.text.strip("()[] ") for n, cell in enumerate(below.cells) if cell.text}
    roles = {
        column.position: column.role for column in columns_of([cell.text for cell in header.cells])
    }
    if any(roles.get(n) not in (*NUMBERS, "source_weight", "note", "unknown") for n in units):
        return None
    if any(
        below.cell(n).fault or (re.search(r"\d", unit) and not is_unit(unit))
        for n, unit in units.items()
    ):
        return None
    cells = [
        Cell(f"{c.text} ({units[n]})") if c.text and n in units else c
        for n, c in enumerate(header.cells)
    ]
    return Row(header.line, cells)


def _is_comment(row: Row) -> bool:
    """'#1' beside a value is a name, and '#' alone heads a column of row numbers."""
    first = row.cell(0)
    return not first.fault and (
        first.text.startswith("# ") or (first.text.startswith("#") and not row.texts[1:])
    )


def _as_header(row: Row, above: list[Column]) -> list[Column]:
    if any(text[0].isdigit() for text in row.texts) and above:
        return []
    # A row that lists 'components' and 'reliability' under 'Section' and 'Quantity' is no new header.
    for column in above:
        word = squash(row.cell(column.position).text)
        if (column.role == "section" and word in SECTION_WORDS) or (
            column.role == "quantity" and word in QUANTITY_WORDS
        ):
            return []
    columns = columns_of([cell.text for cell in row.cells])
    return columns if is_header(columns) else []


def _as_setting(row: Row) -> Row | None:
    """A value of the whole design above the header, as in 'Mission time: 24 h'."""
    first, *others = (cell for cell in row.cells if cell.text)
    label, *rest = (text.strip() for text in re.split("[:=]", first.text, maxsplit=1))
    cells = [Cell(label), *(Cell(text) for text in rest if text), *others]
    return Row(row.line, cells) if meaning(label)[1] in SYSTEM_QUANTITIES else None
