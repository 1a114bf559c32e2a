"""The part of a circuit that depends on draws."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, permutations

import numpy as np

from umlrel.solve.bits import positions
from umlrel.solve.circuit import KernelCall, Number, PartlyHeld, Program, Term, terms_below
from umlrel.solve.expectation import Draw
from umlrel.solve.operations import ADD, DIVIDE, IS_ZERO, MULTIPLY, SUBTRACT

_CHEAP = (ADD, SUBTRACT, MULTIPLY, DIVIDE, IS_ZERO)
#: The cells that any other operation costs, and that a kernel costs for each of its operands.
_FUNCTION_CELLS = 40
_KERNEL_CELLS = 500
#: The order of so few draws hardly matters.
_FEW_DRAWS = 20
#: A term ties its draws together, if it has no more than this. Each one fewer counts fourfold.
_LOOSEST_TIE = 6


class Body:
    """A mask is a set of its `draws`, with bit n for the n-th."""

    def __init__(self, draws: Iterable[Draw], outputs: Sequence[Number]) -> None:
        self.outputs = list(outputs)
        below = terms_below(outputs)
        reached = set(below)
        self.draws = [draw for draw in draws if not reached.isdisjoint(draw.values)]
        if len(self.draws) > _FEW_DRAWS:
            order = _neighbours_together(len(self.draws), _masks(self.draws, below).values())
            self.draws = [self.draws[position] for position in order]
        # Draws with many outcomes come first, where there are few states to multiply.
        self.draws.sort(key=lambda draw: -len(draw.chances))
        self._masks = _masks(self.draws, below)

        #: The inputs that the draws set to 1 or 0.
        self.inputs = list(chain.from_iterable(draw.values for draw in self.draws))
        #: The operations that depend on draws, operands first.
        self.terms = [term for term in below if term.operator and term in self._masks]
        read = dict.fromkeys(chain(outputs, *(term.operands for term in self.terms)))
        #: The terms that it reads, and that depend on no draw.
        self.operands = [one for one in read if isinstance(one, Term) and not self.mask(one)]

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

    def cells_varying_with(self, rows: Iterable[int]) -> int:
        """The part of that which is spent anew for each value of the operands in these rows."""
        varying: set[Number] = {self.operands[row] for row in rows}
        cells = 0
        for term in self.terms:
            if not varying.isdisjoint(term.operands):
                varying.add(term)
                cells += cells_of(term)
        return cells

    @cached_property
    def has_kernel(self) -> bool:
        return any(isinstance(term.operator, KernelCall) for term in self.terms)


def cells_of(term: Term) -> int:
    """What one evaluation of an operation costs."""
    operator = term.operator
    if isinstance(operator, KernelCall):
        return _KERNEL_CELLS * (len(term.operands) + operator.kernel.results**2)
    return 1 if operator in _CHEAP else _FUNCTION_CELLS


def _masks(draws: Sequence[Draw], terms: Sequence[Term]) -> dict[Number, int]:
    """Only for the terms that depend on a draw."""
    masks: dict[Number, int] = {}
    for position, draw in enumerate(draws):
        masks.update(dict.fromkeys(draw.values, 1 << position))
    for term in terms:
        mask = 0
        for operand in term.operands:
            mask |= masks.get(operand, 0)
        if mask:
            masks[term] = mask
    return masks


def _neighbours_together(count: int, masks: Iterable[int]) -> list[int]:
    """An order of the draws, in which each is the one most tied to those before it.

    A rack's hosts then follow each other, so that states die or become alike early.
    """
    ties: list[Counter[int]] = [Counter() for _ in range(count)]
    for mask, terms in Counter(masks).items():
        if mask.bit_count() <= _LOOSEST_TIE:
            for one, other in permutations(positions(mask), 2):
                ties[one][other] += terms << 2 * (_LOOSEST_TIE - mask.bit_count())
    # To begin with, the one that is most tied to any.
    pulls = np.array([own.total() for own in ties]) * 1e-9
    order = []
    for _ in range(count):
        order.append(int(pulls.argmax()))
        pulls[order[-1]] = -np.inf
        for other, strength in ties[order[-1]].items():
            pulls[other] += strength
    return order
