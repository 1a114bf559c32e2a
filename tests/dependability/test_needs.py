"""When a scenario counts as up."""

import math
import random

import pytest
from pytest import approx

import umlrel
from tests.support.over_time import codes, over_time, solved, value
from tests.support.papyrus import text_model
from umlrel.runs.run import Run

PARTS = {"A": {"mttf": "1000 h", "mttr": "10 h"}, "B": {"mttf": "500 h", "mttr": "20 h"}}
A, B = 1000 / 1010, 500 / 520
EITHER = 1 - (1 - A) * (1 - B)


def after_a(block):
    return {"sequence": ["A", block]}


@pytest.mark.parametrize(
    ("block", "availability"),
    [
        ({"one_of": {"A": 0.999, "B": 0.001}}, A * B),
        ({"one_of": {"A": 1, "B": 0}}, A),
        (after_a({"optional": {"block": "B", "probability": 0.1}}), A * B),
        (after_a({"optional": {"block": "B", "probability": 0}}), A),
        ({"branch": {"A": 0.5, "B": 0.5}}, A * B),
        ({"fallback": {"block": "A", "otherwise": "B"}}, EITHER),
        ({"fallback": {"block": "A", "otherwise": "B", "probability": 0.9}}, A),
        ({"retry": {"block": "A", "attempts": 3}}, A),
        (after_a({"harmless": {"block": "B"}}), A),
        (after_a({"harmless": {"block": "B", "probability": 0.9}}), A * B),
    ],
)
def test_every_run_that_can_happen_must_find_its_parts(block, availability):
    assert value(solved(block, PARTS).availability) == approx(availability, rel=1e-12)


def test_branches_and_executions_are_noted():
    components = PARTS | {"C": {"reliability": 0.5}}
    analysis = over_time({"one_of": {"A": 0.5, "B": 0.25, "C": 0.25}}, components)
    assert codes(analysis) == ["branches-all-needed", "executions-apart"]


def test_a_recursion_needs_what_any_depth_needs():
    def calling(component, callee):
        again = {"optional": {"block": callee, "probability": 0.1}}
        return {"operation": {"component": component, "calls": [again]}}

    blocks = {"Ping": calling("A", "Pong"), "Pong": calling("B", "Ping")}
    assert value(solved("Ping", PARTS, blocks=blocks).availability) == approx(A * B, rel=1e-12)


def test_a_scenario_without_lifetimes_has_no_figure():
    result = solved("A", {"A": {"reliability": 0.9}}, 100)
    assert (result.reliability, result.availability) == (None, None)
    assert codes(result) == ["no-lifetimes"]


def test_palladio_needs_each_resource_once():
    model = umlrel.load("samples/ticketing")
    rates = {}
    for (element, quantity), parameter in model.values.items():
        if quantity == "mttf":
            rates[element] = 1 / float(parameter.value)
    results = Run({"mission_time": "100 h"}).lifetime([model]).results
    assert results
    for result in results:
        assert math.exp(-100 * sum(rates.values())) * (1 - 1e-12) <= value(result.reliability) < 1


def random_block(rng, names, depth):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice(names)
    blocks = [random_block(rng, names, depth - 1) for _ in range(3)]
    return rng.choice(
        [
            {"series": blocks[:2]},
            {"parallel": blocks[:2]},
            {"k_of_n": {"required": 2, "blocks": blocks}},
            {"fault_tolerant": {"primary": blocks[0], "backups": blocks[1:], "coverage": 0.8}},
        ]
    )


@pytest.mark.parametrize("seed", range(20))
def test_without_repair_it_agrees_with_the_analysis_of_one_run(seed):
    rng = random.Random(seed)
    hosts = {name: {"mttf": f"{rng.randint(2000, 9000)} h"} for name in "GH"}
    components = {}
    for name in "ABCD":
        components[name] = {"mttf": f"{rng.choice([500, 900])} h"} | rng.choice(
            [
                {},
                {"host": "G"},
                {"replicas": 2, "host": ["G", "H"]},
                {"replicas": 3, "required": 2, "common_cause": 0.1},
                {"replicas": 3, "coverage": 0.9},
            ]
        )
    block = random_block(rng, list(components), 2)
    document = {"components": components, "hosts": hosts, "scenarios": {"Run": {"block": block}}}
    of_run = text_model(document | {"mission_time": "300 h"}).results[0]
    result = solved(block, components, 300, hosts=hosts)
    assert value(result.reliability) == approx(of_run.reliability.lower, rel=1e-10)
    assert value(result.mttf_hours) == approx(of_run.mttf.lower, rel=1e-8)
