"""Dormancy, crews, proof tests and repair in `analyze`, against separate calculations."""

import math
import random

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import weibull_min

import umlrel
from tests.support import ends, repaired_runs
from tests.support.palladio import failover_pairs
from tests.support.repaired_runs import PAIR, PAIR_FOR_A_YEAR, analysed, bare, codes, result
from umlrel.dependability.joint import laws

METHODS = ["cheung", "visits", "rbd", "error-propagation"]
UNIT = {"mttf": "1000 h", "mttr": "10 h"}
WEIBULL = {"weibull": {"shape": 1.5, "scale": "1000 h"}}
TESTED = {"failure_rate": "5e-6 /h", "mttr": "8 h", "proof_test": "8760 h"}


def close(expected):
    return pytest.approx(expected, rel=2e-9, abs=0)


def pair(hours=8760, rate=1e-3, repair=0.1, waiting=1, coverage=1):
    """The chances that both of a pair work, and that one does, with no failure so far."""
    one_fails = rate * (coverage + waiting)
    generator = np.array([[-rate * (1 + waiting), one_fails], [repair, -repair - rate]])
    return expm(generator * hours)[0]


def test_a_repaired_pair_by_every_method():
    analysis = analysed("Unit", {"Unit": PAIR}, repair=True, methods=METHODS)
    assert codes(analysis) == ["propagation-missing"]
    for found in analysis.results:
        assert found.repair
        assert [found.reliability.lower, found.mttf.lower] == close([PAIR_FOR_A_YEAR, 51500])


def test_nothing_masks_a_pair_that_is_down():
    components = {"Unit": PAIR, "Filter": {"reliability": 1, "error_propagation": 0}}
    block = {"sequence": ["Unit", "Filter"]}
    found = bare(block, components, repair=True, methods="error-propagation")
    assert found.reliability.lower == close(PAIR_FOR_A_YEAR)


def test_without_repair_the_figures_stay_and_a_note_says_so():
    analysis = analysed("Unit", {"Unit": PAIR})
    found = analysis.results[0]
    assert [found.reliability.lower, found.mttf.lower] == close([0.0003137446044, 1500])
    assert codes(analysis) == ["repair-ignored"]
    assert not found.repair


@pytest.mark.parametrize(
    ("block", "unit"),
    [
        ("Unit", {"mttf": "1000 h", "replicas": 2}),
        ("Unit", PAIR | {"required": 2}),
        ({"retry": {"block": "Unit", "attempts": 2}}, UNIT),
        ({"branch": {"Unit": 0.5}}, UNIT),
    ],
)
def test_repair_that_cannot_help_changes_nothing(block, unit):
    plain = analysed(block, {"Unit": unit})
    assert analysed(block, {"Unit": unit}, repair=True) == plain
    assert not plain.diagnostics


@pytest.mark.parametrize("has_backup", [False, True])
@pytest.mark.parametrize(
    ("dormancy", "coverage", "reliability", "mttf"),
    [(0, 1, 0.9097959896, 2000), (0.2, 0.95, 0.8806960219, 1791.666667)],
)
def test_standby_charges_a_switch_once(has_backup, dormancy, coverage, reliability, mttf):
    unit = {"mttf": "1000 h", "coverage": coverage}
    components = {"Unit": unit | {"replicas": 2, "dormancy": dormancy}}
    if has_backup:
        spare = {"mttf": "1000 h", "dormancy": dormancy}
        components = {"Unit": unit | {"backups": ["Spare"]}, "Spare": spare}
    found = result({"sequence": ["Unit"] * 3}, components, "500 h")
    assert [found.reliability.lower, found.mttf.lower] == close([reliability, mttf])


def test_a_dam_spare_waits(model):
    pump = model.component("Pump")
    model.component("Spare").tag("Redundancy:DaSpare", substituteFor=pump, dormancyFactor="0.2")
    model.activity("Run", "* a .").partition("Lane", "a", pump)
    values = "components: {Pump: {mttf: 1000 h}, Spare: {mttf: 1000 h}}"
    assert model.result(values, mission_time="500 h").reliability.lower == close(0.8951257778)


