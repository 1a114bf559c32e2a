"""Small chains, against closed forms, published values and decimals of 150 digits."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.solve.ctmc.chains import chain_of, parts_chain, precise_distribution
from umlrel.solve.ctmc.chain import Chain
from umlrel.solve.ctmc.solution import Solution, common_period
from umlrel.solve.errors import UnsolvableError

UP_AND_DOWN = np.array([[[1.0, 0], [1, 0], [0, 1]]])
TIMES = np.array([0, 1e18, 1e-12, 0.3, 8760, 1e9])


def pair(failing, repair):
    return chain_of([(0, 1, 2 * failing), (1, 0, repair), (1, 2, failing)], 3)


def distributions(chain):
    return Solution(chain, np.eye(chain.size)[None])


def test_a_repairable_pair_survives_a_year():
    solution = Solution(pair(1e-3, 0.1), UP_AND_DOWN)
    assert_allclose(solution.at([8760])[0, 0, 0], 0.8437149672, rtol=1e-10)
    assert solution.long_run([0, 5]).tolist() == [[[0, 1], [0, 1]]]
    assert solution.mean_time(1) == np.inf


@pytest.mark.parametrize(("failing", "repair"), [(1e-3, 0.1), (1e-9, 1), (1e-9, 1e15), (1, 0)])
def test_the_mean_life_of_a_pair_keeps_its_digits(failing, repair):
    mean = Solution(pair(failing, repair), UP_AND_DOWN).mean_time(0)
    assert_allclose(mean, (3 * failing + repair) / (2 * failing**2), rtol=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_each_probability_of_a_stiff_chain_keeps_its_digits(seed):
    random = np.random.default_rng(seed)
    rates = 10.0 ** random.choice([-12, -9, -6, -3, 0, 15], 9) * random.uniform(1, 9, 9)
    sources = [0, 1, 2, 3, *random.integers(5, size=5)]
    targets = [1, 2, 3, 4, *random.integers(5, size=5)]
    chain = chain_of(zip(sources, targets, rates, strict=True), 5)
    expected = [precise_distribution(chain, time) for time in TIMES]
    assert_allclose(distributions(chain).at(TIMES)[0], expected, rtol=1e-11, atol=1e-100)


def test_members_may_differ_in_which_moves_they_have():
    failing = np.tile([1e-9, 1e-3, 0, 2.0], 200)
    repair = np.tile([1.0, 0, 0.1, 1e15], 200)
    start = np.tile([1.0, 0], (800, 1))
    chain = Chain(np.array([0, 1]), np.array([1, 0]), np.column_stack([failing, repair]), start)
    solution = Solution(chain, np.tile(np.eye(2), (800, 1, 1)))
    steady = (failing / (failing + repair))[:, None]
    expected = steady * -np.expm1(-np.outer(failing + repair, TIMES))
    assert_allclose(solution.at(TIMES)[:, :, 1], expected, rtol=1e-12)
    assert_allclose(solution.long_run([0])[:, :, 1], steady, rtol=1e-12)
    assert_allclose(solution.mean_time(0)[:4], [np.inf, 1000, np.inf, np.inf], rtol=1e-12)


def test_a_chain_without_moves_stays():
    nowhere = np.array([], dtype=int)
    solution = distributions(Chain(nowhere, nowhere, np.zeros((1, 0)), np.array([[1.0, 0]])))
    assert solution.at([0, 1e18]).tolist() == [[[1, 0], [1, 0]]]
    assert (solution.mean_time(0), solution.mean_time(1)) == (np.inf, 0)
    assert solution.at([]).shape == (1, 0, 2)


def test_parts_with_different_tests_are_read_just_before_each():
    solution = Solution(*parts_chain([1e-9, 2e-5], [0, 0], tests=[(0.3, 0), (0.7, 1)]))
    times = [0, 0.1, 0.3, 3 * 0.3, 0.7, 2.1, 7 * 0.3, 2.2, 2.1e3]
    first_ages = np.array([0, 0.1, 0.3, 0.3, 0.1, 0.3, 0.3, 0.1, 0.3])
    second_ages = np.array([0, 0.1, 0.3, 0.2, 0.7, 0.7, 0.7, 0.1, 0.7])
    expected = np.expm1(-1e-9 * first_ages) * np.expm1(-2e-5 * second_ages)
    assert_allclose(solution.at(times)[0, :, 1], expected, rtol=1e-10)
    expected[0] = expected[-1]
    assert_allclose(solution.long_run(times)[0, :, 1], expected, rtol=1e-10)


@pytest.mark.parametrize("failing", [1e-3, 1e-10])
def test_a_tested_pair_has_a_geometric_life(failing):
    interval = 730.1
    tests = [(interval, 0), (interval, 1)]
    solution = Solution(*parts_chain([failing] * 2, [0, 0], tests, fatal=2))
    lost = np.expm1(-failing * interval) ** 2
    within = (np.expm1(-2 * failing * interval) / 2 - 2 * np.expm1(-failing * interval)) / failing
    assert_allclose(solution.mean_time(0), within / lost, rtol=1e-11)
    periods = np.array([1, 1024, 2.0**45])
    exponents = periods * np.log1p(-lost)
    expected = np.column_stack([np.exp(exponents), -np.expm1(exponents)])
    assert_allclose(solution.at(periods * interval)[0], expected, rtol=1e-11)


def test_a_cycle_of_jumps_has_no_long_run():
    solution = distributions(chain_of([(0, 1, 0)], 2, jumps=[(1, [1, 0])]))
    with pytest.raises(UnsolvableError, match="cycle"):
        solution.long_run([0])


@pytest.mark.parametrize(
    ("intervals", "period"),
    [([8760], 8760), ([730, 8760, 730], 8760), ([168, 8760], 61320), ([0.1, 0.25], 0.5)],
)
def test_the_common_period(intervals, period):
    assert common_period(intervals) == period


@pytest.mark.parametrize("intervals", [[1, 8760], [1, 2**0.5], [8760, 8760.001], [1e-9, 1e9]])
def test_intervals_without_a_common_period_are_refused(intervals):
    with pytest.raises(UnsolvableError, match="no common period"):
        common_period(intervals)
