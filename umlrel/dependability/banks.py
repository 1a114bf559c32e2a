"""Lumps identical parts into banks, of which only the number that work matters."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

from umlrel.dependability.logic import Gate, Logic
from umlrel.model.lives import WHOLE, Part, Switch
from umlrel.model.values.expressions import span


@dataclass(frozen=True, eq=False)
class Bank:
    """Parts that can change places. A part that has no like is a bank of one."""

    members: tuple[Part, ...]

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def part(self) -> Part:
        """Any of them."""
        return self.members[0]

    @property
    def name(self) -> str:
        if self.size > 1 or not self.part.label:
            return self.part.block.name
        if self.part.is_common_cause:
            return f"{self.part.block.name} ({self.part.label})"
        return f"{self.part.block.name} {self.part.label}"


class Working(NamedTuple):
    """At least so many of a bank's parts work."""

    bank: Bank
    least: int


#: What has a state that changes over time.
Unit = Bank | Switch


def unit_of(leaf: Working | Switch) -> Unit:
    return leaf.bank if isinstance(leaf, Working) else leaf


def lumped(
    parts: Logic[Part | Switch], root: int, across_blocks: bool
) -> tuple[Logic[Working | Switch], int]:
    """The same structure function over banks.

    Replicas are lumped wherever they can change places. With `across_blocks`, so are different
    components and hosts that have the same numbers.
    """
    bank_of = _banks(parts, root, across_blocks)
    logic: Logic[Working | Switch] = Logic()
    new: dict[int, int] = {}
    for number in parts.below(root):
        leaf = parts.leaves.get(number)
        if isinstance(leaf, Switch):
            new[number] = logic.leaf(leaf)
        elif leaf is not None:
            new[number] = logic.leaf(Working(bank_of[number], 1))
        else:
            new[number] = _over_banks(parts.gates[number], bank_of, new, logic)
    return logic, new[root]


def _over_banks(
    gate: Gate, bank_of: dict[int, Bank], new: dict[int, int], logic: Logic[Working | Switch]
) -> int:
    banks = {bank_of.get(number) for number in gate.inputs}
    only = banks.pop() if len(banks) == 1 else None
    if only and isinstance(gate.rule, int):
        return logic.leaf(Working(only, gate.rule))
    inputs = []
    for number in gate.inputs:
        if gate.is_series and number in bank_of:
            inputs.append(logic.leaf(Working(bank_of[number], bank_of[number].size)))
        else:
            inputs.append(new[number])
    return logic.gate(gate.rule, inputs)


def _banks(parts: Logic[Part | Switch], root: int, across_blocks: bool) -> dict[int, Bank]:
    """The bank of each leaf that is a part."""
    formulas = parts.below(root)
    parents: dict[int, list[int]] = {number: [] for number in formulas}
    for number in formulas:
        for one in parts.inputs(number):
            parents[one].append(number)

    alike: dict[Hashable, dict[int, Part]] = {}
    for number in formulas:
        part = parts.leaves.get(number)
        if isinstance(part, Part):
            is_redundant = any(not parts.gates[gate].is_series for gate in parents[number])
            kind = kind_of(part, across_blocks and is_redundant)
            alike.setdefault((kind, tuple(parents[number])), {})[number] = part

    bank_of = {}
    for group in alike.values():
        gates = [parts.gates[gate] for gate in parents[next(iter(group))]]
        if _is_worth_lumping(gates, group):
            bank_of.update(dict.fromkeys(group, Bank(tuple(group.values()))))
        else:
            bank_of.update({number: Bank((part,)) for number, part in group.items()})
    return bank_of


def kind_of(part: Part, across_blocks: bool) -> Hashable:
    """The same for parts that behave alike."""
    of_block = part.block, part.is_common_cause, part.own == WHOLE
    is_tied = part.has_shock or part.crews is not None or part.dormancy is not None
    if is_tied or not across_blocks:
        return of_block
    numbers = [span(expression) for expression in part.expressions()]
    if any(number.lower != number.upper for number in numbers):
        return of_block  # two values in the same range need not be equal
    return part.life.law, part.life.proof_test, tuple(numbers)


def _is_worth_lumping(gates: list[Gate], group: dict[int, Part]) -> bool:
    """A bank that several gates ask about needs a chain, where its parts alone may need none."""
    part = next(iter(group.values()))
    if len(gates) > 1 and not part.life.is_repaired and part.dormancy is None:
        return False
    return all(_counts_as_one(gate, group) for gate in gates)


def _counts_as_one(gate: Gate, group: dict[int, Part]) -> bool:
    """Whether all that the gate asks of these parts is that some number of them work."""
    if gate.is_series:
        return True
    if gate.is_parallel:  # a spare's place in the order matters, so no other may stand between
        places = [place for place, number in enumerate(gate.inputs) if number in group]
        return places[-1] - places[0] == len(places) - 1
    return isinstance(gate.rule, int) and Counter(gate.inputs) == Counter(group.keys())
