"""A piece of a structure that is solved as one continuous-time chain."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from umlrel.dependability.banks import Bank, Unit, Working, kind_of, unit_of
from umlrel.dependability.coupling import Coupling, is_replica_of
from umlrel.dependability.events import Factor
from umlrel.dependability.logic import Gate
from umlrel.dependability.rates import Rates
from umlrel.dependability.shapes import AtLeast, BankShape, Demand, IsGood, Shape, SwitchShape
from umlrel.dependability.state_spaces import Ending, StateSpace, Weights, explored
from umlrel.dependability.symmetry import symmetries
from umlrel.model.diagnostics import listing
from umlrel.model.lives import Switch
from umlrel.solve.circuit import Array
from umlrel.solve.ctmc.chain import Chain


class Piece:
    """A formula, with every unit in the clusters of its leaves, and any that are `watched`."""

    def __init__(
        self, coupling: Coupling, root: int, ending: Ending = "free", watched: Iterable[Unit] = ()
    ) -> None:
        self.coupling = coupling
        self.root = root
        self.ending = ending
        units = dict.fromkeys(watched)
        for leaf in coupling.logic.leaves_below(root):
            units.update(dict.fromkeys(coupling.cluster[unit_of(leaf)]))
        self.banks = [unit for unit in units if isinstance(unit, Bank)]
        switches = [unit for unit in units if isinstance(unit, Switch)]
        self.switches = sorted(switches, key=self._switches_before)

    @property
    def name(self) -> str:
        """The names of its components and hosts, for messages."""
        return listing(dict.fromkeys(bank.part.block.name for bank in self.banks))

    @cached_property
    def shape(self) -> Shape:
        logic = self.coupling.logic
        units: list[Unit] = [*self.banks, *self.switches]
        conditions: list[int] = []
        for unit in units:
            conditions += self._waiting(unit).values()
        numbers = logic.below(self.root, *conditions)
        local = {number: position for position, number in enumerate(numbers)}
        return Shape(
            banks=tuple(self._bank_shape(bank, local) for bank in self.banks),
            switches=tuple(self._switch_shape(switch, local) for switch in self.switches),
            formulas=tuple(self._formula(number, local) for number in numbers),
            root=local[self.root],
        )

    @cached_property
    def space(self) -> StateSpace:
        """Raises `TooManyStates`."""
        return explored(self.shape, self.ending)

    def chain(self, rates: Rates) -> Chain:
        """The chain at each of the parameter vectors."""
        space = self.space

        def value_of(factor: Factor) -> Array:
            if factor.name in ("good", "bad"):
                return rates.of_switch(self.switches[factor.unit], factor.name)
            return rates.of_part(self.banks[factor.unit].part, factor.name)

        start = np.zeros((rates.count, len(space.states)))
        chances = _weighted(space.chances, value_of, rates.count)
        np.add.at(start.T, space.starts, chances.T)
        per_hour = _weighted(space.rates, value_of, rates.count)
        return Chain(space.sources, space.targets, per_hour, start, space.jumps)

    def describe(self, state: int) -> str:
        """What is wrong in a state."""
        row = self.space.states[state]
        faults = []
        for number, bank in enumerate(self.banks):
            if failed := row[self.shape.failed_column(number)]:
                faults.append(f"{failed} of {bank.name} failed")
            if hidden := row[self.shape.hidden_column(number)]:
                faults.append(f"{hidden} of {bank.name} failed unseen")
        for number, switch in enumerate(self.switches):
            if row[self.shape.switch_column(number)]:
                faults.append(f"bad switch of {switch.block.name} {switch.label}".strip())
        return ", ".join(faults) or "all work"

    def _waiting(self, unit: Unit) -> dict[Working | Switch, int]:
        waiting = self.coupling.waiting
        return {leaf: waiting[leaf] for leaf in self.coupling.leaves_of(unit) if leaf in waiting}

    def _switches_before(self, switch: Switch) -> int:
        """How many it waits on. One that waits on another waits on all that the other does."""
        leaves = self.coupling.logic.leaves_below(*self._waiting(switch).values())
        return len([leaf for leaf in leaves if isinstance(leaf, Switch)])

    def _bank_shape(self, bank: Bank, local: dict[int, int]) -> BankShape:
        part = bank.part
        demands = []
        for leaf, condition in self._waiting(bank).items():
            assert isinstance(leaf, Working)
            demands.append(Demand(leaf.least, local[condition]))
        siblings = [at for at, other in enumerate(self.banks) if is_replica_of(other, part.group)]
        return BankShape(
            size=bank.size,
            is_fixed=part.life.law == "fixed",
            is_repaired=part.life.is_repaired,
            hides_failures=part.life.hides_failures,
            proof_test=part.life.proof_test,
            demands=tuple(demands),
            siblings=tuple(siblings),
            crews=self.coupling.crews(bank),
            has_shock=part.has_shock,
        )

    def _switch_shape(self, switch: Switch, local: dict[int, int]) -> SwitchShape:
        if not switch.between_replicas:
            return SwitchShape(local[self.coupling.waiting[switch]], ())
        banks = [at for at, bank in enumerate(self.banks) if is_replica_of(bank, switch.block)]
        return SwitchShape(None, tuple(banks))

    def _formula(self, number: int, local: dict[int, int]) -> AtLeast | IsGood | Gate:
        logic = self.coupling.logic
        leaf = logic.leaves.get(number)
        if isinstance(leaf, Working):
            return AtLeast(self.banks.index(leaf.bank), leaf.least)
        if isinstance(leaf, Switch):
            return IsGood(self.switches.index(leaf))
        rule, inputs = logic.gates[number]
        return Gate(rule, tuple(local[one] for one in inputs))


class LumpedPiece(Piece):
    """A piece whose states do not tell apart members that are built alike."""

    @cached_property
    def shape(self) -> Shape:
        plain = super().shape
        kinds = [kind_of(bank.part, across_blocks=True) for bank in self.banks]
        return plain._replace(symmetries=symmetries(plain, kinds))


def _weighted(weights: Weights, value_of: Callable[[Factor], Array], count: int) -> Array:
    products = np.ones((count, len(weights.products)))
    for column, factors in enumerate(weights.products):
        for factor in factors:
            products[:, column] *= value_of(factor) ** factor.power
    weighted: Array = products[:, weights.product_of_each] * weights.multiples
    return weighted
