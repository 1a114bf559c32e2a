"""Cheung's model: the probability that the chain of executions is absorbed in success."""

from __future__ import annotations

from collections import Counter

from umlrel.analyses.evaluator import markov
from umlrel.analyses.numbers import Chance, Numbers
from umlrel.analyses.outcomes import BLAME, FAILED, Outcome, structured
from umlrel.analyses.walker import Walker
from umlrel.model.behaviours import Behaviour, Call, Graph, Once, Repeat, Step, Structure, While, descendants
from umlrel.model.design import BoundScenario


class CheungWalker(Walker):
    fails = True

    def __init__(self, scenario: BoundScenario, numbers: Numbers) -> None:
        super().__init__(scenario, numbers)
        self.repeated = _met_again(scenario)

    def step(self, step: Step) -> Outcome:
        success, failure = self.numbers[step.reliability]
        if step.cause is None:
            return Outcome(success, {FAILED: failure})
        return Outcome(success, {FAILED: failure, BLAME: failure * self.numbers.marker(step.cause)})

    def combine(self, behaviour: Behaviour, parts: list[Outcome]) -> Outcome:
        if isinstance(behaviour, Structure):
            return structured(parts, behaviour.gates, behaviour.cause and self.numbers.marker(behaviour.cause))
        if not isinstance(behaviour, Once):
            return super().combine(behaviour, parts)
        up, down = parts[0].success, parts[0].stopped
        if behaviour in self.repeated and up != 0.0 and down != 0.0:
            up = self.numbers.draw(behaviour, Chance(up, down))
            down = 1.0 - up
        return Outcome(up, {FAILED: down, BLAME: down * self.numbers.marker(behaviour.cause)})


def _met_again(scenario: BoundScenario) -> set[Behaviour]:
    """The behaviours that a run may meet more than once. For the others, once a run and each time are the same."""
    nodes = list(descendants(*scenario.behaviours))
    if not any(isinstance(node, Once) for node in nodes):
        return set()
    bodies = {element: body for group in scenario.groups for element, body in group.items()}

    def below(node: Behaviour) -> tuple[Behaviour, ...]:
        return (bodies[node.target],) if isinstance(node, Call) else node.parts

    uses = Counter([bodies[scenario.scenario.element], *(part for node in nodes for part in below(node))])
    pending = [node for node, count in uses.items() if count > 1]
    pending += [part for node in nodes if isinstance(node, Repeat | While | Graph) for part in node.parts]
    found = set(pending)
    while pending:
        fresh = [part for part in below(pending.pop()) if part not in found]
        found.update(fresh)
        pending += fresh
    return found


@markov
def cheung(scenario: BoundScenario, numbers: Numbers) -> Outcome:
    """Exact absorption probability of the Markov chain."""
    return CheungWalker(scenario, numbers).solve()
