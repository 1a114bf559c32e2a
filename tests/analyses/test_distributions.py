"""Means, credible ranges and verdicts of results that depend on distributions."""

import json
import math

import numpy as np
import pytest
from scipy import integrate, stats

import umlrel
from tests.support import close
from tests.support.papyrus import memory

FEW = {"samples": 20_000}


def text_model(components, block):
    return f"components: {json.dumps(components)}\nscenarios: {{Run: {block}}}\n"


def series(components):
    return text_model(components, f"{{series: {json.dumps(list(components))}}}")


def analysed(text, **options):
    analysis = umlrel.analyze(memory("m.yaml", text), **options)
    assert analysis.ok, analysis.diagnostics
    return analysis.results[0]


def failing(value):
    return series({"A": {"failure_probability": value}})


@pytest.mark.parametrize(
    ("value", "mean"),
    [
        ("beta(2, 1999999998)", 1e-9),
        ("beta(0.01, 9999999.99)", 1e-9),
        ("beta(1, 999999999999999)", 1e-15),
        ("uniform(0, 2e-9)", 1e-9),
        ("triangular(0, 1e-9, 2e-9)", 1e-9),
        ("triangular(0, 0, 3e-9)", 1e-9),
        (
            "lognormal(1e-15, 100)",
            1e-15 * math.exp((math.log(100) / stats.norm.ppf(0.95)) ** 2 / 2),
        ),
        ("exponential(1e-9)", 1e-9),
        ("gamma(3, 1e-9)", 1e-9),
        ("normal(1e-9, 1e-10)", 1e-9),
        ("bernoulli(0.3)", 0.3),
        ("0 failures in 999999998 runs", 1e-9),
    ],
)
def test_a_small_mean_keeps_its_digits(value, mean):
    result = analysed(failing(value), **FEW)
    assert (
        result.mean_failure_probability.lower
        == result.mean_failure_probability.upper
        == close(mean, 1e-9)
    )


def test_a_reliability_near_one_keeps_the_digits_of_its_mean():
    result = analysed(
        series({"A": "beta(999999999999, 1)", "B": "uniform(0.999999999998, 1)"}), **FEW
    )
    assert result.mean_failure_probability.upper == close(2e-12, 1e-9)


def test_the_mean_is_not_the_result_at_the_means():
    result = analysed(text_model({"A": "beta(8, 2)"}, "{loop: {count: 2, block: A}}"))
    assert result.mean.lower == close(8 * 9 / (10 * 11), 1e-7)
    assert sum(part.failure_probability for part in result.contributions) == close(
        1 - result.mean.lower, 1e-9
    )


def test_the_mean_of_a_lifetime_is_taken_over_its_distribution():
    result = analysed(series({"A": {"mttf": "exponential(30) h"}}), mission_time="1 h")
    expected, _ = integrate.quad(
        lambda life: math.exp(-1 / life) * stats.expon.pdf(life, scale=30), 0, np.inf
    )
    assert result.mean.lower == close(expected, 1e-6)


@pytest.mark.parametrize(
    ("count", "law"),
    [
        ("poisson(3)", stats.poisson(3)),
        ("binomial(0.25, 8)", stats.binom(8, 0.25)),
        ("geometric(0.4)", stats.geom(0.4)),
        ("logarithmic(0.5)", stats.logser(0.5)),
    ],
)
def test_a_count_can_have_a_distribution(count, law):
    result = analysed(text_model({"A": 0.9}, f"{{loop: {{count: '{count}', block: A}}}}"), **FEW)
    assert result.mean.lower == close(sum(0.9**n * law.pmf(n) for n in range(200)), 1e-4)


def test_a_tail_past_the_range_is_cut_and_reported():
    result = analysed(series({"A": "normal(0.99, 0.01)"}), **FEW)
    shortfall = stats.norm.pdf(1) - stats.norm.sf(1)
    assert result.mean.lower == close(0.99 - 0.01 * shortfall, 1e-6)
    assert [note.code for note in result.diagnostics] == ["distribution-cut"]
    assert not umlrel.analyze(memory("m.yaml", series({"A": "normal(1.5, 0.01)"}))).ok


def test_parameters_of_one_name_are_independent(model):
    model.activity("Run", "* a b .").rate(a="uniform(0, 1)", b="uniform(0, 1)")
    source = model.source()
    twins = memory("m.uml", source.data.decode().replace('name="b"', 'name="a"'))
    assert umlrel.analyze(twins, **FEW).results[0].mean.lower == pytest.approx(0.25, abs=0.003)


