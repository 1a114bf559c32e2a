"""The listing of a knapsack's good choices, against all choices."""

import itertools

import numpy as np
import pytest

from umlrel.solve import lagrangian
from umlrel.solve.knapsack import Budget, totals

EVERY = np.array(list(itertools.product(range(3), repeat=6)), dtype=np.int16)


@pytest.mark.parametrize("seed", range(6))
def test_every_wanted_choice_is_listed(seed):
    rng = np.random.default_rng(seed)
    costs, weights = rng.integers(0, 9, (2, 6, 3)).astype(float)
    losses = rng.random((6, 3)) * 10.0 ** (-3 * seed)
    budget = Budget(costs, weights, 30, np.inf if seed % 2 else 30)
    within = EVERY[budget.fits(EVERY)]
    within = within[np.argsort(totals(losses, within))]
    limit = totals(losses, within)[20]
    choices, are_all = lagrangian.Relaxation(budget, losses, limit).choices(most=1000)
    assert are_all and choices.tolist() == within[:21].tolist()
    assert not lagrangian.Relaxation(budget, losses, limit).choices(most=20)[1]
    assert lagrangian.least_loss(budget, losses, within[-1:]).tolist() == within[:1].tolist()


def test_too_many_equal_choices_are_left_to_another_solver():
    costs = np.tile([1.0, 2.0], (30, 1))
    known = np.zeros((1, 30), dtype=np.int16)
    assert lagrangian.least_loss(Budget(costs, costs, 45, 45), 1 / costs, known) is None
