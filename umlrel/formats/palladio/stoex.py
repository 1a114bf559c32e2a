"""Parses Palladio's stochastic expressions (StoEx) into terms."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from umlrel.model.patterns import lazy_pattern

Scalar = bool | int | float | str

#: No number may be as large as this, so that each fits a float with room to spare.
HUGE = 1e300

_MAX_DEPTH = 60
_MAX_DIGITS = 400
_COMMENT = r"//[^\r\n]*|/\*.*?\*/"
_STRING = r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'"""
_ESCAPE = lazy_pattern(r"\\(u[0-9A-Fa-f]{4}|.)", re.DOTALL)
_ESCAPED = {"b": "\b", "t": "\t", "n": "\n", "f": "\f", "r": "\r", '"': '"', "'": "'", "\\": "\\"}
_NAME = r"[^\W\d]\w*(?:\s*\.\s*[^\W\d]\w*)*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = lazy_pattern(rf"\s+|{_COMMENT}|({_NUMBER}|{_STRING}|{_NAME}|<=|>=|==|<>|\S)", re.DOTALL)
#: Stands for the end of the text.
_END = ""

_COMPARISONS = ("<", "<=", "==", "<>", ">=", ">")
#: The binary operators from loosest to tightest. As in Palladio, OR binds tighter than AND.
_LEVELS = (("AND",), ("OR", "XOR"), _COMPARISONS, ("+", "-"), ("*", "/", "%"), ("^",))
_NON_ASSOCIATIVE = (*_COMPARISONS, "^")
_TABLES = ("IntPMF", "DoublePMF", "EnumPMF", "BoolPMF", "DoublePDF")
_CHARACTERISATIONS = ("VALUE", "NUMBER_OF_ELEMENTS", "BYTESIZE", "TYPE", "STRUCTURE")


class StoExError(ValueError):
    """An expression that cannot be read or worked out."""


class Constant(NamedTuple):
    """A number, a truth value or a string."""

    value: Scalar


class Mention(NamedTuple):
    """A variable with its characterisation, as in `files.INNER.BYTESIZE`."""

    name: str


class Table(NamedTuple):
    """Values and their probabilities; for a density, the upper ends of bins that start at 0."""

    rows: tuple[tuple[Scalar, Decimal], ...]
    density: bool


class Apply(NamedTuple):
    """An operator or a function."""

    name: str
    operands: tuple[Term, ...]


class Chain(NamedTuple):
    """Operators of one level, applied from the left."""

    first: Term
    rest: tuple[tuple[str, Term], ...]


Term = Constant | Mention | Table | Apply | Chain


def _tokens(text: str) -> list[str]:
    return [token for token in _TOKEN.findall(text) if token]


def _unescaped(text: str) -> str:
    """A string's value, by Java's rules. A backslash that starts no escape stands for itself."""

    def character(escape: re.Match[str]) -> str:
        code = escape[1]
        if len(code) > 1:  # u and four hexadecimal digits
            return chr(int(code.removeprefix("u"), 16))
        return _ESCAPED.get(code, escape[0])

    # Two escapes may be the halves of one character.
    halves = _ESCAPE.sub(character, text).encode("utf-16", "surrogatepass")
    return halves.decode("utf-16", "replace")


def mentions(text: str) -> Iterator[str]:
    """The variables in an expression, which need not be readable."""
    if not re.search("|".join(_CHARACTERISATIONS), text):
        return
    for token in _tokens(text):
        if "." in token and re.fullmatch(_NAME, token):
            yield "".join(token.split())


def parse(text: str) -> Term:
    """The term that an expression stands for."""
    parser = _Parser(text)
    term = parser.conditional()
    parser.expect(_END)
    return term


