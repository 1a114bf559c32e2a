"""Figures that do not apply or are refused, and values that are not used."""

import math

import pytest
from pytest import approx

from tests.support.over_time import codes, over_time, solved, value

UNIT = {"mttf": "1000 h", "mttr": "10 h"}
WEIBULL = {"life": {"weibull": {"shape": 2, "scale": "1000 h"}}}
MEAN_LIFE = 1000 * math.sqrt(math.pi) / 2


def test_a_repaired_weibull_pair_has_only_its_long_run():
    analysis = over_time("Pump", {"Pump": WEIBULL | {"mttr": "10 h", "replicas": 2}}, 500)
    (result,) = analysis.results
    assert value(result.availability.complement) == approx((10 / (MEAN_LIFE + 10)) ** 2)
    assert (result.reliability, result.mttf_hours, result.point_availability) == (None,) * 3
    assert not analysis.ok
    assert set(codes(analysis)) == {"lifetime-unsupported"}
    assert "Weibull life of 'Pump' under repair" in analysis.diagnostics[0].message


def test_repair_cannot_help_a_weibull_life_in_series():
    (result,) = over_time("Pump", {"Pump": WEIBULL | {"mttr": "10 h"}}, 500).results
    assert value(result.reliability) == approx(math.exp(-0.25), rel=1e-12)
    assert value(result.mttf_hours) == approx(MEAN_LIFE, rel=1e-10)


def test_hot_weibull_replicas_with_a_coverage_need_no_chain():
    result = solved("Pump", {"Pump": WEIBULL | {"replicas": 2, "coverage": 0.9}}, 500)
    up = math.exp(-0.25)
    assert value(result.reliability) == approx(up**2 + 0.9 * 2 * up * (1 - up), rel=1e-12)


def test_a_warm_weibull_spare_is_refused():
    analysis = over_time("Pump", {"Pump": WEIBULL | {"replicas": 2, "dormancy": 0.5}}, 500)
    assert analysis.results[0].reliability is None
    assert "lifetime-unsupported" in codes(analysis)


def test_too_large_a_chain_is_refused_by_its_parts_and_the_availability_stays(monkeypatch):
    monkeypatch.setattr("umlrel.dependability.state_spaces.MAX_STATES", 2000)
    mttfs = {f"Unit {number}": 1000 + number for number in range(22)}
    components = {name: {"mttf": f"{mttf} h", "mttr": "500 h"} for name, mttf in mttfs.items()}
    analysis = over_time({"parallel": list(components)}, components, 100)
    (refusal,) = analysis.diagnostics
    assert refusal.code == "lifetime-too-large"
    assert "'Unit 0'" in refusal.message
    expected = math.prod(500 / (mttf + 500) for mttf in mttfs.values())
    assert value(analysis.results[0].availability.complement) == approx(expected, rel=1e-10)


def test_equal_components_are_lumped():
    components = {f"Unit {number}": UNIT for number in range(40)}
    result = solved({"k_of_n": {"required": 20, "blocks": list(components)}}, components, 100)
    # The time from k failed to k + 1, in a birth and death chain.
    passage = total = 0.0
    for failed in range(21):
        passage = (1 + failed / 10 * passage) / ((40 - failed) / 1000)
        total += passage
    assert result.states == 22
    assert value(result.mttf_hours) == approx(total, rel=1e-9)


def on_own_hosts(count, required, host_mttfs, **values):
    hosts = {f"H{number}": {"mttf": host_mttfs(number), "mttr": "5 h"} for number in range(count)}
    component = UNIT | {"replicas": count, "required": required, "host": list(hosts)} | values
    return solved("A", {"A": component}, 2000, hosts=hosts)


def test_replicas_on_equal_hosts_are_lumped():
    result = on_own_hosts(20, 16, lambda _: "900 h")
    # Up to 4 members are down, each in one of 3 ways; and there is the state of failure.
    assert result.states == math.comb(4 + 3, 3) + 1


def test_lumping_changes_no_figure():
    values = {"repair_crews": 1, "common_cause": 0.1, "proof_test": "500 h"}
    lumped = on_own_hosts(3, 2, lambda _: "900 h", **values)
    apart = on_own_hosts(3, 2, lambda number: f"900.00000000{number} h", **values)
    assert lumped.states < apart.states
    for figure in ("reliability", "mttf_hours", "pfd_avg", "failure_frequency_per_hour"):
        assert value(getattr(lumped, figure)) == approx(value(getattr(apart, figure)), rel=1e-9)


def test_an_availability_alone_gives_no_reliability():
    result = solved({"series": ["A", "B"]}, {"A": UNIT, "B": {"availability": 0.9}}, 100)
    assert value(result.availability) == approx(0.9 / 1.01)
    assert (result.reliability, result.failure_frequency_per_hour) == (None, None)
    assert codes(result) == ["figure-absent"]


@pytest.mark.parametrize("other", [{"mttr": "10 h"}, {"mttf": "990 h"}])
def test_an_availability_and_one_time_give_the_other(other):
    result = solved("A", {"A": {"availability": 0.99} | other}, 100)
    assert value(result.mttf_hours) == approx(990)
    assert value(result.failure_frequency_per_hour) == approx(1 / 1000)


@pytest.mark.parametrize(
    ("values", "code"),
    [
        (UNIT | {"availability": 0.9}, "availability-conflict"),
        (UNIT | {"dormancy": 0}, "value-unused"),
        (UNIT | {"repair_crews": 1}, "value-unused"),
        ({"mttf": "1000 h", "proof_test": "1 yr", "diagnostic_coverage": 0.5}, "repair-instant"),
        (UNIT | {"proof_test": "1 yr"}, "safe-default"),
        (UNIT | {"diagnostic_coverage": 0.9}, "figure-absent"),
        (UNIT | {"proof_test": "[1, 2] yr"}, "value-out-of-range"),
    ],
)
def test_nothing_is_guessed_in_silence(values, code):
    assert codes(over_time("A", {"A": values}, 100)) == [code]