def test_a_switch_is_drawn_for_a_failed_execution_too():
    unit = {"mttf": "1000 h", "reliability": 0.9, "coverage": 0.8, "backups": ["Spare"]}
    spare = {"mttf": "1000 h", "reliability": 0.7, "dormancy": 0}
    found = bare({"sequence": ["Unit"] * 2}, {"Unit": unit, "Spare": spare}, "500 h")
    on_primary = (0.9 + 0.1 * 0.8 * 0.7) ** 2
    on_spare = 0.5 * 0.8 * 0.7**2
    assert found.reliability.lower == close(math.exp(-0.5) * (on_primary + on_spare))


def test_only_replicas_that_are_up_need_their_failures_detected():
    unit = {"mttf": "1000 h", "reliability": 0.5, "coverage": 0.1, "replicas": 3, "dormancy": 0}
    three, two = 0.125 + 0.1 * 0.75, 0.25 + 0.1 * 0.5
    expected = math.exp(-0.5) * (three + 0.05 * two + 0.05**2 / 2 * 0.5)
    assert bare("Unit", {"Unit": unit}, "500 h").reliability.lower == close(expected)


@pytest.mark.parametrize("seed", range(8))
def test_random_services_on_hosts_agree_with_an_unlumped_chain(seed):
    design = repaired_runs.random_design(random.Random(seed))
    repair = seed % 4 > 0
    found = repaired_runs.of_document(repaired_runs.document(design), repair=repair)
    assert found.reliability.lower == close(repaired_runs.reliability(design, repair))


def test_software_on_repaired_hosts_is_blamed_with_them():
    service = {"reliability": 0.9, "replicas": 2, "host": ["Left", "Right"]}
    found = result(
        "Service", {"Service": service}, hosts={"Left": UNIT, "Right": UNIT}, repair=True
    )
    both, one = pair()
    assert found.reliability.lower == close(both * 0.99 + one * 0.9)
    blame = {row.name: row.failure_probability for row in found.contributions}
    assert sum(blame.values()) == close(found.failure_probability.upper)
    assert blame["Left"] == close(blame["Right"])
    assert blame["Left"] > (1 - both - one) / 2


def test_a_cluster_of_hosts_with_a_cold_node_and_a_switch():
    hosts = {"Cluster": PAIR | {"dormancy": 0, "coverage": 0.9}}
    found = bare("Job", {"Job": {"reliability": 1, "host": "Cluster"}}, hosts=hosts, repair=True)
    assert found.reliability.lower == close(pair(waiting=0, coverage=0.9).sum())


@pytest.mark.parametrize("method", ["cheung", "rbd"])
def test_a_rare_branch_on_one_of_a_pair_costs_only_its_share(method):
    rarely = {"branch": {"A": 0.01}}
    block = {"series": [{"parallel": ["A", "B"]}, rarely]}
    found = bare(block, {"A": UNIT, "B": UNIT}, repair=True, methods=method)
    assert found.reliability.lower == close(0.99 * PAIR_FOR_A_YEAR + 0.01 * math.exp(-8.76))


def test_a_fallback_that_is_not_sure_takes_the_safe_side():
    block = {"fallback": {"block": "Unit", "otherwise": "Other", "probability": 0.9}}
    analysis = analysed(block, {"Unit": PAIR, "Other": PAIR}, repair=True)
    expected = PAIR_FOR_A_YEAR * (1 + 0.9 * (1 - PAIR_FOR_A_YEAR))
    assert analysis.results[0].reliability.lower == close(expected)
    assert codes(analysis) == ["repair-safe-side"]


