"""Reads a decimal comma where it has one reading, and offers both where it has two."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations, pairwise

from umlrel.model.patterns import lazy_pattern
from umlrel.model.values.vsl_text import VslError, split

# A number with a decimal comma, and any exponent or per cent sign after it.
_WITH_COMMA = lazy_pattern(
    r"(?<![\w.$])[0-9]+,[0-9]+(?![0-9]|\.[0-9])(?P<suffix>[eE][+-]?[0-9]+|\s*%)?"
)
_THOUSANDS = lazy_pattern(r"[1-9][0-9]{0,2},[0-9]{3}")
_GROUPED = lazy_pattern(
    r"\s*(?P<whole>[1-9][0-9]{0,2}(?:(?P<mark>[,.])[0-9]{3})+)"
    r"(?P<fraction>[,.][0-9]+)?(?![0-9,.])"
)
# A whole number at the end of a text, and at its start.
_ENDS_WHOLE = lazy_pattern(r"(?<![\w.$])(?<![0-9.][eE][+-])[0-9]+$")
_STARTS_WHOLE = lazy_pattern(r"[0-9]+(?![0-9]|\.[0-9])")
_LIST_CALL = lazy_pattern(r"\b(?:min|max)\s*\(")
_MAX_PIECES = 12


def with_points(formula: str, small: bool = False) -> str:
    """A formula with a point for each decimal comma.

    A `small` value cannot be in the thousands.
    """
    if "," not in formula and ";" not in formula:
        return formula
    _refuse_groups(formula)
    done = ""
    while call := _LIST_CALL.search(formula):
        end = _closing(formula, call.end())
        operands = _operands(formula[call.end() : end])
        done += _points(formula[: call.end()], small)
        done += ", ".join(with_points(operand, small) for operand in operands)
        formula = formula[end:]
    return done + _points(formula, small)


def cuts_a_number(before: str, after: str) -> bool:
    """Whether the comma between two pieces of text could be a decimal comma."""
    return bool(_ENDS_WHOLE.search(before[-400:]) and _STARTS_WHOLE.match(after))


def listed(text: str, count: int) -> list[str]:
    """The items of a list that should have `count`, between semicolons or commas."""
    items = list(split(text, ";"))
    if len(items) > 1:
        return items
    return regrouped(list(split(text, ",")), count)


def regrouped(pieces: Sequence[str], count: int) -> list[str]:
    """Pieces that were cut at every comma, joined again where that alone makes them `count`."""
    if not count < len(pieces) <= _MAX_PIECES:
        return list(pieces)
    readings = []
    for commas in combinations(_possible_decimal_commas(pieces), len(pieces) - count):
        one_to_a_number = all(later - earlier > 1 for earlier, later in pairwise(commas))
        if one_to_a_number:
            readings.append(_joined(pieces, commas))
    if not readings:
        return list(pieces)
    if len(readings) > 1:
        raise _two_readings(_shown(readings[0]), _shown(readings[1]))
    return readings[0]


def _possible_decimal_commas(pieces: Sequence[str]) -> list[int]:
    """The places of the pieces that may be the decimals of the piece before."""
    places = range(1, len(pieces))
    return [place for place in places if cuts_a_number(pieces[place - 1], pieces[place])]


def _joined(pieces: Sequence[str], commas: Sequence[int]) -> list[str]:
    items: list[str] = []
    for place, piece in enumerate(pieces):
        if place in commas:
            items[-1] += f",{piece}"
        else:
            items.append(piece)
    return items


def _shown(items: Sequence[str]) -> str:
    return ", ".join(item.strip().replace(",", ".") for item in items)


def _two_readings(first: str, second: str) -> VslError:
    hint = f"write either '{first}' or '{second}'"
    return VslError("a comma in it can be read in two ways", hint)


def _operands(text: str) -> list[str]:
    """Those of `min` or `max`. They take any number, so no count tells what a comma means."""
    operands = list(split(text, ";"))
    if len(operands) > 1:
        return operands
    pieces = list(split(text, ","))
    spaced = any(piece[:1].isspace() for piece in pieces[1:])
    for place in _possible_decimal_commas(pieces):
        padded = re.match("0[0-9]", pieces[place])
        if spaced or padded:
            as_decimal = _shown(_joined(pieces, [place]))
            as_separator = ", ".join(map(str.strip, pieces))
            raise _two_readings(as_decimal, as_separator)
    return pieces


def _closing(text: str, start: int) -> int:
    """Where the bracket that is open at `start` closes."""
    depth = 1
    for position in range(start, len(text)):
        if text[position] == "(":
            depth += 1
        elif text[position] == ")":
            depth -= 1
        if not depth:
            return position
    raise VslError("')' is missing")


def _points(text: str, small: bool) -> str:
    """Replace the decimal commas of a text that holds no list. Refuse `1,000` if it is unclear."""
    for number in _WITH_COMMA.finditer(text):
        if small or number["suffix"] or not _THOUSANDS.fullmatch(number[0]):
            continue
        fraction = number[0].replace(",", ".").rstrip("0").rstrip(".")
        whole = number[0].replace(",", "")
        hint = f"write either {whole} or {fraction}"
        raise VslError(f"'{number[0]}' may be {fraction} or {whole}", hint)
    return _WITH_COMMA.sub(lambda number: number[0].replace(",", "."), text)


def _refuse_groups(formula: str) -> None:
    """A number with several marks, as 1,000,000 or 1.000,5 has, groups its thousands."""
    number = _GROUPED.match(formula)
    if number is None:
        return
    marks = re.findall("[,.]", number[0])
    if "," not in marks or len(marks) < 2:
        return
    whole = number["whole"].replace(number["mark"], "")
    fraction = (number["fraction"] or "").replace(",", ".")
    raise VslError("it has a thousands separator", f"write {whole}{fraction}")
