"""The places where a run needs something to have lasted through the mission.

With repair, a run fails if what it needs was down at any time, even if that is up again. So each
such place has a *requirement*: a formula that must never have been false.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from umlrel.dependability.joint.formulas import RunFormulas
from umlrel.dependability.logic import UP
from umlrel.model.behaviours import (
    END,
    SKIP,
    Behaviour,
    Call,
    Choice,
    Graph,
    PerRun,
    Recover,
    Repeat,
    Scope,
    Structure,
    While,
    is_disuse,
)
from umlrel.model.gates import covered_votes
from umlrel.model.values.expressions import span


class Site(NamedTuple):
    node: PerRun | Structure | Recover
    #: In a structure, the gate of the optional block that it lies in; None for the whole.
    gate: int | None
    requirement: int
    #: Whether every run that succeeds comes here.
    is_unavoidable: bool
    #: Whether it asks for no more than a run that comes here needs.
    is_exact: bool

    @property
    def is_decisive(self) -> bool:
        """Whether a run fails here while the requirement is false.

        Under typed handlers, an early failure can spare a run the part that is down.
        """
        return self.is_exact and not (isinstance(self.node, Recover) and self.node.catches)

    @property
    def is_vital(self) -> bool:
        return self.is_unavoidable and self.is_decisive


class Sites:
    def __init__(self, formulas: RunFormulas) -> None:
        self._formulas = formulas
        self.found: list[Site] = []
        #: The nodes on the way to the sites.
        self.above: set[Behaviour] = set()
        #: The recoveries whose two ways are each required to last, where one at a time would do.
        self.split: list[Recover] = []
        seen = set()
        pending = [(formulas.scenario.body, True)]
        while pending:
            entry = pending.pop()
            if entry not in seen:
                seen.add(entry)
                pending += self._visit(*entry)

    def _visit(self, node: Behaviour, is_vital: bool) -> list[tuple[Behaviour, bool]]:
        """Notes the node's sites, or gives what lies below it."""
        requirement = self._formulas.of[node]
        if requirement == UP:
            return []
        if isinstance(node, Structure):
            last = len(node.parts) + len(node.gates) - 1
            self.found += self._in_structure(node, last, None, is_vital)
        elif isinstance(node, PerRun) or (isinstance(node, Recover) and self._spares_parts(node)):
            is_exact = node not in self._formulas.branched
            self.found.append(Site(node, None, requirement, is_vital, is_exact))
        else:
            self.above.add(node)
            pairs = zip(self._formulas.scenario.below(node), self._are_vital(node), strict=True)
            return [(part, is_vital and is_needed) for part, is_needed in pairs]
        return []

    def _spares_parts(self, recovery: Recover) -> bool:
        """Whether its handlers can do without some part that its body needs."""
        return self._formulas.of[recovery] != self._formulas.of[recovery.parts[0]]

    def _are_vital(self, node: Behaviour) -> list[bool]:
        """For each part, whether the node cannot succeed without it."""
        match node:
            case Choice() | While() | Scope():
                return [False] * len(node.parts)
            case Repeat():
                return [span(node.count).lower > 0]
            case Graph():
                return self._vital_states(node)
            case Recover():
                return self._vital_attempts(node)
            case Call():
                return [True]
        return [True] * len(node.parts)

    def _vital_states(self, graph: Graph) -> list[bool]:
        vital = []
        for state, part in enumerate(graph.parts):
            vital.append(self._formulas.of[part] != UP and not _ends_without(graph, state))
        return vital

    def _vital_attempts(self, recovery: Recover) -> list[bool]:
        body, *handlers = recovery.parts
        of = self._formulas.of
        is_retry = not recovery.catches and of[handlers[0]] == of[body]
        if not (recovery.catches or is_retry or handlers[0] is SKIP):
            self.split.append(recovery)
        if is_retry and self._formulas.branched.isdisjoint(recovery.parts):
            return [True, True]
        return [False] * len(recovery.parts)

    def _in_structure(
        self, structure: Structure, top: int, optional: int | None, is_vital: bool
    ) -> Iterator[Site]:
        """Goes down from `top` through the gates in series, and into optional blocks."""
        leaves = len(structure.parts)
        covered = covered_votes(structure)
        pending = [top]
        seen = set()
        while pending:
            number = pending.pop()
            if number in seen:
                continue
            seen.add(number)
            if number >= leaves and number not in covered:
                rule, inputs = structure.gates[number - leaves]
                if rule == len(inputs):
                    pending += inputs
                    continue
            if (block := optional_block(structure, number)) is not None:
                yield from self._in_structure(structure, block, number, is_vital=False)
                continue
            requirement = self._formulas.inside[structure][number]
            is_exact = self._formulas.branched.isdisjoint(parts_below(structure, number))
            yield Site(structure, optional, requirement, is_vital, is_exact)


def optional_block(structure: Structure, number: int) -> int | None:
    """If this is the gate "either it is not needed or it works", the number of that block."""
    leaves = len(structure.parts)
    if number < leaves:
        return None
    rule, inputs = structure.gates[number - leaves]
    blocks = [one for one in inputs if one >= leaves or not is_disuse(structure.parts[one])]
    if rule == len(blocks) == 1 and len(inputs) == 2:
        return blocks[0]
    return None


def parts_below(structure: Structure, *numbers: int) -> list[Behaviour]:
    """The parts that feed these gates."""
    leaves = len(structure.parts)
    seen = set(numbers)
    pending = list(seen)
    while pending:
        number = pending.pop()
        if number >= leaves:
            unseen = set(structure.gates[number - leaves][1]) - seen
            seen.update(unseen)
            pending.extend(unseen)
    return [structure.parts[number] for number in seen if number < leaves]


def _ends_without(graph: Graph, avoided: int) -> bool:
    """Whether some way from the start to the end does not pass this state."""
    seen = {avoided}
    pending = [0]
    while pending:
        state = pending.pop()
        if state == END:
            return True
        if state not in seen:
            seen.add(state)
            pending += graph.exits[state].targets
    return False
