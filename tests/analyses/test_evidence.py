"""Evidence and distributions: the satellite study, and values worked out by hand."""

import itertools
import json
import math
import random
from statistics import NormalDist

import pytest

import umlrel
from tests.support import SAMPLES, close, ends
from tests.support.papyrus import text_model

SATELLITE = {"model": SAMPLES / "satellite.uml", "parameters": SAMPLES / "satellite_evidence.yaml"}


def focal(result):
    return sorted((f.lower, f.upper, f.mass) for f in result.evidence.focal_elements)


def test_the_satellites_focal_elements_belief_and_plausibility():
    attitude, fire = umlrel.analyze(**SATELLITE, threshold=0.85).results
    expected = [
        (0.82412, 0.95099, 0.25),
        (0.83262, 0.96060, 0.25),
        (0.83279, 0.94138, 0.10),
        (0.84138, 0.95089, 0.10),
        (0.85014, 0.96060, 0.15),
        (0.85891, 0.97030, 0.15),
    ]
    assert focal(attitude) == [pytest.approx(row, abs=6e-6) for row in expected]
    assert [attitude.belief, fire.belief] == close([0.30, 0.03])
    assert umlrel.analyze(**SATELLITE, threshold=0.96).results[0].plausibility == close(0.55)
    assert (fire.evidence.combinations, fire.evidence.exact) == (12, True)
    assert ends(fire.reliability) == pytest.approx([0.81502, 0.9604], abs=6e-6)


def test_the_satellites_sensitivity(run):
    done = run("sensitivity", SATELLITE["model"], "-p", SATELLITE["parameters"], "--format", "json")
    expected = [(0.161907, "Gyroscope", 0.036026), (0.156468, "Infrared camera", 0.036149)]
    for result, (hartley, name, drop) in zip(
        json.loads(done.stdout)["results"], expected, strict=True
    ):
        first, second, *_ = sorted(result["parameters"], key=lambda row: -row["hartley_reduction"])
        assert (first["name"], second["name"]) == (name, "Sun tracker")
        assert [result["hartley"], first["hartley_reduction"]] == pytest.approx(
            [hartley, drop], abs=6e-7
        )


def test_the_satellites_cost_and_weight():
    files = [SATELLITE["parameters"], SAMPLES / "satellite_spares.yaml"]
    totals = [
        umlrel.analyze(SATELLITE["model"], parameters=files[:count]).totals[0] for count in (1, 2)
    ]
    assert [(t.cost.lower, t.weight.upper) for t in totals] == [(33_000, 83), (39_800, 102)]


@pytest.fixture
def step(model):
    return model.activity("Run", "* a .")["a"]


SOURCES = "[{source: one, weight: 3, intervals: [[0.5, 0.7, 0.4], [0.8, 1, 0.6]]},"
SOURCES += " {source: two, intervals: [[0.6, 0.9, 0.5], [0.95, 1, 0.5]]}]"
AS_TEXT = (
    "evidence(one * 3: [0.5, 0.7, 0.4], [0.8, 1, 0.6];\n two: [0.6, 0.9, 0.5], [0.95, 1, 0.5])"
)
MIXTURE = [(0.5, 0.7, 0.3), (0.6, 0.9, 0.125), (0.8, 1, 0.45), (0.95, 1, 0.125)]


@pytest.mark.parametrize("place", ["file", "tag", "tuple", "comment", "variable"])
def test_a_weighted_mixture_wherever_it_is_written(model, step, place):
    yaml = f"components: {{a: {{evidence: {SOURCES}}}}}" if place == "file" else None
    if place == "comment":
        step.comment(f"umlrel: reliability = {AS_TEXT}")
    elif place != "file":
        step.tag(
            reliability={
                "tag": AS_TEXT,
                "tuple": f"(value={AS_TEXT}, source=est)",
                "variable": "$r",
            }[place]
        )
    result = model.result(
        yaml, threshold=0.8, variables={"r": AS_TEXT} if place == "variable" else {}
    )
    assert focal(result) == [close(list(row)) for row in MIXTURE]
    assert [result.belief, result.plausibility] == close([0.575, 0.7])
    assert result.evidence.belief_curve == tuple(
        map(close, [[0.5, 1], [0.6, 0.7], [0.8, 0.575], [0.95, 0.125]])
    )
    assert result.evidence.plausibility_curve == tuple(
        map(close, [[0.7, 1], [0.9, 0.7], [1, 0.575]])
    )


def test_dempsters_rule_reports_its_conflict(model, step):
    yaml = f"components: {{a: {{reliability: {{evidence: {SOURCES}, rule: dempster}}}}}}"
    result = model.result(yaml)
    assert focal(result) == [
        close(row) for row in [[0.6, 0.7, 0.25], [0.8, 0.9, 0.375], [0.95, 1, 0.375]]
    ]
    assert ends(result.reliability) == [0.6, 1]
    assert result.evidence.conflicts[0].conflict == close(0.2)
    assert model.codes(yaml) == ["evidence-conflict", "weights-ignored"]
    assert focal(model.result(yaml.replace(", rule: dempster", ""), combine="dempster")) == focal(
        result
    )


