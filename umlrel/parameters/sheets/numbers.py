"""Brings numbers as spreadsheets show them to the syntax of values, or names the doubt."""

from __future__ import annotations

import re
from collections.abc import Iterable

from umlrel.model.diagnostics import Log
from umlrel.parameters.sheets.grid import DATE
from umlrel.parameters.sheets.spots import Spot

_LOOK_ALIKES = str.maketrans(
    {
        "\u2212": "-",
        "\u2019": "'",
        "\xd7": "*",
        "\u200b": "",
        **{chr(0xFEE0 + code): chr(code) for code in range(33, 127)},  # full-width ASCII
    }
)
#: Digits with any marks: grouped by spaces or apostrophes, or with points and commas.
_DIGITS = r"(?:[1-9]\d{0,2}(?:[ ']\d{3})+(?!\d)(?:[.,]\d+)?|[.,]?\d+(?:[.,]\d+)*)"
_TOKEN = re.compile(rf"(?<![\w.,]){_DIGITS}")
_EXPONENT = r"(?:[eE][+-]?\d+)?"
#: One number, with a currency or a unit.
_PLAIN = re.compile(rf"[^\w\s(\[.,]? ?({_DIGITS}){_EXPONENT} ?[^\d\[\]()$]*")
#: Its one mark may stand before decimals or thousands.
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_RANGE = re.compile(
    rf"(?P<lower>[\d.]+{_EXPONENT}) ?%? ?(?P<dash>[-\u2013]|to|\.\.)"
    rf" ?(?P<upper>[\d.]+{_EXPONENT}) ?[^\d]*"
)
_INTERVAL = re.compile(r"\[(?P<lower>[^\[\]]+?)(?:;|\.\.|, )(?P<upper>[^\[\]]+)\](?P<unit>.*)")
_CALL_OR_LIST = re.compile(r"\w\s*\(|\[")
_FORMULA = re.compile(r"\$[^\W\d]|\d ?[-+*/^] ?[\d(]")
_MAX_LENGTH = 10_000


def _decimal_mark(digits: str) -> str | None:
    """The decimal mark that the digits alone show. Empty if they do not; None for no number."""
    if re.fullmatch(r"[\d ']*", digits) or _DOUBTFUL.fullmatch(digits):
        return ""
    for mark, other in ((".", ","), (",", ".")):
        leading = r"[1-9]\d{0,2}"
        thousands = rf"([{other}]\d{{3}})"
        decimals = rf"[{mark}]\d+"
        forms = (
            rf"[\d ']*{decimals}",  # 1 234.5
            rf"{leading}{thousands}+{decimals}",  # 1,234.5
            rf"{leading}{thousands}{{2,}}",  # 1,234,567
        )
        if re.fullmatch("|".join(forms), digits):
            return mark
    return None


def looks_like_a_range(text: str) -> bool:
    """'2-5' is a difference to the parser. Only one that falls, as 1-1e-9 does, is taken so."""
    found = _RANGE.fullmatch(text)
    if not found:
        return False
    if found["dash"] != "-":
        return True
    try:
        return float(found["lower"]) <= float(found["upper"])
    except ValueError:
        return False


