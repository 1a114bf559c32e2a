"""Makes one parameter from the cells that speak of it: a value, an interval, or rows of evidence."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from typing import get_args

from umlrel.model.diagnostics import Log, UmlrelError, suggestion
from umlrel.model.settings import Combination
from umlrel.model.values.estimates import parse_value
from umlrel.model.values.evidence import Evidence, Statement, statement
from umlrel.model.values.expressions import ONE, Interval, Parameter, Value, scaled
from umlrel.model.values.quantities import PROBABILITY, QUANTITIES
from umlrel.model.values.units import PER_CENT, unit_key
from umlrel.model.values.vsl import VslError, constant, interval
from umlrel.parameters.entries import parameter
from umlrel.parameters.sheets.columns import TOTALLED
from umlrel.parameters.sheets.grid import Sheet
from umlrel.parameters.sheets.headings import NUMBERS, tidy_unit
from umlrel.parameters.sheets.numbers import Notation
from umlrel.parameters.sheets.rows import Reading, Spot

_CURRENCY = re.compile(r"([$\u20ac\xa3\xa5]) ?(?=[\d.])|(?<=\d) ?([$\u20ac\xa3\xa5])$")


def first_spot(reading: Reading) -> Spot:
    return next(reading[role] for role in (*NUMBERS, "link") if role in reading)


def repeated(first: Spot, second: Spot, what: str) -> UmlrelError:
    elsewhere = f" of worksheet '{first.sheet.title}'" if first.sheet is not second.sheet else ""
    message = f"{what} is already given in row {first.row.line}{elsewhere}"
    return second.sheet.refuse(
        second.row, "duplicate-name", message, "keep one, or for evidence, give each a 'Source'"
    )


@contextmanager
def _at(spot: Spot) -> Iterator[None]:
    try:
        yield
    except VslError as problem:
        raise spot.refuse("value-unreadable", f"cannot be read: {problem}", problem.hint) from None


class ValueReader:
    def __init__(self, notations: dict[Sheet, Notation], log: Log) -> None:
        self._notations, self._log = notations, log
        self._labels: dict[str, tuple[str, Spot]] = {}

    def parameter(self, name: str, quantity: str, readings: Sequence[Reading]) -> Parameter:
        first = first_spot(readings[0])
        sources = {reading["source"].text.casefold() for reading in readings if "source" in reading}
        if len(sources) > 1 or any(
            reading.keys() & {"mass", "source_weight"} for reading in readings
        ):
            given: tuple[Value, str] = self._evidence(quantity, readings)
        else:
            given, *others = (self._value(quantity, reading) for reading in readings)
            # A cost is often repeated on each row of a part's evidence.
            for (value, unit), reading in zip(others, readings[1:], strict=True):
                if unit != given[1] or (value != given[0] and str(value) != str(given[0])):
                    raise repeated(first, first_spot(reading), f"the {quantity} of '{name}'")
        try:
            return parameter(name, quantity, given, first.location)
        except UmlrelError as problem:
            found = problem.diagnostics[0]
            raise UmlrelError(replace(found, message=first.sheet.about(found.message))) from None

    def label(self, quantity: str) -> str:
        """The unit of the file's costs or weights, if it states one."""
        return self._labels[quantity][0] if quantity in self._labels else ""

    def _value(self, quantity: str, reading: Reading) -> tuple[Value, str]:
        """What one row gives, from its value or its two ends."""
        cells = {
            role: self._cell(quantity, reading, role)
            for role in ("value", "lower", "upper")
            if role in reading
        }
        if cells.keys() == {"value"}:
            return cells["value"]
        if not cells.keys() >= {"lower", "upper"}:
            raise first_spot(reading).refuse(
                "sheet-shape", "lacks an end of its interval", "give a lower and an upper"
            )
        numbers, unit = _in_one_unit(quantity, list(cells.values()), reading["upper"])
        with _at(reading["lower"]):
            *nominal, lower, upper = map(constant, numbers)
            ends = interval(lower, upper)
        if nominal:
            spot = reading["value"]
            if not lower <= nominal[0] <= upper:
                raise spot.refuse(
                    "value-conflict", f"is outside its interval {ends}", "correct one of them"
                )
            message = spot.sheet.about(spot.about(f"is not used: its interval {ends} is"))
            self._log.assume(
                "sheet-interval", message, spot.location, "clear the ends to use the single value"
            )
        return ends, unit

    def _cell(self, quantity: str, reading: Reading, role: str) -> tuple[Value, str]:
        spot, currency = reading[role], ""
        text = self._notations[spot.sheet].text(spot, QUANTITIES[quantity] is PROBABILITY)
        if quantity in TOTALLED and (found := _CURRENCY.search(text)):
            text, currency = _CURRENCY.sub("", text, count=1), found[1] or found[2]
        with _at(spot):
            value, own = parse_value(text)
        beside = tidy_unit(reading["unit"].text) if "unit" in reading else ""
        stated = beside or spot.column.unit
        if beside and spot.column.unit and unit_key(beside) != unit_key(spot.column.unit):
            raise reading["unit"].refuse(
                "sheet-ambiguous", f"is not the unit of '{spot.column.heading}'", "keep one"
            )
        if quantity in TOTALLED and "%" not in (own, stated):
            self._check_label(quantity, currency + own or stated, spot)
            return value, ""
        if own and beside and not _same_unit(quantity, own, beside):
            raise spot.refuse(
                "sheet-ambiguous", f"has another unit than the '{beside}' beside it", "keep one"
            )
        if own or (stated == "%" and "%" in text):
            return value, own
        if stated == "%" and not beside:
            _check_percentage(quantity, value, spot)
        return value, stated

    def _check_label(self, quantity: str, label: str, spot: Spot) -> None:
        """Costs and weights are added up as they stand, so they need one unit, whichever it is."""
        usual, first = self._labels.setdefault(quantity, (label, spot))
        if label.casefold() != usual.casefold():
            problem = f"is in {label or 'no unit'}, but the {quantity} in row {first.row.line} is in {usual or 'none'}"
            raise spot.refuse("sheet-ambiguous", problem, f"give every {quantity} in one unit")
        if label and first is spot:
            message = spot.sheet.about(f"{quantity} is totalled as it stands, in {label}")
            self._log.assume(
                "sheet-unit",
                message,
                spot.location,
                "use that unit in the model and other files too",
            )

    def _evidence(self, quantity: str, readings: Sequence[Reading]) -> tuple[Evidence, str]:
        first = first_spot(readings[0])
        values, unit = _in_one_unit(
            quantity, [self._value(quantity, reading) for reading in readings], first
        )
        sources: dict[str, list[tuple[Reading, Value]]] = {}
        source = ""
        for reading, value in zip(readings, values, strict=True):
            # A blank continues the source above. If it should not, that source's masses pass 1.
            source = reading["source"].text.casefold() if "source" in reading else source
            sources.setdefault(source, []).append((reading, value))
        statements = tuple(
            self._statement(rows, position) for position, rows in enumerate(sources.values(), 1)
        )
        weighted = [
            rows
            for rows in sources.values()
            if any("source_weight" in reading for reading, _ in rows)
        ]
        if 0 < len(weighted) < len(sources):
            message = first.sheet.about("a source with a blank weight has the weight 1")
            self._log.assume("sheet-blank", message, first.location, "give each source a weight")
        with _at(first):
            return Evidence(statements, _rule([r["rule"] for r in readings if "rule" in r])), unit

    def _statement(self, rows: list[tuple[Reading, Value]], position: int) -> Statement:
        head = rows[0][0]
        name = head["source"].text if "source" in head else f"source {position}"
        weights = {
            self._number(r["source_weight"]): r["source_weight"]
            for r, _ in rows
            if "source_weight" in r
        }
        if len(weights) > 1:
            raise [*weights.values()][1].refuse(
                "value-conflict", f"is a second weight for '{name}'", "keep one"
            )
        table = []
        for reading, value in rows:
            if "mass" not in reading and rows[1:]:
                raise first_spot(reading).refuse(
                    "sheet-shape", "has no mass", f"give each row of '{name}' a mass"
                )
            with _at(first_spot(reading)):
                ends = (
                    [value.lower, value.upper]
                    if isinstance(value, Interval)
                    else [constant(value)] * 2
                )
            table.append([*ends, self._number(reading["mass"]) if "mass" in reading else ONE])
        try:
            return statement(name, next(iter(weights), ONE), table)
        except VslError as problem:
            spot = first_spot(head)
            hint = problem.hint + ("; name a part's mass 'Mass (kg)'" if table[0][2] > 1 else "")
            raise spot.sheet.refuse(spot.row, "value-unreadable", str(problem), hint) from None

    def _number(self, spot: Spot) -> Decimal:
        with _at(spot):
            value, unit = parse_value(
                self._notations[spot.sheet].text(spot, spot.column.role == "mass")
            )
            if (unit := unit or spot.column.unit) not in ("", "%"):
                raise VslError(f"it cannot have the unit '{unit}'", "give a plain number")
            return constant(value) / 100 if unit else constant(value)


