"""Reads the condition of a join: "or", "2 of 3", or a formula such as "a and (b or c)"."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from umlrel.model.diagnostics import listing

_SOME_OF = re.compile(r"(\d{1,9})[ -]?(?:of|out[ -]of|oo)[ -]?(\d{1,9})", re.IGNORECASE)
#: The names are what lies between these. One in quotes may hold an operator.
_SYMBOL = re.compile(
    r"""((?<![^\s(])(?:"[^"]*"|'[^']*')|[()]|&&?|\|\|?|(?<![^\s()])(?:and|or)(?![^\s()]))""",
    re.IGNORECASE,
)
_OPERATORS = {"and": "and", "&": "and", "&&": "and", "or": "or", "|": "or", "||": "or"}
_MAX_DEPTH = 50


class Vote(NamedTuple):
    """It holds if `required` of its inputs do. A number among them is a branch."""

    required: int
    inputs: tuple[Vote | int, ...]

    def holds_without(self, branch: int) -> bool:
        """Whether it holds when all other branches succeed."""
        count = 0
        for one in self.inputs:
            count += one.holds_without(branch) if isinstance(one, Vote) else one != branch
        return count >= self.required


class ConditionError(Exception):
    """Says why a condition cannot be read."""


#: For each branch, the names that stand for it.
BranchNames = Sequence[Collection[str]]


def some_of(required: int, count: int) -> Vote:
    return Vote(required, tuple(range(count)))


def read_condition(text: str, count: int, names: Sequence[BranchNames]) -> Vote:
    """The vote over `count` branches. A name is sought in each of `names` in turn."""
    operator = _OPERATORS.get(text.lower().strip("'\""))
    if operator:
        return some_of(1 if operator == "or" else count, count)
    if match := _SOME_OF.fullmatch(text):
        required, total = map(int, match.groups())
        if total != count or not 1 <= required <= count:
            raise ConditionError(f"{count} flows enter the join, and at least 1 is needed")
        return some_of(required, count)
    return _Formula(text, names).read()


class _Formula:
    """A parser by recursive descent, in which `and` binds more tightly than `or`."""

    def __init__(self, text: str, names: Sequence[BranchNames]) -> None:
        self._names = names
        pieces = [piece.strip() for piece in _SYMBOL.split(text)]
        #: What is left to read, the next token last.
        self._tokens = [piece for piece in reversed(pieces) if piece]

    def read(self) -> Vote:
        vote = self._alternatives(depth=0)
        if self._tokens:
            raise ConditionError(f"'{self._tokens[-1]}' is not expected")
        return vote

    def _alternatives(self, depth: int) -> Vote:
        inputs = [self._conjunction(depth)]
        while self._accept("or"):
            inputs.append(self._conjunction(depth))
        return Vote(1, tuple(inputs))

    def _conjunction(self, depth: int) -> Vote:
        inputs = [self._operand(depth)]
        while self._accept("and"):
            inputs.append(self._operand(depth))
        return Vote(len(inputs), tuple(inputs))

    def _operand(self, depth: int) -> Vote | int:
        if not self._tokens:
            raise ConditionError("a name is missing at its end")
        if not self._accept("("):
            return self._branch(self._tokens.pop())
        if depth > _MAX_DEPTH:
            raise ConditionError("its brackets nest too deeply")
        inside = self._alternatives(depth + 1)
        if not self._accept(")"):
            raise ConditionError("a bracket is not closed")
        return inside

    def _accept(self, wanted: str) -> bool:
        if not self._tokens:
            return False
        token = self._tokens[-1]
        if _OPERATORS.get(token.lower(), token) != wanted:
            return False
        self._tokens.pop()
        return True

    def _branch(self, token: str) -> int:
        is_quoted = token[0] in "'\"" and token[0] == token[-1]
        name = token[1:-1] if is_quoted else token
        known: list[str] = []
        for by_branch in self._names:
            found = [branch for branch, names in enumerate(by_branch) if name in names]
            if len(found) > 1:
                raise ConditionError(f"'{name}' is in several branches")
            if found:
                return found[0]
            for names in by_branch:
                known += names
        raise ConditionError(f"'{name}' is none of {listing(dict.fromkeys(known))}")
