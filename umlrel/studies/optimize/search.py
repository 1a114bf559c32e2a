"""Searches the designs: greedily first, then by branch and bound, or by adding up where the losses do."""

from __future__ import annotations

import time
from typing import Protocol

import numpy as np

from umlrel.model.settings import Progress
from umlrel.solve.circuit import Array
from umlrel.solve.integer_program import cheapest
from umlrel.solve.knapsack import (
    SLACK,
    Budget,
    Choices,
    additive_front,
    least_after,
    totals,
    undominated,
)

#: Past this many designs, a search for the whole front would only use up its time.
_HOPELESS = 1e18


class Score(Protocol):
    """The loss of each of some choices."""

    batch: int
    monotone: bool
    merits: Array
    losses: Array | None

    def __call__(self, choices: Choices) -> Array: ...


class Search:
    """`front` holds the undominated choices found so far, cheapest first. `target` is a loss to reach cheaply."""

    def __init__(
        self, budget: Budget, score: Score, target: float | None, seconds: float, progress: Progress
    ) -> None:
        self._budget = budget
        self._score = score
        self._target = target
        self._seconds = seconds
        self._deadline = time.monotonic() + seconds
        self._progress = progress
        self._counts = np.isfinite(budget.costs).sum(axis=1)
        self.front = np.zeros((0, len(budget.costs)), dtype=np.int16)
        self._costs, self._losses = np.zeros(0), np.zeros(0)
        self.optimal = self.complete = False

    @property
    def best(self) -> int | None:
        """Its place in the front; None if the target is out of reach."""
        if self._target is None:
            return len(self.front) - 1
        return next(iter(np.flatnonzero(self._losses <= self._target).tolist()), None)

    def run(self, start: Choices) -> None:
        self._add(start)
        losses = self._score.losses
        small = np.log(self._counts).sum() < np.log(_HOPELESS)
        adds_up = losses is not None and (small or np.isinf(self._budget.max_weight))
        if (
            losses is not None
            and adds_up
            and (front := additive_front(self._budget, losses)) is not None
        ):
            self._add(front)
            self.optimal = self.complete = True
            return
        self._climb(start[0])
        if losses is not None:
            self._solve_linear(losses, start)
            return
        self._exchange()
        self.optimal = self._branch(whole_front=False)
        self._deadline = min(self._deadline, time.monotonic() + self._seconds / 3)
        self.complete = small and self.optimal and self._branch(whole_front=True)

    def _in_time(self) -> bool:
        left = self._deadline - time.monotonic()
        self._progress("Searching", int(min(0.999, 1 - left / self._seconds) * 1000), 1000)
        return left > 0

    def _add(self, choices: Choices, losses: Array | None = None) -> Array:
        losses = self._score(choices) if losses is None else losses
        fits = self._budget.fits(choices)
        front, found = np.vstack([self.front, choices[fits]]), np.append(self._losses, losses[fits])
        costs = totals(self._budget.costs, front)
        kept = undominated(costs, found, totals(self._budget.weights, front))
        self.front, self._costs, self._losses = front[kept], costs[kept], found[kept]
        return losses

    def _neighbours(self, choice: Choices) -> Choices:
        parts, options = np.nonzero(np.isfinite(self._budget.costs))
        found = np.tile(choice, (len(parts), 1))
        found[np.arange(len(parts)), parts] = options
        return np.compress(options != choice[parts], found, axis=0)

    def _climb(self, choice: Choices) -> None:
        """Always takes the change that gains most for its part of the budget."""
        costs, weights, max_cost, max_weight = self._budget
        price = costs / (
            max_cost if 0 < max_cost < np.inf else 1e-9 + costs[np.isfinite(costs)].sum()
        )
        price = price + (weights / max_weight if 0 < max_weight < np.inf else 0)
        rows, path = np.arange(len(choice)), []
        while self._in_time():
            more_cost, more_weight, more_price = (
                table - table[rows, choice, None] for table in (costs, weights, price)
            )
            cost, weight = costs[rows, choice].sum(), weights[rows, choice].sum()
            open_ = (
                np.isfinite(costs)
                & (cost + more_cost <= max_cost)
                & (weight + more_weight <= max_weight)
            )
            gains = np.where(open_, self._gains(choice, open_), 0.0)
            if not (gains > 0).any():
                break
            worth = np.where(
                gains > 0, gains / np.maximum(np.where(open_, more_price, 1.0), 1e-12), 0.0
            )
            part, option = np.unravel_index(worth.argmax(), worth.shape)
            choice = choice.copy()
            choice[part] = option
            path.append(choice)
        if path:
            self._add(np.array(path))

    def _gains(self, choice: Choices, wanted: Array) -> Array:
        if (losses := self._score.losses) is not None:
            return np.asarray(losses[np.arange(len(choice)), choice, None] - losses, dtype=float)
        parts, options = np.nonzero(wanted)
        tried = np.tile(choice, (len(parts) + 1, 1))
        tried[np.arange(len(parts)), parts] = options
        found, gains = self._scored_in_time(tried[::-1])[::-1], np.zeros(wanted.shape)
        gains[parts, options] = found[-1] * (1 - SLACK) - found[:-1]
        return gains

    def _scored_in_time(self, choices: Choices) -> Array:
        losses = np.full(len(choices), np.inf)
        for start in range(0, len(choices), self._score.batch):
            if start and not self._in_time():
                break
            losses[start : start + self._score.batch] = self._add(
                choices[start : start + self._score.batch]
            )
        return losses

    def _exchange(self) -> None:
        """Changes one or two parts of the best design, for as long as that helps."""
        if self._score.batch <= 1:  # one design at a time is too slow for so many
            return
        seen: set[bytes] = set()
        while (choice := self.front[-1 if self.best is None else self.best]).tobytes() not in seen:
            seen.add(choice.tobytes())
            for near in self._neighbours(choice):
                if not self._in_time():
                    return
                tried = self._neighbours(near)
                self._scored_in_time(tried[self._budget.fits(tried)])

    def _solve_linear(self, losses: Array, start: Choices) -> None:
        budget, seconds = self._budget, self._deadline - time.monotonic()
        limits = [(budget.costs, budget.max_cost), (budget.weights, budget.max_weight)]
        if self._target is None:
            # No design that is better than the greedy one has an option that alone loses more.
            losses = np.where(losses <= totals(losses, self.front[-1:])[0], losses, np.inf)
            found, proven = cheapest(losses, limits, seconds)
        else:
            room = self._target - float(self._score(start)[0] - totals(losses, start)[0])
            found, proven = (
                cheapest(budget.costs, [*limits, (losses, room)], seconds)
                if room >= 0
                else (None, True)
            )
        if found is not None:
            reached = self._add(found)[0] <= (np.inf if self._target is None else self._target)
            proven &= bool(reached and budget.fits(found)[0])
        self.optimal = proven

    def _branch(self, whole_front: bool) -> bool:
        """Whether it got through all designs in time."""
        budget = self._budget
        cost_left, weight_left = least_after(budget.costs), least_after(budget.weights)
        pending = [np.zeros((1, 0), dtype=np.int16)]
        while pending:
            if not self._in_time():
                return False
            parents = pending.pop()
            depth = parents.shape[1] + 1
            options = np.arange(self._counts[depth - 1], dtype=np.int16)
            nodes = np.column_stack(
                [np.repeat(parents, len(options), axis=0), np.tile(options, len(parents))]
            )
            costs = totals(budget.costs, nodes) + cost_left[depth]
            weights = totals(budget.weights, nodes) + weight_left[depth]
            fits = (costs <= budget.max_cost) & (weights <= budget.max_weight)
            if self._target is not None and self.best is not None and not whole_front:
                fits &= costs <= self._costs[self.best] * (1 + SLACK)
            nodes, costs, weights = nodes[fits], costs[fits], weights[fits]
            if len(nodes) and depth == len(self._counts):
                self._add(nodes)
            elif len(nodes):
                hopes = self._hopes(nodes, budget.max_cost - costs, budget.max_weight - weights)
                order = np.flatnonzero(self._promising(costs, hopes, whole_front))
                order = order[np.argsort(-hopes[order], kind="stable")]
                size = max(1, self._score.batch // 4)
                pending += [
                    nodes[order[start : start + size]] for start in range(0, len(order), size)
                ]
        return True

    def _hopes(self, nodes: Choices, cost_room: Array, weight_room: Array) -> Array:
        """The loss if each part that is still open took the best option that it could afford alone."""
        if not self._score.monotone:
            return np.zeros(len(nodes))
        columns = []
        for part in range(nodes.shape[1], len(self._counts)):
            row = part, slice(self._counts[part])
            costs, weights, merits = (
                self._budget.costs[row],
                self._budget.weights[row],
                self._score.merits[row],
            )
            within = (costs - costs.min() <= cost_room[:, None]) & (
                weights - weights.min() <= weight_room[:, None]
            )
            ranked = np.where(within, merits, -np.inf).argmax(axis=1)
            # Where the options cannot be ranked, the one past the last stands for a perfect part.
            columns.append(np.full(len(nodes), len(costs)) if np.isnan(merits).any() else ranked)
        return self._score(np.column_stack([nodes, *columns]).astype(np.int16))

    def _promising(self, costs: Array, hopes: Array, whole_front: bool) -> Array:
        reached = np.append(np.inf, self._losses)[
            np.searchsorted(self._costs, costs * (1 + SLACK), side="right")
        ]
        if whole_front:
            limit = np.inf
        elif self._target is None:
            limit = self._losses[-1] * (1 + SLACK)
        else:
            limit = self._target
        return np.asarray((hopes < reached * (1 - SLACK)) & (hopes <= limit))
