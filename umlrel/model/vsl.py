"""A parser for the part of MARTE's Value Specification Language that holds numbers.

Tags, `umlrel:` comments, parameter files and `--set` all share this syntax.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from decimal import Decimal

from umlrel.model.expressions import (
    FUNCTIONS,
    ZERO,
    Estimate,
    Expression,
    Interval,
    Operation,
    Value,
    Variable,
    span,
    walk,
)

MAX_TOKENS = 500
MAX_NESTING = 50
_MAX_EXPONENT = 300

_NUMBER = r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,9})?"
_PLAIN = re.compile(_NUMBER)
_TOKEN = re.compile(rf"\s*({_NUMBER}|\$?[^\W\d]\w*|\.\.|\*\*|\S)")
_FIELD = re.compile(r"\s*([A-Za-z_]\w*)\s*=(.*)", re.DOTALL)

#: Gives the variable for a name as written (with its `$`, if any), or None if there is none.
Scope = Callable[[str], Variable | None]


class VslError(ValueError):
    """Text that is not a value."""

    def __init__(self, cause: str, hint: str = "") -> None:
        super().__init__(cause)
        self.hint = hint or "write a number (0.99), an interval ([0.98, 0.99]) or a formula (1 - $p)"


def dollar_variables(name: str) -> Variable | None:
    return Variable(name[1:]) if name.startswith("$") else None


def parse_formula(text: str, scope: Scope = dollar_variables) -> tuple[Value, str]:
    """A number, interval or formula, and the unit written after it."""
    if _PLAIN.fullmatch(text):
        return _number(text), ""
    if percentage := re.fullmatch(rf"\s*({_NUMBER})\s*%\s*", text):
        return _number(percentage[1]), "%"
    if re.fullmatch(r"\s*[0-9]+,[0-9]+\s*%?\s*", text):
        raise VslError("it has a decimal comma", f"write {text.strip().replace(',', '.')}")
    parser = _Parser(re.sub(r"(?<=[\d\])])\s+(?:1\s*/|per\s)\s*(?=[^\W\d]+\s*$)", " /", text), scope)  # 1/h, per hour
    value = parser.interval() if parser.take("[") else parser.sum()
    return value, parser.unit()


def parse_tuple(text: str) -> dict[str, str] | None:
    """The fields of `(value=0.9, unit=h)` by lower-case name, or None if it is not a tuple.

    Unnamed fields stand for the value and then the unit, as in `(30, s)`.
    """
    text = text.strip()
    if not (text.startswith("(") and text.endswith(")")):
        return None
    try:
        items = list(split(text[1:-1], ","))
    except VslError:
        return None  # as in (a) * (b)
    if len(items) == 1 and not _FIELD.fullmatch(items[0]):
        return None
    fields: dict[str, str] = {}
    for position, item in enumerate(items):
        if match := _FIELD.fullmatch(item):
            name, content = match[1].lower(), match[2]
        elif position == 0 or (position == 1 and re.fullmatch(r"\s*[^\W\d][\w/]*\s*", item)):
            name, content = ("value", "unit")[position], item
        elif item.strip():
            raise VslError(f"'{item.strip()}' has no field name", "write fields as name=value, decimals as 0.5")
        else:
            continue
        if name in fields:
            raise VslError(f"it gives '{name}' twice", "keep one")
        fields[name] = content.strip()
    return fields


def split(text: str, separators: str) -> Iterator[str]:
    """The pieces between the separators that stand outside all brackets."""
    depth = start = 0
    for position, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if depth < 0:
            break
        if depth == 0 and character in separators:
            yield text[start:position]
            start = position + 1
    if depth:
        raise VslError("its brackets do not match")
    yield text[start:]


def interval(lower: Decimal, upper: Decimal) -> Interval:
    if lower > upper:
        raise VslError("the interval's ends are reversed", f"write the lower end first: {Interval(upper, lower)}")
    return Interval(lower, upper)


def constant(value: Value) -> Decimal:
    """The number that a formula without variables comes to."""
    if any(isinstance(part, Variable | Interval | Estimate) for part in walk(value)):
        raise VslError("a plain number is needed here", "use a number, or make the whole value a variable")
    try:
        return span(value).lower
    except ArithmeticError:
        raise VslError("it cannot be computed") from None


def _number(text: str) -> Decimal:
    number = Decimal(text)
    if not number and "e" in text.lower() and Decimal(text.lower().partition("e")[2]):
        # '1-0E-05', a slip for '1.0E-05', would otherwise read as 1 minus 0.
        raise VslError(f"'{text}' is zero with an exponent, which looks like a typing slip")
    if len(text) > _MAX_EXPONENT or abs(number.adjusted()) > _MAX_EXPONENT:
        raise VslError("the number is too large, too small or too long", "stay between 1e-300 and 1e300")
    return number


class _Parser:
    def __init__(self, text: str, scope: Scope) -> None:
        self._tokens = _TOKEN.findall(text.strip())[::-1]
        self._scope = scope
        self._depth = 0
        if len(self._tokens) > MAX_TOKENS:
            raise VslError(f"it has more than {MAX_TOKENS} symbols", "split the formula into variables")

    def take(self, *wanted: str) -> str:
        return self._tokens.pop() if self._tokens and self._tokens[-1] in wanted else ""

    def _expect(self, *wanted: str) -> None:
        if not self.take(*wanted):
            raise VslError(f"'{wanted[0]}' is missing")

    def unit(self) -> str:
        rest = self._tokens[::-1]
        if rest and not re.fullmatch(r"%|(/ )?[^\W\d]\w*( / [^\W\d]\w*)?", " ".join(rest)):
            raise VslError(f"'{rest[0]}' is not expected there")
        return "".join(rest)

    def interval(self) -> Interval:
        lower = constant(self.sum())
        self._expect(",", "..", ";")
        upper = constant(self.sum())
        self._expect("]")
        return interval(lower, upper)

    def sum(self) -> Expression:
        result = self._product()
        while operator := self.take("+", "-"):
            result = Operation(operator, (result, self._product()))
        return result

    def _product(self) -> Expression:
        result = self._signed()
        while not self._at_rate_unit() and (operator := self.take("*", "/")):
            result = Operation(operator, (result, self._signed()))
        return result

    def _at_rate_unit(self) -> bool:
        """Whether all that is left is a unit such as `/h`."""
        rest = self._tokens
        return len(rest) == 2 and rest[1] == "/" and rest[0].isalpha() and self._scope(rest[0]) is None

    def _signed(self) -> Expression:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise VslError(f"it is nested more than {MAX_NESTING} deep", "split the formula into variables")
        if sign := self.take("-", "+"):
            result = self._signed()
            if sign == "-":
                result = result.copy_negate() if isinstance(result, Decimal) else Operation("-", (ZERO, result))
        else:
            result = self._atom()
            if self.take("%"):
                result = Operation("/", (result, Decimal(100)))
            if self.take("^", "**"):
                result = Operation("^", (result, self._signed()))
        self._depth -= 1
        return result

    def _atom(self) -> Expression:
        if not self._tokens:
            raise VslError("a number is missing")
        token = self._tokens.pop()
        if token == "(":
            inner = self.sum()
            self._expect(")")
            return inner
        if _PLAIN.fullmatch(token):
            return _number(token)
        if token in (*FUNCTIONS, "min", "max") and self.take("("):
            operands = [self.sum()]
            while token not in FUNCTIONS and self.take(","):
                operands.append(self.sum())
            self._expect(")")
            return Operation(token, tuple(operands))
        if re.fullmatch(r"\$?\w+", token) and (variable := self._scope(token)):
            return variable
        raise VslError(f"'{token}' is not a number or a $variable")
