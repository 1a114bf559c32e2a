"""A sweep gives what `analyze` gives for the same values."""

import copy
import csv
import json
import math

import pytest

import umlrel
from tests.support import brute_force, close, ends
from tests.support.papyrus import memory
from tests.support.random_designs import MISSION_HOURS, random_design

METHODS = ["cheung", "visits", "rbd"]


def sweepable(design):
    """Each number's name in a sweep, with the mapping and the key that hold it."""
    for name, values in (*design.components.items(), *design.hosts.items()):
        for key, value in values.items():
            if not isinstance(value, list):
                yield f"{name}.{key}", values, key
    for connector in design.connectors:
        yield f"{connector['from']} -> {connector['to']}.reliability", connector, "reliability"


def check_sweeps(seed, stride=1):
    design = random_design(seed)
    model = umlrel.load(design.model(), parameters=design.parameters())
    own = [result.reliability.lower for result in umlrel.analyze(model, methods=METHODS).results]
    timed = umlrel.sweep(model, {"mission_time": [f"{MISSION_HOURS * 60} min"]}, methods=METHODS)
    assert [point.result.reliability.lower for point in timed.points] == close(own)
    for number in range(seed % stride, len(list(sweepable(design))), stride):
        changed = copy.deepcopy(design)
        name, values, key = list(sweepable(changed))[number]
        before = values[key]
        values[key] = {"replicas": before + 1, "required": 1}.get(key, before / 2)
        unit = " h" if key == "mttf" else ""
        swept = umlrel.sweep(
            model, {name: [f"{before}{unit}", f"{values[key]}{unit}"]}, methods=METHODS
        )
        figures = [point.result.reliability.lower for point in swept.points]
        assert figures[:3] == close(own), name
        assert figures[3] == close(brute_force.reliability(changed), 1e-10), name


@pytest.mark.parametrize("seed", range(3))
def test_random_designs(seed):
    check_sweeps(seed, stride=4)


def pump(values, vary, **options):
    text = (
        f"mission_time: 100 h\ncomponents: {{Pump: {values}}}\nscenarios: {{Run: {{block: Pump}}}}"
    )
    found = umlrel.sweep(memory("pump.yaml", text), vary, **options)
    return [point.result.reliability.lower for point in found.points], [
        note.code for note in found.diagnostics
    ]


def test_a_value_that_the_model_lacks_replaces_another_and_says_so():
    assert pump("{mttf: 1000 h}", {"Pump": "0.9,0.8"}) == ([0.9, 0.8], ["sweep-replaces"])


@pytest.mark.parametrize(
    "values", ["{reliability: 0.5}", "{mttf: 5 h}", "{failure_probability: 0.5, failure_rate: 1/h}"]
)
def test_two_swept_values_do_not_replace_each_other(values):
    figures, _ = pump(values, {"Pump": "0.9", "Pump.mttf": "1000 h"})
    assert figures == close([0.9 * math.exp(-0.1)])


def test_a_value_that_does_not_count_does_not_count_when_swept():
    figures, codes = pump("{mttf: 1000 h, availability: 0.9}", {"Pump.availability": "0.9,0.8"})
    assert (figures, codes) == (close([math.exp(-0.1)] * 2), ["sweep-flat"])


def test_a_swept_mission_time_overrules_the_option():
    figures, _ = pump("{mttf: 1000 h}", {"mission_time": "10 h,20 h"}, mission_time="5 h")
    assert figures == close([math.exp(-0.01), math.exp(-0.02)])


def test_a_lifeline_keeps_its_own_value(model):
    model.component("A", 0.9)
    model.component("B", 1)
    talk = model.interaction()
    talk.lifeline("special", model.components["A"]).tag(
        "Core:DaComponent", failure="(occurrenceProb=0.5)"
    )
    talk.send("B", "special")
    talk.send("B", "A")
    found = umlrel.sweep(model.source(), {"A": "0.9,0.8"})
    assert [point.result.reliability.lower for point in found.points] == close([0.45, 0.4])


def test_uncertain_branches_beside_one_at_its_own_value(model):
    model.activity("Run", "* ?d a .", "?d b .", "?d c .").rate(a=0.9, b=0.5, c=1)
    values = memory("p.yaml", "branches: {d -> a: 0.3, d -> b: [0.1, 0.6], d -> c: [0.3, 0.4]}")
    (point,) = umlrel.sweep(model.source(), {"d -> a": "0.3"}, parameters=values).points
    assert ends(point.result.reliability) == close([0.27 + 0.2 + 0.3, 0.27 + 0.15 + 0.4])


def test_a_connector_in_one_direction_or_both():
    text = """
    components: {A: 1, B: 1}
    connectors: [{between: [A, B], reliability: 0.9}]
    scenarios: {Run: {sequence: [A, B, A]}}"""
    model = memory("m.yaml", text)
    both = umlrel.sweep(model, {"A<->B": "0.5"}, methods=["cheung", "rbd"])
    assert [point.result.reliability.lower for point in both.points] == close([0.25, 0.5])
    one = umlrel.sweep(model, {"A->B": "0.5"}, methods=["cheung", "rbd"])
    assert one.points[0].result.reliability.lower == close(0.45)
    assert "A<->B" in one.diagnostics[-1].hint


def test_every_format_shows_the_mean(run, tmp_path):
    path = tmp_path / "m.yaml"
    path.write_text("components: {Store: 'beta(3, 1)'}\nscenarios: {Save: {block: Store}}")

    def output(name):
        return run(
            "sweep", path, "--vary", "Store.replicas=1,2", "--samples", 5000, "--format", name
        ).stdout

    # Both replicas have one draw, and E[(1 - R)^2] is 1/10, not (1/4)^2.
    means = pytest.approx([0.75, 0.9], abs=1e-4)
    assert [point["mean"]["lower"] for point in json.loads(output("json"))["points"]] == means
    assert [float(row["mean_lower"]) for row in csv.DictReader(output("csv").splitlines())] == means
    for name in ("text", "html"):
        assert "0.750000" in output(name)
        assert "credible range" in output(name)
