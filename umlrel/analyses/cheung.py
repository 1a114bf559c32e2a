"""Cheung's model: the probability that the chain of executions is absorbed in success."""

from __future__ import annotations

from umlrel.analyses.numbers import Numbers
from umlrel.analyses.outcomes import BLAME, FAILED, Outcome
from umlrel.analyses.walker import Walker
from umlrel.model.behaviours import Step
from umlrel.model.design import BoundScenario


class CheungWalker(Walker):
    fails = True

    def step(self, step: Step) -> Outcome:
        success, failure = self.numbers[step.reliability]
        return Outcome(success, {FAILED: failure, BLAME: failure * self.numbers.marker(step.cause)})


def cheung(scenario: BoundScenario, numbers: Numbers) -> Outcome:
    """Exact absorption probability of the Markov chain."""
    return CheungWalker(numbers).solve(scenario)
