import numpy as np
import pytest
from pytest import approx
from scipy import stats

from umlrel.estimation.fitting.proportions import (
    Proportion,
    chance_of_same_shares,
    clopper_pearson,
)


@pytest.mark.parametrize("events, trials", [(0, 50), (3, 1000), (20, 20)])
def test_intervals_are_those_of_scipy(events, trials):
    expected = stats.binomtest(events, trials).proportion_ci(method="exact")
    assert clopper_pearson(events / trials, trials, 0.95) == approx(tuple(expected))


def test_the_g_test_is_that_of_scipy():
    table = [[10, 30, 5], [22, 18, 9]]
    expected = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood").pvalue
    assert chance_of_same_shares(*(dict(enumerate(row)) for row in table)) == approx(expected)


def test_the_effective_size_is_that_of_korn_and_graubard():
    failures = np.array([0.0] * 18 + [40, 60])
    proportion = Proportion(np.tile(failures, (3, 1)), np.full((3, 20), 1000.0))
    design_effect = (failures / 1000).var(ddof=1) / 20 / (0.005 * 0.995 / 20_000)
    expected = 20_000 / design_effect * (1.96 / 2.093) ** 2
    assert proportion.effective_size == approx(expected, rel=1e-3)
