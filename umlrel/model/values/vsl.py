"""A parser for the part of MARTE's Value Specification Language that holds numbers.

Tags, `umlrel:` comments, parameter files and `--set` all share this syntax.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal

from umlrel.model.values.decimal_commas import listed, with_points
from umlrel.model.values.expressions import (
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
from umlrel.model.values.tuples import parse_tuple as parse_tuple
from umlrel.model.values.vsl_text import VslError as VslError
from umlrel.model.values.vsl_text import split as split

MAX_TOKENS = 500
MAX_NESTING = 50
_MAX_EXPONENT = 300

_NUMBER = r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,9})?"
_PLAIN = re.compile(_NUMBER)
_OTHER_BASE = re.compile("0x[0-9A-Fa-f]{1,32}|0b[01]{1,128}")
_TOKEN = re.compile(rf"\s*({_OTHER_BASE.pattern}|{_NUMBER}|\$?[^\W\d]\w*|\.\.|\*\*|\S)")
_INTERVAL = re.compile(r"\s*[\[\]]([^\[\]]*)[\[\]]([^\[\]]*)")
#: VSL has these too, but a formula with them is not smooth, so its bounds could not be proved.
_UNSUPPORTED = ("mod", "?", "<", ">", "=", "and", "or", "xor")

#: Gives the variable for a name as written (with its `$`, if any), or None if there is none.
Scope = Callable[[str], Variable | None]


def dollar_variables(name: str) -> Variable | None:
    return Variable(name[1:]) if name.startswith("$") else None


def parse_formula(
    text: str, scope: Scope = dollar_variables, small: bool = False
) -> tuple[Value, str]:
    """A number, interval or formula, and the unit written after it.

    A `small` value, such as a probability, cannot be in the thousands, which settles `1,000`.
    """
    if _PLAIN.fullmatch(text):
        return _number(text), ""
    if text.count("(") > MAX_TOKENS // 2:
        raise _too_long()
    text = _in_standard_form(text, small)
    if percentage := re.fullmatch(rf"\s*({_NUMBER})\s*%\s*", text):
        return _number(percentage[1]), "%"
    parser = _Parser(
        re.sub(r"(?<=[\d\])])\s+(?:1\s*/|per\s)\s*(?=[^\W\d]+\s*$)", " /", text), scope
    )  # 1/h, per hour
    value = parser.interval() if parser.take("[") else parser.sum()
    return value, parser.unit()


def _in_standard_form(text: str, small: bool) -> str:
    """With decimal points, and an interval closed: one that is open has the same bounds."""
    brackets = _INTERVAL.fullmatch(text)
    if brackets is None:
        return with_points(text, small)
    inside, rest = brackets.groups()
    ends = inside.split("..", 1) if ".." in inside else listed(inside, 2)
    if len(ends) != 2:
        raise VslError(f"an interval has two ends, not {len(ends)}", "write it as [0.98, 0.99]")
    if ends[1].strip() == "*":
        raise VslError("the interval has no upper end", "give the largest value that it can take")
    small = small or rest.strip() == "%"
    return f"[{' .. '.join(with_points(end, small) for end in ends)}]{rest}"


def _too_long() -> VslError:
    return VslError(f"it has more than {MAX_TOKENS} symbols", "split the formula into variables")


def interval(lower: Decimal, upper: Decimal) -> Interval:
    if lower > upper:
        raise VslError(
            "the interval's ends are reversed",
            f"write the lower end first: {Interval(upper, lower)}",
        )
    return Interval(lower, upper)


def constant(value: Value) -> Decimal:
    """The number that a formula without variables comes to."""
    if any(isinstance(part, Variable | Interval | Estimate) for part in walk(value)):
        raise VslError(
            "a plain number is needed here", "use a number, or make the whole value a variable"
        )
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
        raise VslError(
            "the number is too large, too small or too long", "stay between 1e-300 and 1e300"
        )
    return number


class _Parser:
    def __init__(self, text: str, scope: Scope) -> None:
        self._tokens = _TOKEN.findall(text.strip())[::-1]
        self._scope = scope
        self._depth = 0
        if len(self._tokens) > MAX_TOKENS:
            raise _too_long()

    def take(self, *wanted: str) -> str:
        return self._tokens.pop() if self._tokens and self._tokens[-1] in wanted else ""

    def _expect(self, *wanted: str) -> None:
        if not self.take(*wanted):
            raise VslError(f"'{wanted[0]}' is missing")

    def unit(self) -> str:
        rest = self._tokens[::-1]
        if rest and rest[0] in _UNSUPPORTED:
            cause = "conditions, comparisons and 'mod' are not supported"
            raise VslError(cause, "use + - * / ^, min and max, or make the value a variable")
        if rest and not re.fullmatch(r"%|(/ )?[^\W\d]\w*( / [^\W\d]\w*)?", " ".join(rest)):
            raise VslError(f"'{rest[0]}' is not expected there")
        return "".join(rest)

    def interval(self) -> Interval:
        lower = constant(self.sum())
        self._expect("..")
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
        return (
            len(rest) == 2 and rest[1] == "/" and rest[0].isalpha() and self._scope(rest[0]) is None
        )

    def _signed(self) -> Expression:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise VslError(
                f"it is nested more than {MAX_NESTING} deep", "split the formula into variables"
            )
        if sign := self.take("-", "+"):
            result = self._signed()
            if sign == "-":
                result = (
                    result.copy_negate()
                    if isinstance(result, Decimal)
                    else Operation("-", (ZERO, result))
                )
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
        if _OTHER_BASE.fullmatch(token):
            return Decimal(int(token, 0))
        if token in (*FUNCTIONS, "min", "max") and self.take("("):
            operands = [self.sum()]
            while token not in FUNCTIONS and self.take(","):
                operands.append(self.sum())
            self._expect(")")
            return Operation(token, tuple(operands))
        if re.fullmatch(r"\$?\w+", token) and (variable := self._scope(token)):
            return variable
        raise VslError(f"'{token}' is not a number or a $variable")
