"""When a scenario is up: while every run that can happen finds the parts that it needs.

So all branches count, however rare, and a recovery counts only if it is sure to be tried.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import TypeAlias, assert_never

from umlrel.dependability.logic import DOWN, UP, Logic
from umlrel.model.behaviours import (
    END,
    Behaviour,
    Call,
    Choice,
    Graph,
    Leave,
    Parallel,
    PerRun,
    Recover,
    Repeat,
    Scope,
    Sequence,
    Step,
    Structure,
    TypedFailure,
    While,
    as_bound,
    fold,
)
from umlrel.model.design import BoundScenario
from umlrel.model.elements import Element
from umlrel.model.gates import CoveredVote, covered_votes
from umlrel.model.lives import Part, Switch
from umlrel.model.values.expressions import Expression, span

#: By the id of a failure type, what keeps a behaviour from failing in that way. "" is no type.
Need: TypeAlias = dict[str, int]


class Needs:
    """The structure function of a scenario that is bound for the view over time."""

    def __init__(self, scenario: BoundScenario) -> None:
        self.logic: Logic[Part | Switch] = Logic()
        #: Whether some runs need less than others.
        self.has_branches = False
        self._called: dict[Element, Need] = {}
        for group in scenario.groups:
            self._settle(group, is_recursive=not scenario.recursive.isdisjoint(group))
        self.root = self._whole(self._called[scenario.scenario.element])

    def _settle(self, group: Mapping[Element, Behaviour], is_recursive: bool) -> None:
        """Each round adds what one more level of calls needs, until nothing can be missing."""
        self._called.update({element: {} for element in group})
        types: set[str] = set()
        rounds = 0
        while True:
            before = [self._factors(self._called[element]) for element in group]
            for element, body in group.items():
                self._called[element] = fold(body, self._combine)
                types.update(self._called[element])
            rounds += 1
            after = [self._factors(self._called[element]) for element in group]
            if not is_recursive or after == before or rounds >= len(group) * len(types):
                return

    def _factors(self, need: Need) -> dict[str, set[int]]:
        return {type_id: set(self.logic.factors(formula)) for type_id, formula in need.items()}

    def _combine(self, behaviour: Behaviour, parts: list[Need]) -> Need:
        node = as_bound(behaviour)
        match node:
            case Part():
                return {"": self.logic.leaf(node)}
            case Step():
                return {"": self._chance(node)}
            case Sequence() | Parallel() | Scope() | Leave() | PerRun():
                return self._together(parts)
            case Choice():
                weighted = zip(parts, node.decision.weights, strict=True)
                return self._one_of([part for part, weight in weighted if _can_happen(weight)])
            case Repeat():
                return parts[0] if _can_happen(node.count) else {}
            case While():
                return self._one_of([parts[0], {}]) if _can_happen(node.probability) else {}
            case Graph():
                reached = [parts[state] for state in _reachable(node)]
                if any(exits.decision for exits in node.exits):
                    return self._one_of([*reached, {}])  # a decision may lead to the end
                return self._together(reached)
            case TypedFailure():
                return {cause.type_id: self._whole(parts[0]) for cause in node.causes}
            case Recover():
                return self._recovered(node, parts)
            case Structure():
                return {"": self._gates(node, parts)[-1]}
            case Call():
                return self._called[node.target]
            case _:
                assert_never(node)

    def _whole(self, need: Need) -> int:
        return self.logic.all(need.values())

    def _together(self, needs: Iterable[Need]) -> Need:
        by_type: dict[str, list[int]] = {}
        for type_id, formula in chain.from_iterable(need.items() for need in needs):
            by_type.setdefault(type_id, []).append(formula)
        return {type_id: self.logic.all(formulas) for type_id, formulas in by_type.items()}

    def _one_of(self, needs: list[Need]) -> Need:
        if len({self._whole(need) for need in needs}) > 1:
            self.has_branches = True
        return self._together(needs)

    def _chance(self, step: Step) -> int:
        """Only the chances inside a block diagram are left in this view."""
        least = span(step.reliability).lower
        if step.nature == "disuse" and least < 1:
            self.has_branches = True
            return DOWN
        if step.nature == "detection" and least < 1:
            return self.logic.leaf(Switch(step.block, step.label, step.reliability))
        return UP

    def _recovered(self, recovery: Recover, parts: list[Need]) -> Need:
        body, *handlers = parts
        if not recovery.catches and span(recovery.chance).lower < 1:
            return body
        catches = recovery.catches or (frozenset(body),)
        caught = frozenset[str]().union(*catches)
        needs = [{type_id: body[type_id] for type_id in body if type_id not in caught}]
        for types, handler in zip(catches, handlers, strict=True):
            is_spared = self.logic.all(body[type_id] for type_id in body if type_id in types)
            for type_id, formula in handler.items():
                needs.append({type_id: self.logic.any([is_spared, formula])})
        return self._together(needs)

    def _gates(self, structure: Structure, parts: list[Need]) -> list[int]:
        """The formulas of its parts, and then of its gates."""
        formulas = [self._whole(part) for part in parts]
        covered = covered_votes(structure)
        for number, (rule, inputs) in enumerate(structure.gates, len(parts)):
            if number in covered and self._has_spares_to_switch(covered[number], formulas):
                formulas.append(self._switched(covered[number], formulas))
            else:
                formulas.append(self.logic.gate(rule, [formulas[one] for one in inputs]))
        return formulas

    def _has_spares_to_switch(self, vote: CoveredVote, formulas: list[int]) -> bool:
        if formulas[vote.detection] == UP:
            return False
        spares = [formulas[one] for one in vote.inputs[vote.required :]]
        leaves = self.logic.leaves_below(*spares)
        return any(isinstance(leaf, Part) and leaf.dormancy is not None for leaf in leaves)

    def _switched(self, vote: CoveredVote, formulas: list[int]) -> int:
        enough = self.logic.gate(vote.required, [formulas[one] for one in vote.inputs])
        return self.logic.all([enough, self._switches_to_spares(vote, formulas)])

    def _switches_to_spares(self, vote: CoveredVote, formulas: list[int]) -> int:
        """Where spares wait, it takes a switch to start one, and none to lose one that waits."""
        members = [formulas[one] for one in vote.inputs]
        switch = self.logic.leaves[formulas[vote.detection]]
        assert isinstance(switch, Switch)
        if all(self._is_replica(member, switch.block) for member in members):
            return self.logic.leaf(switch._replace(between_replicas=True))
        needed = []
        for position in range(vote.required, len(members)):
            is_unneeded = self.logic.gate(vote.required, members[:position])
            to_this_one = self.logic.leaf(switch._replace(label=f"#{position + 1}"))
            needed.append(self.logic.any([is_unneeded, to_this_one]))
        return self.logic.all(needed)

    def _is_replica(self, formula: int, block: Element) -> bool:
        leaf = self.logic.leaves.get(formula)
        return isinstance(leaf, Part) and leaf.group is block


def _can_happen(weight: Expression) -> bool:
    return span(weight).upper > 0


def _reachable(graph: Graph) -> list[int]:
    states = [0]
    seen = {0, END}
    for state in states:  # grows as states are found
        targets, decision = graph.exits[state]
        for position, target in enumerate(targets):
            is_possible = decision is None or _can_happen(decision.weights[position])
            if is_possible and target not in seen:
                seen.add(target)
                states.append(target)
    return states
