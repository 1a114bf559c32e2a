"""Makes one parameter from its cells: a value, an interval, or rows of evidence."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple, get_args

from umlrel.model.diagnostics import Log, UmlrelError, suggestion
from umlrel.model.settings import Combination
from umlrel.model.values.estimates import parse_value
from umlrel.model.values.evidence import Evidence, Statement, statement
from umlrel.model.values.expressions import ONE, Interval, Parameter, Value, scaled, span
from umlrel.model.values.quantities import PROBABILITY, QUANTITIES, YES_OR_NO
from umlrel.model.values.units import PER_CENT, unit_key
from umlrel.model.values.vsl import VslError, constant, interval
from umlrel.parameters.entries import parameter
from umlrel.parameters.sheets.columns import TOTALLED
from umlrel.parameters.sheets.grid import Sheet
from umlrel.parameters.sheets.headings import tidy_unit
from umlrel.parameters.sheets.numbers import Notation
from umlrel.parameters.sheets.spots import Reading, Spot, first_spot, repeated

# The sign of the dollar, euro, pound or yen, before a number or after it.
_CURRENCY = re.compile(r"([$\u20ac\xa3\xa5]) ?(?=[\d.])|(?<=\d) ?([$\u20ac\xa3\xa5])$")

#: A value and its unit.
_Given = tuple[Value, str]


class _Claim(NamedTuple):
    """One row of evidence, and the number or interval that it gives."""

    reading: Reading
    value: Value


@contextmanager
def _at(spot: Spot) -> Iterator[None]:
    """Report an unreadable value at this cell."""
    try:
        yield
    except VslError as problem:
        raise spot.refuse("value-unreadable", f"cannot be read: {problem}", problem.hint) from None


class ValueReader:
    """Reads the values of one file."""

    def __init__(self, notations: dict[Sheet, Notation], log: Log) -> None:
        self._notations = notations
        self._log = log
        #: The unit of the first cost and of the first weight, each with its cell.
        self._labels: dict[str, tuple[str, Spot]] = {}

    def parameter(self, name: str, quantity: str, readings: Sequence[Reading]) -> Parameter:
        """The parameter that one or more rows give."""
        given: _Given
        if _is_evidence(readings):
            given = self._evidence(quantity, readings)
        else:
            given = self._only_value(name, quantity, readings)
        first = first_spot(readings[0])
        try:
            return parameter(name, quantity, given, first.location)
        except UmlrelError as problem:
            found = problem.diagnostics[0]
            raise UmlrelError(replace(found, message=first.sheet.about(found.message))) from None

    def label(self, quantity: str) -> str:
        """The unit of the file's costs or weights, if it states one."""
        if quantity not in self._labels:
            return ""
        label, _ = self._labels[quantity]
        return label

    def _only_value(self, name: str, quantity: str, readings: Sequence[Reading]) -> _Given:
        """Several rows may give it if they agree, as a cost does beside each row of evidence."""
        givens = [self._value(quantity, reading) for reading in readings]
        value, unit = givens[0]
        for reading, (other, other_unit) in zip(readings[1:], givens[1:], strict=True):
            same = other == value or str(other) == str(value)  # formulas compare by identity
            if not same or other_unit != unit:
                what = f"the {quantity} of '{name}'"
                raise repeated(first_spot(readings[0]), first_spot(reading), what)
        return value, unit

    def _value(self, quantity: str, reading: Reading) -> _Given:
        """What one row gives, from its value or its two ends."""
        roles = [role for role in ("value", "lower", "upper") if role in reading]
        givens = [self._cell(quantity, reading, role) for role in roles]
        if roles == ["value"]:
            return givens[0]
        if "lower" not in roles or "upper" not in roles:
            hint = "give a lower and an upper"
            raise first_spot(reading).refuse("sheet-shape", "lacks an end of its interval", hint)
        numbers, unit = _in_one_unit(quantity, givens, reading["upper"])
        with _at(reading["lower"]):
            *nominal, lower, upper = map(constant, numbers)
            ends = interval(lower, upper)
        if nominal:
            self._check_nominal(nominal[0], ends, reading["value"])
        return ends, unit

    def _check_nominal(self, nominal: Decimal, ends: Interval, spot: Spot) -> None:
        """A single value beside an interval must lie in it, and gives way to it."""
        if not ends.lower <= nominal <= ends.upper:
            problem = f"is outside its interval {ends}"
            raise spot.refuse("value-conflict", problem, "correct one of them")
        message = spot.about(f"is not used: its interval {ends} is")
        hint = "clear the ends to use the single value"
        self._log.assume("sheet-interval", message, spot.location, hint)

    def _cell(self, quantity: str, reading: Reading, role: str) -> _Given:
        """One number. Its unit stands in the cell, beside it under 'Unit', or in its heading."""
        spot = reading[role]
        fraction = QUANTITIES[quantity] is PROBABILITY
        if quantity in ("harmless", "down") and spot.text.casefold() in YES_OR_NO:
            return Decimal(YES_OR_NO[spot.text.casefold()]), ""
        text = self._notations[spot.sheet].text(spot, fraction)
        currency = ""
        if quantity in TOTALLED:
            text, currency = _without_currency(text)
        with _at(spot):
            value, own = parse_value(text)
        beside = _unit_beside(spot, reading)
        stated = beside or spot.column.unit
        if quantity in TOTALLED and "%" not in (own, stated):
            self._check_label(quantity, (currency + own) or stated, spot)
            return value, ""
        if own and beside and not _same_unit(quantity, own, beside):
            problem = f"has another unit than the '{beside}' beside it"
            raise spot.refuse("sheet-ambiguous", problem, "keep one")
        if own or (stated == "%" and "%" in text):
            return value, own
        if stated == "%" and not beside:
            _check_percentage(quantity, value, spot)
        return value, stated

    def _check_label(self, quantity: str, label: str, spot: Spot) -> None:
        """Costs and weights are added up as they stand, so they need one unit, whichever it is."""
        usual, first = self._labels.setdefault(quantity, (label, spot))
        if label.casefold() != usual.casefold():
            contrast = f"the {quantity} in row {first.row.line} is in {usual or 'none'}"
            problem = f"is in {label or 'no unit'}, but {contrast}"
            raise spot.refuse("sheet-ambiguous", problem, f"give every {quantity} in one unit")
        if label and first is spot:
            message = spot.sheet.about(f"{quantity} is totalled as it stands, in {label}")
            hint = "use that unit in the model and other files too"
            self._log.assume("sheet-unit", message, spot.location, hint)

    def _evidence(self, quantity: str, readings: Sequence[Reading]) -> tuple[Evidence, str]:
        first = first_spot(readings[0])
        givens = [self._value(quantity, reading) for reading in readings]
        values, unit = _in_one_unit(quantity, givens, first)
        sources = _by_source(readings, values)
        statements = []
        for position, claims in enumerate(sources, 1):
            statements.append(self._statement(claims, position))
        weighted = [claims for claims in sources if _weight_spots(claims)]
        if 0 < len(weighted) < len(sources):
            message = first.sheet.about("a source with a blank weight has the weight 1")
            self._log.assume("sheet-blank", message, first.location, "give each source a weight")
        rule = _rule([reading["rule"] for reading in readings if "rule" in reading])
        with _at(first):
            return Evidence(tuple(statements), rule), unit

    def _statement(self, claims: list[_Claim], position: int) -> Statement:
        """What one source says."""
        head = claims[0].reading
        name = head["source"].text if "source" in head else f"source {position}"
        weight = self._weight(name, claims)
        rows = []
        for reading, value in claims:
            spot = first_spot(reading)
            if "mass" not in reading and len(claims) > 1:
                raise spot.refuse("sheet-shape", "has no mass", f"give each row of '{name}' a mass")
            ends = _as_interval(value, spot)
            mass = self._number(reading["mass"]) if "mass" in reading else ONE
            rows.append([ends.lower, ends.upper, mass])
        try:
            return statement(name, weight, rows)
        except VslError as problem:
            hint = problem.hint
            _, _, first_mass = rows[0]
            if first_mass > 1:
                hint += "; name a part's mass 'Mass (kg)'"
            spot = first_spot(head)
            raise spot.sheet.refuse(spot.row, "value-unreadable", str(problem), hint) from None

    def _weight(self, source: str, claims: list[_Claim]) -> Decimal:
        """The weight of a source, which any or all of its rows may give."""
        weights = {self._number(spot): spot for spot in _weight_spots(claims)}
        if len(weights) > 1:
            second = list(weights.values())[1]
            raise second.refuse("value-conflict", f"is a second weight for '{source}'", "keep one")
        return next(iter(weights), ONE)

    def _number(self, spot: Spot) -> Decimal:
        """A mass or a source's weight: a plain number, or a percentage."""
        text = self._notations[spot.sheet].text(spot, fraction=spot.column.role == "mass")
        with _at(spot):
            value, own = parse_value(text)
            unit = own or spot.column.unit
            if not unit:
                return constant(value)
            if unit == "%":
                return constant(value) / 100
            raise VslError(f"it cannot have the unit '{unit}'", "give a plain number")


