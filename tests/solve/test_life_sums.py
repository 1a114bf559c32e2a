"""Lives and their sums, against reference values, the gamma law and their moments."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import gammainc, gammaincc

from umlrel.solve.life_sums import Law, cold_standby, survival


def law(kind, *numbers):
    return Law(kind, *(np.atleast_1d(number).astype(float) for number in numbers))


def perfect(laws, times):
    return cold_standby(laws, [np.ones(1)] * (len(laws) - 1), times)


def test_both_chances_of_a_life_keep_their_digits():
    up, down = survival(law("weibull", 2, 1000), [0, 1e-6, 2e4])
    assert_allclose([down[0, 0], down[0, 1], up[0, 2]], [0, 1e-18, math.exp(-400)], rtol=1e-12)
    up, down = survival(law("lognormal", 1, 0.1), [math.exp(-1), math.e])
    assert_allclose([down[0, 0], up[0, 1]], math.erfc(10 / math.sqrt(2)) / 2, rtol=1e-12)


@pytest.mark.parametrize(
    ("life", "expected"),
    [(law("weibull", 1.5, 1000), 0.8948829821), (law("lognormal", 1000, 0.5), 0.9966537726)],
)
def test_a_cold_pair_has_its_reference_value(life, expected):
    up, down = perfect([life, life], [0, 800])
    assert_allclose([up[0], down[0]], [[1, expected], [0, 1 - expected]], atol=1e-10)


def test_equal_exponential_lives_add_up_to_a_gamma_law():
    times = np.geomspace(1e-9, 3e5, 200)
    up, down = perfect([law("exponential", 1e-3)] * 8, times)
    assert_allclose(up[0], gammaincc(8, times / 1000), rtol=1e-9)
    assert_allclose(down[0], gammainc(8, times / 1000), rtol=1e-9)


def test_each_member_has_its_own_rates_and_switch():
    rates = np.array([1e-3, 2e-3, 0])
    switch = np.array([0.95, 0, 0.5])
    up, down = cold_standby([law("exponential", rates)] * 2, [switch], [500])
    expected = np.exp(-rates * 500) * (1 + switch * rates * 500)
    assert_allclose([up[:, 0], down[:, 0]], [expected, 1 - expected], rtol=1e-10)


def test_early_failures_of_two_weibull_lives_follow_dirichlets_integral():
    _, down = perfect([law("weibull", 0.3, 1), law("weibull", 2.5, 1)], [1e-40])
    assert_allclose(down, math.gamma(1.3) * math.gamma(3.5) / math.gamma(3.8) * 1e-112, rtol=1e-9)


def test_sharp_and_broad_lives_add_their_means_in_any_order():
    laws = [law("weibull", 20, 900), law("lognormal", 2, 3), law("weibull", 0.3, 50)]
    laws.append(law("lognormal", 0.1, 0.05))
    mean = 900 * math.gamma(1.05) + 2 * math.exp(4.5) + 50 * math.gamma(13 / 3)
    mean += 0.1 * math.exp(0.05**2 / 2)
    times = np.exp(np.arange(-3000, 4000) / 100)
    up, down = perfect(laws, times)
    assert_allclose(up @ times / 100, mean, rtol=1e-9)
    assert_allclose(perfect(laws[::-1], times), (up, down), rtol=1e-9, atol=1e-150)
