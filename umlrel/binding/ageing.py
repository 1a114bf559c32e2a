"""Lives that are not exponential, as formulas: their survival to a time, and their mean."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from umlrel.model.values.expressions import ONE, ZERO, Expression, Operation, Parameter

#: The exponential of more than this is beyond a float.
_LARGEST_EXPONENT = Decimal(600)
_HALF = Decimal("0.5")


class Weibull(NamedTuple):
    shape: Parameter
    scale: Parameter

    def survival(self, hours: Expression) -> Expression:
        """exp(-(t / scale)^shape)."""
        age = _log_ratio(hours, self.scale)
        hazard = _capped_exp(Operation("*", (self.shape, age)))
        return Operation("exp", (Operation("-", (ZERO, hazard)),))

    def mean(self) -> Expression:
        """scale x Gamma(x), at x = 1 + 1 / shape.

        Gamma falls and then rises. As x! / x it is made of functions that only rise.
        """
        argument = Operation("+", (ONE, Operation("/", (ONE, self.shape))))
        factorial = _capped_exp(Operation("log_factorial", (argument,)))
        return Operation("*", (self.scale, Operation("/", (factorial, argument))))


class Lognormal(NamedTuple):
    median: Parameter
    sigma: Parameter

    def survival(self, hours: Expression) -> Expression:
        """Phi(-log(t / median) / sigma)."""
        score = Operation("/", (_log_ratio(hours, self.median), self.sigma))
        return Operation("normal", (Operation("-", (ZERO, score)),))

    def mean(self) -> Expression:
        """median x exp(sigma^2 / 2)."""
        half_variance = Operation("*", (_HALF, Operation("*", (self.sigma, self.sigma))))
        return Operation("*", (self.median, _capped_exp(half_variance)))


def _log_ratio(hours: Expression, typical: Expression) -> Expression:
    return Operation("log", (Operation("/", (hours, typical)),))


def _capped_exp(exponent: Expression) -> Expression:
    return Operation("exp", (Operation("min", (exponent, _LARGEST_EXPONENT)),))
