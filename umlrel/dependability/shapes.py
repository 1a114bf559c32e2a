"""The shape of a coupled piece: all that decides its chain's states, and none of its rates.

Pieces of one shape share their chain, and are solved in one batch.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.dependability.logic import Gate
from umlrel.solve.diagrams import diagram_of

#: A row for each state. Its columns are described by `Shape`.
States = NDArray[np.int16]
Flags = NDArray[np.bool_]
#: Members that can change places. Each is a row of banks, and those in one column are alike.
Symmetry = tuple[tuple[int, ...], ...]


class Demand(NamedTuple):
    """So many of a bank's parts are active, unless the formula `waiting` is true."""

    least: int
    waiting: int


class BankShape(NamedTuple):
    size: int
    is_fixed: bool
    is_repaired: bool
    hides_failures: bool
    proof_test: float | None
    #: Empty if its parts age whether they are needed or not.
    demands: tuple[Demand, ...]
    #: The banks of its block, which share its crews and its shocks, itself among them.
    siblings: tuple[int, ...]
    crews: int | None
    has_shock: bool


class SwitchShape(NamedTuple):
    #: The formula that is true while it is not needed; None for a switch between replicas.
    waiting: int | None
    #: For a switch between replicas, their banks.
    banks: tuple[int, ...]


class AtLeast(NamedTuple):
    bank: int
    least: int


class IsGood(NamedTuple):
    switch: int


class Shape(NamedTuple):
    """A state has two columns for each bank, and then one for each switch.

    They hold how many parts have failed openly, how many have failed unseen, and 1 for a switch
    that has gone wrong.
    """

    banks: tuple[BankShape, ...]
    switches: tuple[SwitchShape, ...]
    #: Each after its inputs.
    formulas: tuple[AtLeast | IsGood | Gate, ...]
    root: int
    symmetries: tuple[Symmetry, ...] = ()

    @property
    def width(self) -> int:
        return 2 * len(self.banks) + len(self.switches)

    def failed_column(self, bank: int) -> int:
        return 2 * bank

    def hidden_column(self, bank: int) -> int:
        return 2 * bank + 1

    def switch_column(self, switch: int) -> int:
        return 2 * len(self.banks) + switch

    def working(self, states: States, bank: int) -> States:
        failed = states[:, self.failed_column(bank)]
        hidden = states[:, self.hidden_column(bank)]
        working: States = self.banks[bank].size - failed - hidden
        return working

    def truths(self, states: States) -> list[Flags]:
        """For each formula, the states in which it is true."""
        truths: list[Flags] = []
        for formula in self.formulas:
            if isinstance(formula, AtLeast):
                truths.append(self.working(states, formula.bank) >= formula.least)
            elif isinstance(formula, IsGood):
                truths.append(states[:, self.switch_column(formula.switch)] == 0)
            else:
                inputs = [truths[one] for one in formula.inputs]
                truths.append(decided(formula, inputs, len(states)))
        return truths

    def is_up(self, states: States) -> Flags:
        return self.truths(states)[self.root]


def decided(gate: Gate, inputs: list[Flags], count: int) -> Flags:
    if isinstance(gate.rule, int):
        votes = np.zeros(count, dtype=np.int32)
        for truth in inputs:
            votes += truth
        return votes >= gate.rule
    results = [np.zeros(count, dtype=bool), np.ones(count, dtype=bool)]
    for position, if_up, if_down in diagram_of(gate.rule, len(inputs)):
        results.append(np.where(inputs[position], results[if_up], results[if_down]))
    return results[-1]
