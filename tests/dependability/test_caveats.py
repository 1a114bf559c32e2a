"""Designs whose structure over time may be better than was meant, and values at their edges."""

import math

import pytest

import umlrel
from tests.support import close
from tests.support.over_time import codes, over_time, solved, value
from tests.support.papyrus import Model, memory

PART = {"mttf": "1000 h", "mttr": "10 h"}


@pytest.mark.parametrize(
    ("block", "primary", "is_hidden"),
    [
        ("A", {"backups": ["Soft"]}, True),
        ("A", {"backups": ["Soft"], "coverage": 0.9}, True),
        ({"k_of_n": {"required": 2, "blocks": ["A", "B", "Soft"]}}, {}, True),
        ({"parallel": [{"series": ["A", "Soft"]}, "B"]}, {}, False),
        ({"series": ["Soft", {"branch": {"A": 0.5, "B": 0.5}}]}, {}, False),
        ({"series": ["Soft", "A"]}, {"backups": ["B"], "coverage": 1, "common_cause": 0.1}, False),
    ],
)
def test_a_spare_without_a_lifetime_is_an_assumption(block, primary, is_hidden):
    found = over_time(block, {"A": PART | primary, "B": PART, "Soft": 0.5})
    assert ("spare-always-up" in codes(found)) == is_hidden


@pytest.mark.parametrize(
    ("other", "doubted"),
    [("S", ["One"]), ("B", ["One", "Two"]), ("{series: [A, B]}", ["One"]), ("A", [])],
)
def test_a_spare_that_another_scenario_puts_to_work_is_an_assumption(other, doubted):
    text = (
        "components: {A: {mttf: 9 h, backups: [S]}, B: {mttf: 9 h, backups: [S]},"
        " S: {mttf: 9 h, dormancy: 0}}\n"
        f"scenarios: {{One: {{block: A}}, Two: {{block: {other}}}}}"
    )
    results = umlrel.lifetime(memory("m.yaml", text)).results
    assert [one.scenario for one in results if "spare-in-use" in codes(one)] == doubted
    of_runs = umlrel.analyze(memory("m.yaml", text), mission_time="1 h").results
    assert [one.scenario for one in of_runs if "spare-in-use" in codes(one)] == doubted


def two_pumps(first, second, scenarios=("* a b .",)):
    """Two parts of one class, which fails once in 1000 h and is repaired in 10."""
    model = Model()
    pump = model.component("Pump")
    pump.comment("umlrel: mttf = 1000 h; mttr = 10 h")
    plant = model.component("Plant")
    parts = {}
    for step, values in {"a": first, "b": second}.items():
        parts[step] = plant.add("ownedAttribute", name=f"pump {step}", type=pump)
        if values:
            parts[step].comment(f"umlrel: {values}")
    for path in scenarios:
        activity = model.activity(path, path)
        for step in sorted(parts.keys() & path.split()):
            activity.partition(f"Lane {step}", step, represents=parts[step])
    return umlrel.lifetime(model.source()).results


def test_instances_that_share_the_lifetime_of_their_class_are_an_assumption():
    (merged,) = two_pumps("", "")
    assert "instances-merged" in codes(merged)
    (apart,) = two_pumps("mttf = 1000 h", "")
    assert "instances-merged" not in codes(apart)
    assert value(apart.mttf_hours) == close(500)


@pytest.mark.parametrize("order", [1, -1])
def test_a_role_keeps_its_own_proof_test(order):
    tested, plain = two_pumps("proof_test = 1 yr", "", ["* a .", "* b ."][::order])[::order]
    assert value(tested.availability) < 0.2
    assert value(plain.availability) == close(100 / 101)


def test_a_role_keeps_its_own_common_cause():
    roles = "replicas = 2", "replicas = 2; common_cause = 0.5"
    plain, struck = two_pumps(*roles, ["* a .", "* b ."])
    assert value(plain.mttf_hours) == close(51500)
    assert value(struck.mttf_hours) < 2000  # the mean time to the common cause alone


@pytest.mark.parametrize("factor", ["$d", "20", "cold"])
def test_a_spare_whose_dormancy_factor_is_unusable_counts_as_hot(factor):
    model = Model()
    pump, spare = model.component("Pump"), model.component("Spare")
    for part in (pump, spare):
        part.comment("umlrel: mttf = 1000 h")
    spare.tag("Redundancy:DaSpare", substituteFor=pump, dormancyFactor=factor)
    model.activity("Run", "* a .").partition("Lane", "a", represents=pump)
    assert model.reliability(mission_time="1000 h") == close(1 - (1 - math.exp(-1)) ** 2)
    assert "dormancy-unusable" in model.codes(mission_time="1000 h")
    given = model.error("components: {Spare: {dormancy: $e}}", mission_time="1000 h")
    assert given.code == "variable-unbound"


@pytest.mark.parametrize(("detected", "is_noted"), [(0.5, True), (0.05, False)])
def test_a_mission_without_repair_does_not_hide_a_greater_beta(detected, is_noted):
    text = (
        "components: {A: {failure_rate: 1e-6 /h, mttr: 8 h, proof_test: 1 yr, replicas: 2,"
        f" diagnostic_coverage: 0.5, common_cause: 0.1, common_cause_detected: {detected}}}}}\n"
        "mission_time: 1 yr\nscenarios: {Run: {block: A}}"
    )
    assert ("value-unused" in codes(umlrel.analyze(memory("m.yaml", text)))) == is_noted
    assert "value-unused" not in codes(umlrel.analyze(memory("m.yaml", text), repair=True))


@pytest.mark.parametrize(
    ("part", "least_mttf", "most_mttf"),
    [
        # The MTTF is MTTR x A / (1 - A).
        ({"availability": 0.99, "mttr": "[0, 10] h"}, 0, 990),
        ({"availability": "[0, 0.99]", "mttr": "10 h"}, 0, 990),
        ({"availability": 0.99, "failure_rate": "[0, 0.001] /h"}, 1000, 1e300),
    ],
)
def test_a_range_from_zero_still_gives_the_third_value(part, least_mttf, most_mttf):
    result = solved("A", {"A": part})
    mttf = result.mttf_hours
    assert (mttf.lower, mttf.upper) == pytest.approx((least_mttf, most_mttf), abs=1e-9)
    assert result.availability.lower <= 0.99 + 1e-12
    assert result.availability.upper >= 0.99 - 1e-12


@pytest.mark.parametrize(
    "life", [{"weibull": {"shape": 0.001, "scale": 9}}, {"lognormal": {"median": 9, "sigma": 50}}]
)
def test_a_mean_life_beyond_a_float_is_always_up(life):
    (result,) = over_time("A", {"A": {"life": life, "mttr": "10 h"}}).results
    assert value(result.availability) == 1
