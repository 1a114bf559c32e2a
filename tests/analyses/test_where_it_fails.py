"""The rows of "where it fails" add up, and name the true cause."""

import pytest

import umlrel
from tests.support import brute_force, close
from tests.support.papyrus import text_model
from tests.support.random_designs import random_design

METHODS = ["cheung", "visits", "rbd"]
RACK = {"Rack": {"availability": 0.99}}


def rows(result):
    return {part.name: part.failure_probability for part in result.contributions}


def analyze(design):
    return umlrel.analyze(design.model(), parameters=design.parameters(), methods=METHODS).results


def check_rows_add_up(seed):
    design = random_design(seed)
    results = analyze(design)
    assert results[0].reliability.lower == close(brute_force.reliability(design), 1e-10)
    for result in results:
        assert sum(rows(result).values()) == close(result.failure_probability.upper, 1e-10)


def check_rows_name_the_cause(seed):
    """Where failures are rare, a cause's row is what would fail if nothing else could."""
    design = random_design(seed, scale=1e-5)
    causes = [*design.hosts, *(f"{link['from']} -> {link['to']}" for link in design.connectors)]
    for name in design.components:
        causes += [name, f"{name} (common cause)", f"{name} (undetected failure)"]
    found = rows(analyze(design)[0])
    assert set(found) <= set(causes)
    for cause in causes:
        alone = 1 - brute_force.reliability(design, only=cause)
        assert found.get(cause, 0) == pytest.approx(alone, abs=2e-9), cause


@pytest.mark.parametrize("seed", range(12))
def test_random_designs(seed):
    check_rows_add_up(seed)
    check_rows_name_the_cause(seed)


def test_a_missed_switch_and_a_shared_host():
    components = {name: {"reliability": 0.9, "host": "Rack"} for name in ("Primary", "Standby")}
    drawn = {"fault_tolerant": {"primary": "Primary", "backups": ["Standby"], "coverage": 0.5}}
    linked = components | {
        "Primary": components["Primary"] | {"backups": ["Standby"], "coverage": 0.5}
    }
    # With the rack up and the primary down, the primary shares the blame with what let it down.
    primary_down = 0.99 * 0.1
    missed, standby_down = 0.5, 0.5 * 0.1
    expected = {
        "Rack": 0.01,
        "Primary": primary_down * (missed + standby_down) / 2,
        "Primary (undetected failure)": primary_down * missed / 2,
        "Standby": primary_down * standby_down / 2,
    }
    # A component's row has the failures of its own backups too.
    grouped = dict(expected)
    grouped["Primary"] += grouped.pop("Standby")
    for parts, block, wanted in (
        (components, drawn, expected),
        (linked, {"block": "Primary"}, grouped),
    ):
        model = {"hosts": RACK, "components": parts, "scenarios": {"Serve": block}}
        for result in text_model(model, methods=METHODS).results:
            assert rows(result) == pytest.approx(wanted, rel=1e-12)


def test_a_host_around_the_hosts_of_a_primary_and_its_standby(model):
    site = model.node("Site", ssAvail=99)
    for name in ("Primary", "Standby"):
        model.component(name, 0.9)
        model.node(f"{name} server", name, inside=site, ssAvail=80)
    model.activity("Run", "* a .").partition("Lane", "a", model.components["Primary"])
    found = rows(model.result("components: {Primary: {backups: [Standby]}}"))
    assert found["Site"] == close(0.01)
    assert found["Primary server"] == close(0.99 * 0.2 * 0.28 / 2)


def test_a_common_cause():
    sensor = {"reliability": 0.9, "replicas": 2, "common_cause": 0.1}
    (result,) = text_model(
        {"components": {"Sensor": sensor}, "scenarios": {"S": {"block": "Sensor"}}}
    ).results
    expected = {"Sensor (common cause)": 1 - 0.9**0.1, "Sensor": 0.9**0.1 * (1 - 0.9**0.9) ** 2}
    assert rows(result) == pytest.approx(expected, rel=1e-12)


def test_a_run_that_never_ends(model):
    model.component("A", 0.9)
    model.component("B", 1)
    talk = model.interaction()
    talk.send("B", "A")
    talk.combined("loop", name="Poll").send("A", "B")
    result = model.result("loops: {Poll: {probability: [0.5, 1]}}")
    assert rows(result) == pytest.approx({"A": 0.1, "A run that never ends": 0.9})


def test_a_group_on_many_hosts_is_one_row_and_says_so():
    hosts = {f"H{number}": 0.5 for number in range(9)}
    components = {"A": {"reliability": 0.5, "replicas": 9, "host": list(hosts)}}
    analysis = text_model(
        {"hosts": hosts, "components": components, "scenarios": {"S": {"sequence": ["A", "A"]}}}
    )
    assert rows(analysis.results[0]) == pytest.approx({"A": 2 * 0.75**9 - 0.625**9})
    assert [note.code for note in analysis.diagnostics] == ["blame-grouped"]