def _same_unit(quantity: str, one: str, other: str) -> bool:
    units = QUANTITIES[quantity].units
    return units.get(unit_key(one), one) == units.get(unit_key(other), other)


def _in_one_unit(
    quantity: str, given: list[tuple[Value, str]], spot: Spot
) -> tuple[list[Value], str]:
    if QUANTITIES[quantity].units is PER_CENT:
        given = [
            (scaled(value, PER_CENT[unit]), "") if unit in PER_CENT else (value, unit)
            for value, unit in given
        ]
    if not all(_same_unit(quantity, unit, given[0][1]) for _, unit in given):
        raise spot.refuse(
            "sheet-ambiguous", "is among numbers in different units", "use one unit for all of them"
        )
    return [value for value, _ in given], given[0][1]


def _check_percentage(quantity: str, value: Value, spot: Spot) -> None:
    """People type fractions under a heading with %. Only a chance of failure is usually below 1%."""
    if not isinstance(value, Decimal | Interval):
        raise spot.refuse(
            "sheet-ambiguous", "may or may not be in per cent", "move it to a column without %"
        )
    top = value.upper if isinstance(value, Interval) else value
    if 0 < top <= 1 and "failure" not in quantity:
        problem = f"may mean {top:f}% or {(top * 100).normalize():f}%"
        raise spot.refuse(
            "sheet-ambiguous",
            problem,
            "write the % sign in the cell, or take it out of the heading",
        )


def _rule(spots: list[Spot]) -> Combination | None:
    rules: dict[str, Combination] = {rule: rule for rule in get_args(Combination)}
    for spot in spots:
        if spot.text.casefold() not in rules:
            raise spot.refuse(
                "value-unreadable", "is not a rule of combination", suggestion(spot.text, rules)
            )
        if spot.text.casefold() != spots[0].text.casefold():
            raise spot.refuse(
                "value-conflict", f"differs from the rule in row {spots[0].row.line}", "keep one"
            )
    return rules[spots[0].text.casefold()] if spots else None