def _is_evidence(readings: Sequence[Reading]) -> bool:
    if any("mass" in reading or "source_weight" in reading for reading in readings):
        return True
    sources = {reading["source"].text.casefold() for reading in readings if "source" in reading}
    return len(sources) > 1


def _by_source(readings: Sequence[Reading], values: Sequence[Value]) -> list[list[_Claim]]:
    sources: dict[str, list[_Claim]] = {}
    source = ""
    for reading, value in zip(readings, values, strict=True):
        # A blank continues the source above. If it should not, that source's masses pass 1.
        if "source" in reading:
            source = reading["source"].text.casefold()
        sources.setdefault(source, []).append(_Claim(reading, value))
    return list(sources.values())


def _weight_spots(claims: list[_Claim]) -> list[Spot]:
    return [reading["source_weight"] for reading, _ in claims if "source_weight" in reading]


def _as_interval(value: Value, spot: Spot) -> Interval:
    if isinstance(value, Interval):
        return value
    with _at(spot):
        number = constant(value)
    return Interval(number, number)


def _without_currency(text: str) -> tuple[str, str]:
    """The text without its currency sign, and that sign."""
    found = _CURRENCY.search(text)
    if not found:
        return text, ""
    return _CURRENCY.sub("", text, count=1), found[1] or found[2]


