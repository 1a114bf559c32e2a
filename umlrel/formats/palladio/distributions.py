"""Works out a stochastic expression as a distribution. As in Palladio, every operand is an independent draw."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import partial
from itertools import pairwise, product
from typing import Any, NamedTuple

from umlrel.formats.palladio.curves import CONTINUOUS, DISCRETE, Curve, continuous, discrete
from umlrel.formats.palladio.stoex import (
    Apply,
    Chain,
    Constant,
    Mention,
    Scalar,
    StoExError,
    Table,
    Term,
)
from umlrel.model.values.expressions import ONE, ZERO, show

MAX_VALUES = 200_000
_NORMALISED = Decimal("0.01")


class Masses(NamedTuple):
    rows: tuple[tuple[Scalar, Decimal], ...]
    #: Whether it comes of a distribution, even one with a single value. Palladio treats constants differently.
    drawn: bool = True
    #: Keeps 5 and 5.0 apart, which divide differently.
    whole: bool = False


class Density(NamedTuple):
    """Boxes of (lower, upper, mass), each uniform inside unless there is a curve."""

    boxes: tuple[tuple[float, float, Decimal], ...]
    curve: Curve | None = None

    def within(self, lower: float, upper: float, start: float, end: float) -> Decimal:
        """The share of a box's mass that lies between two of its values."""
        if upper == lower:
            return ONE
        if self.curve is None:
            return Decimal(repr((end - start) / (upper - lower)))
        first, last = (
            self.curve.below((value - lower) / (upper - lower)) for value in (start, end)
        )
        return Decimal(repr(max(last - first, 0.0)))


Chances = Masses | Density
Warn = Callable[[str, str], None]


def certain(value: Scalar, drawn: bool = False) -> Masses:
    return Masses(((value, ONE),), drawn, isinstance(value, int))


def _gathered(rows: Iterable[tuple[Scalar, Decimal]], drawn: bool = True) -> Masses:
    sums: dict[Scalar, Decimal] = {}
    for value, mass in rows:
        sums[value] = sums.get(value, ZERO) + mass
    found = [(value, mass) for value, mass in sums.items() if mass]
    return certain(found[0][0], drawn) if len(found) == 1 else Masses(tuple(found))


def is_random(chances: Chances) -> bool:
    return isinstance(chances, Density) or len(chances.rows) > 1


def truth(chances: Chances) -> Decimal:
    """The probability of true."""
    if isinstance(chances, Density) or not all(
        isinstance(value, bool) for value, _ in chances.rows
    ):
        raise StoExError("it is not true or false")
    return sum((mass for value, mass in chances.rows if value), ZERO)


def counts(chances: Chances) -> tuple[tuple[int, Decimal], ...]:
    if isinstance(chances, Density):
        raise StoExError("a count must be a whole number, and this is a density; use Trunc(...)")
    for value, _ in chances.rows:
        if isinstance(value, bool | str) or not 0 <= value < 1e300 or value != int(value):
            raise StoExError(f"a count must be a whole number from 0, and this can be {value!r}")
    return tuple((int(value), mass) for value, mass in chances.rows)


def _quotient(a: Any, b: Any) -> Any:
    """Whole numbers divide as in Java."""
    return (
        (abs(a) // abs(b)) * (1 if (a < 0) == (b < 0) else -1) if isinstance(a + b, int) else a / b
    )


def _rounded(value: float) -> int:
    return math.floor(value + 0.5)


def _deviated(value: float, absolute: float, relative: float, side: int) -> float:
    """A value moved by the greater of two deviations, and rounded away from where it was."""
    moved = value + side * max(absolute, value * relative)
    whole = math.ceil(moved) if side > 0 else math.floor(moved)
    return whole if isinstance(value, int) else float(whole)


_NUMERIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "scale": operator.truediv,
    "%": lambda a, b: a - b * _quotient(a, b) if isinstance(a + b, int) else math.fmod(a, b),
    "^": math.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "negate": operator.neg,
    "Trunc": math.trunc,
    "Round": _rounded,
    "Ceil": math.ceil,
    "Sqrt": math.sqrt,
    "Log": lambda base, value: math.log(value, base),
    "Min": min,
    "Max": max,
    "MinDeviation": partial(_deviated, side=-1),
    "MaxDeviation": partial(_deviated, side=1),
}
_LOGICAL: dict[str, Callable[..., Any]] = {
    "AND": operator.and_,
    "OR": operator.or_,
    "XOR": operator.xor,
    "NOT": operator.not_,
}