def test_a_part_whose_backup_has_no_lifetime_counts_as_it_is_at_the_end():
    found = bare({"parallel": ["Unit", "Cache"]}, {"Unit": UNIT, "Cache": 0.9}, repair=True)
    assert found.failure_probability.upper == close(0.1 / 101)


def test_a_backup_with_an_availability_is_up_or_down_for_the_mission():
    components = {"Unit": PAIR, "Mains": {"availability": "90%", "mttr": "1 h"}}
    analysis = analysed({"parallel": ["Mains", "Unit"]}, components, repair=True)
    assert analysis.results[0].reliability.lower == close(0.9 + 0.1 * PAIR_FOR_A_YEAR)
    assert codes(analysis) == ["availability-kept"]


def test_palladio_fails_over_between_repaired_servers():
    files = failover_pairs(1, calls=1).source()
    found = umlrel.analyze(files, mission_time="500 h", repair=True).results[0]
    assert found.reliability.lower == close(pair(500, 1 / 99, 1).sum() * 0.999)


def test_crews_count_in_the_availability():
    found = result("Unit", {"Unit": UNIT | {"replicas": 3, "required": 2, "repair_crews": 1}})
    assert found.availability.lower == close(0.9994119964)


def test_proof_tests_count_in_the_steady_state():
    shares = {"diagnostic_coverage": 0.6, "common_cause": 0.1, "common_cause_detected": 0.05}
    found = result("Unit", {"Unit": TESTED | shares | {"replicas": 2}}, None)
    assert found.failure_probability.upper == close(9.590572805e-4)
    assert found.availability.lower == close(1 - 9.590572805e-4)


def test_parts_that_are_tested_together_are_down_together():
    unit = TESTED | {"mttr": "0 h", "diagnostic_coverage": 0}
    found = bare({"parallel": ["A", "B"]}, {"A": unit, "B": unit}, None)
    hazard = 5e-6 * 8760
    expected = 1 + 2 * math.expm1(-hazard) / hazard - math.expm1(-2 * hazard) / (2 * hazard)
    assert found.failure_probability.upper == close(expected)


def test_cold_spares_that_age_each_do_the_work_in_turn():
    unit = {"life": WEIBULL, "replicas": 2, "dormancy": 0}
    found = result("Unit", {"Unit": unit}, "800 h")
    assert [found.reliability.lower, found.mttf.lower] == close([0.8948829821, 1805.490586])
    first = weibull_min(1.5, scale=1000).sf(800)
    found = bare("Unit", {"Unit": unit | {"reliability": 0.9, "coverage": 0.8}}, "800 h")
    expected = first * (0.81 + 0.18 * 0.8) + (0.8948829821 - first) * 0.8 * 0.9
    assert found.reliability.lower == close(expected)


def test_a_common_cause_strikes_a_cold_spare_that_ages():
    life = {"weibull": {"shape": 1, "scale": "1000 h"}}
    unit = {"life": life, "replicas": 2, "dormancy": 0, "common_cause": 0.1}
    assert bare("Unit", {"Unit": unit}, "500 h").reliability.lower == close(1.45 * math.exp(-0.5))


def test_a_switched_group_in_a_branch_is_blamed_on_its_parts():
    block = {"optional": {"block": "Unit", "probability": 0.5}}
    found = result(block, {"Unit": PAIR | {"coverage": 0.9, "dormancy": 0}}, repair=True)
    assert found.failure_probability.upper == close((1 - pair(waiting=0, coverage=0.9).sum()) / 2)
    assert found.contributions[0].name == "Unit (undetected failure)"


def test_stiff_rates_keep_their_digits():
    unit = {"failure_rate": "1e-9 /h", "mttr": "1 h", "replicas": 2}
    found = result("Unit", {"Unit": unit}, repair=True)
    assert found.failure_probability.upper == pytest.approx(2e-18 * 8759, rel=1e-7, abs=0)
    assert found.mttf.lower == close((1 + 3e-9) / 2e-18)


