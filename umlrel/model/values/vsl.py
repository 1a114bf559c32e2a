"""A parser for the part of MARTE's Value Specification Language that holds numbers.

Tags, `umlrel:` comments, parameter files and `--set` all share this syntax.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal

from umlrel.model.patterns import lazy_pattern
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
_PLAIN = lazy_pattern(_NUMBER)
_OTHER_BASE = lazy_pattern("0x[0-9A-Fa-f]{1,32}|0b[01]{1,128}")
_TOKEN = lazy_pattern(rf"\s*({_OTHER_BASE.pattern}|{_NUMBER}|\$?[^\W\d]\w*|\.\.|\*\*|\S)")
_INTERVAL = lazy_pattern(r"\s*[\[\]]([^\[\]]*)[\[\]]([^\[\]]*)")
_PERCENTAGE = lazy_pattern(rf"\s*({_NUMBER})\s*%\s*")
# The `1/` or `per` of a closing unit, as in `3 1/h` and `3 per hour`.
_PER = lazy_pattern(r"(?<=[\d\])])\s+(?:1\s*/|per\s)\s*(?=[^\W\d]+\s*$)")
# A unit's tokens with spaces between them: `%`, `h`, `/ h` or `fail / h`.
_UNIT = lazy_pattern(r"%|(/ )?[^\W\d]\w*( / [^\W\d]\w*)?")
#: VSL has these too, but a formula with them is not smooth, so its bounds could not be proved.
_UNSUPPORTED = ("mod", "?", "<", ">", "=", "and", "or", "xor")

#: Gives the variable for a name as written (with its `$`, if any), or None if there is none.
Scope = Callable[[str], Variable | None]


def dollar_variables(name: str) -> Variable | None:
    """The scope in which every `$name` is a variable, and no bare name is."""
    if name.startswith("$"):
        return Variable(name[1:])
    return None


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
    if percentage := _PERCENTAGE.fullmatch(text):
        return _number(percentage[1]), "%"
    parser = _Parser(_PER.sub(" /", text), scope)
    value = parser.value()
    return value, parser.unit()


def _in_standard_form(text: str, small: bool) -> str:
    """With decimal points, and an interval closed: one that is open has the same bounds."""
    brackets = _INTERVAL.fullmatch(text)
    if brackets is None:
        return with_points(text, small)
    inside, rest = brackets.groups()
    if ".." in inside:
        ends = inside.split("..", 1)
    else:
        ends = listed(inside, 2)
    if len(ends) != 2:
        raise VslError(f"an interval has two ends, not {len(ends)}", "write it as [0.98, 0.99]")
    if ends[1].strip() == "*":
        raise VslError("the interval has no upper end", "give the largest value that it can take")
    small = small or rest.strip() == "%"
    lower, upper = (with_points(end, small) for end in ends)
    return f"[{lower} .. {upper}]{rest}"


def _too_long() -> VslError:
    return VslError(f"it has more than {MAX_TOKENS} symbols", "split the formula into variables")


def interval(lower: Decimal, upper: Decimal) -> Interval:
    """A checked interval."""
    if lower > upper:
        hint = f"write the lower end first: {Interval(upper, lower)}"
        raise VslError("the interval's ends are reversed", hint)
    return Interval(lower, upper)


def constant(value: Value) -> Decimal:
    """The number that a formula without variables comes to."""
    if any(isinstance(part, Variable | Interval | Estimate) for part in walk(value)):
        hint = "use a number, or make the whole value a variable"
        raise VslError("a plain number is needed here", hint)
    try:
        return span(value).lower
    except ArithmeticError:
        raise VslError("it cannot be computed") from None


def _number(text: str) -> Decimal:
    number = Decimal(text)
    if not number:
        # '1-0E-05', a slip for '1.0E-05', would otherwise read as 1 minus 0.
        _, _, exponent = text.lower().partition("e")
        if exponent and Decimal(exponent) != 0:
            raise VslError(f"'{text}' is zero with an exponent, which looks like a typing slip")
    if len(text) > _MAX_EXPONENT or abs(number.adjusted()) > _MAX_EXPONENT:
        hint = "stay between 1e-300 and 1e300"
        raise VslError("the number is too large, too small or too long", hint)
    return number


def _negated(expression: Expression) -> Expression:
    if isinstance(expression, Decimal):
        return expression.copy_negate()
    return Operation("-", (ZERO, expression))


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, text: str, scope: Scope) -> None:
        #: What is left to read, with the next token last.
        self._tokens: list[str] = _TOKEN.findall(text.strip())[::-1]
        self._scope = scope
        self._depth = 0
        if len(self._tokens) > MAX_TOKENS:
            raise _too_long()

    def value(self) -> Value:
        if self._take("["):
            return self._interval()
        return self._sum()

    def unit(self) -> str:
        """All that is left after the value."""
        rest = self._tokens[::-1]
        if not rest:
            return ""
        if rest[0] in _UNSUPPORTED:
            cause = "conditions, comparisons and 'mod' are not supported"
            raise VslError(cause, "use + - * / ^, min and max, or make the value a variable")
        if not _UNIT.fullmatch(" ".join(rest)):
            raise VslError(f"'{rest[0]}' is not expected there")
        return "".join(rest)

    def _take(self, *wanted: str) -> str:
        """Consume the next token if it is one of these. Empty if it is not."""
        if self._tokens and self._tokens[-1] in wanted:
            return self._tokens.pop()
        return ""

    def _expect(self, wanted: str) -> None:
        if not self._take(wanted):
            raise VslError(f"'{wanted}' is missing")

    def _interval(self) -> Interval:
        lower = constant(self._sum())
        self._expect("..")
        upper = constant(self._sum())
        self._expect("]")
        return interval(lower, upper)

    def _sum(self) -> Expression:
        result = self._product()
        while operator := self._take("+", "-"):
            result = Operation(operator, (result, self._product()))
        return result

    def _product(self) -> Expression:
        result = self._signed()
        while not self._at_rate_unit():
            operator = self._take("*", "/")
            if not operator:
                break
            result = Operation(operator, (result, self._signed()))
        return result

    def _at_rate_unit(self) -> bool:
        """Whether all that is left is a unit such as `/h`."""
        if len(self._tokens) != 2:
            return False
        word, operator = self._tokens
        return operator == "/" and word.isalpha() and self._scope(word) is None

    def _signed(self) -> Expression:
        self._depth += 1
        if self._depth > MAX_NESTING:
            hint = "split the formula into variables"
            raise VslError(f"it is nested more than {MAX_NESTING} deep", hint)
        if self._take("-"):
            result = _negated(self._signed())
        elif self._take("+"):
            result = self._signed()
        else:
            result = self._power()
        self._depth -= 1
        return result

    def _power(self) -> Expression:
        result = self._atom()
        if self._take("%"):
            result = Operation("/", (result, Decimal(100)))
        if self._take("^", "**"):
            result = Operation("^", (result, self._signed()))
        return result

    def _atom(self) -> Expression:
        if not self._tokens:
            raise VslError("a number is missing")
        token = self._tokens.pop()
        if token == "(":
            inner = self._sum()
            self._expect(")")
            return inner
        if _PLAIN.fullmatch(token):
            return _number(token)
        if _OTHER_BASE.fullmatch(token):
            return Decimal(int(token, 0))
        if token in (*FUNCTIONS, "min", "max") and self._take("("):
            return self._call(token)
        if re.fullmatch(r"\$?\w+", token):
            variable = self._scope(token)
            if variable is not None:
                return variable
        raise VslError(f"'{token}' is not a number or a $variable")

    def _call(self, name: str) -> Operation:
        """The rest of a call after its opening bracket. Only `min` and `max` take a list."""
        operands = [self._sum()]
        while name not in FUNCTIONS and self._take(","):
            operands.append(self._sum())
        self._expect(")")
        return Operation(name, tuple(operands))
