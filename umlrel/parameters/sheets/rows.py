"""Reads what each row of a table is about, and sorts its cells by quantity."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from umlrel.model.diagnostics import Location, Log, UmlrelError, suggestion
from umlrel.model.values.quantities import rivals
from umlrel.parameters.entries import SECTIONS, SYSTEM_QUANTITIES
from umlrel.parameters.sheets.columns import TOTALLED
from umlrel.parameters.sheets.grid import Cell, Row, Sheet
from umlrel.parameters.sheets.headings import (
    LINK_WORDS,
    NUMBERS,
    PARTS,
    QUANTITY_WORDS,
    SECTION_WORDS,
    Column,
    meaning,
    squash,
)
from umlrel.parameters.sheets.tables import Table

NO_VALUE = ("-", "\u2013", "\u2014", "n/a", "n.a.")
_BOTH_WAYS = dict.fromkeys(
    ("yes", "y", "true", "x", "1", "both", "both ways", "<->"), True
) | dict.fromkeys(("no", "n", "false", "0", "one", "one way", "->"), False)


class Spot(NamedTuple):
    """A cell that is filled in, with all that a message about it needs."""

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
        what = "the cell" if self.cell.fault else f"'{self.text[:80]}'"
        return f"{what} under '{self.column.heading}' {problem}"

    def refuse(self, code: str, problem: str, hint: str) -> UmlrelError:
        return self.sheet.refuse(self.row, code, self.about(problem), hint)


class Key(NamedTuple):
    section: str
    names: tuple[str, ...]
    both_ways: bool = False


#: What one row says of one quantity or link, by the role of each cell.
Reading = dict[str, Spot]


def keys_of(section: str) -> tuple[str, ...]:
    return (
        SYSTEM_QUANTITIES
        if section == "system"
        else (*SECTIONS[section].quantities, *SECTIONS[section].links)
    )


def _leaves_a_gap(blank: Spot, filled: list[Spot]) -> bool:
    """Whether 'n/a' stands where the figure needs a value. Beside a reliability, an MTTF is not."""
    if blank.column.role == "link":
        return True
    if blank.column.role not in NUMBERS or blank.column.subject in TOTALLED:
        return False
    given = {spot.column.subject for spot in filled if spot.column.role in NUMBERS}
    return given.isdisjoint((*rivals("reliability"), "availability", *rivals("mttf")))


class RowReader:
    def __init__(self, table: Table, log: Log) -> None:
        self._table, self._sheet, self._log = table, table.sheet, log
        self._columns = {column.position: column for column in table.columns}
        self._above: tuple[Key, str] | None = None

    def read(self, row: Row) -> tuple[Key, dict[str, Reading]] | None:
        above, self._above = self._above, None
        self._check_commas(row)
        about: Reading = {}
        readings: dict[str, Reading] = defaultdict(dict)
        for spot in self._spots(row):
            role = spot.column.role
            (readings[spot.column.subject] if role in (*PARTS, "link") else about)[role] = spot
        readings = {
            name: cells for name, cells in readings.items() if cells.keys() & {*NUMBERS, "link"}
        }
        plainly_named = about.keys() == {"name"} and not about["name"].column.subject
        if plainly_named and meaning(about["name"].text)[1] in SYSTEM_QUANTITIES:
            about = {"quantity": about["name"]}
        quantity = (
            self._quantity(about["quantity"], readings.get("", {})) if "quantity" in about else ""
        )
        if about.keys() & {"name", "from", "between", "to"} or quantity in SYSTEM_QUANTITIES:
            key = self._key(row, about, [name for name in (quantity, *readings) if name])
        elif not readings:
            return None
        elif (
            above
            and not about
            and any(cells.keys() & {"mass", "source"} for cells in readings.values())
        ):
            key, quantity = above
            message = self._sheet.about(
                f"a row of evidence with no name continues '{' -> '.join(key.names)}'"
            )
            self._log.assume(
                "sheet-continued", message, self._sheet.location(row), "repeat the name on each row"
            )
        else:
            raise self._sheet.refuse(
                row, "sheet-shape", "the row has a value but no name", "name it, or delete it"
            )
        self._above = key, quantity
        if plain := readings.pop("", None):
            quantity = quantity or self._default(key.section)
            if readings.setdefault(quantity, plain) is not plain:
                raise self._sheet.refuse(
                    row, "value-conflict", f"the row gives {quantity} twice", "keep one"
                )
        for name in readings.keys() - keys_of(key.section):
            message = f"'{name}' is not a quantity of {key.section}"
            raise self._sheet.refuse(
                row, "unknown-key", message, suggestion(name, keys_of(key.section))
            )
        return key, readings

    def _spots(self, row: Row) -> list[Spot]:
        spots, blanks = [], []
        for column in self._table.columns:
            spot = Spot(self._sheet, row, column)
            if column.role in ("note", "unknown") or not spot.cell.text:
                continue
            if spot.cell.fault:
                raise spot.refuse("sheet-cell", *spot.cell.fault)
            if column.role in (*PARTS, "link") and spot.text.casefold() in NO_VALUE:
                blanks.append(spot)
            else:
                spots.append(spot)
        for spot in blanks:
            code = "sheet-blank" if _leaves_a_gap(spot, spots) else "sheet-text"
            self._log.assume(
                code, self._sheet.about(spot.about("is read as a blank")), spot.location
            )
        return spots

    def _check_commas(self, row: Row) -> None:
        """Without quotes, 0,99 is two cells, and the first is a valid reliability."""
        separator, texts = self._sheet.separator, [cell.text for cell in row.cells]
        extra = texts[self._table.width :] if separator else []
        for position, (left, right) in enumerate(pairwise(texts if separator == "," else ())):
            if not (
                re.fullmatch(r"\D?\d+", left)
                and re.fullmatch(r"\d+([eE][+-]?\d+)?\s*[^\d.]*", right)
            ):
                continue
            here, after = self._columns.get(position), self._columns.get(position + 1)
            if not here or here.role not in (*NUMBERS, "source_weight"):
                continue
            shifted = any(extra) or (
                extra and not any(re.search(r"\d\.\d", text) for text in texts)
            )
            unread = not after or after.role in ("note", "unknown", "source")
            fraction = left == "0" and here.role == "value" and here.subject not in TOTALLED
            if shifted or fraction or (re.match(r"0\d", right) and not unread):
                message = (
                    f"'{left},{right}' may be one number, which the comma splits into two cells"
                )
                hint = f"write it without the comma or in quotes; if they are two numbers, write {left}.0"
                raise self._sheet.refuse(row, "sheet-ambiguous", message, hint)
        if any(extra):
            message = f"the row has {len(texts)} cells, but the header has {self._table.width}"
            raise self._sheet.refuse(
                row, "sheet-shape", message, f"put quotes around a cell that holds {separator!r}"
            )

    def _quantity(self, spot: Spot, cells: Reading) -> str:
        """The quantity that a cell names. A unit in it passes to the row's numbers."""
        word = squash(spot.text)
        role, subject, unit = meaning(spot.text)
        if known := QUANTITY_WORDS.get(word) or LINK_WORDS.get(word):
            subject = known
        elif role != "value":
            hint = suggestion(
                spot.text, [key for section in ("system", *SECTIONS) for key in keys_of(section)]
            )
            raise spot.refuse("unknown-key", "is not a quantity", hint)
        for part in ("value", "lower", "upper") if unit else ():
            if number := cells.get(part):
                if number.column.unit not in ("", unit):
                    raise spot.refuse(
                        "sheet-ambiguous",
                        f"has another unit than '{number.column.heading}'",
                        "keep one",
                    )
                cells[part] = number._replace(column=number.column._replace(unit=unit))
        if "mtbf" in word:
            self._log.assume(
                "sheet-column", self._sheet.about(spot.about("is read as the MTTF")), spot.location
            )
        return subject

    def _default(self, section: str) -> str:
        quantity = keys_of(section)[0]
        if keys_of(section)[1:]:
            message = self._sheet.about(
                f"values of {section} that name no quantity are read as {quantity}"
            )
            location = self._sheet.location(self._table.rows[0])
            self._log.assume(
                "sheet-column",
                message,
                location,
                "name the quantity in the heading, or under 'Quantity'",
            )
        return quantity

    def _key(self, row: Row, about: Reading, given: list[str]) -> Key:
        name = about["name"].text if "name" in about else ""
        section = self._section(about, given)
        ends = [about[role].text for role in ("from", "between", "to") if role in about]
        if section == "system":
            if name or ends:
                raise self._sheet.refuse(
                    row,
                    "sheet-shape",
                    "a value of the whole design takes no name",
                    "remove the name",
                )
            return Key(section, ())
        if section == "connectors":
            return self._connector(row, about, name, ends)
        if section == "branches" and len(ends := [name, *ends] if name else ends) <= 2:
            return Key(section, (" -> ".join(ends),))
        if ends:
            message = f"the row has ends, as a connector does, but is one of the {section}"
            raise self._sheet.refuse(
                row, "sheet-shape", message, "for an interval, use 'Lower' and 'Upper'"
            )
        return Key(section, (name.removeprefix("$") if section == "variables" else name,))

    def _section(self, about: Reading, given: list[str]) -> str:
        if spot := about.get("section"):
            if (section := SECTION_WORDS.get(word := squash(spot.text))) or word == "system":
                return section or word
            raise spot.refuse(
                "unknown-key", "is not a section", suggestion(spot.text, ["system", *SECTIONS])
            )
        if given and given[0] in SYSTEM_QUANTITIES:
            return "system"
        name = about.get("name")
        if section := name and name.column.subject:
            return (
                "connectors"
                if section == "components" and about.keys() == {"name", "to"}
                else section
            )
        if about.keys() & {"from", "between", "to"}:
            return "branches" if given == ["probability"] else "connectors"
        if section := SECTION_WORDS.get(squash(self._sheet.title)):
            return section
        if name and name.text.startswith("$") and not given:
            return "variables"
        # A wrong choice here cannot pass unseen: the name would match nothing.
        return next((s for s in SECTIONS if given and set(given) <= set(keys_of(s))), "components")

    def _connector(self, row: Row, about: Reading, name: str, ends: list[str]) -> Key:
        both_ways = "between" in about
        if name and len(ends) == 2:
            message = self._sheet.about(
                about["name"].about("is not read: a connector is found by its ends")
            )
            self._log.assume("sheet-text", message, about["name"].location)
        elif name and ends:
            ends = [name, *ends] if "to" in about else [*ends, name]
        elif name:
            ends, both_ways = [end.strip() for end in re.split("<?->|\u2192", name)], "<->" in name
        if len(ends) != 2 or not all(ends) or (about.keys() >= {"from", "between"}):
            hint = "fill in 'From' and 'To', or name it 'A -> B'"
            raise self._sheet.refuse(row, "sheet-shape", "a connector needs two ends", hint)
        if spot := about.get("both_ways"):
            answer = _BOTH_WAYS.get(spot.text.casefold())
            if answer is None or (both_ways and not answer):
                raise spot.refuse(
                    "value-unreadable",
                    "does not say if the value holds both ways",
                    "write yes or no",
                )
            both_ways = answer
        return Key("connectors", tuple(ends), both_ways)
