"""A program's derivatives as a program of their own, for questions that are asked very often.

`Program.gradient` gives every derivative, and keeps every value until it is done. Here the
backward pass is recorded, so that steps that no wanted derivative needs are never run.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from umlrel.solve.circuit import KernelCall, Number, Program, Term
from umlrel.solve.operations import ADD, DIVIDE, IS_ZERO, MULTIPLY, SUBTRACT, Operator


def has_kernels(program: Program) -> bool:
    """Their backward passes cannot be recorded."""
    return any(isinstance(operator, KernelCall) for operator, _, _ in program.steps)


def differentiated(program: Program, output: int, wanted: Sequence[int]) -> Program:
    """The program's outputs, and then the derivative of one of them by each wanted input."""
    inputs = [Term() for _ in range(program.width)]
    values: list[Number] = [*inputs, *program.constants[program.width :]]
    for operator, operands, target in program.steps:
        values[target] = Term(operator, tuple(values[slot] for slot in operands))

    adjoints: list[Number] = [0.0] * len(values)
    adjoints[program.outputs[output]] = 1.0
    for operator, operands, target in reversed(program.steps):
        arguments = [values[slot] for slot in operands]
        shares = _shares(operator, arguments, values[target], adjoints[target])
        for slot, share in zip(operands, shares, strict=True):
            adjoints[slot] = adjoints[slot] + share

    outputs = [values[slot] for slot in program.outputs]
    return Program(inputs, outputs + [adjoints[slot] for slot in wanted])


def _shares(
    operator: Operator, arguments: list[Number], result: Number, adjoint: Number
) -> list[Number]:
    """Each operand's share of the adjoint of a result."""
    if operator is ADD:
        return [adjoint, adjoint]
    if operator is SUBTRACT:
        return [adjoint, 0.0 - adjoint]
    if operator is MULTIPLY:
        return [adjoint * arguments[1], adjoint * arguments[0]]
    if operator is DIVIDE:
        by_numerator = adjoint / arguments[1]
        return [by_numerator, 0.0 - by_numerator * result]
    if operator is IS_ZERO:
        return [0.0]
    partials = [_partial(operator, position) for position in range(len(arguments))]
    return [adjoint * Term(partial, (result, *arguments)) for partial in partials]


def _partial(operator: Operator, position: int) -> Operator:
    """The operation that gives the derivative by one operand, from the result and the operands."""

    def apply(*values: Any) -> Any:
        return operator.partials(*values)[position]

    return Operator(f"{operator.name} by {position}", apply, _no_second_derivative)


def _no_second_derivative(*_: Any) -> tuple[Any, ...]:
    raise TypeError("a program of derivatives is only run forwards")
