"""How often a run visits the states of a chain whose probabilities are intervals.

The chance to reach each state is found by value iteration, from below for the least and from above
for the greatest. So each sweep gives bounds that hold, however early the iteration stops.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.circuit import Array
from umlrel.solve.graphs import flow_order
from umlrel.solve.spans import Span
from umlrel.solve.whole_chains import State, successors_of

_MAX_SWEEPS = 40
_ROUNDING = 1e-14

#: Positions in a flattened array. A cell is one box in one state of the hosts.
_Cells = NDArray[np.intp]


def visits(
    targets: Sequence[Sequence[int]],
    states: Sequence[State[Span]],
    goals: Sequence[int],
    shape: tuple[int, ...],
    tolerance: float,
) -> dict[int, Span]:
    """The expected visits to each goal, which may be `END`. All spans broadcast to `shape`."""
    bounds = []
    for is_upper in (False, True):
        live = _live_part(targets, states, shape, is_upper)
        kept, places = _distinct_cells(live, shape)
        distinct = [_in_cells(state, shape, kept) for state in live]
        found = _Reach(targets, distinct, goals, kept.shape, is_upper).visits(tolerance)
        bounds.append(found[:, places].reshape(len(goals), *shape))
    return dict(zip(goals, map(Span, *bounds), strict=True))


def _live_part(
    targets: Sequence[Sequence[int]],
    states: Sequence[State[Span]],
    shape: tuple[int, ...],
    is_upper: bool,
) -> list[State[Span]]:
    """The states with that end of each success which the bound reads, or 0 where no run gets to."""
    successors = successors_of(targets)
    order = flow_order(successors)
    is_reached = np.zeros((len(states), *shape), dtype=bool)
    is_reached[0] = True
    known = 0
    while known < np.count_nonzero(is_reached):
        known = int(np.count_nonzero(is_reached))
        for number in order:
            passes = is_reached[number] & (states[number].success[is_upper] != 0)
            for target in successors[number]:
                is_reached[target] |= passes

    live = []
    for state, where in zip(states, is_reached, strict=True):
        success = np.where(where, state.success[is_upper], 0.0)
        live.append(state._replace(success=Span(success, success)))
    return live


def _distinct_cells(states: Sequence[State[Span]], shape: tuple[int, ...]) -> tuple[_Cells, _Cells]:
    """One cell for each different chain, and the place of every cell's chain among those.

    Many states of the hosts give the same chain: a replica stands in, or a run stops at one place.
    """
    ends: list[Array] = []
    for success, weights, _ in states:
        ends += success
        for weight in weights:
            ends += weight
    rows = [np.broadcast_to(end, shape).ravel() for end in ends]
    first_with: dict[bytes, int] = {}
    firsts = []
    for cell, numbers in enumerate(np.column_stack(rows)):
        firsts.append(first_with.setdefault(numbers.tobytes(), cell))
    return np.unique(firsts, return_inverse=True)


def _in_cells(state: State[Span], shape: tuple[int, ...], cells: _Cells) -> State[Span]:
    """Without its gains, which do not change where a run goes."""

    def taken(span: Span) -> Span:
        return Span(*(np.broadcast_to(end, shape).ravel()[cells] for end in span))

    return State(taken(state.success), list(map(taken, state.weights)), [])


class _Reach:
    """One bound on the chance to get from each state to each goal."""

    def __init__(
        self,
        targets: Sequence[Sequence[int]],
        states: Sequence[State[Span]],
        goals: Sequence[int],
        shape: tuple[int, ...],
        is_upper: bool,
    ) -> None:
        self._targets = targets
        self._states = states
        self._is_upper = is_upper
        self._position = {goal: position for position, goal in enumerate(goals)}
        #: A row for each state, and the last for `END`.
        self._chances = np.zeros((len(states) + 1, len(goals), *shape))
        for goal, position in self._position.items():
            self._chances[goal, position] = 1.0
        #: The chance to come back to each goal.
        self._returns = np.zeros((len(goals), *shape))

    def visits(self, tolerance: float) -> Array:
        successors = successors_of(self._targets)
        order = flow_order(successors)[::-1]
        has_cycle = _has_cycle(order, successors)
        if has_cycle and self._is_upper:
            self._start_from_above(order)
        for _ in range(_MAX_SWEEPS if has_cycle else 1):
            before = np.stack([self._chances[0], self._returns])
            for state in order:
                self._update(state)
            if not np.abs(before - [self._chances[0], self._returns]).max() > tolerance:
                break
        leaves = 1 - self._returns + (-_ROUNDING if self._is_upper else _ROUNDING)
        reached: Array = self._chances[0]
        return np.where(reached == 0, 0.0, reached / np.maximum(leaves, 0.0))

    def _start_from_above(self, order: list[int]) -> None:
        """1 wherever there is a way to the goal. Iteration would never quite reach the 0s."""
        has_way = self._chances > 0
        known = 0
        while known < np.count_nonzero(has_way):
            known = int(np.count_nonzero(has_way))
            for state in order:
                can_pass = self._states[state].success.upper > 0
                for target in self._targets[state]:
                    has_way[state] |= has_way[target] & can_pass
        self._chances[has_way] = 1.0

    def _update(self, state: int) -> None:
        success, weights, _ = self._states[state]
        onward = [self._chances[target] for target in self._targets[state]]
        mean = extreme_mean(weights, onward, self._is_upper)
        chances = np.multiply(success[self._is_upper], mean, out=self._chances[state])
        if state in self._position:
            own = self._position[state]
            self._returns[own] = chances[own]
            self._chances[state, own] = 1.0


def _has_cycle(order: list[int], successors: list[list[int]]) -> bool:
    done: set[int] = set()
    for state in order:
        if not done.issuperset(successors[state]):
            return True
        done.add(state)
    return False


def extreme_mean(weights: Sequence[Span], values: Sequence[Array], is_upper: bool) -> Any:
    """The least or the greatest mean of the values, under weights that add up to 1."""
    if len(values) == 1:
        return values[0]
    if len(values) == 2:
        first, second = weights
        lead = values[0] - values[1]
        at_least = lead * np.maximum(first.lower, 1 - second.upper)
        # In place, since this is where the time goes.
        at_most = np.multiply(lead, np.minimum(first.upper, 1 - second.lower), out=lead)
        mean = (np.maximum if is_upper else np.minimum)(at_least, at_most, out=at_most)
        mean += values[1]
        return mean

    # Each gets its least weight, and what is left goes to the best values first.
    stacked = np.array(values)
    lower = np.array([np.broadcast_to(weight.lower, stacked.shape[1:]) for weight in weights])
    upper = np.array([np.broadcast_to(weight.upper, stacked.shape[1:]) for weight in weights])
    order = np.argsort(-stacked if is_upper else stacked, axis=0)
    room = np.take_along_axis(upper - lower, order, axis=0)
    left = 1 - lower.sum(axis=0) - (np.cumsum(room, axis=0) - room)
    extra = np.clip(left, 0.0, room) * np.take_along_axis(stacked, order, axis=0)
    return (lower * stacked + extra).sum(axis=0)
