"""The numbers of banks and switches, at a batch of parameter vectors."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from umlrel.dependability.events import FactorName
from umlrel.engine.numbers import Numbers
from umlrel.model.lives import Part, Switch
from umlrel.model.values.expressions import Expression, Parameter
from umlrel.solve.boxes import flat
from umlrel.solve.circuit import Array, Program
from umlrel.solve.errors import UnsolvableError

#: Stands for a repair that takes no time, in hours.
_INSTANT = 1e-15


class Formulas:
    """Expressions, compiled into a function of these uncertain parameters."""

    def __init__(self, expressions: Iterable[Expression], free: Sequence[Parameter]) -> None:
        self._rows = {one: row for row, one in enumerate(dict.fromkeys(expressions))}
        numbers = Numbers(free)
        inputs = list(chain.from_iterable(numbers.inputs.values()))
        outputs = list(chain.from_iterable(numbers[expression] for expression in self._rows))
        self._program = Program(inputs, outputs)

    def at(self, points: Array) -> Rates:
        results = self._program(flat(points))
        if not np.isfinite(results).all():
            raise UnsolvableError("a rate is undefined for some values of the parameters")
        return Rates(self._rows, results.reshape(-1, 2, points.shape[2]))


class Rates:
    """Each array has an entry for each vector."""

    def __init__(self, rows: dict[Expression, int], values: Array) -> None:
        self._rows = rows
        self._values = values
        self.count = int(values.shape[2])

    def value(self, expression: Expression) -> Array:
        value: Array = self._values[self._rows[expression], 0]
        return value

    def rest(self, expression: Expression) -> Array:
        """1 minus the value."""
        rest: Array = self._values[self._rows[expression], 1]
        return rest

    def repair_time(self, part: Part) -> Array:
        assert part.life.repair_time is not None
        return np.maximum(self.value(part.life.repair_time), _INSTANT)

    def failure_rate(self, part: Part) -> Array:
        """That of one active part with an exponential life, shocks aside."""
        return self.of_part(part, "found") + self.of_part(part, "hidden")

    def of_switch(self, switch: Switch, name: FactorName) -> Array:
        return self.value(switch.coverage) if name == "good" else self.rest(switch.coverage)

    def of_part(self, part: Part, name: FactorName) -> Array:
        life = part.life
        first = self.value(life.numbers[0])
        match name:
            case "found" | "shock found":
                shares = part.own if name == "found" else part.shock
                return first * self.value(life.found) * self.value(shares.found)
            case "hidden" | "shock hidden":
                shares = part.own if name == "hidden" else part.shock
                return first * self.rest(life.found) * self.value(shares.hidden)
            case "dormancy":
                assert part.dormancy is not None
                return self.value(part.dormancy)
            case "repair":
                return 1 / self.repair_time(part)
        up, down = to_the_power(first, self.rest(life.numbers[0]), self.value(part.own.found))
        return up if name == "up" else down


def logarithm(chance: Array, rest: Array) -> Array:
    """That of a probability, from whichever of it and its complement holds the digits."""
    with np.errstate(divide="ignore"):
        return np.where(rest < 0.5, np.log1p(-np.minimum(rest, 0.5)), np.log(chance))


def to_the_power(chance: Array, rest: Array, power: Array) -> tuple[Array, Array]:
    """A probability to a power, and 1 minus that."""
    exponent = power * np.where(power == 0, 0.0, logarithm(chance, rest))
    return np.exp(exponent), 0.0 - np.expm1(exponent)
