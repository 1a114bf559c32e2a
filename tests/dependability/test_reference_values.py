"""Textbook cases, against figures from their closed forms and from chains solved apart."""

import math
from fractions import Fraction

import pytest
from pytest import approx

from tests.support.over_time import codes, solved, value

UNIT = {"mttf": "1000 h", "mttr": "10 h"}
WEIBULL = {"weibull": {"shape": 1.5, "scale": "1000 h"}}
LOGNORMAL = {"lognormal": {"median": "1000 h", "sigma": 0.5}}


def close(expected):
    return approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("block", "components", "sections"),
    [
        ("A", {"A": UNIT | {"replicas": 2}}, {}),
        ({"parallel": ["A", "B"]}, {"A": UNIT, "B": UNIT}, {}),
        ("A", {"A": UNIT | {"backups": ["B"]}, "B": UNIT}, {}),
        ("A", {"A": {"reliability": 0.9, "host": ["G", "H"]}}, {"hosts": {"G": UNIT, "H": UNIT}}),
        ("A", {"A": {"reliability": 0.9, "host": "H"}}, {"hosts": {"H": UNIT | {"replicas": 2}}}),
    ],
)
def test_a_repairable_pair_however_it_is_written(block, components, sections):
    result = solved(block, components, 8760, at=[20], **sections)
    early = next(point for point in result.curve if point.time_hours == 20)
    assert value(result.reliability) == close(0.8437149672)
    assert value(result.mttf_hours) == close(51500)
    assert value(result.availability) == close(0.9999019704)
    assert value(result.mean_availability) == close(0.9999021366)
    assert value(result.failure_frequency_per_hour) == close(1.960592099e-5)
    assert value(result.downtime_hours_per_year) == close(8760 / 101**2)
    assert value(early.point_availability) == close(0.9999262536)
    assert value(early.mean_availability) == close(0.9999623162)
    assert result.pfd_avg is None


def standby_forms(dormancy, coverage):
    unit = {"mttf": "1000 h"}
    waiting = {"dormancy": dormancy}
    switched = unit | {"coverage": coverage}
    in_block = {"fault_tolerant": {"primary": "A", "backups": ["B"], "coverage": coverage}}
    return [
        ("A", {"A": switched | waiting | {"replicas": 2}}),
        ("A", {"A": switched | {"backups": ["B"]}, "B": unit | waiting}),
        ("A", {"A": switched | waiting | {"backups": ["B"]}, "B": unit}),
        (in_block, {"A": unit, "B": unit | waiting}),
    ]


@pytest.mark.parametrize(
    ("dormancy", "coverage", "reliability", "mttf"),
    [
        (0, 1, 0.9097959896, 2000),
        (0.2, 1, 0.8951257778, 1833.333333),
        (0, 0.95, 0.8946327231, 1950),
        (0.2, 0.95, 0.8806960219, 1791.666667),
    ],
)
def test_standby(dormancy, coverage, reliability, mttf):
    for block, components in standby_forms(dormancy, coverage):
        result = solved(block, components, 500)
        assert value(result.reliability) == close(reliability)
        assert value(result.mttf_hours) == close(mttf)
        assert result.availability is None
        assert codes(result) == ["figure-absent"]


@pytest.mark.parametrize(
    ("life", "group", "reliability", "mttf"),
    [
        (WEIBULL, {"replicas": 3, "required": 2}, 0.4833934588, 838.0923554),
        (LOGNORMAL, {"replicas": 3, "required": 2}, 0.7482264542, 1057.705633),
        (WEIBULL, {"replicas": 2, "dormancy": 0}, 0.8948829821, 1805.490586),
        (LOGNORMAL, {"replicas": 2, "dormancy": 0}, 0.9966537726, 2266.296906),
    ],
)
def test_lives_that_age(life, group, reliability, mttf):
    result = solved("A", {"A": {"life": life} | group}, 800)
    assert value(result.reliability) == close(reliability)
    assert value(result.mttf_hours) == close(mttf)


