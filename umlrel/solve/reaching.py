"""How often a run visits the states of a chain whose probabilities are intervals.

The chance to reach each state is found by value iteration, from below for the least and from above
for the greatest. So each sweep gives bounds that hold, however early the iteration stops.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from umlrel.solve.circuit import Array
from umlrel.solve.graphs import flow_order
from umlrel.solve.spans import Span
from umlrel.solve.whole_chains import END, State

_MAX_SWEEPS = 40
_ROUNDING = 1e-14


def visits(
    targets: Sequence[Sequence[int]],
    states: Sequence[State[Span]],
    goals: Sequence[int],
    shape: tuple[int, ...],
    tolerance: float,
) -> dict[int, Span]:
    """The expected visits to each goal, which may be `END`. All spans broadcast to `shape`."""
    least = _Reach(targets, states, goals, shape, is_upper=False).visits(tolerance)
    most = _Reach(targets, states, goals, shape, is_upper=True).visits(tolerance)
    return dict(zip(goals, map(Span, least, most), strict=True))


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
        successors = [[target for target in row if target != END] for row in self._targets]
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
        chances = success[self._is_upper] * extreme_mean(weights, onward, self._is_upper)
        self._chances[state] = chances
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
        at_most = lead * np.minimum(first.upper, 1 - second.lower)
        return values[1] + (np.maximum if is_upper else np.minimum)(at_least, at_most)

    # Each gets its least weight, and what is left goes to the best values first.
    stacked = np.array(values)
    lower = np.array([np.broadcast_to(weight.lower, stacked.shape[1:]) for weight in weights])
    upper = np.array([np.broadcast_to(weight.upper, stacked.shape[1:]) for weight in weights])
    order = np.argsort(-stacked if is_upper else stacked, axis=0)
    room = np.take_along_axis(upper - lower, order, axis=0)
    left = 1 - lower.sum(axis=0) - (np.cumsum(room, axis=0) - room)
    extra = np.clip(left, 0.0, room) * np.take_along_axis(stacked, order, axis=0)
    return (lower * stacked + extra).sum(axis=0)
