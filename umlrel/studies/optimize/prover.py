"""Branch and bound for a submodular failure probability, as that of a branching chain is.

A node is a set of open options for each part. A walk through them gives a bound with one term for
each part (`umlrel.solve.submodular`). That makes the node a knapsack problem, whose relaxation
closes most options and lists the few designs that may still be wanted (`umlrel.solve.lagrangian`).
Those are scored. Only if they are too many is the node split.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from umlrel.solve.circuit import Array
from umlrel.solve.knapsack import SLACK, Budget, Choices, changed, efficient_options
from umlrel.solve.lagrangian import Relaxation
from umlrel.solve.submodular import Open, Steps, Walk, thrifty_order
from umlrel.studies.optimize.front import Front
from umlrel.studies.optimize.overlap import Losses, Overlap

#: A node with more designs left than this is split, and only its most hopeful few are scored.
_MOST_LISTED = 2000
_HOPEFUL = 32
#: If no more than this part of a node's steps stays open, a new walk will give a better bound.
_WORTH_A_WALK = 0.7
#: How many designs of the front are proven by one search.
_STRIDE = 6
_FIRST_WALKS = 3


class _Wanted(NamedTuple):
    """The most that a design may cost and lose to be of any use."""

    cost: float
    loss: float


class Prover:
    """Each public method brings designs into the front, and says whether it finished in time."""

    def __init__(
        self,
        budget: Budget,
        merits: Array,
        overlap: Overlap,
        front: Front,
        in_time: Callable[[], bool],
    ) -> None:
        self._budget = budget
        self._merits = merits
        self._held, self._losses_near = overlap
        self._front = front
        self._in_time = in_time
        self._efficient = efficient_options(budget, merits)

    def best(self, target: float | None) -> bool:
        """The best of the cheapest designs that reach the target; else the best in the budget."""
        front = self._front
        self._explore()
        if target is None or front.losses[-1] > target:
            finished = self._best_within(self._budget.max_cost)
            if not finished or target is None or front.losses[-1] > target:
                return finished
        if not self.cheapest_at(target):
            return False
        cost = front.costs[front.cheapest_at(target)] * (1 + SLACK)
        return self._best_within(min(cost, self._budget.max_cost))

    def cheapest_at(self, loss: float) -> bool:
        """The cheapest design that loses no more."""
        front = self._front

        def cheaper() -> _Wanted:
            return _Wanted(_just_below(front.costs[front.cheapest_at(loss)]), loss)

        return self._exhaust(front.choices[front.cheapest_at(loss)], cheaper)

    def whole_front(self) -> bool:
        """From the dearest design down, a few at a time."""
        front = self._front
        max_cost = self._budget.max_cost
        while count := front.count_within(max_cost):
            rival_cost = front.costs[max(0, count - _STRIDE)]
            if not self._all_better_than(rival_cost, max_cost):
                return False
            rival = front.count_within(rival_cost * (1 + SLACK)) - 1
            max_cost = _just_below(front.costs[rival])
        # The search need not have started from the very cheapest design.
        if not self._best_within(max_cost):
            return False
        return front.count_within(max_cost) == 0

    def _explore(self) -> None:
        """A walk passes good designs at every cost. The best of those guides the next walk."""
        for _ in range(_FIRST_WALKS):
            if not self._in_time():
                return
            near = self._front.choices[-1]
            steps = self._steps_around(near, self._losses_near(near), self._budget.max_cost)
            self._front.add(Walk(steps, self._efficient, self._held).choices)

    def _best_within(self, max_cost: float) -> bool:
        return self._all_better_than(max_cost, max_cost)

    def _all_better_than(self, rival_cost: float, max_cost: float) -> bool:
        """All designs up to `max_cost` that beat the best one up to `rival_cost`."""
        front = self._front

        def better() -> _Wanted:
            return _Wanted(max_cost, front.loss_within(rival_cost * (1 + SLACK)) * (1 - SLACK))

        return self._exhaust(front.choices[front.count_within(max_cost) - 1], better)

    def _exhaust(self, near: Choices, wanted: Callable[[], _Wanted]) -> bool:
        """Scores designs until no wanted one is left, and says whether that was done in time.

        What is `wanted` may narrow as they are scored. `near` is a guess at the best of them.
        """
        losses = self._losses_near(near)
        steps = self._steps_around(near, losses, wanted().cost)
        pending = [self._efficient]
        while pending:
            if not self._in_time():
                return False
            pending += self._left_of(pending.pop(), steps, losses, wanted)
        return True

    def _steps_around(self, near: Choices, losses: Losses, max_cost: float) -> Steps:
        """Ordered by what each option does to one design."""
        parts, options = np.nonzero(self._efficient)
        effects = np.full(self._efficient.shape, np.inf)
        effects[parts, options] = losses(changed(near, parts, options))
        effects -= effects.min(axis=1, keepdims=True)
        typical = float(losses(near[None])[0])
        prices = Relaxation(self._budget._replace(max_cost=max_cost), effects, typical).prices()
        return thrifty_order(self._merits, effects, prices, self._efficient)

    def _left_of(
        self, node: Open, steps: Steps, losses: Losses, wanted: Callable[[], _Wanted]
    ) -> list[Open]:
        """The nodes that hold all wanted designs of this one which are not scored yet."""
        walk = Walk(steps, node, self._held)
        failures = _failure(losses(walk.choices))
        most = wanted()
        room = float(_failure(np.array(most.loss)) - failures[0])
        if room < 0:
            return []
        added = walk.bound(failures)
        relaxation = Relaxation(self._budget._replace(max_cost=most.cost), added, room)
        viable = relaxation.viable()
        if not viable.any():
            return []
        if _steps_in(viable) < _WORTH_A_WALK * _steps_in(node):
            return [viable]

        choices, are_all = relaxation.choices(_MOST_LISTED)
        if len(choices):
            self._front.add(choices if are_all else choices[:_HOPEFUL])
        if are_all:
            return []
        return self._halves(viable, added, relaxation.regrets())

    def _halves(self, node: Open, added: Array, regrets: Array) -> list[Open]:
        """Splits the part that adds most, as that blurs the bound most. The better half is last."""
        spreads = np.where(node, added, -np.inf).max(axis=1)
        spreads -= np.where(node, added, np.inf).min(axis=1)
        spreads[self._held] = np.inf  # the bound knows nothing of what these add
        part = np.where(node.sum(axis=1) > 1, spreads, -1.0).argmax()
        options = np.flatnonzero(node[part])
        worst_first = options[np.argsort(self._merits[part, options], kind="stable")]
        halves = []
        for closed in np.split(worst_first, [max(1, len(options) // 3)]):
            half = node.copy()
            half[part, closed] = False
            halves.append(half)
        return sorted(halves, key=lambda half: -regrets[part, half[part]].min())


def _just_below(cost: float) -> float:
    """The most that a design may cost to count as cheaper."""
    return float(np.nextafter(cost * (1 - 10 * SLACK), -np.inf))


def _failure(losses: Array) -> Array:
    return np.asarray(-np.expm1(-losses))


def _steps_in(node: Open) -> int:
    return int(node.sum()) - len(node)
