"""Structure functions: monotone formulas that say when something is up."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain
from typing import Generic, NamedTuple, TypeVar

from umlrel.model.behaviours import Rule

Leaf = TypeVar("Leaf", bound=Hashable)
Other = TypeVar("Other", bound=Hashable)

#: The two formulas that depend on nothing.
DOWN, UP = 0, 1


class Gate(NamedTuple):
    """A vote or a network. The order of a vote's inputs is the order in which they are used."""

    rule: Rule
    inputs: tuple[int, ...]

    @property
    def is_series(self) -> bool:
        return self.rule == len(self.inputs)

    @property
    def is_parallel(self) -> bool:
        return self.rule == 1


class Logic(Generic[Leaf]):
    """A formula is a number, greater than those of its inputs. Equal formulas have one number."""

    def __init__(self) -> None:
        self.leaves: dict[int, Leaf] = {}
        self.gates: dict[int, Gate] = {DOWN: Gate(1, ()), UP: Gate(0, ())}
        self._leaf_numbers: dict[Leaf, int] = {}
        self._gate_numbers = {gate: number for number, gate in self.gates.items()}

    def leaf(self, leaf: Leaf) -> int:
        if leaf not in self._leaf_numbers:
            number = self._leaf_numbers[leaf] = len(self.leaves) + len(self.gates)
            self.leaves[number] = leaf
        return self._leaf_numbers[leaf]

    def all(self, inputs: Iterable[int]) -> int:
        needed = dict.fromkeys(chain.from_iterable(map(self.factors, inputs)))
        if DOWN in needed:
            return DOWN
        return self._plain(len(needed), tuple(needed))

    def any(self, inputs: Iterable[int]) -> int:
        return self.gate(1, list(inputs))

    def gate(self, rule: Rule, inputs: Sequence[int]) -> int:
        if isinstance(rule, int):
            return self._vote(rule, inputs)
        if all(formula == UP for formula in inputs):
            return UP  # a loader has checked that the ends of a network are connected
        return self._plain(rule, tuple(inputs))

    def factors(self, formula: int) -> tuple[int, ...]:
        """What it has in series; anything else alone."""
        gate = self.gates.get(formula)
        if gate is not None and gate.is_series:
            return gate.inputs
        return (formula,)

    def inputs(self, formula: int) -> tuple[int, ...]:
        gate = self.gates.get(formula)
        return () if gate is None else gate.inputs

    def below(self, *roots: int) -> list[int]:
        """The roots and all that they are made of, inputs first."""
        seen = set(roots)
        pending = list(seen)
        while pending:
            unseen = set(self.inputs(pending.pop())) - seen
            seen.update(unseen)
            pending.extend(unseen)
        return sorted(seen)

    def leaves_below(self, *roots: int) -> list[Leaf]:
        return [self.leaves[number] for number in self.below(*roots) if number in self.leaves]

    def rebuilt(self, root: int, into: Logic[Other], in_place_of: Callable[[Leaf], int]) -> int:
        """The formula with another in place of each leaf."""
        new: dict[int, int] = {}
        for number in self.below(root):
            if number in self.leaves:
                new[number] = in_place_of(self.leaves[number])
            else:
                rule, inputs = self.gates[number]
                new[number] = into.gate(rule, [new[formula] for formula in inputs])
        return new[root]

    def _vote(self, required: int, inputs: Sequence[int]) -> int:
        open_inputs = [formula for formula in inputs if formula not in (UP, DOWN)]
        required -= list(inputs).count(UP)
        if required <= 0:
            return UP
        if required > len(open_inputs):
            return DOWN
        if required == len(open_inputs):
            return self.all(open_inputs)
        if common := self._needed_by_all(open_inputs):
            rests = [self._without(formula, common) for formula in open_inputs]
            return self.all([*common, self._vote(required, rests)])
        if required == 1:
            open_inputs = list(dict.fromkeys(chain.from_iterable(map(self._ways, open_inputs))))
        return self._plain(required, tuple(open_inputs))

    def _needed_by_all(self, inputs: list[int]) -> list[int]:
        """In series with a vote, these are modules of their own; inside it they would not be."""
        common = list(self.factors(inputs[0]))
        for formula in inputs[1:]:
            factors = set(self.factors(formula))
            common = [factor for factor in common if factor in factors]
        return common

    def _without(self, formula: int, common: list[int]) -> int:
        return self.all(factor for factor in self.factors(formula) if factor not in common)

    def _ways(self, formula: int) -> tuple[int, ...]:
        """What it has in parallel; anything else alone."""
        gate = self.gates.get(formula)
        if gate is not None and gate.is_parallel:
            return gate.inputs
        return (formula,)

    def _plain(self, rule: Rule, inputs: tuple[int, ...]) -> int:
        if rule == len(inputs) == 1:
            return inputs[0]
        gate = Gate(rule, inputs)
        if gate not in self._gate_numbers:
            number = self._gate_numbers[gate] = len(self.leaves) + len(self.gates)
            self.gates[number] = gate
        return self._gate_numbers[gate]
