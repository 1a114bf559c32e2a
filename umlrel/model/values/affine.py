"""The linear structure of an expression."""

from __future__ import annotations

from decimal import Decimal

from umlrel.model.values.expressions import (
    ONE,
    OPERATORS,
    ZERO,
    Expression,
    Interval,
    Operation,
    Parameter,
    span,
    total,
)


def origin(parameter: Parameter) -> Parameter:
    """The parameter itself, or the variable that is all of its value."""
    while isinstance(parameter.value, Parameter):
        parameter = parameter.value
    return parameter


def affine(expression: Expression) -> tuple[Decimal, dict[Expression, Decimal]]:
    """A constant, and the slope of each uncertain parameter or non-linear part.

    Equal parts count as one.
    """
    add, multiply, divide = OPERATORS["+"], OPERATORS["*"], OPERATORS["/"]
    offset = ZERO
    slopes: dict[Expression, Decimal] = {}
    atoms: dict[object, Expression] = {}
    pending = [(expression, ONE)]
    while pending:
        part, slope = pending.pop()
        if _is_fixed(part):
            offset = add(offset, multiply(slope, span(part).lower))
            continue
        match part:
            case Parameter(value=Operation() | Parameter() as inner):
                pending.append((inner, slope))
            case Operation("+", operands):
                pending += [(operand, slope) for operand in operands]
            case Operation("-", (left, right)):
                pending += [(left, slope), (right, slope.copy_negate())]
            case Operation("*", (left, right)) if _is_fixed(left):
                pending.append((right, multiply(slope, span(left).lower)))
            case Operation("*", (left, right)) if _is_fixed(right):
                pending.append((left, multiply(slope, span(right).lower)))
            case Operation("/", (left, right)) if _is_fixed(right):
                pending.append((left, divide(slope, span(right).lower)))
            case _:
                atom = atoms.setdefault(_shape(part), part)
                slopes[atom] = add(slopes.get(atom, ZERO), slope)
    return offset, slopes


def span_of_sum(whole: Expression) -> Interval:
    """Exact where the uncertain parts cancel, as in $p + (1 - $p)."""
    if _is_fixed(whole):
        return span(whole)
    offset, slopes = affine(whole)
    terms = [Operation("*", (slope, atom)) for atom, slope in slopes.items() if slope]
    return span(total([offset, *terms]))


def _is_fixed(expression: Expression) -> bool:
    return span(expression).lower == span(expression).upper


def _shape(expression: Expression) -> object:
    """A key that is equal for equal formulas; operations themselves compare by identity."""
    if isinstance(expression, Operation):
        return (expression.operator, *map(_shape, expression.operands))
    return expression
