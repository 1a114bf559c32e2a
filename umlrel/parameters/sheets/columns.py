"""Settles what each column of a table holds, where its heading alone does not say."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import get_close_matches

from umlrel.model.diagnostics import Log, UmlrelError, listing
from umlrel.model.values.quantities import DURATION, QUANTITIES
from umlrel.parameters.sheets.grid import MAX_COLUMNS, Row, Sheet, too_large
from umlrel.parameters.sheets.headings import (
    LINK_WORDS,
    NUMBERS,
    PARTS,
    QUANTITY_WORDS,
    Column,
    columns_of,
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
    def __init__(
        self, sheet: Sheet, row: Row, body: Sequence[Row], titles: Sequence[str], log: Log
    ) -> None:
        self._sheet, self._row, self._body, self._titles, self._log = sheet, row, body, titles, log
        self._columns = columns_of([cell.text for cell in row.cells])

    def columns(self) -> list[Column]:
        for step in (self._names, self._weights, self._unit):
            self._columns = [step(column) for column in self._columns]
        estimated = self._estimated()
        self._columns = [self._subject(column, estimated) for column in self._columns]
        seen: dict[tuple[str, str], Column] = {}
        for column in self._columns:
            key = ("name", "") if column.role == "name" else (column.role, column.subject)
            if column.role == "unknown":
                self._report_unknown(column)
            elif column.role != "note" and (first := seen.setdefault(key, column)) is not column:
                what = "the names" if column.role == "name" else "the same thing"
                raise self._ambiguous(
                    f"'{first.heading}' and '{column.heading}' both give {what}", AS_NOTE
                )
            elif "mtbf" in squash(column.heading) and column.role != "note":
                self._assume(
                    f"'{column.heading}' is read as the MTTF, the time up without the repair",
                    "name it MTTF",
                )
        self._report_headless()
        return self._columns

    def _having(self, *roles: str) -> list[Column]:
        return [column for column in self._columns if column.role in roles]

    def _filled(self, column: Column) -> list[str]:
        return [text for row in self._body if (text := row.cell(column.position).text)]

    def _ambiguous(self, message: str, hint: str) -> UmlrelError:
        return self._sheet.refuse(self._row, "sheet-ambiguous", message, hint)

    def _assume(self, message: str, hint: str) -> None:
        self._log.assume(
            "sheet-column", self._sheet.about(message), self._sheet.location(self._row), hint
        )

    def _names(self, column: Column) -> Column:
        word = squash(column.heading)
        if column.role == "name" and word in LINK_WORDS and self._having("name")[1:]:
            return column._replace(role="link", subject=LINK_WORDS[word])
        if word == "source" and self._having("to") and not self._having("from", "between", "name"):
            return column._replace(role="from")
        if (
            column.role == "to"
            and word != "to"
            and self._having("name")
            and not self._having("from", "between")
        ):
            return column._replace(
                role="unknown"
            )  # a component's target is a goal, not the end of a connector
        return column

    def _weights(self, column: Column) -> Column:
        """Parts and sources both have a weight, and parts and intervals both have a mass."""
        if column.role == "mass" and not column.subject and column.unit not in ("", "%"):
            return column._replace(role="value", subject="weight")
        if (column.role, column.subject) != ("value", "weight") or column.unit not in ("", "%"):
            return column
        if not self._having("source") or self._having("source_weight") or not self._filled(column):
            return column
        hint = "name it 'Source weight', or give its unit, as in 'Weight (kg)'"
        naming = self._having("name", "from", "between", "to")
        names = {tuple(row.cell(c.position).text for c in naming) for row in self._body}
        if len(names) == len(self._body) and all(map(any, names)) and not self._having("mass"):
            self._assume(
                f"'{column.heading}' is read as the weight of the part, not of its source", hint
            )
            return column
        if any(other.subject == "cost" for other in self._columns):
            raise self._ambiguous(
                f"'{column.heading}' may be the weight of the part or of the source", hint
            )
        self._assume(
            f"'{column.heading}' is read as the weight of the source, not of the part", hint
        )
        return column._replace(role="source_weight", subject="")

    def _unit(self, column: Column) -> Column:
        """Each of several plain 'Unit' columns belongs to the column before it."""
        if column.role != "unit" or column.subject or not self._having("unit")[1:]:
            return column
        before = (
            other for other in self._having(*NUMBERS) if other.position == column.position - 1
        )
        return column._replace(subject=next((other.subject for other in before), ""))

    def _subject(self, column: Column, estimated: list[str]) -> Column:
        """The quantity that a plain 'Lower', 'Source' or 'Unit' belongs to. Without one, each row settles it."""
        if column.role not in PARTS or column.subject or self._having("quantity"):
            return column
        found = estimated
        if column.role == "unit" and not self._plain("value", "lower"):
            named = list(self._positions(*NUMBERS))
            found = [quantity for quantity in named if QUANTITIES[quantity].unit] or found or named
        if found[1:] and self._filled(column):
            if column.role == "source" and not self._having("mass", "source_weight"):
                return column._replace(role="unknown")  # where the figures came from, not evidence
            hint = f"name it with its quantity, as in '{found[0].replace('_', ' ')} {column.heading.lower()}'"
            raise self._ambiguous(f"'{column.heading}' may belong to any of {listing(found)}", hint)
        if not found and column.role in NUMBERS:
            self._check_titles(column)
        if len(found) != 1:
            return column
        if column.role == "lower" and self._filled(column):
            hint = f"name them as in '{found[0].replace('_', ' ')} lower'"
            self._assume(f"'{column.heading}' and its upper end are read as {found[0]}", hint)
        return column._replace(subject=found[0])

    def _plain(self, *roles: str) -> list[Column]:
        return [column for column in self._having(*roles) if not column.subject]

    def _positions(self, *roles: str) -> dict[str, int]:
        return {
            column.subject: column.position for column in self._having(*roles) if column.subject
        }

    def _estimated(self) -> list[str]:
        """The quantities that the columns of intervals and evidence may be about."""
        if self._plain("value"):
            return []
        bounded, positions = self._positions("lower", "upper"), self._positions("value")
        single = [
            q for q in positions if q not in (*TOTALLED, *bounded) and not QUANTITIES[q].whole
        ]
        if not (ends := self._plain("lower", "upper")):
            return list(bounded) or single
        before = [quantity for quantity in single if positions[quantity] < ends[-1].position]
        if before and "reliability" not in single:
            return before
        # A time that is taken for a reliability is out of range, so it cannot pass unseen.
        others = [q for q in single if q != "reliability" and QUANTITIES[q].unit != DURATION.unit]
        if others and before != ["reliability"]:
            return ["reliability", *others]
        return ["reliability"] if "reliability" in single else []

    def _check_titles(self, column: Column) -> None:
        """A plain 'Value' under the title 'Failure probabilities' must not be read as a reliability."""
        text = squash(" ".join([self._sheet.title, *self._titles])).replace("ities", "ity")
        for word, quantity in QUANTITY_WORDS.items():
            if (
                word in text
                and (QUANTITIES[quantity].unit or "failure" in quantity)
                and quantity != "mission_time"
            ):
                hint = f"put the quantity in the heading, as in '{quantity.replace('_', ' ')} {column.heading.lower()}'"
                raise self._ambiguous(
                    f"'{column.heading}' names no quantity, and the title speaks of {quantity}",
                    hint,
                )

    def _report_unknown(self, column: Column) -> None:
        """A column that was meant to be read is an error, since the model's own values would stand in for it."""
        if not (texts := self._filled(column)):
            return
        word = squash(column.heading.partition("(")[0])[:100]
        given = {squash(other.subject or other.role) for other in self._columns}
        near = get_close_matches(word, _MISSPELLABLE, 1, 0.82)
        if any(text[0].isdigit() for text in texts):
            near += [
                known
                for known, quantity in QUANTITY_WORDS.items()
                if known in word and quantity not in TOTALLED
            ]
        message = f"the column '{column.heading}' is not one that umlrel reads"
        near = [known for known in near if squash(QUANTITY_WORDS.get(known, known)) not in given]
        if near and word != "source":
            hint = f"did you mean '{QUANTITY_WORDS.get(near[0], near[0])}'? Or, {AS_NOTE}"
            raise self._sheet.refuse(self._row, "sheet-column-unknown", message, hint)
        code = (
            "sheet-column-unknown"
            if self._may_count(column.position, column.heading)
            else "sheet-text"
        )
        self._log.warn(code, self._sheet.about(message), self._sheet.location(self._row), AS_NOTE)

    def _may_count(self, position: int, heading: str) -> bool:
        naming = self._having("name", "from", "between", "to")
        names = set()
        texts = []
        for row in self._body:
            own = {row.cell(column.position).text for column in naming}
            names |= own
            if (text := row.cell(position).text) and text not in own:
                texts.append(text)
        return column_may_count(heading, texts, names)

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
            code = "sheet-column-unknown" if self._may_count(position, "") else "sheet-text"
            message = f"cells under no heading are not read, such as '{row.cell(position).text}'"
            hint = "give the column a heading"
            self._log.warn(code, self._sheet.about(message), self._sheet.location(row), hint)
