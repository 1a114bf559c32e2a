"""Settles what each column of a table holds, where its heading alone does not say."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import get_close_matches

from umlrel.model.diagnostics import Log, UmlrelError, listing
from umlrel.model.values.quantities import DURATION, QUANTITIES
from umlrel.parameters.sheets.grid import MAX_COLUMNS, Row, Sheet, too_large
from umlrel.parameters.sheets.headings import (
    LINK_WORDS,
    NAMING,
    NUMBERS,
    PARTS,
    QUANTITY_WORDS,
    Column,
    columns_in,
    squash,
)
from umlrel.parameters.sheets.unread import column_may_count

#: Quantities that are only totalled, in whatever unit the user counts them.
TOTALLED = ("cost", "weight")
AS_NOTE = "to keep a column without reading it, start its heading with 'Note'"
_MISSPELLABLE = (
    *QUANTITY_WORDS,
    *LINK_WORDS,
    "lower",
    "upper",
    "source",
    "sourceweight",
    "quantity",
    "section",
)


class Header:
    """A header row, seen together with the rows below it and the titles above it."""

    def __init__(
        self, sheet: Sheet, row: Row, body: Sequence[Row], titles: Sequence[str], log: Log
    ) -> None:
        self._sheet = sheet
        self._row = row
        self._body = body
        self._titles = titles
        self._log = log
        self._columns = columns_in(row)

    def columns(self) -> list[Column]:
        """The settled columns. Each step sees all of them as the step before left them."""
        for settle in (self._settle_name, self._settle_weight, self._settle_unit):
            self._columns = [settle(column) for column in self._columns]
        estimated = self._estimated()
        self._columns = [self._settle_subject(column, estimated) for column in self._columns]
        self._check_columns()
        self._report_headless()
        return self._columns

    def _having(self, *roles: str) -> list[Column]:
        return [column for column in self._columns if column.role in roles]

    def _plain(self, *roles: str) -> list[Column]:
        """The columns with these roles whose heading names no quantity."""
        return [column for column in self._having(*roles) if not column.subject]

    def _positions(self, *roles: str) -> dict[str, int]:
        """The quantities that the columns with these roles name, each with its last position."""
        named = [column for column in self._having(*roles) if column.subject]
        return {column.subject: column.position for column in named}

    def _filled(self, column: Column) -> list[str]:
        cells = (row.cell(column.position) for row in self._body)
        return [cell.text for cell in cells if cell.text]

    def _ambiguous(self, message: str, hint: str) -> UmlrelError:
        return self._sheet.refuse(self._row, "sheet-ambiguous", message, hint)

    def _assume(self, message: str, hint: str) -> None:
        location = self._sheet.location(self._row)
        self._log.assume("sheet-column", self._sheet.about(message), location, hint)

    def _settle_name(self, column: Column) -> Column:
        """'Host', 'Source' and 'Target' mean different things in different company."""
        word = squash(column.heading)
        names = self._having("name")
        if column.role == "name" and word in LINK_WORDS and len(names) > 1:
            return column._replace(role="link", subject=LINK_WORDS[word])
        if self._having("from", "between"):
            return column
        if word == "source" and self._having("to") and not names:
            return column._replace(role="from")
        if column.role == "to" and word != "to" and names:
            # A component's target is a goal, not the end of a connector.
            return column._replace(role="unknown")
        return column

    def _settle_weight(self, column: Column) -> Column:
        """Parts and sources both have a weight, and parts and intervals both have a mass."""
        has_a_unit = column.unit not in ("", "%")
        if column.role == "mass" and not column.subject and has_a_unit:
            return column._replace(role="value", subject="weight")
        if column.role != "value" or column.subject != "weight" or has_a_unit:
            return column
        if not self._having("source") or self._having("source_weight") or not self._filled(column):
            return column
        heading = f"'{column.heading}'"
        hint = "name it 'Source weight', or give its unit, as in 'Weight (kg)'"
        if self._one_row_per_name() and not self._having("mass"):
            self._assume(f"{heading} is read as the weight of the part, not of its source", hint)
            return column
        if any(other.subject == "cost" for other in self._columns):
            raise self._ambiguous(f"{heading} may be the weight of the part or of the source", hint)
        self._assume(f"{heading} is read as the weight of the source, not of the part", hint)
        return column._replace(role="source_weight", subject="")

    def _one_row_per_name(self) -> bool:
        naming = self._having(*NAMING)
        seen = set()
        for row in self._body:
            names = tuple(row.cell(column.position).text for column in naming)
            if names in seen or not any(names):
                return False
            seen.add(names)
        return True

    def _settle_unit(self, column: Column) -> Column:
        """Each of several plain 'Unit' columns belongs to the column before it."""
        if column.role != "unit" or column.subject or len(self._having("unit")) < 2:
            return column
        for other in self._having(*NUMBERS):
            if other.position == column.position - 1:
                return column._replace(subject=other.subject)
        return column

    def _settle_subject(self, column: Column, estimated: list[str]) -> Column:
        """Find the quantity that a plain 'Lower', 'Source' or 'Unit' belongs to.

        Where there is none, each row settles it.
        """
        if column.role not in PARTS or column.subject or self._having("quantity"):
            return column
        candidates = estimated
        if column.role == "unit" and not self._plain("value", "lower"):
            named = list(self._positions(*NUMBERS))
            with_units = [quantity for quantity in named if QUANTITIES[quantity].unit]
            candidates = with_units or estimated or named
        if not candidates:
            if column.role in NUMBERS:
                self._check_titles(column)
            return column
        if len(candidates) > 1:
            return self._undecided(column, candidates)
        (quantity,) = candidates
        if column.role == "lower" and self._filled(column):
            hint = f"name them as in '{quantity.replace('_', ' ')} lower'"
            self._assume(f"'{column.heading}' and its upper end are read as {quantity}", hint)
        return column._replace(subject=quantity)

    def _undecided(self, column: Column, candidates: list[str]) -> Column:
        """A column that may belong to several quantities is an error if it would count."""
        if not self._filled(column):
            return column
        if column.role == "source" and not self._having("mass", "source_weight"):
            return column._replace(role="unknown")  # where the figures came from, not evidence
        hint = f"name it with its quantity, as in '{_heading_for(candidates[0], column)}'"
        message = f"'{column.heading}' may belong to any of {listing(candidates)}"
        raise self._ambiguous(message, hint)

    def _estimated(self) -> list[str]:
        """The quantities that the columns of intervals and evidence may be about."""
        if self._plain("value"):
            return []
        bounded = self._positions("lower", "upper")
        positions = self._positions("value")
        single = []
        for quantity in positions:
            if quantity not in (*TOTALLED, *bounded) and not QUANTITIES[quantity].whole:
                single.append(quantity)
        ends = self._plain("lower", "upper")
        if not ends:
            return list(bounded) or single
        before = [quantity for quantity in single if positions[quantity] < ends[-1].position]
        if before and "reliability" not in single:
            return before
        # A time that is taken for a reliability is out of range, so it cannot pass unseen.
        no_times = [quantity for quantity in single if QUANTITIES[quantity].unit != DURATION.unit]
        others = [quantity for quantity in no_times if quantity != "reliability"]
        if others and before != ["reliability"]:
            return ["reliability", *others]
        return ["reliability"] if "reliability" in single else []

    def _check_titles(self, column: Column) -> None:
        """A plain 'Value' under the title 'Failure probabilities' is not a reliability."""
        titles = " ".join([self._sheet.title, *self._titles])
        text = squash(titles).replace("ities", "ity")
        for word, quantity in QUANTITY_WORDS.items():
            if word not in text or quantity == "mission_time":
                continue
            if QUANTITIES[quantity].unit or "failure" in quantity:
                message = (
                    f"'{column.heading}' names no quantity, and the title speaks of {quantity}"
                )
                hint = f"put the quantity in the heading, as in '{_heading_for(quantity, column)}'"
                raise self._ambiguous(message, hint)

    def _check_columns(self) -> None:
        """Refuse two columns for one thing, and report those that are unknown or read loosely."""
        seen: dict[tuple[str, str], Column] = {}
        for column in self._columns:
            if column.role == "note":
                continue
            if column.role == "unknown":
                self._report_unknown(column)
                continue
            if column.role == "name":
                key, what = ("name", ""), "the names"
            else:
                key, what = (column.role, column.subject), "the same thing"
            if key in seen:
                message = f"'{seen[key].heading}' and '{column.heading}' both give {what}"
                raise self._ambiguous(message, AS_NOTE)
            seen[key] = column
            if "mtbf" in squash(column.heading):
                message = f"'{column.heading}' is read as the MTTF, the time up without the repair"
                self._assume(message, "name it MTTF")

    def _report_unknown(self, column: Column) -> None:
        """It is an error if it was meant to be read: the model's values would stand in for it."""
        texts = self._filled(column)
        if not texts:
            return
        message = f"the column '{column.heading}' is not one that umlrel reads"
        if meant := self._probably_meant(column, texts):
            hint = f"did you mean '{meant}'? Or, {AS_NOTE}"
            raise self._sheet.refuse(self._row, "sheet-column-unknown", message, hint)
        code = self._code_for_unread(column.position, column.heading)
        self._log.warn(code, self._sheet.about(message), self._sheet.location(self._row), AS_NOTE)

    def _probably_meant(self, column: Column, texts: list[str]) -> str | None:
        """The heading that an unknown one resembles, unless the table has that one too."""
        word = squash(column.heading.partition("(")[0])[:100]
        if word == "source":
            return None
        near = get_close_matches(word, _MISSPELLABLE, n=1, cutoff=0.82)
        if any(text[0].isdigit() for text in texts):
            for known, quantity in QUANTITY_WORDS.items():
                if known in word and quantity not in TOTALLED:
                    near.append(known)
        given = {squash(other.subject or other.role) for other in self._columns}
        for known in near:
            meant = QUANTITY_WORDS.get(known, known)
            if squash(meant) not in given:
                return meant
        return None

    def _code_for_unread(self, position: int, heading: str) -> str:
        """The code of the warning: a graver one if the column may have been meant to count."""
        naming = self._having(*NAMING)
        names = set()
        texts = []
        for row in self._body:
            own_names = {row.cell(column.position).text for column in naming}
            names |= own_names
            text = row.cell(position).text
            if text and text not in own_names:
                texts.append(text)
        if column_may_count(heading, texts, names):
            return "sheet-column-unknown"
        return "sheet-text"

    def _report_headless(self) -> None:
        headed = {column.position for column in self._columns}
        first_rows: dict[int, Row] = {}
        for row in self._body:
            for position, cell in enumerate(row.cells):
                if cell.text and position not in headed:
                    first_rows.setdefault(position, row)
        if len(first_rows) > MAX_COLUMNS:
            raise too_large(self._sheet.file, "columns")
        for position, row in first_rows.items():
            code = self._code_for_unread(position, heading="")
            message = f"cells under no heading are not read, such as '{row.cell(position).text}'"
            hint = "give the column a heading"
            self._log.warn(code, self._sheet.about(message), self._sheet.location(row), hint)


def _heading_for(quantity: str, column: Column) -> str:
    """A plain heading with a quantity before it, for a hint."""
    return f"{quantity.replace('_', ' ')} {column.heading.lower()}"
