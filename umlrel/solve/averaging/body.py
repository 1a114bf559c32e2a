"""The part of a circuit that depends on draws."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from umlrel.solve.circuit import KernelCall, Number, PartlyHeld, Program, Term, terms_below
from umlrel.solve.expectation import Draw
from umlrel.solve.operations import ADD, DIVIDE, IS_ZERO, MULTIPLY, SUBTRACT

_CHEAP = (ADD, SUBTRACT, MULTIPLY, DIVIDE, IS_ZERO)
#: The cells that any other operation costs, and that a kernel costs for each of its operands.
_FUNCTION_CELLS = 40
_KERNEL_CELLS = 500


class Body:
    """A mask is a set of its `draws`, with bit n for the n-th."""

    def __init__(self, draws: Iterable[Draw], outputs: Sequence[Number]) -> None:
        self.outputs = list(outputs)
        below = terms_below(outputs)
        reached = set(below)
        self.draws = [draw for draw in draws if not reached.isdisjoint(draw.values)]
        # Draws with many outcomes come first, where there are few states to multiply.
        self.draws.sort(key=lambda draw: -len(draw.chances))
        #: The inputs that the draws set to 1 or 0.
        self.inputs: list[Term] = []
        self._masks: dict[Number, int] = {}
        for position, draw in enumerate(self.draws):
            self.inputs += draw.values
            self._masks.update(dict.fromkeys(draw.values, 1 << position))

        #: The operations that depend on draws, operands first.
        self.terms: list[Term] = []
        read = list(outputs)
        for term in below:
            mask = 0
            for operand in term.operands:
                mask |= self.mask(operand)
            if mask:
                self._masks[term] = mask
                self.terms.append(term)
                read += term.operands
        #: The terms that it reads, and that depend on no draw.
        self.operands = [
            one for one in dict.fromkeys(read) if isinstance(one, Term) and not self.mask(one)
        ]

    def mask(self, number: Number) -> int:
        """The draws that a number depends on."""
        return self._masks.get(number, 0)

    @cached_property
    def program(self) -> Program:
        """The outputs in one state of the draws, from `inputs` and then `operands`."""
        return Program([*self.inputs, *self.operands], self.outputs)

    @cached_property
    def differentiable(self) -> Program:
        """The same, for the derivatives by the operands."""
        return PartlyHeld([*self.inputs, *self.operands], self.outputs, held=len(self.inputs))

    @cached_property
    def cells(self) -> int:
        """What one state costs."""
        return len(self.operands) + sum(map(cells_of, self.terms))


def cells_of(term: Term) -> int:
    """What one evaluation of an operation costs."""
    operator = term.operator
    if isinstance(operator, KernelCall):
        return _KERNEL_CELLS * (len(term.operands) + operator.kernel.results**2)
    return 1 if operator in _CHEAP else _FUNCTION_CELLS
