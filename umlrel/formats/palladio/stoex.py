"""Parses Palladio's stochastic expressions (StoEx)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

Scalar = bool | int | float | str

_MAX_DEPTH = 60
_COMMENT = r"//[^\r\n]*|/\*.*?\*/"
_STRING = r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'"""
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|.)", re.DOTALL)
_ESCAPED = {"b": "\b", "t": "\t", "n": "\n", "f": "\f", "r": "\r", '"': '"', "'": "'", "\\": "\\"}
_NAME = r"[^\W\d]\w*(?:\s*\.\s*[^\W\d]\w*)*"
_TOKEN = re.compile(
    rf"\s+|{_COMMENT}|((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{_STRING}|{_NAME}|<=|>=|==|<>|\S)",
    re.DOTALL,
)
# From loosest to tightest. As in Palladio, OR binds tighter than AND.
_LEVELS = (
    ("AND",),
    ("OR", "XOR"),
    ("<", "<=", "==", "<>", ">=", ">"),
    ("+", "-"),
    ("*", "/", "%"),
    ("^",),
)
_TABLES = ("IntPMF", "DoublePMF", "EnumPMF", "BoolPMF", "DoublePDF")
_CHARACTERISATIONS = ("VALUE", "NUMBER_OF_ELEMENTS", "BYTESIZE", "TYPE", "STRUCTURE")


class StoExError(ValueError):
    """An expression that cannot be read or worked out."""


class Constant(NamedTuple):
    value: Scalar


class Mention(NamedTuple):
    """A variable with its characterisation, as in `files.INNER.BYTESIZE`."""

    name: str


class Table(NamedTuple):
    """Values and their probabilities; for a density, the upper ends of boxes that start at 0."""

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
        if len(escape[1]) > 1:
            return chr(int(escape[1][1:], 16))
        return _ESCAPED.get(escape[1], escape[0])

    # Two escapes may be the halves of one character.
    halves = _ESCAPE.sub(character, text).encode("utf-16", "surrogatepass")
    return halves.decode("utf-16", "replace")


def mentions(text: str) -> Iterator[str]:
    """The variables in an expression, which need not be readable."""
    for token in _tokens(text) if re.search("|".join(_CHARACTERISATIONS), text) else ():
        if "." in token and re.fullmatch(_NAME, token):
            yield "".join(token.split())


def parse(text: str) -> Term:
    parser = _Parser(text)
    term = parser.conditional()
    parser.expect("")
    return term


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = ["", *reversed(_tokens(text))]
        self._depth = 0

    def _take(self, *wanted: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in wanted else None

    def _next(self) -> str:
        if not self._tokens[-1]:
            raise StoExError("it ends too early")
        return self._tokens.pop()

    def expect(self, wanted: str) -> None:
        if self._take(wanted) is None:
            raise StoExError(
                f"'{self._next()}' stands where {repr(wanted) if wanted else 'the end'} should"
            )

    def conditional(self) -> Term:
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
        if level == len(_LEVELS):
            return self._unary()
        first, rest = self._binary(level + 1), []
        while operator := self._take(*_LEVELS[level]):
            rest.append((operator, self._binary(level + 1)))
        if len(rest) > 1 and rest[0][0] in (*_LEVELS[2], "^"):
            raise StoExError(f"'{rest[1][0]}' follows '{rest[0][0]}' without brackets")
        return Chain(first, tuple(rest)) if rest else first

    def _unary(self) -> Term:
        operators = list(iter(lambda: self._take("-", "NOT"), None))
        if len(operators) > _MAX_DEPTH:
            raise StoExError(f"it nests more than {_MAX_DEPTH} deep")
        term = self._atom()
        for operator in reversed(operators):
            term = Apply("negate" if operator == "-" else "NOT", (term,))
        return term

    def _atom(self) -> Term:
        if self._take("("):
            term = self.conditional()
            self.expect(")")
            return term
        token = self._tokens[-1]
        if token in _TABLES:
            return self._table(self._next())
        if token in ("true", "false") or not re.fullmatch(_NAME, token):
            return Constant(self._scalar())
        name = "".join(self._next().split())
        if "." in name and name.rpartition(".")[2] in _CHARACTERISATIONS:
            return Mention(name)
        if not self._take("("):
            raise StoExError(f"'{name}' lacks a characterisation, such as .VALUE")
        operands = [] if self._tokens[-1] == ")" else [self.conditional()]
        while self._take(","):
            operands.append(self.conditional())
        self.expect(")")
        return Apply(name, tuple(operands))

    def _scalar(self) -> Scalar:
        sign, token = self._take("-") or "", self._next()
        if token in ("true", "false") and not sign:
            return token == "true"
        if re.fullmatch(_STRING, token, re.DOTALL) and not sign:
            return _unescaped(token[1:-1])
        if not re.match(r"\.?[0-9]", token) or len(token) > 400:
            raise StoExError(f"'{token}' stands where a value should")
        return int(sign + token) if token.isdigit() else float(sign + token)

    def _table(self, kind: str) -> Table:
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
        return Table(tuple(rows), kind == "DoublePDF")
