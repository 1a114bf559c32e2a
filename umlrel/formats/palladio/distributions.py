"""The distributions that a stochastic expression can come to: discrete masses, or a density."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import NamedTuple

from umlrel.formats.palladio.curves import Curve
from umlrel.formats.palladio.stoex import HUGE, Scalar, StoExError
from umlrel.model.values.expressions import ONE, ZERO

#: The most values that a distribution may have.
MAX_VALUES = 200_000

#: A value and its probability.
Row = tuple[Scalar, Decimal]
#: Takes a warning's code and message.
Warn = Callable[[str, str], None]


class Masses(NamedTuple):
    """A probability mass function."""

    rows: tuple[Row, ...]
    #: False for a constant. Palladio treats that differently from a draw with a single value.
    drawn: bool = True
    #: Keeps 5 and 5.0 apart, which divide differently.
    whole: bool = False

    @property
    def only_value(self) -> Scalar:
        """The value of a distribution that is not random."""
        value, _ = self.rows[0]
        return value


class Bin(NamedTuple):
    """A stretch of a density, and the probability that it holds."""

    lower: float
    upper: float
    mass: Decimal


class Density(NamedTuple):
    """A probability density. It is uniform inside each bin, unless it has a curve."""

    bins: tuple[Bin, ...]
    curve: Curve | None = None

    def within(self, lower: float, upper: float, start: float, end: float) -> Decimal:
        """The share of the bin from `lower` to `upper` that lies between `start` and `end`."""
        if upper == lower:
            return ONE
        width = upper - lower
        if self.curve is None:
            return Decimal(repr((end - start) / width))
        below_start = self.curve.below((start - lower) / width)
        below_end = self.curve.below((end - lower) / width)
        return Decimal(repr(max(below_end - below_start, 0.0)))


Distribution = Masses | Density


def certain(value: Scalar, drawn: bool = False) -> Masses:
    """The distribution that has only this value."""
    return Masses(((value, ONE),), drawn, whole=isinstance(value, int))


def gathered(rows: Iterable[Row], drawn: bool = True) -> Masses:
    """The distribution of these rows, with equal values merged and impossible ones dropped."""
    sums: dict[Scalar, Decimal] = {}
    for value, mass in rows:
        sums[value] = sums.get(value, ZERO) + mass
    masses = Masses(tuple((value, mass) for value, mass in sums.items() if mass))
    if len(masses.rows) == 1:
        return certain(masses.only_value, drawn)
    return masses


def is_random(distribution: Distribution) -> bool:
    return isinstance(distribution, Density) or len(distribution.rows) > 1


def as_masses(distribution: Distribution, operation: str) -> Masses:
    """The operand of an operation that cannot take a density."""
    if isinstance(distribution, Density):
        raise unsupported_on_densities(operation)
    return distribution


def unsupported_on_densities(operation: str) -> StoExError:
    return StoExError(f"'{operation}' is not supported on these densities")


def truth(distribution: Distribution) -> Decimal:
    """The probability of true."""
    if isinstance(distribution, Masses):
        rows = distribution.rows
        if all(isinstance(value, bool) for value, _ in rows):
            return sum((mass for value, mass in rows if value), ZERO)
    raise StoExError("it is not true or false")


def counts(distribution: Distribution) -> tuple[tuple[int, Decimal], ...]:
    """The rows of a distribution that says how often something happens."""
    if isinstance(distribution, Density):
        raise StoExError("a count must be a whole number, and this is a density; use Trunc(...)")
    for value, _ in distribution.rows:
        if isinstance(value, bool | str) or not 0 <= value < HUGE or value != int(value):
            raise StoExError(f"a count must be a whole number from 0, and this can be {value!r}")
    return tuple((int(value), mass) for value, mass in distribution.rows)