class _Parser:
    """A recursive-descent parser, with a method for each rule of the grammar."""

    def __init__(self, text: str) -> None:
        #: Those that are left, with the next one last.
        self._tokens = [_END, *reversed(_tokens(text))]
        self._depth = 0

    def _peek(self) -> str:
        return self._tokens[-1]

    def _take(self, *wanted: str) -> str | None:
        """Consume the next token if it is one of these."""
        if self._tokens[-1] in wanted:
            return self._tokens.pop()
        return None

    def _next(self) -> str:
        if self._peek() == _END:
            raise StoExError("it ends too early")
        return self._tokens.pop()

    def expect(self, wanted: str) -> None:
        if self._take(wanted) is None:
            expected = "the end" if wanted == _END else repr(wanted)
            raise StoExError(f"'{self._next()}' stands where {expected} should")

    def conditional(self) -> Term:
        """A whole expression, which may have the form `condition ? a : b`."""
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise StoExError(f"it nests more than {_MAX_DEPTH} deep")
        term = self._binary(0)
        if self._take("?"):
            chosen = self.conditional()
            self.expect(":")
            term = Apply("?", (term, chosen, self.conditional()))
        self._depth -= 1
        return term

    def _binary(self, level: int) -> Term:
        """Operands that are joined by the operators of one of `_LEVELS`."""
        if level == len(_LEVELS):
            return self._unary()
        first = self._binary(level + 1)
        rest = []
        while operator := self._take(*_LEVELS[level]):
            rest.append((operator, self._binary(level + 1)))
        if not rest:
            return first
        operators = [operator for operator, _ in rest]
        if len(operators) > 1 and operators[0] in _NON_ASSOCIATIVE:
            raise StoExError(f"'{operators[1]}' follows '{operators[0]}' without brackets")
        return Chain(first, tuple(rest))

    def _unary(self) -> Term:
        operators = []
        while operator := self._take("-", "NOT"):
            operators.append("negate" if operator == "-" else operator)
        if len(operators) > _MAX_DEPTH:
            raise StoExError(f"it nests more than {_MAX_DEPTH} deep")
        term = self._atom()
        for operator in reversed(operators):
            term = Apply(operator, (term,))
        return term

    def _atom(self) -> Term:
        """An expression in brackets, a table, a constant, a variable or a function call."""
        if self._take("("):
            term = self.conditional()
            self.expect(")")
            return term
        token = self._peek()
        if token in _TABLES:
            return self._table(self._next())
        if token in ("true", "false") or not re.fullmatch(_NAME, token):
            return Constant(self._scalar())

        name = "".join(self._next().split())
        variable, _, characterisation = name.rpartition(".")
        if variable and characterisation in _CHARACTERISATIONS:
            return Mention(name)
        if not self._take("("):
            raise StoExError(f"'{name}' lacks a characterisation, such as .VALUE")
        operands = []
        if self._peek() != ")":
            operands.append(self.conditional())
        while self._take(","):
            operands.append(self.conditional())
        self.expect(")")
        return Apply(name, tuple(operands))

    def _scalar(self) -> Scalar:
        sign = self._take("-") or ""
        token = self._next()
        if token in ("true", "false") and not sign:
            return token == "true"
        if re.fullmatch(_STRING, token, re.DOTALL) and not sign:
            return _unescaped(token[1:-1])
        if not re.match(r"\.?[0-9]", token) or len(token) > _MAX_DIGITS:
            raise StoExError(f"'{token}' stands where a value should")
        if token.isdigit():
            return int(sign + token)
        return float(sign + token)

    def _table(self, kind: str) -> Table:
        """The rows of a table such as `IntPMF[(1;0.5)(2;0.5)]`."""
        if self._take("("):
            self.expect("ordered")
            self.expect(")")
        self.expect("[")
        rows = []
        while self._take("("):
            value = self._scalar()
            self.expect(";")
            mass = self._scalar()
            self.expect(")")
            if isinstance(mass, bool | str) or not 0 <= mass <= 1:
                raise StoExError(f"'{mass}' is not a probability")
            if kind == "BoolPMF" and value in ("true", "false"):
                value = value == "true"
            rows.append((value, Decimal(repr(mass))))
        self.expect("]")
        return Table(tuple(rows), density=kind == "DoublePDF")
