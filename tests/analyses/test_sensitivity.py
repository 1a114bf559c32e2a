"""Importance measures."""

import math
import random

import pytest

import umlrel
from tests.support import SAMPLES, close
from tests.support.papyrus import Model, memory
from tests.support.random_diagrams import draw_activity, random_tree


def importances(model, yaml=None, **options):
    files = [memory("values.yaml", yaml)] if yaml else []
    (result,) = umlrel.sensitivity(model.source(), parameters=files, **options).results
    return {row.name: row for row in result.parameters}


def test_birnbaum_criticality_and_improvement_potential(model):
    activity = model.activity("Run", "* a b .").rate(a=0.9)
    activity["b"].tag(unreliability=0.2, rep=2)
    rows = importances(model)
    b = rows["b"]
    assert list(rows) == ["b", "a", "b (count)"]
    assert [b.birnbaum, b.criticality, b.improvement_potential] == close(
        [1.44, 1.44 * 0.2 / 0.424, 0.9 - 0.576]
    )
    assert rows["b (count)"].birnbaum == close(0.576 * math.log(0.8))


def test_importance_keeps_its_digits_at_1e_minus_15(model):
    model.activity("Run", "* a b .")
    rows = importances(
        model,
        "components: {a: {failure_probability: 1e-8, replicas: 2}, "
        "b: {failure_probability: 1e-15}}",
    )
    assert [rows["a"].birnbaum, rows["a"].improvement_potential, rows["b"].criticality] == close(
        [2e-8, 1e-16, 1 / 1.1], 1e-9
    )


def test_a_branch_grows_at_the_cost_of_the_others(model):
    model.activity("Run", "* ?d 0.5 a .", "?d 0.3 b .", "?d 0.2 c .").rate(a=0.9, b=0.5, c=0)
    assert importances(model)["d -> a"].birnbaum == close(0.9 - 0.6 * 0.5)


def test_a_host_has_an_importance_and_so_has_its_mttf(model):
    model.activity("Run", "* a a2 .").rate(a=0.9, a2=1)
    rows = importances(
        model, "hosts: {H: {mttf: 3 h, mttr: 1 h}}\ncomponents: {a: {host: H}, a2: {host: H}}"
    )
    assert [
        rows["H"].birnbaum,
        rows["H"].improvement_potential,
        rows["H (mttf)"].birnbaum,
    ] == close([0.9, 0.225, 0.9 / 16])


@pytest.mark.parametrize("method", ["cheung", "visits", "rbd"])
@pytest.mark.parametrize("seed", range(6))
def test_derivatives_match_finite_differences(seed, method):
    rng, model = random.Random(seed), Model()
    activity = draw_activity(model, random_tree(rng, 3), rng)
    top = model.activity("Top")
    top.node("call", "CallBehaviorAction", behavior=activity).tag(rep="$n")
    top.node("again", "CallBehaviorAction", behavior=top)
    top.flow("* call x ?d $p again .", "?d .").rate(spare="$s").handler("x", "spare")
    yaml = "hosts: {H: $h}\n"
    yaml += (
        "components: {x: {reliability: $r ^ 2, replicas: 2, common_cause: $b, host: H}, "
        "spare: {host: H}}"
    )
    values = {"n": 1.5, "p": 0.2, "s": 0.5, "h": 0.9, "r": 0.8, "b": 0.1}
    options = {"scenarios": "Top", "methods": method}
    rows = importances(model, yaml, variables=values, **options)
    loaded = umlrel.load(model.source(), parameters=memory("values.yaml", yaml))
    for name, value in values.items():
        low, high = (
            umlrel.analyze(loaded, variables={**values, name: value + h}, **options).results[0]
            for h in (-1e-6, 1e-6)
        )
        assert rows[f"${name}"].birnbaum == pytest.approx(
            (high.reliability.lower - low.reliability.lower) / 2e-6, abs=1e-8
        )


def test_the_two_answers_in_words(run):
    output = run(
        "sensitivity", SAMPLES / "satellite.uml", "-p", SAMPLES / "satellite_evidence.yaml"
    ).stdout
    assert "Sharpen 'Gyroscope'" in output
    assert "Improve 'Infrared camera'" in output


def advice(run, tmp_path, a, b):
    (path := tmp_path / "m.yaml").write_text(
        f"components: {{A: {a}, B: {b}}}\nscenarios: {{S: {{block: {{series: [A, B]}}}}}}"
    )
    return run("sensitivity", path).stdout


def test_a_wide_distribution_is_sharpened_before_a_narrow_interval(run, tmp_path):
    """beta(2, 1) has a standard deviation of sqrt(1/18)."""
    assert "Sharpen 'A': its scatter moves the result by about 0.23" in advice(
        run, tmp_path, "'beta(2, 1)'", [0.9899, 0.99]
    )
    assert "Sharpen 'B'" in advice(run, tmp_path, "'beta(2000, 1)'", [0.5, 0.99])


def test_a_cut_lognormal_stands_at_the_mean_of_what_is_drawn(model):
    model.activity("Run", "* a .")
    rng = random.Random(0)
    mean = (
        sum(min(1, rng.lognormvariate(math.log(0.1), math.log(30) / 1.645)) for _ in range(50_000))
        / 50_000
    )
    assert importances(model, "components: {a: {failure_probability: 'lognormal(0.1, 30)'}}")[
        "a"
    ].value == close(mean, 0.02)
