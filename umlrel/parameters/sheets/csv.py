"""Text files with separators: read into a sheet, and written from rows."""

from __future__ import annotations

import contextlib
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
from umlrel.parameters.text_files import text_codec

_SEPARATORS = ",;\t|"
_HEAD_LINES = 200
_DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;]*(?=[\r\n])', re.IGNORECASE)
# An apostrophe keeps a spreadsheet from running text as a formula, or making it a number or a date.
# One that splits lines at semicolons would start a new cell inside a name, so that place is guarded too.
_FORMULA = r"""(?=[\s"]*[=+\-@'])"""
_NUMERIC = r"(?=\.?\d[\d.,:/ eE%+-]*$)"
_GUARD = re.compile(rf"(?:^|(?<=;)){_FORMULA}|^{_NUMERIC}")
_UNGUARD = re.compile(rf"(?:^|(?<=;))'{_FORMULA}|^'{_NUMERIC}")


def is_table(source: Source) -> bool:
    """Whether a file with no telling suffix, such as a pipe, has a header row."""
    return bool(_separator(source.data[: 1 << 16].decode(text_codec(source), "ignore")))


def read_csv(source: Source) -> Sheet:
    if len(source.data) > MAX_BYTES:
        raise too_large(source.path, "bytes")
    text = source.data.decode(text_codec(source)).replace("\ufeff", "").rstrip("\x1a\0")
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    separator = declared[1] if declared else _separator(text) or ","
    if text.count(separator) > MAX_CELLS:
        raise too_large(source.path, "cells")
    if max(text.count("\n"), text.count("\r")) > MAX_CELLS:
        raise too_large(source.path, "rows")
    return Sheet(source.path, _rows(text, separator, source.path), separator=separator)


def _separator(text: str) -> str:
    """The one that gives the best header. Counting would be misled by decimal commas and titles."""
    best = (0, "")
    lines = [line[:4000] for line in islice(io.StringIO(text, newline=None), _HEAD_LINES)]
    for separator in _SEPARATORS:
        for line in (line for line in lines if separator in line):
            with contextlib.suppress(csv.Error):
                columns = columns_of(
                    next(csv.reader([line], delimiter=separator, skipinitialspace=True))
                )
                known = sum(column.role != "unknown" for column in columns)
                if is_header(columns) and known > best[0]:
                    best = known, separator
    return best[1]


def _rows(text: str, separator: str, file: str, mended: bool = False) -> list[Row]:
    # Strict, because a quote that is never closed would otherwise swallow the rows after it.
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    rows: list[Row] = []
    line = 1
    try:
        for fields in reader:
            if fields and fields[0].startswith(("<<<<<<< ", ">>>>>>> ")):
                message = "the file has unresolved merge-conflict markers"
                raise error("merge-conflict", message, Location(file, line), "finish the merge")
            if any(map(str.strip, fields)):
                rows.append(
                    Row(line, [Cell(_UNGUARD.sub("", f.strip())) if f else BLANK for f in fields])
                )
            if len(rows) > MAX_ROWS:
                raise too_large(file, "rows")
            line = reader.line_num + 1
    except csv.Error as problem:
        if not mended:  # spaces after a closing quote are harmless
            return _rows(
                re.sub(rf'"[ \xa0]+(?=[{re.escape(separator)}\r\n]|$)', '"', text),
                separator,
                file,
                True,
            )
        hint = 'look for a quote that is not closed; inside quotes, write " as ""'
        raise error(
            "sheet-malformed", f"not valid CSV: {problem}", Location(file, line), hint
        ) from None
    return rows


def write_csv(rows: Rows, separator: str) -> bytes:
    output = io.StringIO()
    csv.writer(output, delimiter=separator, lineterminator="\n").writerows(
        [show(cell) if isinstance(cell, Decimal) else _GUARD.sub("'", cell) for cell in row]
        for row in rows
    )
    text = output.getvalue()
    # Without the mark, Excel reads UTF-8 as the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace")
