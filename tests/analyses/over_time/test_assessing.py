"""Intervals, evidence and distributions over time, on systems that have closed forms."""

import itertools
import math
from decimal import Decimal

import numpy as np
import pytest

from umlrel.analyses.over_time import bounding
from umlrel.analyses.over_time.assessing import assess_over_time
from umlrel.engine.monotonicity import EITHER, FALLS, RISES
from umlrel.model.diagnostics import Location, Log
from umlrel.model.settings import Settings
from umlrel.model.values.distributions import distribution
from umlrel.model.values.expressions import Interval, Parameter
from umlrel.results.lifetime import MEASURES, UNBOUNDED, LifetimeResult
from umlrel.solve.errors import TooLargeError, UnsolvableError

TIMES = [0.0, 10.0, 100.0, 1000.0]


def between(lower, upper):
    return Interval(Decimal(str(lower)), Decimal(str(upper)))


def drawn(kind, *arguments):
    return distribution(kind, [Decimal(str(argument)) for argument in arguments])


def parameter(value, name="x"):
    return Parameter(name, "variable", value, Location())


class Unit:
    """One repaired part. Each rate is a number or an uncertain value."""

    has_proof_tests = False
    seconds = 1e-5

    def __init__(self, failure, repair):
        self.rates = [failure, repair]
        self.rows = [row for row, rate in enumerate(self.rates) if not isinstance(rate, float)]
        self.parameters = [parameter(self.rates[row], f"rate {row}") for row in self.rows]
        self.calls = 0

    def directions(self, measure):
        if measure == "failure_frequency":
            return [EITHER] * len(self.rows)
        return [(FALLS, RISES)[row] for row in self.rows]

    def cost(self, measure, times):
        return self.seconds

    def figures(self, points, times, measures):
        self.calls += 1
        rates = list(self.rates)
        for row, values in zip(self.rows, points, strict=True):
            rates[row] = values[0]
        fail, repair = (rate * np.ones((1, points.shape[2])) for rate in rates)
        t = times[:, None]
        both = fail + repair
        down = fail / both
        at_t = -down * np.expm1(-both * t)
        up_to_t = np.where(t > 0, down - at_t / (both * np.fmax(t, 1e-9)), 0)
        with np.errstate(divide="ignore"):
            mttf = 1 / fail
        return {
            "reliability": np.vstack([np.exp(-fail * t), -np.expm1(-fail * t)]),
            "point_availability": np.vstack([1 - at_t, at_t]),
            "mean_availability": np.vstack([1 - up_to_t, up_to_t]),
            "availability": np.vstack([repair / both, down]),
            "mttf": mttf,
            "failure_frequency": fail * repair / both,
        }


class Formula:
    """A failure frequency that is any function of parameters with no known direction."""

    has_proof_tests = False

    def __init__(self, function, values, seconds=1e-5):
        self.function = function
        self.parameters = [parameter(value, f"x{row}") for row, value in enumerate(values)]
        self.seconds = seconds

    def directions(self, measure):
        return [EITHER] * len(self.parameters)

    def cost(self, measure, times):
        return self.seconds

    def figures(self, points, times, measures):
        return {"failure_frequency": self.function(points[:, 0])[None]}


def assess(system, measures=MEASURES, mission=100.0, times=TIMES, **settings):
    log = Log()
    bare = LifetimeResult("m", "S", "id", "activity", "S", "S", mission_time_hours=mission)
    result = assess_over_time(system, bare, times, measures, Settings(**settings), log)
    return result, [diagnostic.code for diagnostic in log]


def frequency(function, values, **options):
    result, codes = assess(Formula(function, values, **options), ["failure_frequency"])
    return result.failure_frequency_per_hour, codes


def ends(bounds):
    return bounds.lower, bounds.upper


