"""Turns expressions into circuit numbers, each together with its complement."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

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
from umlrel.solve.circuit import Number, Term, apply, fraction

if TYPE_CHECKING:
    from umlrel.model.joint import Fact, JointLaw
    from umlrel.solve.expectation import Draw, Purpose


class Chance(NamedTuple):
    """A number and 1 minus it, each held to full relative accuracy."""

    value: Number
    rest: Number


class Numbers:
    """The inputs of one circuit. Free parameters become inputs; the rest is done in decimals.

    An uncertain parameter that is not free has its `pinned` value, or else its middle.
    """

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
        #: Inputs that are 1 or 0 for a whole run, with the chances by which results are averaged.
        self.draws: dict[Term, Chance] = {}
        self._drawn: dict[PerRun, Term] = {}
        #: Draws that each settle several inputs.
        self.joint: dict[JointLaw, Draw] = {}
        self._facts: dict[JointLaw, list[Number]] = {}
        #: For a method that has them: each block, the chance that it is needed, and that it works.
        self.blocks: list[tuple[Cause, Number, Chance]] = []
        self._lowered: dict[Value, Decimal | Chance] = {}
        for parameter, (value, rest) in self.inputs.items():
            self._lowered[parameter] = Chance(value, rest)
        self._pinned = pinned or {}
        #: An input that is added to each `nudged` parameter. At 0, the derivative by it is that
        #: by the parameter.
        self.nudges = {parameter: Term() for parameter in nudged}

    def __getitem__(self, expression: Expression) -> Chance:
        return _chance(self._lower(expression))

    def marker(self, cause: Cause) -> Number:
        """An input that is always 1. The derivative by it is the failure traced to its cause."""
        if cause not in self.markers:
            self.markers[cause] = Term()
        return self.markers[cause]

    def draw(self, once: PerRun, chance: Chance) -> Term:
        """An input that is 1 in the runs in which this part is up, and else 0."""
        if once not in self._drawn:
            self._drawn[once] = Term()
            self.draws[self._drawn[once]] = chance
        return self._drawn[once]

    def fact(self, fact: Fact) -> Number:
        """An input that is 1 in the runs in which this fact holds, and else 0."""
        if fact.law not in self._facts:
            self._facts[fact.law] = self._draw_jointly(fact.law)
        return self._facts[fact.law][fact.column]

    def _draw_jointly(self, law: JointLaw) -> list[Number]:
        from umlrel.solve.expectation import Draw  # here, for start-up time

        facts: list[Number] = []
        values = {}
        for column in zip(*law.patterns, strict=True):
            if all(column):
                facts.append(1.0)
                continue
            term = Term()
            values[term] = [float(holds) for holds in column]
            facts.append(term)
        operands = [self[operand] for operand in law.operands]
        for position, chance in law.alone.items():
            if chance in self.nudges:
                operands[position] = self._in_step_with(chance, operands[position].value)
        self.joint[law] = Draw(law.chances(operands), values)
        return facts

    def _in_step_with(self, chance: Parameter, rate: Number) -> Chance:
        """A failure rate that a nudge of its part's chance moves in proportion to 1 minus that."""
        unnudged = _chance(self._lower(chance.value))
        moved = rate * (1.0 - fraction(self.nudges[chance], unnudged.rest))
        return Chance(moved, 1.0 - moved)

    def averaged(self, *numbers: Number, given: Collection[Term] = ()) -> list[Number]:
        """The expected values of probabilities, over all draws but the `given` inputs."""
        return self._averages(numbers, "exact", given)[0]

    def nearly_averaged(
        self, numbers: Sequence[Number], purpose: Purpose
    ) -> tuple[list[Number], Number]:
        """Their means over the states that there is time for, and the chance of all others."""
        return self._averages(numbers, purpose, given=())

    def _averages(
        self, numbers: Sequence[Number], purpose: Purpose, given: Collection[Term]
    ) -> tuple[list[Number], Number]:
        if not (self.draws or self.joint):
            return list(numbers), 0.0
        # Imported here, for start-up time.
        from umlrel.solve.averaging.choice import averages
        from umlrel.solve.expectation import single

        draws = [single(term, chance) for term, chance in self.draws.items() if term not in given]
        # Blame is asked for at one point, or at few.
        is_batched = bool(self.inputs or self.nudges or given) and purpose != "blame"
        return averages([*draws, *self.joint.values()], numbers, purpose, is_batched)

    def _parameter(self, parameter: Parameter) -> Decimal | Chance:
        if isinstance(parameter.value, Interval | Estimate):
            number: Decimal | Chance = self._stand_in(parameter)
        else:
            number = self._lower(parameter.value)
        if parameter not in self.nudges:
            return number
        value, rest = _chance(number)
        nudge = self.nudges[parameter]
        return Chance(value + nudge, rest - nudge)

    def _stand_in(self, uncertain: Parameter) -> Decimal:
        if uncertain in self._pinned:
            return self._pinned[uncertain]
        return middle(uncertain)

    def _lower(self, value: Value) -> Decimal | Chance:
        """A decimal if no input bears on the value, and else its terms in the circuit."""
        if isinstance(value, Decimal):
            return value
        if value not in self._lowered:
            if isinstance(value, Parameter):
                self._lowered[value] = self._parameter(value)
            else:
                assert isinstance(value, Operation), "binding leaves only parameters and operations"
                operands = [self._lower(operand) for operand in value.operands]
                self._lowered[value] = _operate(value.operator, operands)
        return self._lowered[value]


def _chance(number: Decimal | Chance) -> Chance:
    if isinstance(number, Decimal):
        return _of_decimal(number)
    return number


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
        power = apply(operations.EXP, first.value)
        return Chance(power, 0.0 - apply(operations.EXPM1, first.value))
    if operator == "log":
        logarithm = apply(operations.LOG_CHANCE, *first)
        return Chance(logarithm, 1.0 - logarithm)
    if operator == "normal":
        below = apply(operations.NORMAL, first.value)
        return Chance(below, apply(operations.NORMAL, 0.0 - first.value))
    if operator == "log_factorial":
        logarithm = apply(operations.LOG_FACTORIAL, first.value)
        return Chance(logarithm, 1.0 - logarithm)
    if operator == "sqrt":
        return _binary("^", first, Chance(0.5, 0.5))
    result = first
    for other in others:
        result = _binary(operator, result, other)
    return result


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
            power = apply(operations.RAISE, a.value, b.value)
            return Chance(power, apply(operations.POWER_REST, *a, b.value))
        case "odds":
            return Chance(a.value / (a.value + b.value), b.value / (a.value + b.value))
        case "min":
            least = apply(operations.MINIMUM, a.value, b.value)
            return Chance(least, apply(operations.MAXIMUM, a.rest, b.rest))
        case "max":
            most = apply(operations.MAXIMUM, a.value, b.value)
            return Chance(most, apply(operations.MINIMUM, a.rest, b.rest))
    raise ValueError(f"'{operator}' is not a binary operator")
