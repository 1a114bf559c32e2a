"""What can be done with a density: round it, compare it with numbers, shift it and scale it."""

from __future__ import annotations

import math
from decimal import Decimal
from itertools import pairwise, product

from umlrel.formats.palladio.distributions import (
    MAX_VALUES,
    Bin,
    Density,
    Distribution,
    Masses,
    Row,
    Warn,
    as_masses,
    gathered,
    unsupported_on_densities,
)
from umlrel.formats.palladio.operators import ORDERINGS, calculate
from umlrel.formats.palladio.stoex import StoExError
from umlrel.model.values.expressions import ONE, ZERO

#: The values of the operand that is not the density, each with its probability.
_Numbers = list[tuple[float, Decimal]]


def apply_to_density(name: str, operands: list[Distribution], warn: Warn) -> Distribution:
    """Apply an operator or a function to operands of which one is a density."""
    match operands:
        case [Density() as density] if name in ("Trunc", "Round", "Ceil"):
            message = (
                "a density is rounded exactly; Palladio's coarser bins give a slightly other figure"
            )
            warn("palladio-differs", message)
            return _rounded(density, name)
        case [Density() as density] if name == "negate":
            return _moved(density, "*", [(-1.0, ONE)], density_first=True)
        case [Density() as density, other]:
            return _with_numbers(density, name, other, density_first=True)
        case [other, Density() as density]:
            return _with_numbers(density, name, other, density_first=False)
    raise unsupported_on_densities(name)


def cut(density: Density, limits: list[float]) -> Masses:
    """A density as masses: one value in the middle of each stretch between the limits."""
    rows = []
    for lower, upper, mass in density.bins:
        inside = sorted({limit for limit in limits if lower < limit < upper})
        for start, end in pairwise([lower, *inside, upper]):
            middle = (start + end) / 2
            rows.append((middle, mass * density.within(lower, upper, start, end)))
    return gathered(rows)


def _with_numbers(
    density: Density, name: str, other: Distribution, density_first: bool
) -> Distribution:
    """Apply a binary operator to a density and to numbers."""
    rows = as_masses(other, name).rows
    numbers = [(float(value), mass) for value, mass in rows if not isinstance(value, bool | str)]
    if not numbers or len(numbers) * len(density.bins) > MAX_VALUES:
        raise unsupported_on_densities(name)
    if name in ORDERINGS:
        return _compared(density, name, numbers, density_first)
    if name in ("+", "-", "*") or (name == "/" and density_first):
        return _moved(density, name, numbers, density_first)
    raise unsupported_on_densities(name)


def _compared(density: Density, sign: str, limits: _Numbers, density_first: bool) -> Masses:
    """How likely a comparison is to be true and to be false."""
    outcome_below = sign.startswith("<") == density_first
    outcome_at_limit = "=" in sign
    inclusive = outcome_at_limit == outcome_below
    below = sum((mass * _below(density, limit, inclusive) for limit, mass in limits), ZERO)
    return gathered([(outcome_below, below), (not outcome_below, 1 - below)])


def _below(density: Density, limit: float, inclusive: bool) -> Decimal:
    """The cumulative distribution function. `inclusive` matters for a bin of no width."""
    total = ZERO
    for lower, upper, mass in density.bins:
        if lower != upper:
            end = min(max(limit, lower), upper)
            share = density.within(lower, upper, lower, end)
        elif lower < limit or (inclusive and lower == limit):
            share = ONE
        else:
            share = ZERO
        total += mass * share
    return min(total, ONE)


def _moved(density: Density, name: str, numbers: _Numbers, density_first: bool) -> Density:
    """A density shifted or scaled by each of some numbers."""

    def move(value: float, number: float) -> float:
        operands = (value, number) if density_first else (number, value)
        return float(calculate(name, operands))

    bins = []
    any_kept = False
    any_mirrored = False
    for (number, weight), (lower, upper, mass) in product(numbers, density.bins):
        start = move(lower, number)
        end = move(upper, number)
        bins.append(Bin(min(start, end), max(start, end), mass * weight))
        if start < end:
            any_kept = True
        elif start > end:
            any_mirrored = True

    curve = density.curve
    if curve and any_mirrored:
        if any_kept:  # one curve cannot face both ways
            raise unsupported_on_densities(name)
        curve = curve._replace(mirrored=not curve.mirrored)
    return Density(tuple(bins), curve)


def _rounded(density: Density, name: str) -> Masses:
    """Cut a density wherever its rounded value jumps, and round the middle of each piece."""
    if sum(upper - lower + 2 for lower, upper, _ in density.bins) > MAX_VALUES:
        raise StoExError(f"it has more than {MAX_VALUES:,} values")
    shift = 0.5 if name == "Round" else 0.0
    rows: list[Row] = []
    for lower, upper, mass in density.bins:
        whole_numbers = range(math.floor(lower + shift) + 1, math.ceil(upper + shift))
        jumps = [number - shift for number in whole_numbers]
        for start, end in pairwise([lower, *jumps, upper]):
            middle = (start + end) / 2
            value = calculate(name, (middle,))
            rows.append((value, mass * density.within(lower, upper, start, end)))
    return gathered(rows)