@pytest.mark.parametrize(
    ("crews", "availability", "frequency"),
    [(1, 0.9994119964, 5.821817455e-5), (3, 0.9997078524, 5.823540888e-5)],
)
def test_repair_crews(crews, availability, frequency):
    result = solved("A", {"A": UNIT | {"replicas": 3, "required": 2, "repair_crews": crews}}, 8760)
    assert value(result.availability) == close(availability)
    assert value(result.failure_frequency_per_hour) == close(frequency)
    assert value(result.reliability) == close(0.6063492214)
    assert value(result.mttf_hours) == close(17500)


@pytest.mark.parametrize(
    ("required", "replicas", "long_run", "first_interval"),
    [
        (1, 1, 8.748231978e-3, 8.732626352e-3),
        (1, 2, 9.590572805e-4, 9.582025046e-4),
        (2, 3, 1.122665461e-3, 1.121011641e-3),
    ],
)
def test_proof_tests(required, replicas, long_run, first_interval):
    channel = {
        "failure_rate": "5e-6 /h",
        "mttr": "8 h",
        "proof_test": "1 yr",
        "diagnostic_coverage": 0.6,
        "common_cause": 0.1,
        "common_cause_detected": 0.05,
    }
    result = solved("A", {"A": channel | {"replicas": replicas, "required": required}}, 8760)
    assert value(result.pfd_avg) == close(long_run)
    assert value(result.mean_availability.complement) == close(first_interval)


def test_stiff_rates_keep_their_digits():
    rate = Fraction(1, 10**9)
    result = solved("A", {"A": {"failure_rate": "1e-9 /h", "mttr": "1 h", "replicas": 2}}, 8760)
    assert value(result.availability.complement) == close(float((rate / (1 + rate)) ** 2))
    assert value(result.mttf_hours) == close(float((3 * rate + 1) / (2 * rate**2)))
    # To first order in the rate, it fails at 2 rate^2 (1 - exp(-t)).
    assert value(result.reliability.complement) == approx(2e-18 * 8759, rel=1e-8)


def test_pairs_in_series_are_solved_apart():
    rates = {f"P{number}": (1 + number) / 1e4 for number in range(10)}
    pairs = {}
    for name, rate in rates.items():
        pairs[name] = {"failure_rate": f"{rate} /h", "mttr": "10 h", "replicas": 2}
    result = solved({"series": list(pairs)}, pairs, 8760)

    def survival(rate, hours):
        total = 3 * rate + 0.1
        fast = (total + math.sqrt(total**2 - 8 * rate**2)) / 2
        slow = 2 * rate**2 / fast
        return (fast * math.exp(-slow * hours) - slow * math.exp(-fast * hours)) / (fast - slow)

    assert result.states == 3
    assert value(result.reliability) == close(math.prod(survival(r, 8760) for r in rates.values()))


def test_the_mttf_of_tested_groups_in_series():
    """With instant repair every test makes all new, so the periods form a geometric series."""
    tested = {"mttr": "0 h", "proof_test": "1000 h", "diagnostic_coverage": 0, "replicas": 2}
    components = {"A": tested | {"mttf": "1e5 h"}, "B": tested | {"mttf": "5e4 h"}}
    result = solved({"series": ["A", "B"]}, components, 1000)
    terms = [(4, 3e-5), (-2, 4e-5), (-2, 5e-5), (1, 6e-5)]  # (2a - a^2)(2b - b^2)
    time_up = sum(-weight * math.expm1(-1000 * rate) / rate for weight, rate in terms)
    failure = sum(-weight * math.expm1(-1000 * rate) for weight, rate in terms)
    assert value(result.mttf_hours) == close(time_up / failure)
    assert value(result.availability) == close(time_up / 1000)


def test_a_bad_switch_ends_the_life_even_if_the_spare_cannot_fail():
    block = {"fault_tolerant": {"primary": "A", "backups": ["B"], "coverage": 0.9}}
    result = solved(block, {"A": UNIT, "B": {"reliability": 0.9}}, 1000)
    assert value(result.mttf_hours) == close((1000 + 0.9 * 10) / 0.1)
