"""Searches the designs.

Where the parts' losses add up, this is a knapsack problem. Where their failures only overlap, as
in a branching chain, `Prover` has a bound that is nearly as good. Elsewhere a greedy climb and a
local search find good designs, and a plain branch and bound then proves the best.
"""

from __future__ import annotations

import time
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from umlrel.model.settings import Progress
from umlrel.solve.circuit import Array
from umlrel.solve.integer_program import cheapest
from umlrel.solve.knapsack import (
    SLACK,
    Budget,
    Choices,
    additive_front,
    changed,
    efficient_options,
    least_after,
    totals,
)
from umlrel.solve.lagrangian import least_loss
from umlrel.studies.optimize.front import Front
from umlrel.studies.optimize.overlap import Overlap
from umlrel.studies.optimize.prover import Prover

#: Past this many designs, a search for the whole front would only use up its time.
_HOPELESS = 1e18
#: Up to this many designs, the plain branch and bound is as quick as a `Prover`.
_FEW = 1e6
#: The part of the time limit that a `Prover` may spend on the front, once the best is proven.
_TIME_FOR_FRONT = 1 / 12


class Score(Protocol):
    """Gives the loss of each of some choices.

    Past the last of a part's options comes a perfect one, which is at least as good as any.
    """

    #: How many choices to score at once.
    batch: int
    #: Whether a better part never makes the whole worse.
    monotone: bool
    #: Of two options of a part, that with the higher merit is at least as good. NaN if unknown.
    merits: Array
    #: Each option's own loss, if the losses add up.
    losses: Array | None
    #: What a `Prover` needs, if the design allows one.
    overlap: Overlap | None

    def __call__(self, choices: Choices) -> Array: ...


class _Nodes(NamedTuple):
    """Choices of the first few parts, and the least cost and weight of a design with each."""

    choices: Choices
    costs: Array
    weights: Array


