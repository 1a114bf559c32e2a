"""Walks a bound scenario and combines outcomes. A method says only what its leaves are worth."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import assert_never

import numpy as np

from umlrel.engine import outcomes
from umlrel.engine.monotonicity import FALLS, directions
from umlrel.engine.nominal import nominal_values
from umlrel.engine.numbers import Numbers
from umlrel.engine.outcomes import LEFT, NEUTRAL, Lane, Outcome
from umlrel.model.behaviours import (
    Behaviour,
    Call,
    Choice,
    Decision,
    Exits,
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

#: A recursion whose calls multiply by more than this is taken never to end.
_MAX_GROWTH = 1 - 1e-12


class Walker(ABC):
    """Has a rule for every form but `Structure` and `PerRun`, which methods differ on."""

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
        if isinstance(behaviour, Recover) and not self.fails:
            return behaviour.parts[:1]
        return behaviour.parts

    def solve(self) -> Outcome:
        """The outcome of the whole scenario. Callees are settled before their callers."""
        for group in self.scenario.groups:
            if self.scenario.recursive.isdisjoint(group):
                for element, body in group.items():
                    self._called[element] = self.outcome(body)
            else:
                self._solve_recursion(group)
        return self._called[self.scenario.scenario.element]

    def outcome(self, behaviour: Behaviour) -> Outcome:
        """The outcome of a part of the scenario, once `solve` has settled its calls."""
        return fold(behaviour, self.combine, parts=self.parts)

    def combine(self, behaviour: Behaviour, parts: list[Outcome]) -> Outcome:
        """The outcome of one node, from those of the parts that were entered."""
        behaviour = as_bound(behaviour)
        match behaviour:
            case Step():
                return self.step(behaviour)
            case Sequence() | Parallel():
                return outcomes.in_series(parts)
            case Choice():
                return outcomes.chosen(self._weights(behaviour.decision), parts)
            case Repeat():
                return outcomes.repeated(parts[0], self.numbers[behaviour.count].value)
            case While():
                again, done = self.numbers[behaviour.probability]
                return outcomes.tested(parts[0], again, done)
            case Graph():
                return outcomes.chained(parts, map(self.transitions, behaviour.exits))
            case Recover():
                return self._recovery(behaviour, parts)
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

    def _weights(self, decision: Decision) -> list[Number]:
        return [self.numbers[weight].value for weight in decision.weights]

    def transitions(self, exits: Exits) -> Iterator[tuple[int, Number]]:
        weights: list[Number] = [1.0]
        if exits.decision:
            weights = self._weights(exits.decision)
        return zip(exits.targets, weights, strict=True)

    def _recovery(self, recovery: Recover, parts: list[Outcome]) -> Outcome:
        protected, *handlers = parts
        if not self.fails:
            return protected
        if recovery.catches:
            return outcomes.caught(protected, handlers, recovery.catches)
        return outcomes.recovered(protected, handlers[0], *self.numbers[recovery.chance])

    def _solve_recursion(self, group: Mapping[Element, Behaviour]) -> None:
        """The outcomes of behaviours that call each other are a fixed point of their bodies."""
        from umlrel.solve.fixed_point import fixed_point  # here, for start-up time

        require_end(self.scenario, group)
        # A first walk shows which lanes there are.
        self._called.update(dict.fromkeys(group, NEUTRAL))
        lanes = outcomes.lanes_of(map(self.outcome, group.values()))

        # The unknowns are each behaviour's success, followed by its amount in each lane.
        width = 1 + len(lanes)

        def assign(numbers: list[Number]) -> None:
            for position, element in enumerate(group):
                success, *amounts = numbers[position * width : (position + 1) * width]
                self._called[element] = Outcome(success, dict(zip(lanes, amounts, strict=True)))

        unknowns = [Term() for _ in range(len(group) * width)]
        assign(list(unknowns))
        images: list[Number] = []
        for body in group.values():
            outcome = self.outcome(body)
            images += [outcome.success, *(outcome(lane) for lane in lanes)]

        # The least solution is the right one, so calls start out as never returning.
        if self.fails:
            start = outcomes.never_ending(lanes)
        else:
            start = [1.0] + [0.0] * len(lanes)
        are_chances = [True, *(lane.stops for lane in lanes)]
        assign(fixed_point(unknowns, images, start * len(group), are_chances * len(group)))


class _CallCounter(Walker):
    """The expected number of direct calls to each behaviour, in a failure-free run."""

    def step(self, step: Step) -> Outcome:
        return NEUTRAL

    def combine(self, behaviour: Behaviour, parts: list[Outcome]) -> Outcome:
        if isinstance(behaviour, Call):
            return Outcome(1.0, {_calls_of(behaviour.target): 1.0})
        if isinstance(behaviour, Structure | PerRun):
            return outcomes.in_series(parts)
        return super().combine(behaviour, parts)


def _calls_of(callee: Element) -> Lane:
    return Lane(callee, stops=False)


def require_end(scenario: BoundScenario, group: Mapping[Element, Behaviour]) -> None:
    """Refuses a recursion whose expected calls do not die out, with each loop at its longest."""
    values = nominal_values(group.values())
    for parameter, direction in directions(group.values()).items():
        if direction == FALLS:
            values[parameter] = span(parameter).upper
    counter = _CallCounter(scenario, Numbers(pinned=values))
    calls = []
    for body in group.values():
        counted = counter.outcome(body)
        calls.append([counted(_calls_of(callee)) for callee in group])

    eigenvalues = np.linalg.eigvals(np.array(calls, dtype=float))
    growth = float(np.abs(eigenvalues).max())
    if growth > _MAX_GROWTH:
        members = list(group)
        message = (
            f"the recursion through {listing(member.name for member in members)} "
            f"does not come to an end: on average each call can make {growth:.3g} more"
        )
        hint = (
            "put the recursive call behind a decision, with a probability that keeps this below 1"
        )
        raise error("recursion-endless", message, members[0].location, hint)
