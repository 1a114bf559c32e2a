"""Means of skewed values, availabilities with distributions, and scenarios with no values."""

import csv
import io
import json
import re

import pytest
from click.testing import CliRunner

import umlrel
from umlrel.cli import cli

PAIR = "scenarios: {S: {parallel: [A, B]}}"
NO_VALUES = "components: {A: 0.99, B: {cost: 1}}\nscenarios: {S: {block: A}, T: {block: B}}"


@pytest.fixture
def write(tmp_path):
    def written(text):
        path = tmp_path / "model.yaml"
        path.write_text(f"format_version: 1\n{text}\n")
        return str(path)

    return written


def run(*arguments):
    return CliRunner().invoke(cli, arguments)


def mean_failure(model, **options):
    return umlrel.analyze(model, samples=20_000, **options).results[0].mean_failure_probability


@pytest.mark.parametrize("method", ["cheung", "rbd"])
def test_skewed_values_in_parallel_keep_their_mean(write, method):
    model = write(f'components: {{A: "beta(1000, 0.001)", B: "beta(1000, 0.001)"}}\n{PAIR}')
    expected = (0.001 / 1000.001) ** 2
    assert mean_failure(model, methods=method).upper == pytest.approx(expected, rel=1e-9, abs=0)


def test_skewed_values_keep_their_mean_beside_an_interval_and_replicas(write):
    model = write(
        'components: {A: "beta(1000, 0.001)", B: {reliability: "beta(8, 2)", replicas: 2}, '
        "C: [0.8, 0.9]}\n"
        "scenarios: {S: {parallel: [A, B, C]}}"
    )
    both = 0.001 / 1000.001 * (2 * 3) / (10 * 11)
    found = mean_failure(model)
    assert [found.lower, found.upper] == pytest.approx([0.1 * both, 0.2 * both], rel=1e-3, abs=0)


def test_a_symmetric_vote_is_not_taken_for_linear(write):
    voted = '{reliability: "beta(3, 1)", replicas: 3, required: 2}'
    model = write(f'components: {{A: {voted}, B: "beta(1, 1)"}}\n{PAIR}')
    vote = 3 * 3 / 5 - 2 * 3 / 6  # 3 E[p^2] - 2 E[p^3]
    assert mean_failure(model).upper == pytest.approx((1 - vote) / 2, rel=1e-4)


@pytest.mark.parametrize("name", ["A2", "Store", "Z"])
def test_renaming_a_component_keeps_to_the_baseline(write, tmp_path, name):
    text = f'components: {{A: "beta(999, 3)", B: "beta(99, 3)"}}\n{PAIR}'
    baseline = str(tmp_path / "baseline.json")
    run("analyze", write(text), "--samples", "2000", "--format", "json", "-o", baseline)
    done = run("check", write(text.replace("A", name)), "--samples", "2000", "--baseline", baseline)
    assert done.exit_code == 0, done.output


def test_availability_is_shown_as_its_mean_and_the_mttf_as_an_envelope(write):
    model = write(
        'mission_time: 100 h\nhosts: {Rack: {availability: "beta(99, 1)"}}\n'
        'components: {A: {mttf: "uniform(900, 1100) h", mttr: 0 h, host: Rack}}\n'
        "scenarios: {S: {block: A}}"
    )
    entry = json.loads(run("analyze", model, "--samples", "2000", "--format", "json").stdout)[
        "results"
    ][0]
    assert entry["expected_availability"]["lower"] == pytest.approx(0.99)
    text = run("analyze", model, "--samples", "2000").stdout
    assert "0.990000 (mean)" in text
    assert "h (envelope)" in text


@pytest.mark.parametrize("command", [["analyze"], ["sweep", "--vary", "A=0.9,0.99"]])
def test_csv_has_no_figure_for_a_scenario_with_no_values(write, command):
    done = run(*command, write(NO_VALUES), "--threshold", "0.9", "--format", "csv")
    rows = {row["scenario"]: row for row in csv.DictReader(io.StringIO(done.stdout))}
    assert rows["S"]["reliability_lower"] == "0.99"
    assert [
        rows["T"][column] for column in ("reliability_lower", "failure_probability_upper", "belief")
    ] == [""] * 3


@pytest.mark.parametrize(
    "command", [["analyze"], ["analyze", "--format", "markdown"], ["sweep", "--vary", "A=0.9,0.99"]]
)
def test_tables_have_no_figure_for_a_scenario_with_no_values(write, command):
    done = run(*command, write(NO_VALUES), "--threshold", "0.9")
    assert re.search(r"no values[ |]+no values[ |]*(NO VALUES|\n)", done.stdout)


def test_a_baseline_with_no_values_decides_nothing(write, tmp_path):
    baseline = str(tmp_path / "baseline.json")
    run("analyze", write(NO_VALUES), "--format", "json", "-o", baseline)
    done = run("check", write(NO_VALUES.replace("{cost: 1}", "0.9")), "--baseline", baseline)
    assert done.exit_code == 1
    assert re.search("UNDECIDED.*had no values", done.stdout)


@pytest.mark.parametrize("method", ["cheung", "rbd"])
def test_a_drawn_group_has_its_common_cause_and_undetected_failures(write, method):
    group = "{reliability: 0.9, replicas: 2, coverage: 0.9, common_cause: 0.1}"
    model = write(f"components: {{A: {group}, B: 0.99}}\nscenarios: {{S: {{series: [A, B]}}}}")
    own = 0.9**0.9
    works = 0.9**0.1 * (own**2 + 2 * own * (1 - own) * 0.9)
    share = (1 - works) / (1 - works * 0.99)
    assert (
        f"{share:.1%} of failures"
        in run("export", model, "--format", "dot", "--method", method).stdout
    )


@pytest.mark.parametrize("goal", [["--min-reliability", "0.99"], ["--max-cost", "3"]])
def test_a_design_with_no_values_is_not_optimised(write, goal):
    model = write("components: {A: {cost: 1, max_replicas: 2}}\nscenarios: {S: {block: A}}")
    done = run("optimize", model, *goal)
    assert done.exit_code == 2
    assert "no design is better than another" in done.stderr


def test_the_front_has_the_means_of_skewed_values(write):
    part = '{reliability: "beta(1000, 0.001)", cost: 1, max_replicas: 2}'
    done = run(
        "optimize",
        write(f"components: {{A: {part}, B: {part}}}\n{PAIR}"),
        "--max-cost",
        "3",
        "--format",
        "json",
    )
    cheapest = json.loads(done.stdout)["pareto"][0]
    assert cheapest["mean_failure_probability"]["upper"] == pytest.approx(
        (0.001 / 1000.001) ** 2, rel=1e-6, abs=0
    )


@pytest.mark.parametrize("command", [["sensitivity"], ["export", "--format", "dot"]])
def test_captions_have_no_figure_for_a_scenario_with_no_values(write, command):
    done = run(*command, write(NO_VALUES), "--scenario", "T")
    assert re.search("(cheung:|diagram,) no values", done.stdout)
