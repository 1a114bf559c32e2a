"""All choices within a budget whose losses add up to no more than a limit.

Give cost and weight a *rate* each, in units of loss. A choice within the budget then loses at least
what it is charged, loss and priced totals together, less the priced budget. The least charge is a
minimum for each part on its own. That is Lagrangian relaxation. Any rates that are not negative
give a true bound, and the best ones a tight one.

Tables and choices are those of `umlrel.solve.knapsack`. A closed option has an infinite loss.
"""

from __future__ import annotations

from itertools import product

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.circuit import Array
from umlrel.solve.knapsack import SLACK, Budget, Choices, Stage, least_after, totals, traced_back

#: What rounding may have added to a bound, as a part of the sums that it is the difference of.
_ROUNDING = 1e-14
#: A rate is sought among these powers of ten of the best so far, at each spacing in turn.
_GRID = np.arange(-3, 4)
_SPACINGS = (2, 0.6, 0.2, 0.06, 0.02)
#: The multiples of the best rates by which a partial choice is bounded too.
_NEARBY = (1.0, 0.0, 0.5, 2.0)
#: The first of those tables is the charge at the best rates.
_CHARGE = 0
#: Once some choices are lost, only this many are kept.
_BEAM = 256
_MOST_CHOICES = 5000


def least_loss(budget: Budget, losses: Array, known: Choices) -> Choices | None:
    """The choices within the budget that lose least; None if too many come close to tell.

    `known` holds one that is within the budget. Each better one that is found shortens the list.
    """
    limit = float(totals(losses, known)[0])
    while True:
        choices, are_all = Relaxation(budget, losses, limit * (1 + SLACK)).choices(_MOST_CHOICES)
        choices = choices[budget.fits(choices)]
        found = totals(losses, choices)
        least = found.min(initial=limit)
        if are_all:
            return np.compress(found <= least * (1 + SLACK), choices, axis=0)
        if least >= limit:
            return None
        limit = least


class Relaxation:
    """A choice is *wanted* if it is within the budget, and loses no more than `limit`."""

    def __init__(self, budget: Budget, losses: Array, limit: float) -> None:
        self._budget = budget
        self._limit = limit
        self._losses = losses
        is_open = np.isfinite(losses)
        self._amounts = np.where(is_open, [budget.costs, budget.weights], 0.0)
        most = np.array([budget.max_cost, budget.max_weight])
        self._is_limited = self._amounts.max(axis=2).sum(axis=1) > most
        self._most = np.where(self._is_limited, most, 0.0)
        #: Of cost and of weight; 0 for one whose limit no choice breaks.
        self._rates = self._best_rates()

    def _charges(self, rates: Array) -> Array:
        """A table for each row of rates."""
        return np.asarray(self._losses + np.tensordot(rates, self._amounts, axes=1))

    def _allowance(self, rates: Array) -> Array:
        """For each row of rates, the most that a wanted choice can be charged."""
        return np.asarray((self._limit + rates @ self._most) * (1 + _ROUNDING))

    def _spare(self, rates: Array) -> Array:
        return np.asarray(self._allowance(rates) - self._charges(rates).min(axis=2).sum(axis=1))

    def _best_rates(self) -> Array:
        rates = self._is_limited * self._limit / np.maximum(self._most, 1e-100)
        for spacing in _SPACINGS:
            axes = [np.unique(rate * 10.0 ** (spacing * _GRID)) for rate in rates]
            tried = np.array(list(product(*axes)))
            rates = tried[self._spare(tried).argmin()]
        return np.asarray(rates)

    def prices(self) -> Array:
        """Each option's cost and weight as one number."""
        return np.tensordot(self._rates, self._amounts, axes=1)

    def regrets(self) -> Array:
        """By how much each option is charged more than the best of its part."""
        (charges,) = self._charges(self._rates[None])
        return np.asarray(charges - charges.min(axis=1, keepdims=True))

    def viable(self) -> NDArray[np.bool_]:
        """The options that a wanted choice may have."""
        return np.asarray(self.regrets() <= self._spare(self._rates[None]))

    def choices(self, most: int) -> tuple[Choices, bool]:
        """The wanted choices, least loss first, and whether those are all.

        They are built one part at a time. Of more than `most`, the least charged are kept.
        """
        viable = self.viable()
        # The parts that leave least to choose come first, which keeps the early stages small.
        order = np.argsort(-np.sort(self.regrets(), axis=1)[:, :2].sum(axis=1), kind="stable")
        tables, limits = self._tests(viable)
        tables = tables[:, order]
        rooms = limits[:, None] - np.array([least_after(table) for table in tables])
        # A row for each table, and a column for each partial choice.
        sums = np.zeros((len(tables), 1))
        stages = []
        are_all = True
        for place, part in enumerate(order):
            options = np.flatnonzero(viable[part])
            added = tables[:, place][:, options]
            sums = (sums[:, :, None] + added[:, None, :]).reshape(len(tables), -1)
            kept = np.flatnonzero((sums <= rooms[:, place + 1, None]).all(axis=0))
            if len(kept) > most:
                are_all = False
                most = min(most, _BEAM)
                kept = kept[np.argsort(sums[_CHARGE, kept], kind="stable")[:most]]
            sums = sums[:, kept]
            stages.append(Stage(kept // len(options), options[kept % len(options)]))
        choices = traced_back(stages, sums.shape[1])[:, np.argsort(order)]
        return choices[np.argsort(totals(self._losses, choices), kind="stable")], are_all

    def _tests(self, viable: NDArray[np.bool_]) -> tuple[Array, Array]:
        """Tables, and the most that a wanted choice can have in each."""
        axes = [rate * np.array(_NEARBY) if rate else [0.0] for rate in self._rates]
        rates = np.array(list(product(*axes)))
        tables = np.concatenate([self._charges(rates), self._amounts[self._is_limited]])
        limits = np.append(self._allowance(rates), self._most[self._is_limited] * (1 + _ROUNDING))
        return np.where(viable, tables, np.inf), limits