def _unit_beside(number: Spot, reading: Reading) -> str:
    """The unit under 'Unit', if any. It must not contradict the number's heading."""
    if "unit" not in reading:
        return ""
    unit = tidy_unit(reading["unit"].text)
    column = number.column
    if unit and column.unit and unit_key(unit) != unit_key(column.unit):
        problem = f"is not the unit of '{column.heading}'"
        raise reading["unit"].refuse("sheet-ambiguous", problem, "keep one")
    return unit


def _same_unit(quantity: str, one: str, other: str) -> bool:
    units = QUANTITIES[quantity].units
    return units.get(unit_key(one), one) == units.get(unit_key(other), other)


def _in_one_unit(quantity: str, givens: list[_Given], spot: Spot) -> tuple[list[Value], str]:
    """The values, and the unit that they must share. Percentages may mix with fractions."""
    values = []
    units = []
    for value, unit in givens:
        if QUANTITIES[quantity].units is PER_CENT and unit in PER_CENT:
            value, unit = scaled(value, PER_CENT[unit]), ""
        values.append(value)
        units.append(unit)
    if not all(_same_unit(quantity, unit, units[0]) for unit in units):
        hint = "use one unit for all of them"
        raise spot.refuse("sheet-ambiguous", "is among numbers in different units", hint)
    return values, units[0]


def _check_percentage(quantity: str, value: Value, spot: Spot) -> None:
    """People type fractions under a heading with %. Only a chance of failure is often below 1%."""
    if not isinstance(value, Decimal | Interval):
        hint = "move it to a column without %"
        raise spot.refuse("sheet-ambiguous", "may or may not be in per cent", hint)
    top = span(value).upper
    if 0 < top <= 1 and "failure" not in quantity:
        problem = f"may mean {top:f}% or {(top * 100).normalize():f}%"
        hint = "write the % sign in the cell, or take it out of the heading"
        raise spot.refuse("sheet-ambiguous", problem, hint)


def _rule(spots: list[Spot]) -> Combination | None:
    """The rule of combination, on which all of these cells must agree."""
    if not spots:
        return None
    rules: dict[str, Combination] = {rule: rule for rule in get_args(Combination)}
    first = spots[0]
    for spot in spots:
        if spot.text.casefold() not in rules:
            hint = suggestion(spot.text, rules)
            raise spot.refuse("value-unreadable", "is not a rule of combination", hint)
        if spot.text.casefold() != first.text.casefold():
            problem = f"differs from the rule in row {first.row.line}"
            raise spot.refuse("value-conflict", problem, "keep one")
    return rules[first.text.casefold()]