def near(*expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


def test_plain_numbers_take_one_call_and_keep_small_digits():
    system = Unit(1e-15, 1.0)
    system.has_proof_tests = True
    result, codes = assess(system)
    assert (system.calls, codes) == (1, [])
    assert ends(result.pfd_avg) == near(1e-15, 1e-15)
    assert ends(result.downtime_hours_per_year) == near(8.76e-12, 8.76e-12)
    assert ends(result.reliability.complement) == near(1e-13, 1e-13)
    assert result.mttf_hours.complement is None
    assert [point.time_hours for point in result.curve] == TIMES
    assert result.curve[2].reliability == result.reliability


def test_without_times_only_the_long_run_is_given():
    result, _ = assess(Unit(between(1e-3, 2e-3), 0.1), mission=None, times=[])
    assert (result.reliability, result.curve, result.pfd_avg) == (None, (), None)
    assert ends(result.mttf_hours) == near(500, 1000)


def test_intervals_give_the_true_range():
    result, codes = assess(Unit(between(1e-3, 2e-3), between(0.1, 0.5)))
    assert codes == []
    assert ends(result.reliability) == near(math.exp(-0.2), math.exp(-0.1))
    assert ends(result.availability.complement) == near(1e-3 / 0.501, 2e-3 / 0.102)
    assert ends(result.failure_frequency_per_hour) == near(1e-4 / 0.101, 1e-3 / 0.502)


def test_an_endless_life_is_absent_and_an_endless_end_is_a_number():
    result, codes = assess(Unit(0.0, 1.0))
    assert (result.mttf_hours, codes) == (None, ["figure-absent"])
    result, codes = assess(Unit(between(0, 1e-3), 1.0))
    assert (ends(result.mttf_hours), codes) == (near(1000, UNBOUNDED), ["figure-absent"])
    assert result.failure_frequency_per_hour.lower == 0


@pytest.mark.parametrize("failure", [1e-3, between(1e-3, 2e-3)])
@pytest.mark.parametrize(
    ("problem", "code"), [(TooLargeError, "lifetime-too-large"), (UnsolvableError, "unsolvable")]
)
def test_a_refused_measure_leaves_the_others(failure, problem, code):
    class Refusing(Unit):
        def figures(self, points, times, measures):
            if "mttf" in measures:
                raise problem("too much")
            return super().figures(points, times, measures)

    result, codes = assess(Refusing(failure, 0.1))
    assert (result.mttf_hours, codes) == (None, [code])
    assert result.availability.upper == pytest.approx(0.1 / 0.101)


def test_what_is_not_a_number_is_refused():
    figure, codes = frequency(lambda x: x[0] * np.nan, [between(1, 2)])
    assert (figure, codes) == (None, ["unsolvable"])


def test_an_inner_extreme_is_held_closely_and_marked():
    figure, codes = frequency(lambda x: x[0] * np.exp(-x[0]), [between(0.3, 4)])
    assert (figure.outer, codes) == (True, ["outer-bound"])
    assert 1 / math.e <= figure.upper <= 1.001 / math.e
    assert figure.lower == pytest.approx(4 * math.exp(-4), rel=1e-12)


@pytest.mark.parametrize("peak", [2e-9, 1e-7, 1e-4, 0.9, 0.999])
def test_a_peak_is_found_anywhere_in_a_wide_range(peak):
    figure, _ = frequency(lambda x: x[0] * peak / (x[0] + peak) ** 2, [between(1e-9, 1)])
    assert 0.25 * (1 - 1e-8) <= figure.upper <= 0.26


def random_frequency(random, count):
    """Sums of cut sets' frequencies, over a normalising sum, as chains give them."""
    powers = random.integers(0, 3, (2, 4, count))
    weights = 10 ** random.uniform(-1, 1, (2, 4, 1))

    def function(x):
        above, below = (weights * np.prod(x ** powers[..., None], axis=2)).sum(axis=1)
        return above / below

    return function


@pytest.mark.parametrize("seconds", [1e-4, 1.0])
def test_bounds_hold_a_dense_range_and_equal_it_unless_outer(seconds, monkeypatch):
    monkeypatch.setattr(bounding, "_MOST_SECONDS", math.inf)
    random = np.random.default_rng(1)
    exact = 0
    for _ in range(15):
        count = int(random.integers(1, 6))
        lowers = 10 ** random.uniform(-1.5, 0.5, count)
        uppers = lowers * 10 ** random.uniform(0.05, 1.5, count)
        function = random_frequency(random, count)
        axes = np.geomspace(lowers, uppers, round(3000 ** (1 / count))).T
        dense = function(np.array(list(itertools.product(*axes))).T)
        figure, _ = frequency(function, list(map(between, lowers, uppers)), seconds=seconds)
        assert figure.lower <= dense.min() * (1 + 1e-8)
        assert figure.upper >= dense.max() * (1 - 1e-8)
        if not figure.outer:
            exact += 1
            assert ends(figure) == near(dense.min(), dense.max(), rel=1e-8)
    assert exact >= 5


def test_too_many_open_parameters_are_widened():
    figure, codes = frequency(lambda x: np.prod(x * (2 - x), axis=0), [between(0.7, 1.1)] * 12)
    assert codes == ["outer-bound"]
    assert 0 < figure.lower <= 0.91**12
    assert 1 <= figure.upper < 4


def test_slopes_that_change_sign_only_with_other_parameters_are_exact():
    figure, codes = frequency(lambda x: 2 + np.prod(x - 1, axis=0), [between(0, 2)] * 9)
    assert (ends(figure), codes) == (near(1, 3), [])


def test_each_time_has_its_own_worst_shape():
    class Weibull(Formula):
        def figures(self, points, times, measures):
            hazard = (times[:, None] / 100) ** points[0, 0]
            return {"reliability": np.vstack([np.exp(-hazard), -np.expm1(-hazard)])}

    result, codes = assess(Weibull(None, [between(1, 2)]), ["reliability"])
    assert codes == []
    found = [ends(point.reliability) for point in result.curve]
    assert found[0] == (1, 1)
    assert found[1] == near(math.exp(-0.1), math.exp(-0.01))
    assert found[3] == near(math.exp(-100), math.exp(-10))


def test_a_distribution_gives_its_mean_and_ranges():
    result, codes = assess(Unit(drawn("uniform", 1e-3, 3e-3), 0.1), samples=4000)
    assert (codes, result.sampling.samples, result.credible_level) == ([], 4000, 0.9)
    mttf = result.mttf_hours
    assert ends(mttf) == near(1000 / 3, 1000)
    assert mttf.mean.lower == pytest.approx(math.log(3) / 2e-3, rel=1e-6)
    assert ends(mttf.credible) == near(1 / 2.9e-3, 1 / 1.1e-3, rel=1e-3)
    assert mttf.assured.lower < mttf.credible.lower
    assert sum(one.mass for one in mttf.focal_elements) == pytest.approx(1)
    mean = (math.exp(-0.1) - math.exp(-0.3)) / 0.2
    assert result.curve[2].reliability.mean.upper == pytest.approx(mean, rel=1e-6)


def test_draws_beside_an_interval_keep_its_two_ends():
    system = Unit(drawn("uniform", 1e-3, 3e-3), between(0.1, 0.5))
    result, _ = assess(system, ["failure_frequency"], samples=1000)
    means = [mu - mu**2 * math.log((mu + 3e-3) / (mu + 1e-3)) / 2e-3 for mu in (0.1, 0.5)]
    assert ends(result.failure_frequency_per_hour.mean) == near(*means, rel=1e-6)


def test_tiny_draws_are_ranked_by_their_digits():
    figure, _ = frequency(lambda x: x[0], [drawn("uniform", 1e-20, 2e-20)], seconds=1e-3)
    assert ends(figure.credible) == near(1.05e-20, 1.95e-20, rel=1e-3)


def test_a_dear_system_gets_fewer_draws_and_says_so():
    system = Unit(drawn("uniform", 1e-3, 3e-3), 0.1)
    system.seconds = 0.1
    result, _ = assess(system, ["mttf"])
    assert result.sampling.samples == 30
    assert result.sampling.error == pytest.approx(math.sqrt(math.log(400) / 60))
    assert ends(result.mttf_hours.assured) == ends(result.mttf_hours)


def test_a_mean_that_does_not_exist_is_doubted():
    _, codes = assess(Unit(drawn("uniform", 0, 1e-3), 0.1), ["mttf"], samples=4000)
    assert codes == ["figure-absent", "mean-unsettled"]


def test_an_unsolvable_end_of_a_span_leaves_the_draws():
    system = Formula(lambda x: np.where(x[0] > 0, x[0], np.nan), [drawn("uniform", 0, 1)])
    result, codes = assess(system, ["failure_frequency"], samples=1000)
    figure = result.failure_frequency_per_hour
    assert (ends(figure), codes) == ((0, UNBOUNDED), ["outer-bound"])
    assert figure.mean.lower == pytest.approx(0.5)
