"""Cheung's model: the probability that the chain of executions is absorbed in success."""

from __future__ import annotations

from collections import Counter

from umlrel.analyses.evaluator import markov
from umlrel.analyses.numbers import Chance, Numbers
from umlrel.analyses.outcomes import BLAME, FAILED, Lane, Outcome, structured, together, typed, untyped
from umlrel.analyses.walker import Walker
from umlrel.model.behaviours import (
    Behaviour,
    Graph,
    Once,
    Recover,
    Repeat,
    Step,
    Structure,
    Together,
    Typed,
    While,
    descendants,
)
from umlrel.model.design import BoundScenario
from umlrel.solve.circuit import Number, add_up, is_zero


class CheungWalker(Walker):
    fails = True

    def __init__(self, scenario: BoundScenario, numbers: Numbers, points: bool = False) -> None:
        """With `points`, blame goes to points of failure, and not only to parts."""
        super().__init__(scenario, numbers)
        nodes = list(descendants(*scenario.behaviours))
        self.repeated = _met_again(scenario, nodes)
        self._points = points
        self._caught = {name for node in nodes if isinstance(node, Recover) for names in node.catches for name in names}

    def step(self, step: Step) -> Outcome:
        success, failure = self.numbers[step.reliability]
        if step.cause is None:
            return Outcome(success, {FAILED: failure})
        return Outcome(success, {FAILED: failure, BLAME: failure * self.numbers.marker(step.cause)})

    def combine(self, behaviour: Behaviour, parts: list[Outcome]) -> Outcome:
        if isinstance(behaviour, Typed):
            return self._typed(behaviour, parts[0])
        if isinstance(behaviour, Together):
            return together(parts)
        if isinstance(behaviour, Structure):
            return structured(parts, behaviour.gates, behaviour.cause and self.numbers.marker(behaviour.cause))
        if not isinstance(behaviour, Once):
            return super().combine(behaviour, parts)
        up, down = parts[0].success, parts[0].stopped
        if behaviour in self.repeated and up != 0.0 and down != 0.0:
            up = self.numbers.draw(behaviour, Chance(up, down))
            down = 1.0 - up
        return Outcome(up, {FAILED: down, BLAME: down * self.numbers.marker(behaviour.cause)})

    def _typed(self, node: Typed, part: Outcome) -> Outcome:
        amounts = [self.numbers[weight].value for weight in node.weights] or [part.stopped]
        if node.relative:
            even = is_zero(whole := add_up(amounts))
            amounts = [part.stopped * ((amount + even) / (whole + even * len(amounts))) for amount in amounts]
        lanes: dict[Lane, Number] = {}
        for cause, amount in zip(node.causes, amounts, strict=True):
            marker = self.numbers.marker(cause if self._points else cause._replace(point=None))
            for lane, share in ((FAILED, amount), (BLAME, amount * marker)):
                lane = typed(lane, cause.type_id) if cause.type_id in self._caught else lane
                lanes[lane] = lanes.get(lane, 0.0) + share
        return Outcome(part.success, lanes)


def _met_again(scenario: BoundScenario, nodes: list[Behaviour]) -> set[Behaviour]:
    """The behaviours that a run may meet more than once. For the others, once a run and each time are the same."""
    if not any(isinstance(node, Once) for node in nodes):
        return set()
    whole = scenario.bodies[scenario.scenario.element]
    uses = Counter([whole, *(part for node in nodes for part in scenario.below(node))])
    pending = [node for node, count in uses.items() if count > 1]
    pending += [part for node in nodes if isinstance(node, Repeat | While | Graph) for part in node.parts]
    found = set(pending)
    while pending:
        fresh = [part for part in scenario.below(pending.pop()) if part not in found]
        found.update(fresh)
        pending += fresh
    return found


@markov
def cheung(scenario: BoundScenario, numbers: Numbers) -> Outcome:
    """Exact absorption probability of the Markov chain."""
    return untyped(CheungWalker(scenario, numbers, points=True).solve())