def test_intervals_beside_an_uncertain_branch():
    block = {"one_of": [{"block": "Unit", "probability": [0.2, 0.6]}, {"block": "Other"}]}
    components = {"Unit": PAIR | {"mttr": "[5, 10] h"}, "Other": 0.9}
    found = bare(block, components, repair=True)
    least, most = PAIR_FOR_A_YEAR, pair(repair=0.2).sum()
    assert ends(found.reliability) == close([0.6 * least + 0.36, 0.6 * most + 0.36])
    assert not found.outer


def test_a_quicker_repair_can_mean_more_bad_switches():
    unit = PAIR | {"mttr": "[1, 3000] h", "coverage": 0.3, "dormancy": 0.5}
    found = bare("Unit", {"Unit": unit}, "2000 h", repair=True)
    times = np.geomspace(1, 3000, 200)
    sampled = [pair(2000, 1e-3, 1 / time, 0.5, 0.3).sum() for time in times]
    assert found.reliability.lower <= min(sampled) * (1 + 1e-9)
    assert max(sampled) <= found.reliability.upper * (1 + 1e-9)
    assert ends(found.reliability) == pytest.approx([min(sampled), max(sampled)], rel=1e-3)


def test_evidence_and_distributions_pass_through():
    unit = PAIR | {"mttr": "evidence(lab: [5, 5, 0.3], [10, 10, 0.7]) h"}
    assert bare("Unit", {"Unit": unit}, repair=True, threshold=0.9).belief == close(0.3)
    unit = {"failure_rate": "uniform(0, 0.002) /h", "replicas": 2, "dormancy": 0}
    found = bare("Unit", {"Unit": unit}, "500 h", samples=400)
    assert found.mean.lower == pytest.approx(2 - 3 / math.e, rel=1e-4)


def test_many_patterns_are_merged_unless_executions_tell_them_apart(monkeypatch):
    monkeypatch.setattr(laws, "MAX_PATTERNS", 2)
    monkeypatch.setattr(laws, "_MANY_PATTERNS", 2)
    found = bare("Unit", {"Unit": PAIR}, repair=True)
    assert found.reliability.lower == close(PAIR_FOR_A_YEAR)
    assert codes(found) == ["blame-grouped"]
    refused = analysed("Unit", {"Unit": PAIR | {"reliability": 0.9}}, repair=True)
    assert codes(refused) == ["lifetime-too-large"]


def test_what_has_no_exact_method_is_hot_refused_or_left_out():
    unit = {"life": WEIBULL, "mttr": "10 h", "replicas": 2, "dormancy": 0.5}
    analysis = analysed("Unit", {"Unit": unit}, "800 h")
    found = analysis.results[0]
    assert found.failure_probability.upper == close(weibull_min(1.5, scale=1000).cdf(800) ** 2)
    assert "dormancy-ignored" in codes(found)
    assert codes(analysed("Unit", {"Unit": unit}, repair=True)) == ["lifetime-unsupported"]

    analysis = analysed("Unit", {"Unit": UNIT | {"diagnostic_coverage": 0.9}})
    assert analysis.results[0].availability is None
    assert codes(analysis) == ["figure-absent"]


@pytest.mark.parametrize(
    ("unit", "unused"),
    [
        (PAIR | {"dormancy": 0, "repair_crews": 1}, 0),
        (TESTED | {"diagnostic_coverage": 0.5}, 0),
        (UNIT | {"dormancy": 0}, 1),
        (PAIR | {"required": 2, "dormancy": 0}, 1),
        ({"availability": "90%", "replicas": 2, "dormancy": 0}, 1),
        ({"mttf": "1000 h", "replicas": 2, "repair_crews": 1, "diagnostic_coverage": 0.5}, 2),
    ],
)
def test_a_value_is_unused_only_if_nothing_uses_it(unit, unused):
    notes = analysed("Unit", {"Unit": unit}).diagnostics
    assert sum(note.code == "value-unused" and "'Unit'" in note.message for note in notes) == unused
