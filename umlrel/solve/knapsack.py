"""The multiple-choice knapsack: one option for each part, where costs, weights and losses add up.

A table has a row for each part and a column for each option; a missing option costs infinity.
A choice is a row with each part's option.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.circuit import Array
from umlrel.solve.operations import rounded

Choices = NDArray[np.int16]
#: Sums of floats that differ by no more than this are equal.
SLACK = 1e-12
_MAX_STATES = 100_000


class Budget(NamedTuple):
    costs: Array
    weights: Array
    max_cost: float
    max_weight: float

    def fits(self, choices: Choices) -> NDArray[np.bool_]:
        within_cost = totals(self.costs, choices) <= self.max_cost
        within_weight = totals(self.weights, choices) <= self.max_weight
        return within_cost & within_weight


class Stage(NamedTuple):
    """For each partial choice that is kept, the one that it extends, and with which option."""

    parents: NDArray[np.intp]
    options: NDArray[np.intp]


def totals(table: Array, choices: Choices) -> Array:
    """The sum of each choice's entries. A choice may be of the first few parts only."""
    parts = np.arange(choices.shape[1])
    return np.asarray(table[parts, choices].sum(axis=1), dtype=float)


def changed(choice: Choices, parts: NDArray[np.intp], options: NDArray[np.intp]) -> Choices:
    """A copy of the choice for each of the parts, in which that part has the option beside it."""
    copies = np.tile(choice, (len(parts), 1))
    copies[np.arange(len(parts)), parts] = options
    return copies


def efficient_options(budget: Budget, merits: Array) -> NDArray[np.bool_]:
    """Those that no other of their part matches in merit, in cost and in weight."""
    efficient = np.zeros(merits.shape, dtype=bool)
    for part, kept in enumerate(efficient):
        costs, weights = budget.costs[part], budget.weights[part]
        left = np.lexsort((weights, costs, -merits[part]))
        left = left[np.isfinite(costs[left])]
        while len(left):
            best = left[0]
            kept[best] = True
            left = left[(costs[left] < costs[best]) | (weights[left] < weights[best])]
    return efficient


def least_after(table: Array) -> Array:
    """The least total of the parts from each on."""
    least = table.min(axis=1, initial=np.inf)
    return np.append(np.cumsum(least[::-1])[::-1], 0.0)


def undominated(costs: Array, losses: Array, ties: Array) -> NDArray[np.intp]:
    """The positions, cheapest first, at which the loss is less than at any that costs no more."""
    order = np.lexsort((ties, losses, rounded(costs, 12)))
    least_before = np.minimum.accumulate(np.append(np.inf, losses[order]))[:-1]
    kept = losses[order] < least_before * (1 - SLACK)
    kept[:1] = True
    return np.extract(kept, order)


def additive_front(budget: Budget, losses: Array) -> Choices | None:
    """Every choice within the budget that no cheaper one matches: the Pareto front.

    The method is Nemhauser and Ullmann's, which adds one part at a time and drops what is
    dominated. None if too many choices would have to be kept on the way.
    """
    cost_left = least_after(budget.costs)
    weight_left = least_after(budget.weights)
    # Rows of cost, weight and loss, with a column for each partial choice.
    sums = np.zeros((3, 1))
    stages = []
    for part, amounts in enumerate(np.stack([budget.costs, budget.weights, losses], axis=1)):
        options = np.flatnonzero(np.isfinite(budget.costs[part]))
        sums = (sums[:, :, None] + amounts[:, None, options]).reshape(3, -1)
        within_cost = sums[0] + cost_left[part + 1] <= budget.max_cost
        within_weight = sums[1] + weight_left[part + 1] <= budget.max_weight
        kept = np.flatnonzero(within_cost & within_weight)
        cost, weight, loss = sums[:, kept]
        if np.isinf(budget.max_weight) or part == len(losses) - 1:
            kept = kept[undominated(cost, loss, ties=weight)]
        else:
            kept = kept[_undominated_at_each_weight(cost, weight, loss)]
        if len(kept) > _MAX_STATES:
            return None
        sums = sums[:, kept]
        stages.append(Stage(kept // len(options), options[kept % len(options)]))
    return traced_back(stages, sums.shape[1])


def traced_back(stages: list[Stage], count: int) -> Choices:
    choices = np.zeros((count, len(stages)), dtype=np.int16)
    states = np.arange(count)
    for part in reversed(range(len(stages))):
        choices[:, part] = stages[part].options[states]
        states = stages[part].parents[states]
    return choices


def _undominated_at_each_weight(costs: Array, weights: Array, losses: Array) -> NDArray[np.intp]:
    order = np.lexsort((losses, costs, weights))
    _, loss_ranks = np.unique(losses, return_inverse=True)
    _, weight_ranks = np.unique(weights, return_inverse=True)
    # Each new weight starts below all ranks so far, so one running minimum serves them all.
    ranks = (loss_ranks - weight_ranks * len(losses))[order]
    least_before = np.minimum.accumulate(np.append(len(losses), ranks))[:-1]
    return np.extract(ranks < least_before, order)
