"""The optimiser's design, analysed, gives its figure, and brute force finds no better."""

import itertools
import json
import math
import os
import random
import threading

import pytest

import umlrel
from tests.support import brute_force, close, ends
from tests.support.papyrus import memory
from tests.support.random_designs import random_design
from umlrel.solve.silence import call_silently


def written(optimum, suffix=".yaml"):
    return memory(f"chosen{suffix}", umlrel.parameter_file(umlrel.inspect(optimum.chosen), suffix))


def check_optimum(seed, method="cheung"):
    design = random_design(seed, choices=True)
    choices = list(brute_force.every_choice(design))
    budget = random.Random(seed).choice(choices)[0]

    def reliability(chosen):
        if method == "cheung":
            return brute_force.reliability(chosen)
        analysis = umlrel.analyze(chosen.model(), parameters=chosen.parameters(), methods=method)
        return analysis.results[0].reliability.lower

    figures = [(cost, reliability(chosen)) for cost, chosen in choices if cost <= budget]
    best = max(figure for _, figure in figures)
    options = {"parameters": design.parameters(), "methods": method, "max_cost": budget}
    found = umlrel.optimize(design.model(), **options)
    assert found.optimal
    assert found.best.reliability.lower == close(best, 1e-10)
    for files in ([written(found)], [*design.parameters(), written(found, ".csv")]):
        analysis = umlrel.analyze(design.model(), parameters=files, methods=method)
        assert analysis.results[0].reliability.lower == close(best, 1e-10)
        assert analysis.totals[0].cost.upper == found.best.cost
    target = round(best - 0.01, 4)
    cheapest = umlrel.optimize(design.model(), min_reliability=target, **options)
    assert cheapest.best.cost == min(cost for cost, figure in figures if figure >= target)


@pytest.mark.parametrize("seed", range(1, 4))
def test_random_designs(seed):
    check_optimum(seed)


def text(components, block, **sections):
    return memory(
        "m.yaml",
        json.dumps({"components": components, "scenarios": {"S": block}, **sections}, indent=1),
    )


def test_an_alternative_runs_on_its_own_host():
    components = {
        "Store": {
            "reliability": 0.99,
            "host": "Old",
            "cost": 1,
            "max_replicas": 1,
            "alternatives": ["Other"],
        },
        "Other": {"reliability": 0.98, "host": "Cloud", "cost": 2},
    }
    model = text(components, {"block": "Store"}, hosts={"Old": 0.9, "Cloud": 0.9999})
    found = umlrel.optimize(model, max_cost=5)
    assert (found.best.reliability.lower, found.best.cost) == (close(0.98 * 0.9999), 2)
    assert found.diagnostics == ()


@pytest.mark.parametrize("suffix", [".yaml", ".csv"])
def test_a_design_file_opens_without_the_host_and_backup_that_were_left_behind(suffix):
    model = text({"Store": 0.9}, {"block": "Store"})
    values = """
    hosts: {Old: 0.5, Older: 0.5, Cloud: 0.99}
    connectors: [{between: [Old, Older], reliability: 0.9}]
    components:
      Store: {host: Old, backups: [Tape], max_replicas: 1, alternatives: [Other]}
      Tape: {reliability: 0.5, host: Older}
      Other: {reliability: 0.98, host: Cloud, backups: []}"""
    found = umlrel.optimize(model, parameters=memory("values.yaml", values))
    (result,) = umlrel.analyze(model, parameters=written(found, suffix)).results
    assert [found.best.reliability.lower, result.reliability.lower] == close([0.98 * 0.99] * 2)


def test_a_connector_between_two_alternatives():
    components = {
        "A": {"reliability": 0.9, "max_replicas": 1, "alternatives": ["X"]},
        "B": {"reliability": 0.9, "max_replicas": 1, "alternatives": ["Y"]},
        "X": 0.8,
        "Y": 0.8,
    }
    connectors = [
        {"between": ["A", "B"], "reliability": 0.5},
        {"between": ["X", "Y"], "reliability": 0.99},
    ]
    model = text(components, {"sequence": ["A", "B", "A"]}, connectors=connectors)
    found = umlrel.optimize(model)
    (result,) = umlrel.analyze(model, parameters=written(found)).results
    assert [found.best.reliability.lower, result.reliability.lower] == close([0.8**3 * 0.99**2] * 2)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"replicas": 2}, "the search chooses their number"),
        ({"coverage": 0.9}, "no scenario uses the coverage of 'Other'"),
        ({"common_cause": 0.1}, "no scenario uses the common cause of 'Other'"),
        ({"alternatives": ["Third"]}, "are not tried"),
        ({"backups": ["Store"]}, "cannot back up"),
        ({"host": "Cloud"}, "counts in every design"),
    ],
)
def test_what_an_alternative_gives_in_vain_is_reported(given, words):
    components = {
        "Store": {"reliability": 0.9, "cost": 1, "max_replicas": 1, "alternatives": ["Other"]},
        "Other": {"reliability": 0.98, "cost": 2} | given,
        "Third": {"reliability": 0.5, "cost": 0},
    }
    model = text(components, {"block": "Store"}, hosts={"Cloud": {"availability": 0.99, "cost": 1}})
    (note,) = umlrel.optimize(model).diagnostics
    assert words in note.message
    assert note.location.line > 1