@pytest.mark.parametrize("level", [0.9, 0.5])
def test_the_credible_range_with_an_interval_mixed_in(level):
    result = analysed(series({"A": "beta(98, 2)", "B": [0.5, 0.8]}), credible=level)
    law, tail = stats.beta(98, 2), (1 - level) / 2
    assert (result.reliability.lower, result.reliability.upper) == (0, 0.8)
    assert [result.mean.lower, result.mean.upper] == close([0.98 * 0.5, 0.98 * 0.8], 1e-9)
    assert [result.credible.lower, result.credible.upper] == close(
        [law.ppf(tail) / 2, 0.8 * law.isf(tail)], 1e-5
    )


def test_the_system_has_a_mean():
    text = (
        "components: {A: 'beta(9, 1)', B: 0.5}\n"
        "scenarios: {S: {block: A, share: 0.25}, T: {block: B}}"
    )
    analysis = umlrel.analyze(memory("m.yaml", text), **FEW)
    assert analysis.system[0].mean.lower == close(0.25 * 0.9 + 0.75 * 0.5, 1e-9)
    assert analysis.results[1].mean is None


def test_a_requirement_is_decided_at_the_confidence():
    law = stats.beta(98, 2)
    levels = (0.0001, 0.04, 0.06, 0.94, 0.96)
    scenarios = {
        f"S{n}": {"block": "A", "min_reliability": law.ppf(level)} for n, level in enumerate(levels)
    }
    source = memory(
        "m.yaml", json.dumps({"components": {"A": "beta(98, 2)"}, "scenarios": scenarios})
    )

    def statuses(**options):
        return [case.status for case in umlrel.check(source, **options).cases]

    assert statuses() == ["passed", "passed", "undecided", "undecided", "failed"]
    assert statuses(confidence=0.999) == ["passed", *["undecided"] * 4]
    assert statuses(confidence=0.999, samples=100) == ["undecided"] * 5


def test_a_figure_that_only_priors_made_says_so(run, tmp_path):
    (path := tmp_path / "m.yaml").write_text(
        series({f"C{n}": "0 failures in 100 runs" for n in range(20)})
    )
    (entry,) = json.loads(run("analyze", path, "--format", "json", "--samples", 20_000).stdout)[
        "results"
    ]
    assert entry["mean"]["lower"] == close((101 / 102) ** 20, 1e-4)
    assert entry["priors"] == {"count": 20, "share": 1, "reliability": 1, "failure_probability": 0}
    shown = run("analyze", path, "--samples", 1000)
    assert "100.0% of failures from priors" in shown.stdout and "comes from priors" in shown.stderr


def test_the_share_of_a_prior():
    result = analysed(series({"A": "3 failures in 2000 runs"}), **FEW)
    assert result.priors.share == close(1 - (3 / 2000) / (4 / 2002), 1e-9)
    assert analysed(series({"A": "beta(1998, 4)"}), **FEW).priors is None


def test_people_see_the_mean(run, tmp_path):
    (path := tmp_path / "m.yaml").write_text(series({"A": "beta(98, 2)"}))
    lower = f"{math.floor(stats.beta(98, 2).ppf(0.05) * 1e4) / 1e4:.4f}"
    for arguments in (["analyze"], ["analyze", "--format", "markdown"], ["check"]):
        shown = run(*arguments, path).stdout
        assert "0.980000" in shown and lower in shown and "[0, 1" not in shown
    page = umlrel.report(path, **FEW).text
    assert "0.980000" in page and "90% credible range" in page
    lines = dict(
        line[5:].split(" = ")
        for line in umlrel.annotation(path).data.decode().splitlines()
        if " = " in line
    )
    assert float(lines["mean"]) == close(0.98) and lines["credible"].startswith(f"[{lower}")


def test_designs_are_compared_on_the_same_draws():
    before = series({"A": "beta(50, 50)", "B": "beta(9, 1)", "C": 0.99})
    after = series({"C": 0.9899999, "B": "beta(9, 1)", "A": "beta(50, 50)"})
    (change,) = umlrel.compare([memory("a.yaml", before), memory("b.yaml", after)], **FEW).changes
    assert (change.verdict, change.reasons[0].name) == ("worse", "C")
    assert change.reliability.lower == close(-0.45e-7, 1e-3)


def test_chance_is_no_difference_between_designs():
    before, after = (series({"A": "beta(50, 50)", name: "beta(9, 1)"}) for name in ("B", "Renamed"))
    (change,) = umlrel.compare([memory("a.yaml", before), memory("b.yaml", after)], **FEW).changes
    assert change.verdict == "undecided"