def _scalar(name: str, values: tuple[Scalar, ...]) -> Scalar:
    kinds = {type(value) if isinstance(value, bool | str) else float for value in values}
    if name in ("==", "<>") and len(kinds) == 1:
        return (values[0] == values[1]) == (name == "==")
    function = (_LOGICAL if kinds == {bool} else _NUMERIC if kinds == {float} else {}).get(name)
    try:
        result = function(*values) if function else None
        if result is not None and abs(result) < 1e300:
            return result  # type: ignore[no-any-return]
    except (ArithmeticError, TypeError, ValueError):
        pass
    raise StoExError(
        f"'{'/' if name == 'scale' else name}' cannot be applied to {', '.join(map(repr, values))}"
    )


def evaluate(term: Term, variables: Mapping[str, Chances], warn: Warn) -> Chances:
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
        case Apply("?", (condition, first, second)):
            chance = truth(evaluate(condition, variables, warn))
            arms = [
                (evaluate(arm, variables, warn), p)
                for arm, p in ((first, chance), (second, 1 - chance))
                if p
            ]
            return _gathered(
                (value, mass * p) for arm, p in arms for value, mass in _discrete(arm, "?").rows
            )
    if term.name in CONTINUOUS | DISCRETE:
        return _named(term.name, [evaluate(operand, variables, warn) for operand in term.operands])
    if term.name not in (*_NUMERIC, *_LOGICAL, "UniInt") or not term.operands:
        raise StoExError(f"the function '{term.name}' is not supported in a guard or a count")
    return _apply(
        term.name, [evaluate(operand, variables, warn) for operand in term.operands], warn
    )


def _named(name: str, operands: list[Chances]) -> Chances:
    """A distribution such as `Exp(0.5)`."""
    arguments = []
    for operand in operands:
        if is_random(operand) or isinstance(
            value := _discrete(operand, name).rows[0][0], bool | str
        ):
            raise StoExError(f"the arguments of {name} must be numbers that are not random")
        if not abs(value) < 1e300:
            raise StoExError(f"an argument of {name} is too large")
        arguments.append(float(value))
    if name in CONTINUOUS:
        lower, upper, curve = continuous(name, arguments)
        return Density(((lower, upper, ONE),), curve)
    rows = [(value, Decimal(repr(mass))) for value, mass in discrete(name, arguments, MAX_VALUES)]
    whole = sum((mass for _, mass in rows), ZERO)
    return _gathered((value, mass / whole) for value, mass in rows)


def _table(table: Table, warn: Warn) -> Chances:
    whole = sum((mass for _, mass in table.rows), ZERO)
    if abs(whole - 1) > _NORMALISED:
        raise StoExError(f"its probabilities add up to {show(whole)}, not 1")
    if abs(whole - 1) > Decimal("1e-12"):
        warn(
            "branch-normalised",
            f"its probabilities add up to {show(whole)}; they are scaled to add up to 1",
        )
    if not table.density:
        return _gathered((value, mass / whole) for value, mass in table.rows)
    ends = [0.0, *(float(end) for end, _ in table.rows if not isinstance(end, str))]
    if len(ends) <= len(table.rows) or ends != sorted(ends) or not math.isfinite(ends[-1]):
        raise StoExError("the ends of a DoublePDF must be numbers that rise from 0")
    return Density(
        tuple(
            (a, b, mass / whole)
            for (a, b), (_, mass) in zip(pairwise(ends), table.rows, strict=True)
        )
    )


def _discrete(chances: Chances, name: str) -> Masses:
    if isinstance(chances, Density):
        raise StoExError(f"'{name}' is not supported on these densities")
    return chances


def _apply(name: str, operands: list[Chances], warn: Warn) -> Chances:
    if any(isinstance(operand, Density) for operand in operands):
        return _with_density(name, operands, warn)
    rows = [_discrete(operand, name).rows for operand in operands]
    if math.prod(map(len, rows)) > MAX_VALUES:
        raise StoExError(f"it has more than {MAX_VALUES:,} combinations of values")
    if name == "UniInt":
        ends = [count for operand in operands for count, _ in counts(operand)]
        if len(ends) != 2 or len(rows) != 2 or not 0 <= ends[1] - ends[0] < MAX_VALUES:
            raise StoExError("UniInt takes two whole numbers, the smaller first")
        return _gathered(
            (value, ONE / (ends[1] - ends[0] + 1)) for value in range(ends[0], ends[1] + 1)
        )
    drawn = any(_discrete(operand, name).drawn for operand in operands)
    name = "scale" if name == "/" and drawn else name
    if (
        name == "Trunc"
        and not drawn
        and len({_scalar(way, rows[0][0][:1]) for way in ("Trunc", "Round")}) > 1
    ):
        warn("palladio-quirk", "Trunc of a constant rounds it, as it does in Palladio")
        name = "Round"
    found = (
        (
            _scalar(name, tuple(value for value, _ in row)),
            math.prod((mass for _, mass in row), start=ONE),
        )
        for row in product(*rows)
    )
    return _gathered(found, drawn)


