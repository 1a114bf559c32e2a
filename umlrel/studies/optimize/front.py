"""The Pareto front of the designs that a search has scored."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from umlrel.solve.circuit import Array
from umlrel.solve.knapsack import Budget, Choices, totals, undominated


class Front:
    """The choices within the budget that no cheaper one matches, cheapest first."""

    def __init__(self, budget: Budget, score: Callable[[Choices], Array]) -> None:
        self._budget = budget
        self._score = score
        self.choices: Choices = np.zeros((0, len(budget.costs)), dtype=np.int16)
        self.costs = np.zeros(0)
        self.losses = np.zeros(0)

    def add(self, choices: Choices) -> Array:
        """Gives the losses of the choices, and keeps those that belong to the front."""
        losses = self._score(choices)
        fits = self._budget.fits(choices)
        merged = np.vstack([self.choices, choices[fits]])
        merged_losses = np.append(self.losses, losses[fits])
        costs = totals(self._budget.costs, merged)
        kept = undominated(costs, merged_losses, ties=totals(self._budget.weights, merged))
        self.choices = merged[kept]
        self.costs = costs[kept]
        self.losses = merged_losses[kept]
        return losses

    def count_within(self, cost: float) -> int:
        """How many of its choices cost no more."""
        return int(np.count_nonzero(self.costs <= cost))

    def loss_within(self, cost: float) -> float:
        """The least of any choice that costs no more; infinite if there is none."""
        return float(self.losses[self.costs <= cost].min(initial=np.inf))

    def cheapest_at(self, loss: float) -> int:
        """The place of the first choice that loses no more; else that of the last."""
        return int(np.count_nonzero(self.losses[:-1] > loss))
