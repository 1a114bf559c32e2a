"""Replicas of different types in one group. Expected values are worked out by hand."""

import json
import math

import pytest

import umlrel
from tests.support import close, ends
from tests.support.palladio import Palladio, call, work
from tests.support.papyrus import memory

TYPES = {"B": {"reliability": 0.8, "cost": 5}, "C": {"reliability": 0.7, "cost": 11}}
ABC = {"reliability": 0.9, "cost": 2, "replica_types": ["A", "B", "C"]}


def text(components, block=None, **sections):
    scenarios = {"S": block or {"block": "A"}}
    content = {"components": components, "scenarios": scenarios, **sections}
    return memory("m.yaml", json.dumps(content, indent=1))


def figure(analysis):
    return analysis.results[0].reliability.lower


def codes(analysis):
    notes = [*analysis.diagnostics, *analysis.results[0].diagnostics]
    return sorted({note.code for note in notes})


@pytest.mark.parametrize("method", ["cheung", "visits", "rbd"])
@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, 1 - 0.1 * 0.2 * 0.3),
        ({"required": 2}, 0.72 + 0.63 + 0.56 - 2 * 0.504),
        ({"coverage": 0.5}, 0.504 + 0.5 * (0.994 - 0.504)),
    ],
)
def test_a_mix_in_every_method(method, given, expected):
    analysis = umlrel.analyze(text({"A": ABC | given, **TYPES}), methods=method)
    assert figure(analysis) == close(expected)
    assert analysis.totals[0].cost.upper == 18
    assert codes(analysis) == []


def test_a_common_cause_has_its_share_of_the_mean_rate():
    group = ABC | {"replica_types": ["A", "B", "B"], "common_cause": 0.1}
    analysis = umlrel.analyze(text({"A": group, "B": TYPES["B"]}))
    shock = (0.9 * 0.8 * 0.8) ** (0.1 / 3)
    assert figure(analysis) == close(shock * (1 - (1 - 0.9**0.9) * (1 - 0.8**0.9) ** 2))
    assert codes(analysis) == ["common-cause-mixed"]


def test_two_groups_share_a_type_but_no_replica():
    group = {"replica_types": ["T", "U"]}
    components = {"A": group, "B": group, "T": {"availability": 0.9}, "U": {"mttf": "10 h"}}
    model = text(components, {"sequence": ["A", "B", "A", "T"]}, mission_time="1 h")
    analysis = umlrel.analyze(model)
    assert figure(analysis) == close((1 - 0.1 * (1 - math.exp(-0.1))) ** 2 * 0.9)
    assert codes(analysis) == []


def test_a_type_runs_on_its_own_host_or_else_on_the_next_of_the_component():
    components = {"A": ABC | {"host": ["H", "K", "L"]}, "B": 0.8, "C": TYPES["C"] | {"host": "H"}}
    analysis = umlrel.analyze(text(components, hosts={"H": 0.6, "K": 0.5, "L": 0.1}))
    assert figure(analysis) == close(1 - (1 - 0.6 * 0.97) * (1 - 0.5 * 0.8))
    assert "total-incomplete" in codes(analysis)


def test_the_hosts_of_a_type_decide_the_path():
    components = {
        "A": {"replica_types": ["B"]},
        "B": {"reliability": 0.8, "host": "H"},
        "D": {"reliability": 1, "host": "K"},
    }
    path = [{"between": ["H", "K"], "reliability": 0.5}]
    model = text(components, {"sequence": ["A", "D"]}, hosts={"H": 1, "K": 1}, connectors=path)
    assert figure(umlrel.analyze(model)) == close(0.4)


def test_intervals_and_evidence_of_a_type():
    types = {"B": [0.7, 0.8], "C": "evidence(a: [0.5, 0.5, 0.25], [0.9, 0.9, 0.75])"}
    (result,) = umlrel.analyze(text({"A": ABC, **types}), threshold=0.99).results
    assert ends(result.reliability) == close([1 - 0.1 * 0.3 * 0.5, 1 - 0.1 * 0.2 * 0.1])
    assert result.belief == close(0.75)


def test_more_replicas_than_types_are_dealt_out():
    later = memory("p.yaml", "components: {A: {replicas: 4}}")
    analysis = umlrel.analyze(text({"A": ABC, **TYPES}), parameters=later)
    assert (figure(analysis), analysis.totals[0].cost.upper) == (close(1 - 0.0006), 20)
    assert codes(analysis) == ["replica-types"]


@pytest.mark.parametrize("given", [{"coverage": 0.5}, {"replicas": 2}, {"backups": ["C"]}])
def test_what_a_type_gives_in_vain_is_reported(given):
    analysis = umlrel.analyze(text({"A": ABC, **TYPES, "B": TYPES["B"] | given}))
    assert figure(analysis) == close(0.994)
    assert codes(analysis) == ["value-unused"]


def test_a_type_needs_a_value():
    analysis = umlrel.analyze(text({"A": ABC, **TYPES, "B": {"cost": 1}}))
    assert not analysis.results
    assert "alternative-incomplete" in [note.code for note in analysis.diagnostics]


def test_replies_and_the_values_of_steps(model):
    talk = model.interaction()
    model.component("Client", 1)
    model.component("A", 0.9)
    talk.send("Client", "A", name="ask")
    talk.send("Client", "A", name="special")
    talk.reply("Client", "A")
    values = """components:
      A: {replica_types: [A, B]}
      B: {reliability: 0.8, return_reliability: 0.6}
      special: 0.5"""
    assert model.result(values).reliability.lower == close(0.98 * 0.75 * 0.96)


@pytest.mark.parametrize("suffix", [".yaml", ".csv", ".xlsx"])
def test_init_keeps_a_mix_and_compare_names_it(suffix):
    model = text({"A": 0.9})
    values = memory("p.yaml", "components: {A: {replica_types: [B, A, B]}, B: 0.8}")
    inventory = umlrel.inspect(model, parameters=values)
    again = memory(f"p{suffix}", umlrel.parameter_file(inventory, suffix))
    assert figure(umlrel.analyze(model, parameters=again)) == close(0.996)
    (reason,) = umlrel.compare([model, again]).changes[0].reasons
    assert "other replica types" in reason.description


@pytest.mark.parametrize(("types", "expected"), [("[Front, B]", 0.94), ("[B]", 0.8)])
def test_a_palladio_component(types, expected):
    services = {"Front.run": [work("do", Crash=0.1, Hang=0.2)]}
    model = Palladio(services, {"Run": [call("Front.run")]}).source()
    values = memory("p.yaml", f"components: {{Front: {{replica_types: {types}}}, B: 0.8}}")
    (result,) = umlrel.analyze(model, parameters=values).results
    assert ends(result.reliability) == close([expected] * 2)
    assert result.failure_probability.upper == close(1 - expected)
