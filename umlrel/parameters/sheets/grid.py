"""A sheet as rows of cells, whichever file it came from."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from umlrel.model.diagnostics import Location, UmlrelError, error

MAX_BYTES = 64 << 20
MAX_ROWS = 100_000
MAX_COLUMNS = 500
MAX_CELLS = 3_000_000

_MONTH = "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}([ T].*)?"  # 2024-03-01, with any time
    r"|\d+:\d\d.*"  # 9:30
    rf"|\d+[-. ]+{_MONTH}\b.*"  # 1-Mar
    rf"|{_MONTH}[-. ]+\d+"  # Mar-24
)

#: Rows to write. Text must stay text, whatever it looks like.
Rows = Sequence[Sequence[str | Decimal]]


class Cell(NamedTuple):
    text: str = ""
    #: A workbook stored it as a number, so its point is a decimal point.
    exact: bool = False
    #: Why it has no usable content, and the remedy. An error only in a column that is read.
    fault: tuple[str, str] | None = None


BLANK = Cell()


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def cell(self, index: int) -> Cell:
        if index < len(self.cells):
            return self.cells[index]
        return BLANK

    @property
    def texts(self) -> list[str]:
        """Those of the cells that are filled in."""
        return [cell.text for cell in self.cells if cell.text]


@dataclass(frozen=True, eq=False)
class Sheet:
    file: str
    #: Those that are not empty.
    rows: list[Row]
    #: A worksheet has a title, and a text file has a separator.
    title: str = ""
    separator: str = ""
    #: What to add to the hint if one of its names matches nothing.
    aside: str = ""

    def location(self, row: Row) -> Location:
        return Location(self.file, row.line)

    def about(self, message: str) -> str:
        """A location has no room for the worksheet, so the message names it."""
        if self.title:
            return f"worksheet '{self.title}': {message}"
        return message

    def refuse(self, row: Row, code: str, message: str, hint: str) -> UmlrelError:
        return error(code, self.about(message), self.location(row), hint)


def too_large(file: str, what: str) -> UmlrelError:
    hint = (
        f"the limits are {MAX_BYTES >> 20} MiB, {MAX_ROWS:,} rows, {MAX_COLUMNS} columns "
        f"and {MAX_CELLS:,} cells; copy out the parameters"
    )
    return error("limit-sheet", f"the file has too many {what}", Location(file), hint)
