"""Cheung's model: the probability that the chain of executions is absorbed in success."""

from __future__ import annotations

from collections import Counter

from umlrel.engine.causes import Causes
from umlrel.engine.numbers import Chance, Numbers
from umlrel.engine.outcomes import (
    BLAME,
    FAILED,
    Lane,
    Outcome,
    as_leaf,
    of_blocks,
    together,
    typed,
    untyped,
)
from umlrel.engine.traits import Traits, declares
from umlrel.engine.walker import Walker
from umlrel.model.behaviours import (
    Behaviour,
    Cause,
    Graph,
    Parallel,
    PerRun,
    Recover,
    Repeat,
    Sequence,
    Simultaneous,
    Step,
    Structure,
    TypedFailure,
    While,
    descendants,
)
from umlrel.model.design import BoundScenario
from umlrel.solve.blame import Part
from umlrel.solve.circuit import Number, add_up, is_zero

_MOST_HOSTS_TOLD_APART = 8


class CheungWalker(Walker):
    fails = True

    def __init__(self, scenario: BoundScenario, numbers: Numbers, points: bool = False) -> None:
        """With `points`, blame goes to points of failure, and not only to parts."""
        super().__init__(scenario, numbers)
        nodes = list(descendants(*scenario.behaviours))
        self.repeated = _met_again(scenario, nodes)
        self._points = points
        self._causes = Causes(nodes)
        #: The hosts that each of these cannot work without, where a run may meet them again.
        self._needs: dict[Behaviour, tuple[Part, ...]] = {}
        self._caught = {
            name
            for node in nodes
            if isinstance(node, Recover)
            for names in node.catches
            for name in names
        }

    def step(self, step: Step) -> Outcome:
        success, failure = self.numbers[step.reliability]
        cause = self._causes.of(step)
        if cause is None:
            return Outcome(success, {FAILED: failure})
        return Outcome(success, {FAILED: failure, BLAME: failure * self.numbers.marker(cause)})

    def combine(self, behaviour: Behaviour, parts: list[Outcome]) -> Outcome:
        if isinstance(behaviour, TypedFailure):
            return self._typed(behaviour, parts[0])
        if isinstance(behaviour, Simultaneous):
            return together(parts)
        if isinstance(behaviour, Structure):
            return self._structure(behaviour, parts)
        if isinstance(behaviour, PerRun):
            return self._once(behaviour, parts[0])
        return super().combine(behaviour, parts)

    def _once(self, once: PerRun, part: Outcome) -> Outcome:
        up, down = part.success, part.stopped
        drawn = once in self.repeated and up != 0.0 and down != 0.0
        if drawn:
            up = self.numbers.draw(once, Chance(up, down))
            down = 1.0 - up
        marker = self.numbers.marker(self._causes.of(once) or once.cause)
        outcome = Outcome(up, {FAILED: down, BLAME: down * marker})
        if drawn:
            self._needs.setdefault(once, (as_leaf(outcome),))
        return outcome

    def _structure(self, structure: Structure, outcomes: list[Outcome]) -> Outcome:
        from umlrel.solve.blocks import solve_blocks

        cause = self._causes.sole(structure) or self._too_entangled(structure)
        leaves = []
        for part, outcome in zip(structure.parts, outcomes, strict=True):
            leaves.append(as_leaf(outcome, cause is None, self._needs_of(part)))
        whole = solve_blocks(leaves, structure.gates)
        self._needs[structure] = whole.needs
        return of_blocks(whole, self.numbers.marker(cause) if cause else None)

    def _too_entangled(self, group: Structure) -> Cause | None:
        """The group's own cause, if splitting its blame would take every state of many hosts."""
        if group.cause is None or not self.repeated:
            return None
        count = sum(
            isinstance(node, PerRun) and node in self.repeated for node in descendants(group)
        )
        if count <= _MOST_HOSTS_TOLD_APART:
            return None
        self.numbers.log.warn(
            "blame-grouped",
            f"'{group.cause.name}' rests on {count} hosts or lifetimes, so in 'where it fails' its row "
            "has the failures of its whole redundant group",
            group.block.location,
        )
        return self._causes.of_group(group)

    def _needs_of(self, behaviour: Behaviour) -> tuple[Part, ...]:
        if not self.repeated:
            return ()
        needs: list[Part] = []
        for node in descendants(behaviour, parts=_always_run):
            needs += self._needs.get(node, ())
        return tuple(needs)

    def _typed(self, node: TypedFailure, part: Outcome) -> Outcome:
        amounts = [self.numbers[weight].value for weight in node.weights] or [part.stopped]
        if node.relative:
            even = is_zero(whole := add_up(amounts))
            amounts = [
                part.stopped * ((amount + even) / (whole + even * len(amounts)))
                for amount in amounts
            ]
        lanes: dict[Lane, Number] = {}
        for cause, amount in zip(node.causes, amounts, strict=True):
            marker = self.numbers.marker(cause if self._points else cause._replace(point=None))
            for lane, share in ((FAILED, amount), (BLAME, amount * marker)):
                lane = typed(lane, cause.type_id) if cause.type_id in self._caught else lane
                lanes[lane] = lanes.get(lane, 0.0) + share
        return Outcome(part.success, lanes)


def _always_run(behaviour: Behaviour) -> tuple[Behaviour, ...]:
    return behaviour.parts if isinstance(behaviour, Sequence | Parallel) else ()


def _met_again(scenario: BoundScenario, nodes: list[Behaviour]) -> set[Behaviour]:
    """The behaviours that a run may meet more than once. For the others, once a run and each time are the same."""
    if not any(isinstance(node, PerRun) for node in nodes):
        return set()
    whole = scenario.bodies[scenario.scenario.element]
    uses = Counter([whole, *(part for node in nodes for part in scenario.below(node))])
    pending = [node for node, count in uses.items() if count > 1]
    pending += [
        part for node in nodes if isinstance(node, Repeat | While | Graph) for part in node.parts
    ]
    found = set(pending)
    while pending:
        fresh = [part for part in scenario.below(pending.pop()) if part not in found]
        found.update(fresh)
        pending += fresh
    return found


@declares(Traits(markov=True, exact=True, modular=True, keeps_lifetimes=True))
def cheung(scenario: BoundScenario, numbers: Numbers) -> Outcome:
    """Exact absorption probability of the Markov chain."""
    return untyped(CheungWalker(scenario, numbers, points=True).solve())