class Notation:
    """How one sheet writes its numbers, as far as those that leave no doubt show it."""

    def __init__(self, spots: Iterable[Spot], log: Log) -> None:
        self._log = log
        #: The decimal marks in use: a point, a comma, both or neither.
        self._marks: set[str] = set()
        for spot in spots:
            if spot.cell.exact:
                continue
            number = _PLAIN.fullmatch(spot.text[:100].translate(_LOOK_ALIKES))
            mark = _decimal_mark(number[1]) if number else None
            if mark:
                self._marks.add(mark)

    def text(self, spot: Spot, fraction: bool) -> str:
        """The cell's value with decimal points.

        A `fraction` is at most 1, or 100%, and so has no thousands.
        """
        text = spot.text.translate(_LOOK_ALIKES)
        if spot.cell.exact:
            return text
        _check_is_a_value(spot, text)
        if found := _INTERVAL.fullmatch(text):
            lower = self._with_points(spot, found["lower"].strip(), fraction)
            upper = self._with_points(spot, found["upper"].strip(), fraction)
            return f"[{lower}, {upper}]{found['unit']}"
        if _CALL_OR_LIST.search(text):
            self._check_lists(spot, text)
            return text
        text = self._with_points(spot, text, fraction)
        if looks_like_a_range(text):
            hint = "write a range as [lower; upper]"
            raise spot.refuse("sheet-ambiguous", "may be a range or a difference", hint)
        return text

    def _check_lists(self, spot: Spot, text: str) -> None:
        """Commas separate arguments here: min(0,9; 1) must not become the least of 0, 9 and 1."""
        mixed = re.search(r", |;", text) and "." not in text
        if re.search(r"\d,\d", text) and ("," in self._marks or mixed):
            problem = "has a comma that may be a decimal comma or a separator"
            hint = "inside brackets, write decimal points, and a space after each comma"
            raise spot.refuse("sheet-ambiguous", problem, hint)
        if "," in self._marks and any(map(_DOUBTFUL.fullmatch, _TOKEN.findall(text))):
            problem = "has a point that may mark decimals or thousands"
            hint = "write thousands without a point, or add a 0 to the decimals"
            raise spot.refuse("sheet-ambiguous", problem, hint)

    def _with_points(self, spot: Spot, text: str, fraction: bool) -> str:
        """The text with each number as bare digits and a decimal point."""

        def rewritten(number: re.Match[str]) -> str:
            digits = number[0]
            mark = _decimal_mark(digits)
            if mark is None:
                raise spot.refuse("value-unreadable", "is not a number", "write it like 12345.6")
            if _DOUBTFUL.fullmatch(digits):
                lone_fraction = fraction and _PLAIN.fullmatch(text)
                has_exponent = re.match(r"[eE][+-]?\d", text[number.end() :])
                if lone_fraction or has_exponent:
                    mark = _only_mark(digits)
                else:
                    mark = self._settle(spot, digits, in_formula=bool(_FORMULA.search(text)))
            kept = "".join(sign for sign in digits if sign.isdigit() or sign == mark)
            return kept.replace(",", ".")

        return _TOKEN.sub(rewritten, text)

    def _settle(self, spot: Spot, digits: str, in_formula: bool) -> str:
        """The decimal mark for a number such as 1,000: one in Berlin, and a thousand in Boston."""
        written = _only_mark(digits)
        marks = self._marks
        if not marks and written == "." and (in_formula or spot.sheet.separator == ","):
            marks = {"."}
        small = digits.replace(",", ".").rstrip("0").rstrip(".")
        large = digits.replace(written, "")
        # With three decimals, the small reading would be as doubtful as what it replaces.
        clearly_small = small if len(small) < len(digits) else f"{digits}0"
        hint = f"write {large} or {clearly_small}, whichever is meant"
        if len(marks) != 1:
            raise spot.refuse("sheet-ambiguous", f"may mean {small} or {large}", hint)
        (mark,) = marks
        if "," in (written, mark):
            reading = f"{small}, not {large}" if written == mark else f"{large}, not {small}"
            style = "points" if mark == "." else "commas"
            message = spot.about(f"is read as {reading}, since other cells have decimal {style}")
            self._log.warn("sheet-number", message, spot.location, hint)
        return mark


def _only_mark(doubtful: str) -> str:
    """The point or comma before the last three digits."""
    return doubtful[-4]


def _check_is_a_value(spot: Spot, text: str) -> None:
    """Refuse what a spreadsheet may leave in a cell in place of a value."""
    if len(text) > _MAX_LENGTH:
        hint = "give evidence one interval a row"
        raise spot.refuse("limit-sheet", f"has over {_MAX_LENGTH:,} characters", hint)
    if text.startswith(("=", "#")):
        hint = "save its value instead"
        raise spot.refuse("sheet-cell", "is a spreadsheet formula or error", hint)
    if DATE.fullmatch(text):
        hint = (
            "a spreadsheet may have made it one; format the cell as text, and type the value again"
        )
        raise spot.refuse("sheet-cell", "looks like a date or a time", hint)
