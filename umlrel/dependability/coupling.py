"""Finds the units whose futures depend on each other: by waiting, crews, shocks and switches."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable

from umlrel.dependability.banks import Bank, Unit, Working, unit_of
from umlrel.dependability.logic import DOWN, UP, Logic
from umlrel.model.elements import Element
from umlrel.model.lives import Switch
from umlrel.solve.graphs import connected


class Coupling:
    """A *cluster* is a set of units that evolves independently of all others."""

    def __init__(self, logic: Logic[Working | Switch], root: int) -> None:
        self.logic = logic
        leaves = logic.leaves_below(root)
        self.units = list(dict.fromkeys(map(unit_of, leaves)))
        #: For each leaf of a unit that can wait, the formula that is true while it does.
        self.waiting = _waiting(logic, root)
        for leaf, condition in self.waiting.items():
            if isinstance(leaf, Switch) and not _can_come_back(logic, condition):
                # It is needed at most once, so it may as well be drawn at the start.
                self.waiting[leaf] = DOWN
        self._replicas: Counter[Element] = Counter()
        for unit in self.units:
            if isinstance(unit, Bank) and not unit.part.is_common_cause:
                self._replicas[unit.part.group] += unit.size
        self._leaves: dict[Unit, list[Working | Switch]] = {unit: [] for unit in self.units}
        for leaf in leaves:
            self._leaves[unit_of(leaf)].append(leaf)

        self.cluster: dict[Unit, tuple[Unit, ...]] = {}
        for units in connected({unit: self._ties(unit) for unit in self.units}):
            self.cluster.update(dict.fromkeys(units, tuple(units)))

    def leaves_of(self, unit: Unit) -> list[Working | Switch]:
        return self._leaves[unit]

    def crews(self, bank: Bank) -> int | None:
        """None unless there can be more repairs than crews."""
        crews = bank.part.crews
        if crews is None or crews >= self._replicas[bank.part.group]:
            return None
        return crews

    def waits(self, bank: Bank) -> bool:
        """Whether its dormancy can ever count."""
        if bank.part.dormancy is None:
            return False
        for leaf in self._leaves[bank]:
            assert isinstance(leaf, Working)
            if leaf.least == bank.size and self.waiting[leaf] == DOWN:
                return False
        return True

    def is_free(self, unit: Unit) -> bool:
        """Whether it is a bank of independent parts, and the structure asks one thing of it."""
        if isinstance(unit, Switch) or len(self.cluster[unit]) > 1 or len(self._leaves[unit]) > 1:
            return False
        part = unit.part
        is_tied = part.has_shock or self.crews(unit) is not None or self.waits(unit)
        return not (is_tied or part.life.hides_failures)

    def _ties(self, unit: Unit) -> list[Hashable]:
        """Units that have any of these in common are in one cluster."""
        ties: list[Hashable] = [unit]
        conditions = [self.waiting[leaf] for leaf in self._leaves[unit] if leaf in self.waiting]
        ties += map(unit_of, self.logic.leaves_below(*conditions))
        if isinstance(unit, Switch):
            if unit.between_replicas:
                ties += [other for other in self.units if is_replica_of(other, unit.block)]
        elif unit.part.has_shock or self.crews(unit) is not None:
            ties.append(unit.part.group)
        return ties


def is_replica_of(unit: Unit, block: Element) -> bool:
    return isinstance(unit, Bank) and unit.part.group is block and not unit.part.is_common_cause


def _can_come_back(logic: Logic[Working | Switch], formula: int) -> bool:
    leaves = logic.leaves_below(formula)
    return any(isinstance(leaf, Working) and leaf.bank.part.life.is_repaired for leaf in leaves)


def _waiting(logic: Logic[Working | Switch], root: int) -> dict[Working | Switch, int]:
    """An input of a vote waits while enough of those before it are up, or the vote itself waits.

    What is used in several places waits only while it does so in all of them.
    """
    formulas = logic.below(root)
    leads_to_spare = _leading_to_spares(logic, formulas)
    uses: dict[int, list[int]] = {root: [DOWN]}
    waiting = {}
    for number in reversed(formulas):
        if number not in leads_to_spare:
            continue
        waits = logic.all(uses.get(number, [UP]))
        if number in logic.leaves:
            waiting[logic.leaves[number]] = waits
            continue
        gate = logic.gates[number]
        for position, one in enumerate(gate.inputs):
            if one not in leads_to_spare:
                continue
            is_unneeded = DOWN
            if isinstance(gate.rule, int) and position >= gate.rule:
                is_unneeded = logic.gate(gate.rule, gate.inputs[:position])
            uses.setdefault(one, []).append(logic.any([waits, is_unneeded]))
    return waiting


def _leading_to_spares(logic: Logic[Working | Switch], formulas: list[int]) -> set[int]:
    found: set[int] = set()
    for number in formulas:
        leaf = logic.leaves.get(number)
        if isinstance(leaf, Working):
            can_wait = leaf.bank.part.dormancy is not None
        elif isinstance(leaf, Switch):
            can_wait = not leaf.between_replicas
        else:
            can_wait = not found.isdisjoint(logic.inputs(number))
        if can_wait:
            found.add(number)
    return found