class Search:
    """`front` holds the undominated choices found so far, cheapest first.

    `target` is a loss to reach cheaply.
    """

    def __init__(
        self, budget: Budget, score: Score, target: float | None, seconds: float, progress: Progress
    ) -> None:
        self._budget = budget
        self._score = score
        self._target = target
        self._seconds = seconds
        self._deadline = time.monotonic() + seconds
        self._progress = progress
        #: Which cells of a table are options, and how many each part has.
        self._exists = np.isfinite(budget.costs)
        self._counts = self._exists.sum(axis=1)
        self._cost_left = least_after(budget.costs)
        self._weight_left = least_after(budget.weights)
        self._front = Front(budget, score)
        #: Whether the best design is proven to be, and whether the front is proven to be whole.
        self.optimal = False
        self.complete = False

    @property
    def front(self) -> Choices:
        return self._front.choices

    @property
    def best(self) -> int | None:
        """Its place in the front; None if the target is out of reach."""
        if self._target is None:
            return len(self.front) - 1
        enough = np.flatnonzero(self._front.losses <= self._target)
        return int(enough[0]) if len(enough) else None

    def run(self, start: Choices) -> None:
        """`start` holds one design within the budget."""
        self._front.add(start)
        is_small = np.log(self._counts).sum() < np.log(_HOPELESS)
        if self._score.losses is not None:
            self._solve_knapsack(self._score.losses, start, is_small)
            return
        overlap = self._score.overlap
        if overlap is not None and self._is_worth_a_prover(overlap.held):
            self._solve_submodular(overlap, start, is_small)
            return
        self._climb(start[0])
        self._exchange()
        self.optimal = self._branch_and_bound(whole_front=False)
        if is_small and self.optimal:
            self._deadline = min(self._deadline, time.monotonic() + self._seconds / 3)
            self.complete = self._branch_and_bound(whole_front=True)

    def _in_time(self) -> bool:
        """Reports the progress too."""
        left = self._deadline - time.monotonic()
        done = min(0.999, 1 - left / self._seconds)
        self._progress("Searching", int(done * 1000), 1000)
        return left > 0

    def _add_in_time(self, choices: Choices) -> Array:
        """Batch by batch. Those that time leaves out have an infinite loss."""
        losses = np.full(len(choices), np.inf)
        for start in range(0, len(choices), self._score.batch):
            if start > 0 and not self._in_time():
                break
            batch = slice(start, start + self._score.batch)
            losses[batch] = self._front.add(choices[batch])
        return losses

    def _solve_knapsack(self, losses: Array, start: Choices, is_small: bool) -> None:
        """The whole front if it can be had, and else the best design alone."""
        if is_small or np.isinf(self._budget.max_weight):
            front = additive_front(self._budget, losses)
            if front is not None:
                self._front.add(front)
                self.optimal = self.complete = True
                return
        self._climb(start[0])
        if self._target is None and self._list_best(losses):
            self.optimal = True
            return
        found, self.optimal = self._integer_program(losses, start)
        if found is None:
            return
        # The solver has its tolerances, so its answer counts only if it passes our own tests.
        (loss,) = self._front.add(found)
        is_enough = self._target is None or loss <= self._target
        if not (is_enough and self._budget.fits(found)[0]):
            self.optimal = False

    def _list_best(self, losses: Array) -> bool:
        """Whether few enough designs come close to the best. That saves starting a solver."""
        options = efficient_options(self._budget, -losses)
        best = least_loss(self._budget, np.where(options, losses, np.inf), self.front[-1:])
        if best is None or len(best) == 0:
            return False
        self._front.add(best)
        return True

    def _integer_program(self, losses: Array, start: Choices) -> tuple[Choices | None, bool]:
        budget = self._budget
        seconds = self._deadline - time.monotonic()
        limits = [(budget.costs, budget.max_cost), (budget.weights, budget.max_weight)]
        if self._target is None:
            # No design that is better than the greedy one has an option that alone loses more.
            greedy = totals(losses, self.front[-1:])[0]
            return cheapest(np.where(losses <= greedy, losses, np.inf), limits, seconds)
        unavoidable = float(self._score(start)[0] - totals(losses, start)[0])
        room = self._target - unavoidable
        if room < 0:
            return None, True
        return cheapest(budget.costs, [*limits, (losses, room)], seconds)

    def _is_worth_a_prover(self, held: NDArray[np.bool_]) -> bool:
        """It must try the held parts' options one by one, and is slower at that."""
        sizes = np.log(self._counts)
        return bool(sizes.sum() - 2 * sizes[held].sum() > np.log(_FEW))

    def _solve_submodular(self, overlap: Overlap, start: Choices, is_small: bool) -> None:
        if overlap.held.any():  # then the proof may not end, and the best found should be good
            self._climb(start[0])
            self._exchange()
        prover = Prover(self._budget, self._score.merits, overlap, self._front, self._in_time)
        self.optimal = prover.best(self._target)
        if not self.optimal:
            return
        self._deadline = min(self._deadline, time.monotonic() + self._seconds * _TIME_FOR_FRONT)
        if self._target is None:  # of equally good designs, the cheapest is the best
            prover.cheapest_at(self._front.losses[-1] * (1 + SLACK))
        if is_small:
            self.complete = prover.whole_front()

    def _climb(self, choice: Choices) -> None:
        """Greedy: always takes the change that gains most for its part of the budget."""
        prices = self._prices()
        path = []
        while self._in_time():
            affordable = self._affordable_changes(choice)
            gains = np.where(affordable, self._gains(choice, affordable), 0.0)
            if not (gains > 0).any():
                break
            extra = np.where(affordable, _increases(prices, choice), 1.0)
            worth = np.where(gains > 0, gains / np.maximum(extra, 1e-12), 0.0)
            part, option = np.unravel_index(worth.argmax(), worth.shape)
            choice = choice.copy()
            choice[part] = option
            path.append(choice)
        if path:
            self._front.add(np.array(path))

    def _prices(self) -> Array:
        """The part of the budget that each option takes, cost and weight together."""
        costs, weights, max_cost, max_weight = self._budget
        if not 0 < max_cost < np.inf:
            max_cost = 1e-9 + costs[self._exists].sum()
        if 0 < max_weight < np.inf:
            return costs / max_cost + weights / max_weight
        return costs / max_cost

    def _affordable_changes(self, choice: Choices) -> NDArray[np.bool_]:
        """The options that keep the design within the budget, if nothing else changes."""
        costs, weights, max_cost, max_weight = self._budget
        parts = np.arange(len(choice))
        new_costs = costs[parts, choice].sum() + _increases(costs, choice)
        new_weights = weights[parts, choice].sum() + _increases(weights, choice)
        return np.asarray(self._exists & (new_costs <= max_cost) & (new_weights <= max_weight))

    def _gains(self, choice: Choices, wanted: NDArray[np.bool_]) -> Array:
        """By how much each of the wanted options lowers the loss, if nothing else changes."""
        if self._score.losses is not None:
            return -_increases(self._score.losses, choice)
        parts, options = np.nonzero(wanted)
        tried = np.vstack([changed(choice, parts, options), choice])
        # From the last, so that the present design is scored even if time runs out.
        losses = self._add_in_time(tried[::-1])[::-1]
        gains = np.zeros(wanted.shape)
        gains[parts, options] = losses[-1] * (1 - SLACK) - losses[:-1]
        return gains

    def _exchange(self) -> None:
        """Local search: changes one or two parts of the best design, for as long as that helps."""
        if self._score.batch <= 1:  # one design at a time is too slow for so many
            return
        seen: set[bytes] = set()
        while True:
            place = self.best
            choice = self.front[-1] if place is None else self.front[place]
            if choice.tobytes() in seen:
                return
            seen.add(choice.tobytes())
            for near in self._neighbours(choice):
                if not self._in_time():
                    return
                tried = self._neighbours(near)
                self._add_in_time(tried[self._budget.fits(tried)])

    def _neighbours(self, choice: Choices) -> Choices:
        """The choices that differ in one part."""
        parts, options = np.nonzero(self._exists)
        differs = options != choice[parts]
        return changed(choice, parts[differs], options[differs])

    def _branch_and_bound(self, whole_front: bool) -> bool:
        """Depth first, one part at each level. Whether it got through all designs in time."""
        pending = [np.zeros((1, 0), dtype=np.int16)]
        size = max(1, self._score.batch // 4)
        while pending:
            if not self._in_time():
                return False
            nodes = self._children(pending.pop(), whole_front)
            if len(nodes.choices) == 0:
                continue
            if nodes.choices.shape[1] == len(self._counts):
                self._front.add(nodes.choices)
                continue
            hopes = self._hopes(nodes)
            order = np.flatnonzero(self._promising(nodes.costs, hopes, whole_front))
            # The most hopeful come last, and so are taken first.
            order = order[np.argsort(-hopes[order], kind="stable")]
            for start in range(0, len(order), size):
                pending.append(nodes.choices[order[start : start + size]])
        return True

    def _children(self, parents: Choices, whole_front: bool) -> _Nodes:
        """Each parent with each option of the next part, as far as the budget allows."""
        budget = self._budget
        part = parents.shape[1]
        options = np.arange(self._counts[part], dtype=np.int16)
        repeated = np.repeat(parents, len(options), axis=0)
        choices = np.column_stack([repeated, np.tile(options, len(parents))])
        costs = totals(budget.costs, choices) + self._cost_left[part + 1]
        weights = totals(budget.weights, choices) + self._weight_left[part + 1]
        fits = (costs <= budget.max_cost) & (weights <= budget.max_weight)
        if self._target is not None and self.best is not None and not whole_front:
            fits &= costs <= self._front.costs[self.best] * (1 + SLACK)
        return _Nodes(choices[fits], costs[fits], weights[fits])

    def _hopes(self, nodes: _Nodes) -> Array:
        """A lower bound: the loss if each open part took the best that it could afford alone."""
        if not self._score.monotone:
            return np.zeros(len(nodes.choices))
        cost_room = self._budget.max_cost - nodes.costs
        weight_room = self._budget.max_weight - nodes.weights
        open_parts = range(nodes.choices.shape[1], len(self._counts))
        columns = [self._best_affordable(part, cost_room, weight_room) for part in open_parts]
        return self._score(np.column_stack([nodes.choices, *columns]).astype(np.int16))

    def _best_affordable(self, part: int, cost_room: Array, weight_room: Array) -> NDArray[np.intp]:
        """For each room above the part's least, its best option; if unranked, the perfect one."""
        count = self._counts[part]
        merits = self._score.merits[part, :count]
        if np.isnan(merits).any():
            return np.full(len(cost_room), count)
        costs = self._budget.costs[part, :count]
        weights = self._budget.weights[part, :count]
        within_cost = costs - costs.min() <= cost_room[:, None]
        within_weight = weights - weights.min() <= weight_room[:, None]
        return np.asarray(np.where(within_cost & within_weight, merits, -np.inf).argmax(axis=1))

    def _promising(self, costs: Array, hopes: Array, whole_front: bool) -> NDArray[np.bool_]:
        """Which nodes may beat the front at their cost, and give what is sought."""
        no_dearer = np.searchsorted(self._front.costs, costs * (1 + SLACK), side="right")
        to_beat = np.append(np.inf, self._front.losses)[no_dearer]
        if whole_front:
            limit = np.inf
        elif self._target is None:
            limit = self._front.losses[-1] * (1 + SLACK)
        else:
            limit = self._target
        return np.asarray((hopes < to_beat * (1 - SLACK)) & (hopes <= limit))


def _increases(table: Array, choice: Choices) -> Array:
    """Each option's entry, less that of the option that its part has now."""
    return np.asarray(table - table[np.arange(len(choice)), choice, None], dtype=float)