def test_total_conflict_names_the_sources(model, step):
    step.tag(reliability="dempster(lab: [0.1, 0.2]; field: [0.8, 0.9])")
    assert "'lab' and 'field'" in model.error().message


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("{evidence: [{intervals: [[0.9, 0.8, 1]]}]}", "reversed"),
        ("{evidence: [{intervals: [[0.8, 0.9, 0.5], [0.7, 0.9, 0.4]]}]}", "add up to 0.9"),
        ("{evidence: [{intervals: [[0.8, 0.9, 1.5], [0.7, 0.9, -0.5]]}]}", "negative mass"),
        ("{evidence: [{weight: -1, intervals: [[0.8, 0.9, 1]]}]}", "negative"),
        ("{evidence: [{weight: 0, intervals: [[0.8, 0.9, 1]]}]}", "weight above 0"),
        ("{evidence: [{intervals: [[0.8, 1.9, 1]]}]}", "between 0 and 1"),
        ("{evidence: [{intervals: [0.8, 0.9]}]}", "must be a list"),
        ("{evidence: []}", "empty"),
        ("{beta: [0, 1]}", "above 0"),
        ("{uniform: [0.9, 0.8]}", "reversed"),
        ("{uniform: [0.9, 1.8]}", "between 0 and 1"),
        ("{triangular: [0.9, 0.8]}", "takes 3"),
        ("{failures: 5, runs: 4}", "no more failures"),
        ("'0.5 * beta(1, 2)'", "not a number"),
    ],
)
def test_bad_estimates(model, step, value, cause):
    error = model.error(f"components:\n  a: {value}")
    assert cause in error.message
    assert error.location[:2] == ("values.yaml", 2)


def test_a_threshold_on_plain_values_allows_for_rounding(model):
    model.activity("Run", "* a b .").rate(a=0.7, b="[0.7, 1]")
    results = [model.result(threshold=threshold) for threshold in (0.49, 0.5, 0.7, 0.71)]
    assert [(r.belief, r.plausibility, r.evidence) for r in results] == [
        (1, 1, None),
        (0, 1, None),
        (0, 1, None),
        (0, 0, None),
    ]


def test_a_threshold_of_fifteen_nines(model, step):
    step.tag(unreliability="evidence([0, 0.99e-15, 0.25], [1.01e-15, 2e-15, 0.75])")
    result = model.result(threshold="0.999999999999999")
    assert (result.belief, result.plausibility) == (0.25, 0.25)


def test_evidence_on_branches_counts_and_lifetimes(model):
    activity = model.activity("Run", "* ?d a .", "?d b .").rate(a=0.9, b=0.5)
    activity["a"].tag(rep="evidence([1, 1, 0.5], [2, 3, 0.5])")
    yaml = "branches: {d -> a: 'evidence([0.2, 0.4, 0.5], [0.9, 0.9, 0.5])'}"
    expected = [
        (p * 0.9**m + (1 - p) * 0.5, q * 0.9**n + (1 - q) * 0.5, 0.25)
        for p, q in [(0.2, 0.4), (0.9, 0.9)]
        for n, m in [(1, 1), (2, 3)]
    ]
    assert focal(model.result(yaml)) == [close(list(row)) for row in sorted(expected)]
    timed = (
        "components: {b: {mttf: {evidence: [{intervals: [[1, 2, 1]]}], unit: day}}}\n"
        "branches: {d -> b: 1}"
    )
    assert ends(model.result(timed, mission_time="24 h").reliability) == close(
        [math.exp(-1), math.exp(-0.5)]
    )


def series(count, intervals):
    components = {f"C{n}": {"evidence": [{"intervals": intervals}]} for n in range(count)}
    return {"components": components, "scenarios": {"Run": {"sequence": list(components)}}}


def binomial_tail(count, lowest):
    return sum(math.comb(count, k) for k in range(lowest, count + 1)) / 2**count


def test_a_million_combinations_are_exact():
    (result,) = text_model(
        series(20, [[0.9, 0.95, 0.5], [0.99, 1, 0.5]]), threshold=0.9**9 * 0.99**11 * 0.999
    ).results
    assert (result.evidence.exact, result.evidence.combinations, result.evidence.coarsened) == (
        True,
        2**20,
        True,
    )
    assert result.belief == close(binomial_tail(20, 11), 1e-10)
    assert sum(f.mass for f in result.evidence.focal_elements) == close(1, 1e-10)


def test_past_the_limit_samples_are_seeded_and_within_their_stated_error():
    content, threshold = series(40, [[0.9, 0.95, 0.5], [0.99, 1, 0.5]]), 0.9**20 * 0.99**20 * 0.999
    first, again, other = (
        text_model(content, threshold=threshold, samples=20_000, seed=s).results[0]
        for s in (0, 0, 1)
    )
    assert first == again != other
    assert not first.evidence.exact
    assert abs(first.belief - binomial_tail(40, 20)) < first.evidence.sampling.error < 0.013
    assert ends(first.reliability) == close([0.9**40, 1])


