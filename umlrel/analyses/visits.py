"""Zhou and Zhang's approximation: each reliability to the power of its expected executions."""

from __future__ import annotations

from functools import cached_property

from umlrel.analyses.cheung import CheungWalker
from umlrel.analyses.numbers import Numbers
from umlrel.analyses.outcomes import BLAME, FAILED, Lane, Outcome
from umlrel.analyses.walker import Walker
from umlrel.model.behaviours import Behaviour, Recover, Step
from umlrel.model.design import BoundScenario
from umlrel.solve.circuit import Number, apply
from umlrel.solve.operations import EXP, EXPM1, IS_ZERO, LOG_CHANCE

#: The expected sum of -log(reliability) over the executions of a failure-free run.
_HAZARD = Lane("hazard", False)


class _VisitWalker(Walker):
    def __init__(self, scenario: BoundScenario, numbers: Numbers) -> None:
        super().__init__(numbers)
        self._scenario = scenario

    @cached_property
    def _exact(self) -> CheungWalker:
        walker = CheungWalker(self.numbers)
        walker.solve(self._scenario)
        return walker

    def step(self, step: Step) -> Outcome:
        hazard = 0.0 - apply(LOG_CHANCE, *self.numbers[step.reliability])
        return Outcome(1.0, {_HAZARD: hazard, BLAME: hazard * self.numbers.marker(step.cause)})

    def parts(self, behaviour: Behaviour) -> tuple[Behaviour, ...]:
        return () if isinstance(behaviour, Recover) else behaviour.parts

    def combine(self, behaviour: Behaviour, parts: list[Outcome]) -> Outcome:
        if not isinstance(behaviour, Recover):
            return super().combine(behaviour, parts)
        self.numbers.log.warn(
            "method-limit",
            f"method 'visits' cannot express the recovery at '{behaviour.name}'; "
            "it counts the whole as one step, with its exact reliability",
            behaviour.location,
        )
        whole = self._exact.outcome(behaviour)
        hazard = 0.0 - apply(LOG_CHANCE, whole.success, whole.stopped)
        return Outcome(1.0, {_HAZARD: hazard, BLAME: hazard * _fraction(whole(BLAME), whole.stopped)})


def _fraction(part: Number, whole: Number) -> Number:
    return part / (whole + apply(IS_ZERO, whole))


def visits(scenario: BoundScenario, numbers: Numbers) -> Outcome:
    """Product of reliabilities raised to their expected visits; a lower approximation."""
    run = _VisitWalker(scenario, numbers).solve(scenario)
    exponent = 0.0 - run(_HAZARD)
    failure = 0.0 - apply(EXPM1, exponent)
    # A run that loops for ever fails, whatever its steps are worth.
    return Outcome(
        run.success * apply(EXP, exponent),
        {FAILED: run(FAILED) + run.success * failure, BLAME: failure * _fraction(run(BLAME), run(_HAZARD))},
    )
