"""Brings numbers as spreadsheets show them to the syntax of values, or names the doubt."""

from __future__ import annotations

import re
from collections.abc import Iterable

from umlrel.model.diagnostics import Log
from umlrel.parameters.sheets.grid import DATE
from umlrel.parameters.sheets.rows import Spot

_LOOK_ALIKES = str.maketrans(
    {
        "\u2212": "-",
        "\u2019": "'",
        "\xd7": "*",
        "\u200b": "",
        **{chr(0xFEE0 + n): chr(n) for n in range(33, 127)},
    }
)
_DIGITS = r"(?:[1-9]\d{0,2}(?:[ ']\d{3})+(?!\d)(?:[.,]\d+)?|[.,]?\d+(?:[.,]\d+)*)"
_TOKEN = re.compile(rf"(?<![\w.,]){_DIGITS}")
_EXPONENT = r"(?:[eE][+-]?\d+)?"
#: One number, with a currency or a unit.
_PLAIN = re.compile(rf"[^\w\s(\[.,]? ?({_DIGITS}){_EXPONENT} ?[^\d\[\]()$]*")
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_RANGE = re.compile(rf"([\d.]+{_EXPONENT}) ?(%?) ?([-\u2013]|to|\.\.) ?([\d.]+{_EXPONENT}) ?[^\d]*")
_INTERVAL = re.compile(r"\[([^\[\]]+?)(?:;|\.\.|, )([^\[\]]+)\](.*)")
_MAX_LENGTH = 10_000


def _decimal_mark(digits: str) -> str | None:
    """The mark that stands before the decimals, if the digits alone show it. None if they are no number."""
    if re.fullmatch(r"[\d ']*", digits) or _DOUBTFUL.fullmatch(digits):
        return ""
    for mark, other in (".,", ",."):
        if re.fullmatch(
            rf"[\d ']*[{mark}]\d+|[1-9]\d{{0,2}}([{other}]\d{{3}})+[{mark}]\d+", digits
        ):
            return mark
        if re.fullmatch(rf"[1-9]\d{{0,2}}([{other}]\d{{3}}){{2,}}", digits):
            return mark
    return None


def looks_like_a_range(text: str) -> bool:
    """'2-5' is a difference to the parser. Only one that falls, such as 1-1e-9, is taken as that."""
    found = _RANGE.fullmatch(text)
    try:
        return bool(found and (found[3] != "-" or float(found[1]) <= float(found[4])))
    except ValueError:
        return False


class Notation:
    """How one sheet writes its numbers, as far as those that leave no doubt show it."""

    def __init__(self, spots: Iterable[Spot], log: Log) -> None:
        self._log = log
        plain = (
            _PLAIN.fullmatch(s.text[:100].translate(_LOOK_ALIKES))
            for s in spots
            if not s.cell.exact
        )
        self._marks = {mark for found in plain if found and (mark := _decimal_mark(found[1]))}

    def text(self, spot: Spot, fraction: bool) -> str:
        """The cell's value with decimal points. A `fraction` is at most 1, or 100%, and so has no thousands."""
        text = spot.text.translate(_LOOK_ALIKES)
        if spot.cell.exact:
            return text
        if len(text) > _MAX_LENGTH:
            raise spot.refuse(
                "limit-sheet",
                f"has over {_MAX_LENGTH:,} characters",
                "give evidence one interval a row",
            )
        if text.startswith(("=", "#")):
            raise spot.refuse(
                "sheet-cell", "is a spreadsheet formula or error", "save its value instead"
            )
        if DATE.fullmatch(text):
            hint = "a spreadsheet may have made it one; format the cell as text, and type the value again"
            raise spot.refuse("sheet-cell", "looks like a date or a time", hint)
        if ends := _INTERVAL.fullmatch(text):
            lower, upper = (self._numbers(spot, end.strip(), fraction) for end in ends.groups()[:2])
            return f"[{lower}, {upper}]{ends[3]}"
        if re.search(r"\w\s*\(|\[", text):
            return self._with_lists(spot, text)
        text = self._numbers(spot, text, fraction)
        if looks_like_a_range(text):
            raise spot.refuse(
                "sheet-ambiguous",
                "may be a range or a difference",
                "write a range as [lower; upper]",
            )
        return text

    def _with_lists(self, spot: Spot, text: str) -> str:
        """Commas separate arguments here, so min(0,9; 1) must not become the least of 0, 9 and 1."""
        mixed = re.search(r", |;", text) and "." not in text
        if re.search(r"\d,\d", text) and ("," in self._marks or mixed):
            hint = "inside brackets, write decimal points, and a space after each comma"
            raise spot.refuse(
                "sheet-ambiguous", "has a comma that may be a decimal comma or a separator", hint
            )
        if "," in self._marks and any(map(_DOUBTFUL.fullmatch, _TOKEN.findall(text))):
            hint = "write thousands without a point, or add a 0 to the decimals"
            raise spot.refuse(
                "sheet-ambiguous", "has a point that may mark decimals or thousands", hint
            )
        return text

    def _numbers(self, spot: Spot, text: str, fraction: bool) -> str:
        formula = bool(re.search(r"\$[^\W\d]|\d ?[-+*/^] ?[\d(]", text))

        def plain(found: re.Match[str]) -> str:
            digits = found[0]
            mark = _decimal_mark(digits)
            if mark is None:
                raise spot.refuse("value-unreadable", "is not a number", "write it like 12345.6")
            if _DOUBTFUL.fullmatch(digits):
                certain = (fraction and _PLAIN.fullmatch(text)) or re.match(
                    r"[eE][+-]?\d", text[found.end() :]
                )
                mark = digits[-4] if certain else self._settle(spot, digits, formula)
            return "".join("." if c == mark else c for c in digits if c.isdigit() or c == mark)

        return _TOKEN.sub(plain, text)

    def _settle(self, spot: Spot, digits: str, formula: bool) -> str:
        """The decimal mark for a number such as 1,000, which is 1 in Berlin and a thousand in Boston."""
        sign = digits[-4]
        marks = self._marks or (
            {"."} if sign == "." and (formula or spot.sheet.separator == ",") else set()
        )
        small, large = digits.replace(",", ".").rstrip("0").rstrip("."), digits.replace(sign, "")
        hint = f"write {large} or {small if len(small) < len(digits) else digits + '0'}, whichever is meant"
        if len(marks) != 1:
            raise spot.refuse("sheet-ambiguous", f"may mean {small} or {large}", hint)
        (mark,) = marks
        if "," in (sign, mark):
            taken, other = (small, large) if sign == mark else (large, small)
            style = "points" if mark == "." else "commas"
            message = spot.about(
                f"is read as {taken}, not {other}, since other cells have decimal {style}"
            )
            self._log.warn("sheet-number", spot.sheet.about(message), spot.location, hint)
        return mark
