"""A Markov chain as one operation of a circuit, which still knows that its rows add up to 1.

Written out as sums and products, a chain loses that, and its enclosures grow with every decision.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from umlrel.solve.circuit import Array, Kernel, Number, Program, Term
from umlrel.solve.elimination import Row, gains_by_state

T = TypeVar("T")

#: The target of a move that ends the chain in success.
END = -1


class State(NamedTuple, Generic[T]):
    """The numbers of one state."""

    #: The chance to get through it.
    success: T
    #: Those of its targets, which add up to 1.
    weights: Sequence[T]
    #: What a visit adds to each lane.
    gains: Sequence[T]


class WholeChain(Kernel):
    """The results are the chance to reach `END` from state 0, and then the total of each lane.

    For each lane, `trapped` has what a run gains if it never ends, and `are_chances` whether its
    total is a probability.
    """

    def __init__(
        self,
        targets: Sequence[Sequence[int]],
        trapped: Sequence[float],
        are_chances: Sequence[bool],
    ) -> None:
        self.targets = targets
        #: Of each result.
        self.are_chances = [True, *are_chances]
        self._trapped = [0.0, *trapped]
        self.results = len(self._trapped)

    def of(self, states: Sequence[State[Number]]) -> list[Number]:
        """Records the chain with these numbers."""
        return self(operands_of(states))

    def states(self, operands: Sequence[T]) -> list[State[T]]:
        """The reverse of `operands_of`."""
        states = []
        start = 0
        for targets in self.targets:
            first_gain = start + 1 + len(targets)
            end = first_gain + self.results - 1
            weights = operands[start + 1 : first_gain]
            states.append(State(operands[start], weights, operands[first_gain:end]))
            start = end
        return states

    @cached_property
    def from_each_state(self) -> Program:
        """The results for a start in state 0, then in state 1, and so on.

        The inputs are the operands, and then each state's gain in one more lane.
        """
        count = sum(len(targets) + self.results for targets in self.targets)
        operands = [Term() for _ in range(count)]
        extras = [Term() for _ in self.targets]
        rows = list(map(_row, self.states(operands), self.targets))
        for row, extra in zip(rows, extras, strict=True):
            row.gains.append(extra)
        totals = gains_by_state(rows, [*self._trapped, 0.0], wanted=len(rows))
        outputs = chain.from_iterable(totals[state] for state in range(len(rows)))
        return Program([*operands, *extras], list(outputs))

    def forward(self, operands: Array) -> Array:
        extras = np.zeros((len(self.targets), operands.shape[1]))
        return self.from_each_state(np.vstack([operands, extras]))[: self.results]

    def backward(self, operands: Array, results: Array, adjoints: Array) -> Array:
        raise TypeError("a whole chain has slopes over boxes, and no gradient")


def operands_of(states: Sequence[State[T]]) -> list[T]:
    operands: list[T] = []
    for state in states:
        operands += [state.success, *state.weights, *state.gains]
    return operands


def successors_of(targets: Sequence[Sequence[int]]) -> list[list[int]]:
    """Each state's targets without `END`."""
    successors = []
    for row in targets:
        successors.append([target for target in row if target != END])
    return successors


def _row(state: State[Term], targets: Sequence[int]) -> Row:
    moves: dict[int, Number] = {}
    for target, weight in zip(targets, state.weights, strict=True):
        moves[target] = moves.get(target, 0.0) + state.success * weight
    finished = moves.pop(END, 0.0)
    return Row(moves, (1.0 - state.success) + finished, [finished, *state.gains])
