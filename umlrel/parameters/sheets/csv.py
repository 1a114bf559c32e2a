"""Text files with separators: read into a sheet, and written from rows."""

from __future__ import annotations

import csv
import io
import re
from decimal import Decimal
from itertools import islice

from umlrel.model.diagnostics import Location, error
from umlrel.model.sources import Source
from umlrel.model.values.expressions import show
from umlrel.parameters.sheets.grid import (
    BLANK,
    MAX_BYTES,
    MAX_CELLS,
    MAX_ROWS,
    Cell,
    Row,
    Rows,
    Sheet,
    too_large,
)
from umlrel.parameters.sheets.headings import columns_of, is_header
from umlrel.parameters.text_files import CONFLICT_MARKERS, merge_conflict, text_codec

_SEPARATORS = ",;\t|"
# How much of a file is searched for its header.
_HEAD_BYTES = 1 << 16
_HEAD_LINES = 200
_HEAD_WIDTH = 4000
# Excel's first line `sep=;`.
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;]*(?=[\r\n])', re.IGNORECASE)
# An apostrophe keeps a spreadsheet from running text as a formula, or making it a number or a
# date. One that splits lines at semicolons would start a new cell inside a name, so that place is
# guarded too.
_FORMULA = r"""(?=[\s"]*[=+\-@'])"""
_NUMERIC = r"(?=\.?\d[\d.,:/ eE%+-]*$)"
_GUARD = re.compile(rf"(?:^|(?<=;)){_FORMULA}|^{_NUMERIC}")
_UNGUARD = re.compile(rf"(?:^|(?<=;))'{_FORMULA}|^'{_NUMERIC}")


def is_table(source: Source) -> bool:
    """Whether a file with no telling suffix, such as a pipe, has a header row."""
    head = source.data[:_HEAD_BYTES].decode(text_codec(source), "ignore")
    return bool(_separator(head))


def read_csv(source: Source) -> Sheet:
    if len(source.data) > MAX_BYTES:
        raise too_large(source.path, "bytes")
    text = source.data.decode(text_codec(source)).replace("\ufeff", "").rstrip("\x1a\0")
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
        separator = declared[1]
    else:
        separator = _separator(text) or ","
    if text.count(separator) > MAX_CELLS:
        raise too_large(source.path, "cells")
    if max(text.count("\n"), text.count("\r")) > MAX_CELLS:
        raise too_large(source.path, "rows")
    return Sheet(source.path, _rows(text, separator, source.path), separator=separator)


def _separator(text: str) -> str:
    """The one that gives the best header. Counting would be misled by decimal commas and titles."""
    head = islice(io.StringIO(text, newline=None), _HEAD_LINES)
    lines = [line[:_HEAD_WIDTH] for line in head]
    best = ""
    most = 0
    for separator in _SEPARATORS:
        for line in lines:
            known = _known_headings(line, separator)
            if known > most:
                best, most = separator, known
    return best


def _known_headings(line: str, separator: str) -> int:
    """How many headings of a line have a meaning; 0 if with this separator it is no header."""
    if separator not in line:
        return 0
    try:
        headings = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return 0
    columns = columns_of(headings)
    if not is_header(columns):
        return 0
    return len([column for column in columns if column.role != "unknown"])


def _rows(text: str, separator: str, file: str, mended: bool = False) -> list[Row]:
    # Strict, because a quote that is never closed would otherwise swallow the rows after it.
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[Row] = []
    line = 1
    try:
        for fields in reader:
            if fields and fields[0].startswith(CONFLICT_MARKERS):
                raise merge_conflict(Location(file, line))
            if any(map(str.strip, fields)):
                rows.append(Row(line, [_cell(field) for field in fields]))
            if len(rows) > MAX_ROWS:
                raise too_large(file, "rows")
            line = reader.line_num + 1
    except csv.Error as problem:
        if not mended:
            return _rows(_mended(text, separator), separator, file, mended=True)
        message = f"not valid CSV: {problem}"
        hint = 'look for a quote that is not closed; inside quotes, write " as ""'
        raise error("sheet-malformed", message, Location(file, line), hint) from None
    return rows


def _cell(field: str) -> Cell:
    if not field:
        return BLANK
    return Cell(_UNGUARD.sub("", field.strip()))


def _mended(text: str, separator: str) -> str:
    """The text without spaces after closing quotes, which are harmless but not valid."""
    return re.sub(rf'"[ \xa0]+(?=[{re.escape(separator)}\r\n]|$)', '"', text)


def write_csv(rows: Rows, separator: str) -> bytes:
    output = io.StringIO()
    writer = csv.writer(output, delimiter=separator, lineterminator="\n")
    for row in rows:
        writer.writerow(map(_field, row))
    text = output.getvalue()
    # Without the byte order mark, Excel reads UTF-8 as the local code page.
    codec = "utf-8" if text.isascii() else "utf-8-sig"
    return text.encode(codec, "backslashreplace")


def _field(content: str | Decimal) -> str:
    if isinstance(content, Decimal):
        return show(content)
    return _GUARD.sub("'", content)
