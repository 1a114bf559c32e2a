"""The range and the slopes of a whole chain over a box, by the performance-difference identity.

With V the worth of each state at the centre, a result changes by exactly

    the sum over states of visits * (change of gain + change of (success * weights) . V).

Only the visits are those of the changed chain. They are never negative, so loose bounds on them
leave the sign of each term alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np

from umlrel.solve.circuit import Array
from umlrel.solve.graphs import flow_order
from umlrel.solve.reaching import visits
from umlrel.solve.spans import (
    ONE,
    UNKNOWN,
    ZERO,
    Enclosed,
    Span,
    as_probability,
    minus,
    plus,
    steady,
    times,
    within,
)
from umlrel.solve.whole_chains import END, State, WholeChain, operands_of, successors_of

#: A success that is near 1 says this little about its complement.
_ROUNDING = 2e-16
#: A chance to go astray that is no more than this comes from rounding.
_NEVER = 1e-12
#: The most chances to reach a state that are held at once.
_MAX_CELLS = 20_000_000


class ChainSlopes:
    """One pass through a chain. `tolerance` is that of the chances to reach its states."""

    def __init__(self, chain: WholeChain, operands: list[Enclosed], tolerance: float) -> None:
        self._chain = chain
        self._states = chain.states(operands)
        shapes: set[tuple[int, ...]] = set()
        for operand in operands:
            shapes.update(map(np.shape, operand.box))
        self._shape = np.broadcast_shapes((1, 1), *shapes)
        self._worth = self._worth_at_centre()
        at_centre = [self._worth_of(0, result) for result in range(chain.results)]
        #: The states whose numbers vary, with their visits.
        self._visits: dict[int, Span] = {}
        self.results = list(map(steady, at_centre))
        if any(operand.varies for operand in operands):
            self.results = list(map(Enclosed, self._ranges(tolerance), at_centre))

    def shares(self, adjoints: Sequence[Span]) -> list[Span]:
        """The adjoints of the operands, from those of the results."""
        shares = []
        for number, state in enumerate(self._states):
            total = [ZERO] * (1 + len(state.weights) + len(state.gains))
            for result, adjoint in enumerate(adjoints):
                if number in self._visits and adjoint is not ZERO:
                    slopes = self._slopes(number, result)
                    total = list(map(plus, total, (times(adjoint, slope) for slope in slopes)))
            shares += [times(share, self._visits.get(number, ZERO)) for share in total]
        return shares

    def _worth_at_centre(self) -> Span:
        """By state and result. They rise with each success and gain, so two solves enclose them."""
        states = [_spans(state, "centre") for state in self._states]
        least, _ = self._solve(states, is_upper=False)
        most, astray = self._solve(states, is_upper=True)
        # A run that has gone astray may be worth anything.
        is_chance = np.reshape(self._chain.are_chances, (-1, 1, 1))
        astray = np.where(is_chance, astray, np.where(astray <= _NEVER, 0.0, np.inf))
        lower, upper = np.minimum(least, most), np.maximum(least, most) + astray
        upper = np.where(is_chance, np.minimum(upper, 1.0), upper)
        return Span(lower * (1 - 4 * _ROUNDING), upper * (1 + 4 * _ROUNDING))

    def _solve(self, states: list[State[Span]], is_upper: bool) -> tuple[Array, Array]:
        """With each weight at its least. A run goes *astray* with what these leave of 1."""
        margin = 1 + (_ROUNDING if is_upper else -_ROUNDING)
        numbers, strays = [], []
        for success, weights, gains in states:
            placed = sum(weight.lower for weight in weights)
            scaled = [weight.lower / np.where(placed > 0, placed, 1.0) for weight in weights]
            onward = np.minimum(success[is_upper] * placed * margin, 1.0)
            numbers.append(State(onward, scaled, [gain[is_upper] for gain in gains]))
            strays.append(success.upper * np.maximum(1 - placed, 0.0))

        inputs = [*operands_of(numbers), *strays]
        rows = np.empty((len(inputs), *self._shape))
        for row, operand in enumerate(inputs):
            rows[row] = operand
        totals = self._chain.from_each_state(rows.reshape(len(rows), -1))
        totals = totals.reshape(len(states), -1, *self._shape)
        return totals[:, :-1], totals[:, -1:]

    def _worth_of(self, state: int, result: int) -> Span:
        if state == END:
            return ONE if result == 0 else ZERO
        return Span(self._worth.lower[state, result], self._worth.upper[state, result])

    def _ranges(self, tolerance: float) -> list[Span]:
        """Of each result over the box."""
        targets = self._chain.targets
        reached = flow_order(successors_of(targets))
        varying = [state for state in reached if _varies(self._states[state])]
        goals = [END, *varying]
        if len(goals) * len(targets) * np.prod(self._shape) > _MAX_CELLS:
            goals = [END]
        states = [_spans(state, "box") for state in self._states]
        found = visits(targets, states, goals, self._shape, tolerance)
        self._visits = {state: found.get(state, UNKNOWN) for state in varying}

        ranges = [self._range(result) for result in range(self._chain.results)]
        ranges[0] = as_probability(within(ranges[0], found[END]))
        return [within(span, Span(0.0, np.inf)) for span in ranges]

    def _range(self, result: int) -> Span:
        total = self._worth_of(0, result)
        for number, how_often in self._visits.items():
            changes = [operand.change for operand in operands_of([self._states[number]])]
            at_each_visit = reduce(plus, map(times, self._slopes(number, result), changes))
            total = plus(total, times(at_each_visit, how_often))
        return total

    def _slopes(self, number: int, result: int) -> list[Span]:
        """What a result gains at one visit to a state, for a unit of each of its operands."""
        success, weights, gains = self._states[number]
        onward = [self._worth_of(target, result) for target in self._chain.targets[number]]
        by_success = ZERO
        if success.varies:
            by_success = reduce(plus, map(times, onward, (weight.centre for weight in weights)))
        by_weight = [ZERO] * len(weights)
        if any(weight.varies for weight in weights):
            by_weight = [
                times(lead, as_probability(success.box)) for lead in _leads(weights, onward)
            ]
        by_gain = [ONE if lane == result else ZERO for lane in range(1, len(gains) + 1)]
        return [by_success, *by_weight, *by_gain]


def _leads(weights: Sequence[Enclosed], worths: list[Span]) -> list[Span]:
    """How much more each target is worth than the one whose weight makes up the sum.

    The changes of the weights add up to 0, so any one may serve. The one with the most room on
    both sides gives the reduced costs of linear programming, whose signs prove an optimum.
    """
    rooms = []
    for box, centre in weights:
        room = np.minimum(centre.lower - box.lower, box.upper - centre.upper)
        rooms.append(room + 1e-6 * (box.upper - box.lower))  # of those at an end, the widest
    basic = np.argmax(np.broadcast_arrays(*rooms), axis=0)
    base = ZERO
    for position, worth in enumerate(worths):
        base = _choose(basic == position, worth, base)
    return [_choose(basic == place, ZERO, minus(worth, base)) for place, worth in enumerate(worths)]


def _choose(condition: Any, one: Span, other: Span) -> Span:
    lower = np.where(condition, one.lower, other.lower)
    return Span(lower, np.where(condition, one.upper, other.upper))


def _varies(state: State[Enclosed]) -> bool:
    return any(operand.varies for operand in operands_of([state]))


def _spans(state: State[Enclosed], where: str) -> State[Span]:
    """Its numbers over the `box`, or at the `centre`."""
    success = as_probability(getattr(state.success, where))
    weights = [as_probability(getattr(weight, where)) for weight in state.weights]
    gains = [within(getattr(gain, where), Span(0.0, np.inf)) for gain in state.gains]
    return State(success, weights, gains)