@pytest.mark.parametrize("seed", range(10))
def test_random_evidence_against_enumeration(seed):
    rng = random.Random(seed)
    given = {
        n: [[*sorted(rng.randint(50, 100) / 100 for _ in "ab"), m] for m in (0.2, 0.3, 0.5)]
        for n in "ABC"
    }
    components = {name: {"evidence": [{"intervals": rows}]} for name, rows in given.items()}
    content = {
        "components": components,
        "scenarios": {"Run": {"series": ["A", {"parallel": ["B", "C"]}]}},
    }
    threshold = rng.uniform(0.5, 0.9)
    (result,) = text_model(content, threshold=threshold).results
    expected = [
        sum(
            a[2] * b[2] * c[2]
            for a, b, c in itertools.product(*given.values())
            if a[end] * (1 - (1 - b[end]) * (1 - c[end])) >= threshold
        )
        for end in (0, 1)
    ]
    assert [result.belief, result.plausibility] == pytest.approx(expected)
    assert result.belief <= result.plausibility


@pytest.mark.parametrize(
    ("value", "below"),
    [
        ("{uniform: [0.8, 0.9]}", lambda r: (r - 0.8) / 0.1),
        ("'triangular(0.5, 1, 0.5)'", lambda r: 1 - (2 * (1 - r)) ** 2),
        ("{beta: {alpha: 9, beta: 1}}", lambda r: r**9),
        ("0 failures in 49 runs", lambda r: r**50),
        ("{failure_probability: {failures: 0, runs: 49}}", lambda r: r**50),
        (
            "{failure_probability: {lognormal: {median: 1e-6, error_factor: 3}}}",
            lambda r: 1 - NormalDist(math.log(1e-6), math.log(3) / 1.644854).cdf(math.log(1 - r)),
        ),
    ],
)
def test_percentiles_of_each_distribution_mixed_with_an_interval(model, value, below):
    model.activity("Run", "* a b .").rate(b="[0.5, 1]")
    evidence = model.result(f"components: {{a: {value}}}", samples=50_000).evidence
    assert [p.level for p in evidence.percentiles] == [1, 5, 25, 50, 75, 95, 99]
    for percentile in evidence.percentiles:
        assert below(percentile.reliability.upper) == pytest.approx(
            percentile.level / 100, abs=evidence.sampling.error
        )
        assert percentile.reliability.lower == close(percentile.reliability.upper / 2)


def test_annotate_writes_bounds_belief_and_plausibility(tmp_path):
    result = umlrel.annotate(**SATELLITE, output=tmp_path / "out.uml", threshold=0.85).results[0]
    lines = f"threshold = 0.85\nbelief = {result.belief!r}\nplausibility = 1.0\n"
    assert lines in (tmp_path / "out.uml").read_text()
    assert f"reliability = [{result.reliability.lower!r}, " in (tmp_path / "out.uml").read_text()


@pytest.mark.parametrize(
    ("name", "file"),
    [("satellite.uml", "satellite_evidence.yaml"), ("shop.uml", "shop_field_data.yaml")],
)
def test_init_carries_estimates_over(name, file, tmp_path):
    (tmp_path / "new.yaml").write_text(
        umlrel.parameter_template(umlrel.inspect(SAMPLES / name, parameters=SAMPLES / file))
    )
    before, after = (
        umlrel.analyze(SAMPLES / name, parameters=p, samples=500)
        for p in (SAMPLES / file, tmp_path / "new.yaml")
    )
    assert (after.results, after.totals) == (before.results, before.totals)


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(run, monkeypatch, terminal):
    monkeypatch.setattr("umlrel.cli.progress.QUIET_SECONDS", 0)
    monkeypatch.setattr(
        "click.testing._NamedTextIOWrapper.isatty", lambda stream: terminal, raising=False
    )
    monkeypatch.setenv("TERM", "xterm")
    done = run("sweep", SAMPLES / "shop.uml", "--vary", "Mailer=0.9,0.95,1")
    assert ("Sweep" in done.stderr) == terminal
    assert "\x1b" not in done.stdout


@pytest.mark.parametrize(
    "command",
    [
        ["analyze"],
        ["check", "--min-belief", 1],
        ["compare", "m.yaml"],
        ["sweep", "--vary", "B=0.999,1"],
        ["optimize", "--max-cost", 1],
        ["optimize", "--max-cost", 1, "--min-belief", 1],
    ],
    ids=lambda command: " ".join(map(str, command)),
)
def test_a_belief_short_of_1_is_not_shown_as_1(command, run, tmp_path, monkeypatch):
    """Only the first focal element is above the threshold, so the belief is its mass."""
    monkeypatch.chdir(tmp_path)
    value = "{reliability: 'evidence(a: [0.99, 1, 0.9999998], [0.5, 0.6, 0.0000002])', cost: 1}"
    (tmp_path / "m.yaml").write_text(
        f"components: {{A: {value}, B: 1}}\nscenarios: {{Run: {{block: {{series: [A, B]}}}}}}"
    )
    assert "0.9999998" in run(command[0], "m.yaml", *command[1:], "--threshold", 0.9).output
