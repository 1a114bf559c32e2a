"""The structure function of each node of a scenario that is bound for a run."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from umlrel.dependability.logic import UP
from umlrel.dependability.needs import Need, Needs
from umlrel.model.behaviours import Behaviour, Call, PerRun, Recover, Step, Structure, descendants
from umlrel.model.design import BoundScenario
from umlrel.model.gates import covered_votes
from umlrel.model.lives import Part, Switch
from umlrel.model.values.expressions import span

#: The part that a step inside a `PerRun` stands for; None for a shock, which is no part.
PartOf = Callable[[Step], Part | None]
_NO_WORK = ("detection", "disuse")


class Changeover(NamedTuple):
    """A detection in a structure. It serves both lasting failures and those of one execution."""

    structure: Structure
    #: The numbers of the detection, of the gate that it is an input of, and of what it watches.
    detection: int
    gate: int
    watched: tuple[int, ...]
    #: The formula that is true unless a switch after a lasting failure has gone wrong.
    is_sound: int


class RunFormulas(Needs):
    """A step cannot fail in them, unless it is the chance that a part is up."""

    def __init__(self, scenario: BoundScenario, part_of: PartOf) -> None:
        self.scenario = scenario
        self.nodes = list(descendants(*reversed(scenario.behaviours)))
        self.of: dict[Behaviour, int] = {}
        #: For each structure, the formulas of its parts and then of its gates.
        self.inside: dict[Structure, list[int]] = {}
        #: The nodes of which some runs need less than others.
        self.branched: set[Behaviour] = set()
        self.parts: dict[Step, Part | None] = {}
        for node in descendants(*[node for node in self.nodes if isinstance(node, PerRun)]):
            if isinstance(node, Step) and node.nature != "detection":
                self.parts[node] = part_of(node)
        super().__init__(scenario)

    def _combine(self, behaviour: Behaviour, parts: list[Need]) -> Need:
        self.has_branches = False
        if isinstance(behaviour, Step) and behaviour in self.parts:
            part = self.parts[behaviour]
            need = {"": self.logic.leaf(part) if part else UP}
        else:
            need = super()._combine(behaviour, parts)
        if isinstance(behaviour, Recover) and span(behaviour.chance).lower < 1:
            self.has_branches = True
        if self.has_branches or not self.branched.isdisjoint(self.scenario.below(behaviour)):
            self.branched.add(behaviour)
        self.of[behaviour] = self._whole(need)
        return need

    def _gates(self, structure: Structure, parts: list[Need]) -> list[int]:
        self.inside[structure] = super()._gates(structure, parts)
        return self.inside[structure]

    def executions(self, *roots: Behaviour) -> list[Step]:
        """The steps in these that are drawn anew each time, and do some work."""
        steps = descendants(*roots, parts=self._outside_parts)
        return [one for one in steps if isinstance(one, Step) and one.nature not in _NO_WORK]

    def fails_by_execution(self, root: Behaviour) -> bool:
        """Whether it can fail although every part is up."""
        return any(span(step.reliability).lower < 1 for step in self.executions(root))

    def _outside_parts(self, node: Behaviour) -> tuple[Behaviour, ...]:
        if isinstance(node, Call):
            return self.scenario.below(node)
        return () if isinstance(node, PerRun) else node.parts

    def changeovers(self) -> Iterator[Changeover]:
        """Those outside the clusters of hosts, which have no executions."""
        for node in descendants(*self.scenario.behaviours, parts=self._outside_parts):
            if isinstance(node, Structure):
                yield from self._of_votes(node)
                yield from self._of_backups(node)

    def _of_votes(self, structure: Structure) -> Iterator[Changeover]:
        formulas = self.inside[structure]
        for number, vote in covered_votes(structure).items():
            if not self._is_switch(formulas[vote.detection]):
                continue
            all_or_detected = number - 1
            is_sound = formulas[all_or_detected]
            if self._has_spares_to_switch(vote, formulas):
                is_sound = self._switches_to_spares(vote, formulas)
            yield Changeover(structure, vote.detection, all_or_detected, vote.inputs, is_sound)

    def _of_backups(self, structure: Structure) -> Iterator[Changeover]:
        """`Gates.standby` puts a detection before a backup, and then the two after the primary."""
        formulas = self.inside[structure]
        for position, (_, (first, *_)) in enumerate(structure.gates[:-1]):
            if first >= len(structure.parts) or not isinstance(structure.parts[first], Step):
                continue
            if self._is_switch(formulas[first]):
                primary = structure.gates[position + 1][1][0]
                is_sound = self.logic.any([formulas[primary], formulas[first]])
                gate = len(structure.parts) + position
                yield Changeover(structure, first, gate, (primary,), is_sound)

    def _is_switch(self, formula: int) -> bool:
        return isinstance(self.logic.leaves.get(formula), Switch)
