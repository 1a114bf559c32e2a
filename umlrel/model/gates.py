"""Assembles a block diagram from leaves and gates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from umlrel.model.behaviours import Behaviour, Cause, Nature, Rule, Step, Structure
from umlrel.model.drawn import Trial
from umlrel.model.elements import Element


class Gates:
    """Each call returns a handle for later gates. A handle that is used twice is one shared block.

    Leaves have the handles 0, 1, 2, ... and gates -1, -2, -3, ...
    """

    def __init__(self) -> None:
        self._leaves: list[Behaviour] = []
        self._gates: list[tuple[Rule, Sequence[int]]] = []

    def leaf(self, behaviour: Behaviour) -> int:
        self._leaves.append(behaviour)
        return len(self._leaves) - 1

    def gate(self, rule: Rule, inputs: Sequence[int]) -> int:
        if rule == len(inputs) == 1:
            return inputs[0]
        self._gates.append((rule, inputs))
        return -len(self._gates)

    def all(self, inputs: Sequence[int]) -> int:
        return self.gate(len(inputs), inputs)

    def any(self, inputs: Sequence[int]) -> int:
        return self.gate(1, inputs)

    def vote(self, required: int, inputs: Sequence[int], detection: Behaviour | None) -> int:
        """Enough inputs succeed; and if some fail, that is detected."""
        enough = self.gate(required, inputs)
        if detection is None or required == len(inputs):
            return enough
        return self.all([enough, self.any([self.all(inputs), self.leaf(detection)])])

    def standby(self, inputs: Sequence[int], detection: Step | Trial | None) -> int:
        """The first input; or if its failure is detected, the next; and so on."""
        if detection is None:
            return self.any(inputs)
        result = inputs[-1]
        for number in reversed(range(1, len(inputs))):
            label = f"#{number}" if len(inputs) > 2 else ""
            is_detected = self.leaf(replace(detection, label=label))
            takes_over = self.all([is_detected, result])
            result = self.any([inputs[number - 1], takes_over])
        return result

    def structure(
        self, root: int, block: Element, cause: Cause | None = None, nature: Nature = "call"
    ) -> Structure:
        """The diagram that `root` decides."""
        if root < 0:
            gates = self._gates[:-root]  # the root must come last
        else:
            gates = [(1, [root])]  # a leaf cannot decide without a gate
        numbered = tuple((rule, tuple(map(self._number, inputs))) for rule, inputs in gates)
        return Structure(tuple(self._leaves), numbered, block, cause, nature)

    def _number(self, handle: int) -> int:
        """In a `Structure`, the gates are numbered after the leaves."""
        if handle >= 0:
            return handle
        return len(self._leaves) - handle - 1


class CoveredVote(NamedTuple):
    """What `Gates.vote` was given. Inputs and detection are numbers in the structure."""

    required: int
    inputs: tuple[int, ...]
    detection: int


def covered_votes(structure: Structure) -> dict[int, CoveredVote]:
    """The votes that have a detection, by the number of the gate that decides each."""
    found = {}
    leaves = len(structure.parts)
    for position, (_, inputs) in enumerate(structure.gates):
        # Only `vote` makes a detection the last input of a gate, and it does so in its third.
        last = inputs[-1]
        leaf = structure.parts[last] if last < leaves else None
        if isinstance(leaf, Step) and leaf.nature == "detection":
            required, members = structure.gates[position - 2]
            assert isinstance(required, int)
            found[leaves + position + 1] = CoveredVote(required, members, last)
    return found
