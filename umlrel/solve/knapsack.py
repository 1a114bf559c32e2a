"""One option for each part, where the options' costs, weights and losses all add up.

A table has a row for each part and a column for each option; a missing option costs infinity.
A choice is a row with each part's option.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.circuit import Array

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
        return (totals(self.costs, choices) <= self.max_cost) & (
            totals(self.weights, choices) <= self.max_weight
        )


def totals(table: Array, choices: Choices) -> Array:
    """For choices of the first few parts too."""
    return np.asarray(table[np.arange(choices.shape[1]), choices].sum(axis=1), dtype=float)


def least_after(table: Array) -> Array:
    """The least total of the parts from each on."""
    return np.append(np.cumsum(table.min(axis=1, initial=np.inf)[::-1])[::-1], 0.0)


def undominated(costs: Array, losses: Array, ties: Array) -> NDArray[np.intp]:
    """The positions, cheapest first, at which the loss is less than at any that costs no more."""
    mantissas, exponents = np.frexp(costs)
    order = np.lexsort((ties, losses, np.ldexp(np.round(mantissas, 12), exponents)))
    before = np.minimum.accumulate(np.append(np.inf, losses[order]))[:-1]
    return np.extract((losses[order] < before * (1 - SLACK)) | (np.arange(len(order)) == 0), order)


def additive_front(budget: Budget, losses: Array) -> Choices | None:
    """Every choice within the budget that no cheaper one matches; None if too many would have to be kept on the way."""
    cost_left, weight_left = least_after(budget.costs), least_after(budget.weights)
    sums, steps = np.zeros((3, 1)), []
    for part, row in enumerate(np.stack([budget.costs, budget.weights, losses], axis=1)):
        options = np.flatnonzero(np.isfinite(row[0]))
        sums = (sums[:, :, None] + row[:, None, options]).reshape(3, -1)
        kept = np.flatnonzero(
            (sums[0] + cost_left[part + 1] <= budget.max_cost)
            & (sums[1] + weight_left[part + 1] <= budget.max_weight)
        )
        if np.isinf(budget.max_weight) or part == len(losses) - 1:
            kept = kept[undominated(sums[0, kept], sums[2, kept], sums[1, kept])]
        else:
            kept = kept[_undominated_at_each_weight(sums[:, kept])]
        if len(kept) > _MAX_STATES:
            return None
        sums = sums[:, kept]
        steps.append((kept // len(options), options[kept % len(options)]))
    choices, states = (
        np.zeros((sums.shape[1], len(steps)), dtype=np.int16),
        np.arange(sums.shape[1]),
    )
    for part, (parents, taken) in reversed(list(enumerate(steps))):
        choices[:, part], states = taken[states], parents[states]
    return choices


def _undominated_at_each_weight(sums: Array) -> NDArray[np.intp]:
    costs, weights, losses = sums
    order = np.lexsort((losses, costs, weights))
    # Each new weight starts below all ranks so far, so one running minimum serves them all.
    ranks = np.unique(losses, return_inverse=True)[1] - np.unique(weights, return_inverse=True)[
        1
    ] * len(losses)
    before = np.minimum.accumulate(np.append(len(losses), ranks[order]))[:-1]
    return order[ranks[order] < before]


def cheapest(
    objective: Array, limits: list[tuple[Array, float]], seconds: float
) -> tuple[Choices | None, bool]:
    """The choice with the least total of `objective` within the limits, and whether that is proven."""
    from umlrel.solve.silence import call_silently

    # HiGHS prints to standard output, whatever its options say.
    return call_silently(_cheapest, objective, limits, seconds)


def _cheapest(
    objective: Array, limits: list[tuple[Array, float]], seconds: float
) -> tuple[Choices | None, bool]:
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    parts, options = np.nonzero(
        np.all([np.isfinite(table) for table in (objective, *(t for t, _ in limits))], axis=0)
    )
    if len(set(parts)) < len(objective):
        return None, True
    one_each = csr_array((np.ones(len(parts)), (parts, np.arange(len(parts)))))
    constraints = [LinearConstraint(one_each, 1, 1)]
    # The solver's tolerances are absolute, so everything is scaled to where they are negligible.
    constraints += [
        LinearConstraint(table[parts, options] * (1e6 / (most or 1)), -np.inf, 1e6 if most else 0)
        for table, most in limits
        if np.isfinite(most)
    ]
    values, choice = objective[parts, options], None
    ceiling = values.max() * len(objective)
    while ceiling > 0:
        solved = milp(
            np.minimum(values / ceiling, 2.0) * 1e9,
            constraints=constraints,
            integrality=1,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0, "time_limit": max(seconds, 0.1)},
        )
        if solved.x is None:
            return choice, choice is None and solved.status == 2
        choice = options[solved.x > 0.5].astype(np.int16)[None]
        reached = float(totals(objective, choice)[0])
        if solved.status or reached > ceiling * 1e-5 or not reached:
            return choice, not solved.status
        ceiling = reached  # too small for that scale to tell the best from the next
    return choice if choice is not None else _cheapest(
        np.isfinite(objective) * 1.0, limits, seconds
    )[0], True
