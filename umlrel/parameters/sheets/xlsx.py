"""Workbooks: read into sheets, and written from rows."""

from __future__ import annotations

import io
import re
import warnings
from bisect import bisect_right
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import openpyxl
from openpyxl.styles import Font
from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter

from umlrel.model.diagnostics import Location, Log, UmlrelError, error, listing
from umlrel.model.sources import Source
from umlrel.model.values.expressions import show
from umlrel.parameters.sheets.grid import BLANK, MAX_CELLS, Cell, Row, Rows, Sheet, too_large
from umlrel.parameters.sheets.headings import is_unit
from umlrel.parameters.sheets.package import SHIELD, Markup, Package
from umlrel.parameters.sheets.unread import rows_may_count

_UNCOMPUTED = Cell(
    "=",
    fault=("is a formula with no saved result", "open the workbook, recalculate it and save it"),
)
_DATE = "is a date or a time", "format the cell as a number or as text, and type the value again"
# In a number format: quoted text, an escaped character, or padding, a colour or a locale.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
# A workbook writes a character that XML cannot hold as _xHHHH_, and so the _ of a text like that.
_NEEDS_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufdd0\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_ESCAPE = re.compile(r"_x((?i:00[01][0-9a-f]|005f|d[89a-f][0-9a-f]{2}|fdd0|fff[ef]))_")
_EXCEL_DIGITS = 15
_EXCEL_CHARACTERS = 32_767


def read_xlsx(source: Source, log: Log) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            return list(_sheets(source, log))
    except (UmlrelError, MemoryError):
        raise
    except Exception as problem:  # openpyxl lets any kind of exception out of a damaged file
        message = f"cannot read the workbook: {str(problem.__cause__ or problem)[:200] or type(problem).__name__}"
        raise error(
            "sheet-malformed", message, Location(source.path), "save it again as .xlsx, or as .csv"
        ) from None


def _sheets(source: Source, log: Log) -> Iterator[Sheet]:
    package = Package(source)
    book = openpyxl.load_workbook(
        package.repacked(), read_only=True, data_only=True, keep_links=False
    )
    if (
        len(book.sheetnames) < package.sheet_count or not book.worksheets
    ):  # openpyxl drops those it cannot find
        raise ValueError("a worksheet is missing")
    worksheet: Any
    for worksheet in book.worksheets:
        if worksheet.sheet_state != "visible":
            message = f"worksheet '{worksheet.title}' is hidden, and is not read"
            code = "sheet-unread" if _may_count(worksheet, source.path) else "sheet-text"
            log.warn(code, message, Location(source.path), "unhide it if it holds parameters")
            continue
        markup = package.markup(worksheet._worksheet_path)
        rows = list(_rows(worksheet, markup, source.path))
        _fill_merged(rows, markup.merged, source.path)
        sheet = Sheet(
            source.path, rows, worksheet.title, aside=f"it is on worksheet '{worksheet.title}'"
        )
        if hidden := [row for row in rows if row.line in markup.hidden_rows]:
            message = f"hidden rows are read like the others: {listing((str(row.line) for row in hidden), quote='')}"
            log.warn(
                "sheet-hidden",
                sheet.about(message),
                sheet.location(hidden[0]),
                "delete any that should not count",
            )
        yield sheet


def _may_count(hidden: Any, file: str) -> bool:
    try:
        return rows_may_count(_rows(hidden, Markup(), file))
    except Exception:  # a worksheet that is not read must not cost the others
        return True


def _rows(worksheet: Any, markup: Markup, file: str) -> Iterator[Row]:
    worksheet.reset_dimensions()  # some writers state too small a range, which would cut rows off
    uncomputed = set(map(coordinate_to_tuple, markup.uncomputed))
    count = 0
    for line, found in enumerate(worksheet.iter_rows(), 1):
        count += len(found) or 1
        if count > MAX_CELLS:
            raise too_large(file, "cells")
        cells = [
            _UNCOMPUTED if (line, n) in uncomputed else _cell(cell)
            for n, cell in enumerate(found, 1)
        ]
        if any(cell.text for cell in cells):
            yield Row(line, cells)


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return BLANK
    if cell.data_type == "e":
        return Cell(str(value), fault=(f"is the error {value}", "mend its formula"))
    if isinstance(value, str | bool):
        return Cell(_unescaped(str(value)).strip())
    if not isinstance(value, int | float):
        return Cell(str(value), fault=_DATE)
    # The shortest digits that give the float are the ones that were typed.
    number, form = Decimal(repr(value)), cell.number_format.partition(";")[0]
    if "%" in _LITERAL.sub("", form):
        return Cell(f"{show(number.scaleb(2))}%", exact=True)
    # A format such as 0 "days" shows a unit that the stored number lacks.
    shown = "".join(quoted + escaped for quoted, escaped in _LITERAL.findall(form)).strip()
    return Cell(f"{show(number)} {shown}" if is_unit(shown) else show(number), exact=True)


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text.replace(SHIELD, ""))


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _fill_merged(rows: list[Row], merged: list[str], file: str) -> None:
    """A cell that is merged downwards is seen in each of its rows, but is stored only in the first."""
    lines, count = [row.line for row in rows], 0
    for first, _, last in (area.partition(":") for area in merged):
        (top, column), (bottom, _) = coordinate_to_tuple(first), coordinate_to_tuple(last or first)
        start = bisect_right(lines, top)
        if start and lines[start - 1] == top and (cell := rows[start - 1].cell(column - 1)).text:
            for row in rows[start : bisect_right(lines, bottom)]:
                count += max(1, column - len(row.cells))
                if count > MAX_CELLS:
                    raise too_large(file, "cells")
                row.cells.extend([BLANK] * (column - len(row.cells)))
                row.cells[column - 1] = cell


def write_xlsx(rows: Rows) -> bytes:
    book = openpyxl.Workbook()
    worksheet = book.worksheets[0]
    worksheet.title, worksheet.freeze_panes = "Parameters", "A2"
    for line, row in enumerate(rows, 1):
        for column, content in enumerate(row, 1):
            if content != "":
                _put(worksheet.cell(line, column), content)
    for column, contents in enumerate(zip(*rows, strict=True), 1):
        worksheet.cell(1, column).font = Font(bold=True)
        longest = max(len(str(content)) for content in contents)
        worksheet.column_dimensions[get_column_letter(column)].width = min(max(longest + 2, 10), 50)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _put(cell: Any, content: str | Decimal) -> None:
    if isinstance(content, Decimal) and Decimal(f"{float(content):.{_EXCEL_DIGITS}g}") == content:
        cell.value = float(content)
        return
    text = show(content) if isinstance(content, Decimal) else content
    if len(text) > _EXCEL_CHARACTERS:
        raise error(
            "sheet-format",
            f"a workbook cannot hold the text {text[:60]!r}",
            Location(),
            "write YAML instead",
        )
    cell.value = _escaped(text)
    cell.data_type = "s"  # openpyxl takes '=A1' for a formula, and '#N/A' for an error
    cell.quotePrefix = (
        text.startswith(("=", "+", "-", "@", "'")) or text[0].isdigit()
    )  # so would Excel, on an edit
