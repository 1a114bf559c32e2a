"""A filled-in cell together with its place, so that a message can point at it."""

from __future__ import annotations

from typing import NamedTuple

from umlrel.model.diagnostics import Location, UmlrelError, error
from umlrel.parameters.sheets.grid import Cell, Row, Sheet
from umlrel.parameters.sheets.headings import NUMBERS, Column

#: What people write in a cell to say that it is blank.
NO_VALUE = ("-", "\u2013", "\u2014", "n/a", "n.a.")


class Spot(NamedTuple):
    sheet: Sheet
    row: Row
    column: Column

    @property
    def cell(self) -> Cell:
        return self.row.cell(self.column.position)

    @property
    def text(self) -> str:
        return " ".join(self.cell.text.split())

    @property
    def location(self) -> Location:
        return self.sheet.location(self.row)

    def about(self, problem: str) -> str:
        """A whole message, which names the worksheet, the cell and its heading."""
        what = "the cell" if self.cell.fault else f"'{self.text[:80]}'"
        return self.sheet.about(f"{what} under '{self.column.heading}' {problem}")

    def refuse(self, code: str, problem: str, hint: str) -> UmlrelError:
        return error(code, self.about(problem), self.location, hint)


#: What one row says of one quantity or link, by the role of each cell.
Reading = dict[str, Spot]


def first_spot(reading: Reading) -> Spot:
    """The cell that stands for a reading in messages."""
    return next(reading[role] for role in (*NUMBERS, "link") if role in reading)


def repeated(first: Spot, second: Spot, what: str) -> UmlrelError:
    """The error for a value that two rows give."""
    message = f"{what} is already given in row {first.row.line}"
    if first.sheet is not second.sheet:
        message += f" of worksheet '{first.sheet.title}'"
    hint = "keep one, or for evidence, give each a 'Source'"
    return second.sheet.refuse(second.row, "duplicate-name", message, hint)
