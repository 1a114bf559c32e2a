"""Works out the distribution of a stochastic expression.

As in Palladio, every operand is an independent draw, even if it names the same variable.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import pairwise, product

from umlrel.formats.palladio.curves import CONTINUOUS, DISCRETE, continuous, discrete
from umlrel.formats.palladio.densities import apply_to_density
from umlrel.formats.palladio.distributions import (
    MAX_VALUES,
    Bin,
    Density,
    Distribution,
    Masses,
    Row,
    Warn,
    as_masses,
    certain,
    counts,
    gathered,
    is_random,
    truth,
)
from umlrel.formats.palladio.operators import EXACT_DIVISION, LOGICAL, NUMERIC, ORDERINGS, calculate
from umlrel.formats.palladio.stoex import (
    HUGE,
    Apply,
    Chain,
    Constant,
    Mention,
    StoExError,
    Table,
    Term,
)
from umlrel.model.values.expressions import ONE, ZERO, show

#: A table's probabilities may miss 1 by this much without a warning.
ROUNDING = Decimal("1e-12")
#: And by this much without an error.
_TOLERANCE = Decimal("0.01")
_FUNCTIONS = {*CONTINUOUS, *DISCRETE, *NUMERIC, *LOGICAL, "UniInt"}


def evaluate(term: Term, variables: Mapping[str, Distribution], warn: Warn) -> Distribution:
    """The distribution of a term, given those of the variables that it mentions."""
    match term:
        case Constant(value):
            return certain(value)
        case Mention(name):
            return variables[name]
        case Table():
            return _table(term, warn)
        case Chain(first, rest):
            result = evaluate(first, variables, warn)
            for name, operand in rest:
                result = _apply(name, [result, evaluate(operand, variables, warn)], warn)
            return result
        case Apply("?"):
            return _conditional(term, variables, warn)

    is_named_distribution = term.name in CONTINUOUS or term.name in DISCRETE
    if term.name not in _FUNCTIONS or not (term.operands or is_named_distribution):
        raise StoExError(f"the function '{term.name}' is not supported in a guard or a count")
    operands = [evaluate(operand, variables, warn) for operand in term.operands]
    if is_named_distribution:
        return _named_distribution(term.name, operands)
    return _apply(term.name, operands, warn)


def limits_on(name: str, term: Term) -> list[float] | None:
    """The constants that a variable is compared with; None if it is used in any other way."""
    match term:
        case Mention():
            return None if term.name == name else []
        case Chain(left, [(sign, right)]) if sign in ORDERINGS and Mention(name) in (left, right):
            other = right if isinstance(left, Mention) else left
            if isinstance(other, Constant) and not isinstance(other.value, str):
                return [other.value]
            return None
        case Chain(first, rest):
            parts = [first, *(operand for _, operand in rest)]
        case Apply(_, operands):
            parts = list(operands)
        case _:
            return []

    limits = []
    for part in parts:
        limits_in_part = limits_on(name, part)
        if limits_in_part is None:
            return None
        limits += limits_in_part
    return limits


def _conditional(term: Apply, variables: Mapping[str, Distribution], warn: Warn) -> Masses:
    """`condition ? a : b` is a mixture of its arms. One that is never taken is not worked out."""
    condition, if_true, if_false = term.operands
    chance = truth(evaluate(condition, variables, warn))
    arms = []
    for arm, weight in ((if_true, chance), (if_false, 1 - chance)):
        if weight:
            arms.append((evaluate(arm, variables, warn), weight))
    rows = []
    for distribution, weight in arms:
        for value, mass in as_masses(distribution, "?").rows:
            rows.append((value, mass * weight))
    return gathered(rows)


def _named_distribution(name: str, operands: list[Distribution]) -> Distribution:
    """A distribution such as `Exp(0.5)`."""
    arguments = [_argument(name, operand) for operand in operands]
    if name in CONTINUOUS:
        lower, upper, curve = continuous(name, arguments)
        return Density((Bin(lower, upper, ONE),), curve)
    rows = [(value, Decimal(repr(mass))) for value, mass in discrete(name, arguments, MAX_VALUES)]
    total = sum((mass for _, mass in rows), ZERO)
    return gathered((value, mass / total) for value, mass in rows)


def _argument(name: str, operand: Distribution) -> float:
    """An argument of a named distribution, which must be a fixed number."""
    value = None if is_random(operand) else as_masses(operand, name).only_value
    if value is None or isinstance(value, bool | str):
        raise StoExError(f"the arguments of {name} must be numbers that are not random")
    if not abs(value) < HUGE:
        raise StoExError(f"an argument of {name} is too large")
    return float(value)


def _table(table: Table, warn: Warn) -> Distribution:
    """A distribution that is written out, such as `IntPMF[(1;0.5)(2;0.5)]`."""
    total = sum((mass for _, mass in table.rows), ZERO)
    if abs(total - 1) > _TOLERANCE:
        raise StoExError(f"its probabilities add up to {show(total)}, not 1")
    if abs(total - 1) > ROUNDING:
        message = f"its probabilities add up to {show(total)}; they are scaled to add up to 1"
        warn("branch-normalised", message)
    if not table.density:
        return gathered((value, mass / total) for value, mass in table.rows)

    uppers = [float(end) for end, _ in table.rows if not isinstance(end, str)]
    ends = [0.0, *uppers]
    if len(uppers) < len(table.rows) or ends != sorted(ends) or not math.isfinite(ends[-1]):
        raise StoExError("the ends of a DoublePDF must be numbers that rise from 0")
    bins = []
    for (lower, upper), (_, mass) in zip(pairwise(ends), table.rows, strict=True):
        bins.append(Bin(lower, upper, mass / total))
    return Density(tuple(bins))


def _apply(name: str, operands: list[Distribution], warn: Warn) -> Distribution:
    """Apply an operator or a function to independent operands."""
    tables = [operand for operand in operands if isinstance(operand, Masses)]
    if len(tables) < len(operands):
        return apply_to_density(name, operands, warn)
    if math.prod(len(table.rows) for table in tables) > MAX_VALUES:
        raise StoExError(f"it has more than {MAX_VALUES:,} combinations of values")
    if name == "UniInt":
        return _uniform_integers(tables)

    drawn = any(table.drawn for table in tables)
    if name == "/" and drawn:
        name = EXACT_DIVISION
    if name == "Trunc" and not drawn:
        constant = (tables[0].only_value,)
        if calculate("Trunc", constant) != calculate("Round", constant):
            warn("palladio-quirk", "Trunc of a constant rounds it, as it does in Palladio")
            name = "Round"
    return gathered(_combinations(name, tables), drawn)


def _combinations(name: str, tables: list[Masses]) -> Iterator[Row]:
    """The result for each combination of the operands' values, and its probability."""
    for rows in product(*(table.rows for table in tables)):
        values, masses = zip(*rows, strict=True)
        yield calculate(name, values), math.prod(masses, start=ONE)


def _uniform_integers(operands: list[Masses]) -> Masses:
    """`UniInt(first, last)`."""
    ends: list[int] = []
    for operand in operands:
        ends.extend(count for count, _ in counts(operand))
    if len(ends) != 2 or len(operands) != 2 or not 0 <= ends[1] - ends[0] < MAX_VALUES:
        raise StoExError("UniInt takes two whole numbers, the smaller first")
    first, last = ends
    mass = ONE / (last - first + 1)
    return gathered((value, mass) for value in range(first, last + 1))