def test_values_that_lost_to_later_ones_stay_out_of_the_design_file(model):
    model.component("A")
    model.component("B", 1)
    talk = model.interaction()
    talk.lifeline("a", model.components["A"])
    talk.send("B", "a")
    first = memory("first.yaml", "mission_time: 1 h\ncomponents: {a: 0.5, B: {mttf: 1 h}}")
    second = memory(
        "second.yaml", "components: {A: {reliability: 0.9, max_replicas: 2}, B: {availability: 1}}"
    )
    found = umlrel.optimize(model.source(), parameters=[first, second])
    (result,) = umlrel.analyze(model.source(), parameters=written(found)).results
    assert [found.best.reliability.lower, result.reliability.lower] == close([0.99, 0.99])


def test_the_envelope_is_that_of_the_focal_elements():
    """x (1 - x) is greatest at 0.5, which the evidence rules out."""
    components = {"A": "$x", "B": "1 - $x", "C": {"reliability": 0.5, "cost": 1}}
    variables = {"x": "evidence(a: [0.1, 0.2, 0.5], [0.8, 0.9, 0.5])"}
    found = umlrel.optimize(
        text(components, {"series": list("ABC")}, variables=variables), max_cost=2
    )
    assert ends(found.best.reliability) == close([0.09 * 0.75, 0.16 * 0.75], 1e-6)
    assert ends(found.pareto[0].reliability) == close([0.09 * 0.5, 0.16 * 0.5], 1e-6)


def mean_of_replicas(alpha, beta, count):
    """1 - E[(1 - R)^count], from the moments of a beta distribution."""
    return 1 - math.prod((beta + n) / (alpha + beta + n) for n in range(count))


def test_replicas_share_the_draw_of_their_component():
    """At the means, a second Vague would be the better buy."""
    components = {
        "Vague": {"reliability": "beta(0.8, 0.2)", "cost": 1},
        "Known": {"reliability": 0.85, "cost": 1},
    }
    model = text(components, {"series": ["Vague", "Known"]})
    found = umlrel.optimize(model, max_cost=3, samples=2000)
    assert (found.best.replicas, found.optimal) == ({"Vague": 1, "Known": 2}, True)
    assert found.best.mean.lower == close(0.8 * (1 - 0.15**2), 1e-4)
    (result,) = umlrel.analyze(model, parameters=written(found), samples=2000).results
    assert (result.mean, result.credible) == (found.best.mean, found.best.credible)


@pytest.mark.parametrize("shape", ["series", "parallel"])
def test_many_designs_with_distributions(shape):
    shapes = {"A": (9, 1), "B": (4, 1), "C": (20, 6), "D": (30, 1)}
    components = {
        name: {"reliability": f"beta({alpha}, {beta})", "cost": 1, "max_replicas": 4}
        for name, (alpha, beta) in shapes.items()
    }
    block = {"series": ["A", "B", {shape: ["C", "D"]}]}

    def mean(counts):
        a, b, c, d = (
            mean_of_replicas(*shapes[name], count)
            for name, count in zip(shapes, counts, strict=True)
        )
        return a * b * (c * d if shape == "series" else c + d - c * d)

    best = max(
        (counts for counts in itertools.product(range(1, 5), repeat=4) if sum(counts) <= 9),
        key=mean,
    )
    found = umlrel.optimize(text(components, block), max_cost=9, samples=10_000)
    assert tuple(found.best.replicas.values()) == best
    for design in found.pareto:
        assert design.mean.lower == close(mean(design.replicas.values()), 2e-3)
    assert not found.optimal


def test_a_target_that_only_the_mean_reaches_says_so(run, tmp_path):
    path = tmp_path / "m.yaml"
    path.write_text(
        "components: {Store: {reliability: 'beta(9, 1)', cost: 1, max_replicas: 2}}\n"
        "scenarios: {S: {block: Store}}"
    )

    def optimize(target, *more):
        return run("optimize", path, "--target", target, "--samples", 5000, *more)

    answer = optimize(0.85)
    assert "for a mean reliability of at least 0.85" in answer.stdout
    assert "0.900000" in answer.stdout
    assert "'check' would not pass it" in answer.stderr  # its 5th percentile is 0.05^(1/9) = 0.717
    assert "check" not in optimize(0.7).stderr
    assert "0.900000" in optimize(0.85, "--format", "html").stdout
    assert json.loads(optimize(0.85, "--format", "json").stdout)["best"]["credible"]["level"] == 0.9
    assert "a mean of 0.98" in optimize(0.99).stderr


def test_a_noisy_solver_leaves_standard_output_to_others(capfd):
    other = threading.Thread(target=os.write, args=(1, b"another thread"))
    other.start()
    assert call_silently(os.write, 1, b"noise") == len(b"noise")
    other.join()
    assert capfd.readouterr() == ("another thread", "")
