"""Walks a bound scenario and combines outcomes. Each method says only what its leaves are worth."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import assert_never

from umlrel.engine import outcomes
from umlrel.engine.monotonicity import FALLS, directions
from umlrel.engine.nominal import nominal_values
from umlrel.engine.numbers import Numbers
from umlrel.engine.outcomes import FAILED, LEFT, NEUTRAL, Lane, Outcome
from umlrel.model.behaviours import (
    Behaviour,
    Call,
    Choice,
    Decision,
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
from umlrel.model.diagnostics import error, listing
from umlrel.model.elements import Element
from umlrel.model.values.expressions import span
from umlrel.solve.circuit import Number, Term


class Walker(ABC):
    #: Whether steps can stop a run. If not, this is a walk over the failure-free run.
    fails = False

    def __init__(self, scenario: BoundScenario, numbers: Numbers) -> None:
        self.scenario = scenario
        self.numbers = numbers
        self._called: dict[Element, Outcome] = {}

    @abstractmethod
    def step(self, step: Step) -> Outcome: ...

    def parts(self, behaviour: Behaviour) -> tuple[Behaviour, ...]:
        """The parts that this walk enters. A failure-free run enters no handler."""
        return (
            behaviour.parts[:1]
            if isinstance(behaviour, Recover) and not self.fails
            else behaviour.parts
        )

    def solve(self) -> Outcome:
        scenario = self.scenario
        for group in scenario.groups:
            if scenario.recursive.isdisjoint(group):
                self._called.update(
                    {element: self.outcome(body) for element, body in group.items()}
                )
            else:
                self._solve_recursion(group)
        return self._called[scenario.scenario.element]

    def outcome(self, behaviour: Behaviour) -> Outcome:
        """The outcome of a part of the scenario, once `solve` has settled its calls."""
        return fold(behaviour, self.combine, parts=self.parts)

    def combine(self, behaviour: Behaviour, parts: list[Outcome]) -> Outcome:
        behaviour = as_bound(behaviour)
        match behaviour:
            case Step():
                return self.step(behaviour)
            case Sequence() | Parallel():
                return outcomes.in_series(parts)
            case Choice():
                return outcomes.weighted(self._weights(behaviour.decision), parts)
            case Repeat():
                return outcomes.repeated(parts[0], self.numbers[behaviour.count].value)
            case While():
                return outcomes.tested(parts[0], *self.numbers[behaviour.probability])
            case Graph():
                transitions = (zip(t, self._weights(d), strict=True) for t, d in behaviour.exits)
                return outcomes.chained(parts, transitions)
            case Recover():
                if self.fails and behaviour.catches:
                    return outcomes.caught(parts[0], parts[1:], behaviour.catches)
                return outcomes.recovered(*parts) if self.fails else parts[0]
            case TypedFailure():
                return parts[0]
            case Scope():
                return outcomes.scoped(parts[0])
            case Leave():
                return Outcome(0.0, {LEFT: 1.0})
            case Call():
                return self._called[behaviour.target]
            case Structure() | PerRun():
                raise TypeError(f"{type(self).__name__} has no rule for {type(behaviour).__name__}")
            case _:
                assert_never(behaviour)

    def _weights(self, decision: Decision | None) -> list[Number]:
        return [self.numbers[weight].value for weight in decision.weights] if decision else [1.0]

    def _solve_recursion(self, group: Mapping[Element, Behaviour]) -> None:
        from umlrel.solve.fixed_point import fixed_point

        _require_end(self.scenario, group)
        self._called.update(dict.fromkeys(group, NEUTRAL))
        lanes = list(
            dict.fromkeys(
                [FAILED, *(lane for body in group.values() for lane in self.outcome(body).lanes)]
            )
        )

        def assign(numbers: list[Number]) -> None:
            flat = iter(numbers)
            self._called.update(
                {key: Outcome(next(flat), {lane: next(flat) for lane in lanes}) for key in group}
            )

        unknowns = [Term() for _ in range(len(group) * (1 + len(lanes)))]
        assign(list(unknowns))
        images = [
            n
            for o in map(self.outcome, group.values())
            for n in (o.success, *(o(lane) for lane in lanes))
        ]
        # The least solution is the right one, so calls start out as never returning.
        start = [float(not self.fails), *(float(self.fails and lane == FAILED) for lane in lanes)]
        assign(fixed_point(unknowns, images, start * len(group)))


class _CallCounter(Walker):
    """The expected number of direct calls to each behaviour, in a failure-free run."""

    def step(self, step: Step) -> Outcome:
        return NEUTRAL

    def combine(self, behaviour: Behaviour, parts: list[Outcome]) -> Outcome:
        if isinstance(behaviour, Call):
            return Outcome(1.0, {Lane(behaviour.target, False): 1.0})
        if isinstance(behaviour, Structure | PerRun):
            return outcomes.in_series(parts)
        return super().combine(behaviour, parts)


def _require_end(scenario: BoundScenario, group: Mapping[Element, Behaviour]) -> None:
    import numpy as np

    most_passes = {
        p: span(p).upper for p, way in directions(group.values()).items() if way == FALLS
    }
    counter = _CallCounter(scenario, Numbers(pinned=nominal_values(group.values()) | most_passes))
    calls = [
        [counted(Lane(callee, False)) for callee in group]
        for counted in map(counter.outcome, group.values())
    ]
    growth = float(np.abs(np.linalg.eigvals(np.array(calls, dtype=float))).max())
    if growth > 1 - 1e-12:
        raise error(
            "recursion-endless",
            f"the recursion through {listing(element.name for element in group)} does not come to an end: "
            f"on average each call can make {growth:.3g} more",
            next(iter(group)).location,
            "put the recursive call behind a decision, with a probability that keeps this below 1",
        )