def limits_on(name: str, term: Term) -> list[float] | None:
    """The constants that a variable is compared with; None if it is used in any other way."""
    match term:
        case Mention():
            return None if term.name == name else []
        case Chain(first, ((sign, second),)) if sign in ("<", "<=", ">", ">=") and Mention(
            name
        ) in (first, second):
            other = second if isinstance(first, Mention) else first
            return (
                [other.value]
                if isinstance(other, Constant) and not isinstance(other.value, str)
                else None
            )
        case Chain(first, rest):
            parts = [first, *(operand for _, operand in rest)]
        case _:
            parts = list(getattr(term, "operands", ()))
    found = [limits_on(name, part) for part in parts]
    return None if None in found else [limit for limits in found for limit in limits or ()]


def cut(density: Density, limits: list[float]) -> Masses:
    """One value for each stretch between the limits."""
    rows = []
    for lower, upper, mass in density.boxes:
        for a, b in pairwise(
            [lower, *sorted({limit for limit in limits if lower < limit < upper}), upper]
        ):
            rows.append(((a + b) / 2, mass * density.within(lower, upper, a, b)))
    return _gathered(rows)


def _below(density: Density, limit: float, closed: bool) -> Decimal:
    def part(lower: float, upper: float) -> Decimal:
        if lower == upper:
            return ONE if lower < limit or (closed and lower == limit) else ZERO
        return density.within(lower, upper, lower, min(max(limit, lower), upper))

    return min(sum((mass * part(a, b) for a, b, mass in density.boxes), ZERO), ONE)


def _with_density(name: str, operands: list[Chances], warn: Warn) -> Chances:
    """A density can be rounded, compared with numbers, shifted and scaled."""
    first = isinstance(operands[0], Density)
    density, *others = operands if first else operands[::-1]
    assert isinstance(density, Density) or others
    if isinstance(density, Density) and not others and name in ("Trunc", "Round", "Ceil"):
        warn(
            "palladio-differs",
            "a density is rounded exactly; Palladio's coarser bins give a slightly other figure",
        )
        return _binned(density, name)
    if isinstance(density, Density) and not others and name == "negate":
        return _moved(density, "*", [(-1.0, ONE)], first)
    rows = _discrete(others[0], name).rows if len(others) == 1 else ()
    numbers = [(float(value), mass) for value, mass in rows if not isinstance(value, bool | str)]
    if (
        not isinstance(density, Density)
        or not numbers
        or len(numbers) * len(density.boxes) > MAX_VALUES
    ):
        raise StoExError(f"'{name}' is not supported on these densities")
    if name in ("<", "<=", ">", ">="):
        less = name.startswith("<") == first
        below = sum(
            (mass * _below(density, limit, ("=" in name) == less) for limit, mass in numbers), ZERO
        )
        return _gathered([(less, below), (not less, 1 - below)])
    if name not in ("+", "-", "*") and not (name == "/" and first):
        raise StoExError(f"'{name}' is not supported on these densities")
    return _moved(density, name, numbers, first)


def _moved(
    density: Density, name: str, numbers: list[tuple[float, Decimal]], first: bool
) -> Density:
    """A density shifted or scaled by each of some numbers. It is the `first` operand or the second."""
    boxes = []
    turned = set()
    for (number, weight), (*ends, mass) in product(numbers, density.boxes):
        start, end = (
            float(_scalar(name, (end, number) if first else (number, end))) for end in ends
        )
        boxes.append((min(start, end), max(start, end), mass * weight))
        if start != end:
            turned.add(start > end)
    curve = density.curve
    if curve and len(turned) > 1:
        raise StoExError(f"'{name}' is not supported on these densities")
    if curve and True in turned:
        curve = curve._replace(mirrored=not curve.mirrored)
    return Density(tuple(boxes), curve)


def _binned(density: Density, name: str) -> Masses:
    if sum(upper - lower + 2 for lower, upper, _ in density.boxes) > MAX_VALUES:
        raise StoExError(f"it has more than {MAX_VALUES:,} values")
    rows: list[tuple[Scalar, Decimal]] = []
    shift = 0.5 if name == "Round" else 0.0
    for lower, upper, mass in density.boxes:
        cuts = [
            lower,
            *(n - shift for n in range(math.floor(lower + shift) + 1, math.ceil(upper + shift))),
            upper,
        ]
        for a, b in pairwise(cuts):
            rows.append((_scalar(name, ((a + b) / 2,)), mass * density.within(lower, upper, a, b)))
    return _gathered(rows)
