"""Turns expressions into circuit numbers, each together with its complement."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import lru_cache, reduce
from typing import NamedTuple

from umlrel.model.behaviours import Cause, PerRun
from umlrel.model.diagnostics import Log
from umlrel.model.values.expressions import (
    ONE,
    Estimate,
    Expression,
    Interval,
    Operation,
    Parameter,
    Value,
    middle,
    one_minus,
)
from umlrel.solve import operations
from umlrel.solve.circuit import Number, Term, apply


class Chance(NamedTuple):
    """A number and 1 minus it, each held to full relative accuracy."""

    value: Number
    rest: Number


class Numbers:
    """The inputs of one circuit. Free parameters become inputs; all else is computed in decimals."""

    def __init__(
        self,
        free: Iterable[Parameter] = (),
        log: Log | None = None,
        pinned: Mapping[Parameter, Decimal] | None = None,
        nudged: Iterable[Parameter] = (),
    ) -> None:
        self.log = Log() if log is None else log
        self.inputs = {parameter: (Term(), Term()) for parameter in free}
        self.markers: dict[Cause, Term] = {}
        #: Inputs that are 1 or 0 for a whole run, with their chances. Results are averaged over them.
        self.draws: dict[Term, Chance] = {}
        self._drawn: dict[PerRun, Term] = {}
        #: For a method that has them: each block, the chance that it is needed, and that it works.
        self.blocks: list[tuple[Cause, Number, Chance]] = []
        self._lowered: dict[Value, Decimal | Chance] = {
            p: Chance(*pair) for p, pair in self.inputs.items()
        }
        self._pinned = pinned or {}
        #: An input that is added to each `nudged` parameter. At 0, the derivative by it is that by the parameter.
        self.nudges = {parameter: Term() for parameter in nudged}

    def __getitem__(self, expression: Expression) -> Chance:
        return _chance(self._lower(expression))

    def marker(self, cause: Cause) -> Term:
        """An input that is always 1. The derivative by it is the failure traced to its cause."""
        if cause not in self.markers:
            self.markers[cause] = Term()
        return self.markers[cause]

    def draw(self, once: PerRun, chance: Chance) -> Term:
        if once not in self._drawn:
            self._drawn[once] = Term()
            self.draws[self._drawn[once]] = chance
        return self._drawn[once]

    def averaged(self, *numbers: Number) -> list[Number]:
        """The expected values over all draws."""
        if not self.draws:
            return list(numbers)
        from umlrel.solve.expectation import Expectation

        return list(map(Expectation(self.draws), numbers))

    def _parameter(self, parameter: Parameter) -> Decimal | Chance:
        if isinstance(parameter.value, Interval | Estimate):
            number: Decimal | Chance = (
                self._pinned[parameter] if parameter in self._pinned else middle(parameter)
            )
        else:
            number = self._lower(parameter.value)
        if parameter not in self.nudges:
            return number
        value, rest = _chance(number)
        return Chance(value + self.nudges[parameter], rest - self.nudges[parameter])

    def _lower(self, value: Value) -> Decimal | Chance:
        if isinstance(value, Decimal):
            return value
        if value not in self._lowered:
            if isinstance(value, Parameter):
                self._lowered[value] = self._parameter(value)
            else:
                assert isinstance(value, Operation), "binding leaves only parameters and operations"
                self._lowered[value] = _operate(
                    value.operator, [self._lower(part) for part in value.operands]
                )
        return self._lowered[value]


def _chance(number: Decimal | Chance) -> Chance:
    return _of_decimal(number) if isinstance(number, Decimal) else number


@lru_cache(maxsize=4096)
def _of_decimal(number: Decimal) -> Chance:
    return Chance(float(number), float(one_minus(number)))


def _operate(operator: str, operands: list[Decimal | Chance]) -> Decimal | Chance:
    constants = tuple(operand for operand in operands if isinstance(operand, Decimal))
    if len(constants) == len(operands):
        return Operation(operator, constants).span.lower
    first, *others = map(_chance, operands)
    if operator == "-" and operands[0] == ONE:
        return Chance(others[0].rest, others[0].value)
    if operator == "exp":
        return Chance(
            apply(operations.EXP, first.value), 0.0 - apply(operations.EXPM1, first.value)
        )
    if operator == "log":
        logarithm = apply(operations.LOG_CHANCE, *first)
        return Chance(logarithm, 1.0 - logarithm)
    if operator == "sqrt":
        operator, others = "^", [Chance(0.5, 0.5)]
    return reduce(lambda left, right: _binary(operator, left, right), others, first)


def _binary(operator: str, a: Chance, b: Chance) -> Chance:
    """Each complement has a formula of its own, since 1 minus the value would lose its digits."""
    match operator:
        case "+":
            return Chance(a.value + b.value, apply(operations.DIFFERENCE, a.rest, a.value, *b))
        case "-":
            return Chance(apply(operations.DIFFERENCE, *a, *b), a.rest + b.value)
        case "*":
            return Chance(a.value * b.value, a.rest + a.value * b.rest)
        case "/":
            return Chance(a.value / b.value, apply(operations.DIFFERENCE, *b, *a) / b.value)
        case "^":
            return Chance(
                apply(operations.RAISE, a.value, b.value), apply(operations.POWER_REST, *a, b.value)
            )
        case "odds":
            return Chance(a.value / (a.value + b.value), b.value / (a.value + b.value))
    least, most = operations.MINIMUM, operations.MAXIMUM
    of_values, of_rests = (least, most) if operator == "min" else (most, least)
    return Chance(apply(of_values, a.value, b.value), apply(of_rests, a.rest, b.rest))
