"""Zhou and Zhang's approximation: each reliability to the power of its expected executions."""

from __future__ import annotations

from functools import cached_property

from umlrel.analyses.cheung import CheungWalker
from umlrel.engine.numbers import Numbers
from umlrel.engine.outcomes import BLAME, FAILED, NEUTRAL, Lane, Outcome, in_series, untyped
from umlrel.engine.traits import Traits, declares
from umlrel.engine.walker import Walker
from umlrel.model.behaviours import (
    Behaviour,
    PerRun,
    Recover,
    Step,
    Structure,
    TypedFailure,
    descendants,
)
from umlrel.model.design import BoundScenario
from umlrel.solve.circuit import apply, fraction
from umlrel.solve.operations import EXP, EXPM1, LOG_CHANCE

#: The expected sum of -log(reliability) over the executions of a failure-free run.
_HAZARD = Lane("hazard", False)


class _VisitWalker(Walker):
    @cached_property
    def _exact(self) -> CheungWalker:
        walker = CheungWalker(self.scenario, self.numbers)
        walker.solve()
        return walker

    def step(self, step: Step) -> Outcome:
        hazard = 0.0 - apply(LOG_CHANCE, *self.numbers[step.reliability])
        return Outcome(
            1.0,
            {
                _HAZARD: hazard,
                BLAME: hazard * self.numbers.marker(step.cause) if step.cause else 0.0,
            },
        )

    def parts(self, behaviour: Behaviour) -> tuple[Behaviour, ...]:
        return () if isinstance(behaviour, Recover | Structure | PerRun) else behaviour.parts

    def combine(self, behaviour: Behaviour, parts: list[Outcome]) -> Outcome:
        if isinstance(behaviour, PerRun):
            return NEUTRAL
        if isinstance(behaviour, Recover):
            self.numbers.log.warn(
                "method-limit",
                f"method 'visits' cannot express the recovery at '{behaviour.name}'; "
                "it counts the whole as one step, with its exact reliability",
                behaviour.location,
            )
        elif not isinstance(behaviour, Structure):
            return super().combine(behaviour, parts)
        if self._exact.repeated.intersection(
            n for n in descendants(behaviour) if isinstance(n, PerRun)
        ):
            owner = behaviour if isinstance(behaviour, Recover) else behaviour.block
            self.numbers.log.warn(
                "method-limit",
                f"method 'visits' cannot express that what '{owner.name}' runs on stays up or down; "
                "it draws that anew at each execution",
                owner.location,
            )
        whole = untyped(self._exact.outcome(behaviour))
        success, failure, blame = self.numbers.averaged(whole.success, whole.stopped, whole(BLAME))
        hazard = 0.0 - apply(LOG_CHANCE, success, failure)
        return Outcome(1.0, {_HAZARD: hazard, BLAME: hazard * fraction(blame, failure)})


class _HostWalker(CheungWalker):
    """The chance that every host that a run needs, outside redundant groups, is up."""

    def step(self, step: Step) -> Outcome:
        return NEUTRAL

    def parts(self, behaviour: Behaviour) -> tuple[Behaviour, ...]:
        return () if isinstance(behaviour, Recover | Structure | PerRun) else behaviour.parts

    def combine(self, behaviour: Behaviour, parts: list[Outcome]) -> Outcome:
        if isinstance(behaviour, TypedFailure):
            return parts[0]
        if isinstance(behaviour, PerRun):
            parts = [self._exact.outcome(behaviour.parts[0])]
        return (
            NEUTRAL
            if isinstance(behaviour, Recover | Structure)
            else super().combine(behaviour, parts)
        )

    @cached_property
    def _exact(self) -> CheungWalker:
        return CheungWalker(self.scenario, self.numbers)


@declares(Traits(markov=True, modular=True, product_form=True))
def visits(scenario: BoundScenario, numbers: Numbers) -> Outcome:
    """Product of reliabilities raised to their expected visits; a lower approximation."""
    run = _VisitWalker(scenario, numbers).solve()
    exponent = 0.0 - run(_HAZARD)
    failure = 0.0 - apply(EXPM1, exponent)
    steps = Outcome(
        apply(EXP, exponent), {FAILED: failure, BLAME: failure * fraction(run(BLAME), run(_HAZARD))}
    )
    if any(isinstance(node, PerRun) for node in descendants(*scenario.behaviours)):
        return in_series([_HostWalker(scenario, numbers).solve(), steps])
    # A run that loops for ever fails, whatever its steps are worth.
    return in_series([Outcome(run.success, {FAILED: run(FAILED)}), steps])
