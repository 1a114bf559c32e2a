"""Batch checks: requirements, discovery, settings and baselines."""

import json
import os

import pytest

import umlrel
from tests.support.palladio import Palladio, call, work
from tests.support.papyrus import Model

EVIDENCE = "evidence(a: [0.99, 1, 0.7], [0.9, 0.99, 0.3])"


def design(folder, name="m.yaml", value=0.99, more="", own=""):
    (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"components: {{A: {value}}}\nscenarios: {{Run: {{block: A, {own}}}}}\n{more}")
    return path


def statuses(paths, **options):
    return [case.status for case in umlrel.check(paths, **options).cases]


def test_verdicts_on_reliability(tmp_path):
    cases = {
        "0.99": "passed",
        "[0.99, 1]": "passed",
        "[0.98, 0.995]": "undecided",
        "[0.9, 0.98]": "failed",
        "{failure_probability: 0.0100001}": "failed",
        "": "undecided",
        "2": "error",
    }
    paths = [design(tmp_path, f"{n}.yaml", value) for n, value in enumerate(cases)]
    assert statuses(paths, min_reliability=0.99) == list(cases.values())


def test_a_requirement_keeps_its_digits(tmp_path):
    paths = [design(tmp_path, f"{n}.yaml", f"{{failure_probability: {n}e-18}}") for n in (1, 2)]
    assert statuses(paths, min_reliability="0.999999999999999999") == ["passed", "failed"]


def test_requirements_of_the_model_hold_beside_the_option(tmp_path, model):
    model.activity("Run", "* a .").rate(a=0.9).tag(
        "Core:DaService", reliability=["(value=0.95, source=req)"]
    )
    (case,) = umlrel.check(model.save(tmp_path), min_reliability=0.8).cases
    assert [(r.limit, r.status) for r in case.requirements] == [(0.95, "failed"), (0.8, "passed")]


def test_belief_is_judged_at_its_own_threshold(tmp_path):
    path = design(tmp_path, value=f"'{EVIDENCE}'", own="min_belief: 0.8, threshold: 0.99")
    (case,) = umlrel.check(path, min_belief=1, threshold=0.9).cases
    assert [(r.value.lower, r.status) for r in case.requirements] == [
        (0.7, "failed"),
        (1, "passed"),
    ]
    assert statuses(design(tmp_path, own="min_belief: 0.8")) == ["error"]
    sampled = design(tmp_path, value="'uniform(0.8, 1)'", own="min_belief: 0.5, threshold: 0.9")
    assert statuses(sampled) == ["undecided"]


def test_budgets(tmp_path):
    part = "{reliability: 0.9, replicas: 2, cost: [4, 6], weight: 1}"
    (_, totals) = umlrel.check(
        design(tmp_path, value=part, more="max_cost: 10"), max_weight=2
    ).cases
    assert [(r.kind, r.status) for r in totals.requirements] == [
        ("max_cost", "undecided"),
        ("max_weight", "passed"),
    ]
    assert statuses(design(tmp_path), max_cost=1) == ["unchecked", "error"]


def test_exit_status(run, tmp_path):
    good, unrated = design(tmp_path), design(tmp_path, "other/u.yaml", "")
    partly = tmp_path / "partly.yaml"
    partly.write_text("components: {A: 0.99, B: }\nscenarios: {Run: {series: [A, B]}}")
    for arguments, status in (
        ([good, "--min-reliability", 0.9], 0),
        ([good, "--min-reliability", 0.999], 1),
        ([good], 1),
        ([unrated, "--min-reliability", 0.9], 1),
        ([unrated, "--min-reliability", 0.9, "--allow", "missing-reliability"], 1),
        ([unrated, "--min-reliability", 0.9, "--allow-assumptions"], 1),
        ([partly, "--min-reliability", 0.9], 1),
        ([partly, "--min-reliability", 0.9, "--allow", "missing-reliability"], 0),
        ([partly, "--min-reliability", 0.9, "--allow-assumptions"], 0),
        ([good, tmp_path / "absent.uml", "--min-reliability", 0.9], 2),
        ([tmp_path / "*.nothing", "--min-reliability", 0.9], 2),
        ([good, "--min-reliability", 2], 2),
    ):
        assert (arguments, run("check", *arguments).exit_code) == (arguments, status)
    (tmp_path / "empty").mkdir()
    assert run("check", tmp_path / "empty", "--min-reliability", 0.9).exit_code == 1


def test_what_is_found_in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.yaml", "deep/er/b.yml", ".hidden/c.yaml", "old/d.yaml"):
        design(tmp_path, name)
    Palladio({"A.run": [work("a", F=0.01)]}, {"Run": [call("A.run")]}).save(tmp_path / "pcm")
    Model().save(tmp_path, "library.uml")
    (tmp_path / "cut.uml").write_text("<xmi:XMI")
    (tmp_path / "pom.xml").write_text("<project/>")
    (tmp_path / "values.yaml").write_text("scenarios: {Run: {share: 1}}")
    (tmp_path / "loop").symlink_to(tmp_path)
    found = umlrel.check([".", "deep/**/*.yml"], min_reliability=0.9, exclude="old", jobs=2)
    expected = {
        "a.yaml": "passed",
        "cut.uml": "error",
        "deep/er/b.yml": "passed",
        "pcm/m.usagemodel": "passed",
    }
    assert [(case.model, case.status) for case in found.cases] == [
        (os.path.normpath(k), v) for k, v in expected.items()
    ]
    assert [d.location.file for d in found.diagnostics if d.code == "model-skipped"] == [
        "library.uml"
    ]
    assert statuses("library.uml") == ["error"]


def test_a_shared_name_need_only_match_in_one_model(tmp_path):
    (tmp_path / "b.yaml").write_text("components: {B: 0.9}\nscenarios: {Other: {block: B}}")
    (values := tmp_path / "values.yaml").write_text("components: {A: 0.5}")
    assert statuses(design(tmp_path).parent, parameters=values, min_reliability=0.8) == [
        "passed",
        "failed",
    ]
    assert statuses(tmp_path, scenarios="Other", min_reliability=0.8) == ["passed"]
    values.write_text("components: {C: 0.5}")
    assert not umlrel.check(tmp_path, parameters=values, min_reliability=0.8).ok
    assert not umlrel.check(tmp_path, scenarios=["Other", "Othre"], min_reliability=0.8).ok


@pytest.mark.parametrize("command", ["analyze", "inspect", "sensitivity", "init", "check"])
def test_the_file_beside_a_model_is_read_and_named(run, tmp_path, command):
    (tmp_path / "m.umlrel.yaml").write_text("components: {A: 0.75}")
    answer = run(command, design(tmp_path))
    assert "0.75" in answer.stdout and "m.umlrel.yaml: note: parameters for m.yaml" in answer.stderr
    assert "0.75" not in run(command, tmp_path / "m.yaml", "--no-sidecar").output


def test_the_file_beside_a_model_yields_to_others_and_stands_for_its_model(tmp_path):
    folder = Palladio({"A.run": [work("a", F=0.01)]}, {"Run": [call("A.run")]}).save(tmp_path)
    (sidecar := folder / "m.umlrel.yaml").write_text(
        "components: {a: 0.75}\nscenarios: {Run: {min_reliability: 0.8}}"
    )
    (other := folder / "other.yaml").write_text("components: {a: 0.5}")
    assert [
        umlrel.analyze(folder, parameters=p).results[0].reliability.lower for p in ([], other)
    ] == [0.75, 0.5]
    assert statuses(sidecar) == ["failed"]


@pytest.mark.parametrize(
    ("name", "head"), [("umlrel.toml", "[check]"), ("pyproject.toml", "[tool.umlrel]")]
)
def test_settings(run, tmp_path, monkeypatch, name, head):
    design(tmp_path, "designs/m.yaml", "$r")
    (tmp_path / name).write_text(
        f'{head}\npaths = ["designs"]\nmin_reliability = 0.9\nset = {{r = [0.91, 0.95]}}\n'
    )
    monkeypatch.chdir(tmp_path / "designs")
    answer = run("check")
    assert answer.exit_code == 0 and f"{name}: note: settings" in answer.stderr
    assert run("check", "--min-reliability", 0.93).exit_code == 1
    assert run("check", ".", "--config", "none").exit_code == 2


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (
            "jobs = 1\nmin-reliabilty = 0.9",
            "umlrel.toml:2: error: the setting 'min-reliabilty' is unknown",
        ),
        ("allow-assumptions = 'no'", "true or false"),
        ("jobs = 'many'", "cannot be used"),
        ("format = 'junit'", "command's table"),
        ("tool = 3", "unknown"),
        ("jobs = 1\n[tool.umlrel]", "would be lost"),
        ("jobs = ", "not TOML"),
    ],
)
def test_bad_settings(run, tmp_path, monkeypatch, text, complaint):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "umlrel.toml").write_text(text)
    answer = run("check", ".")
    assert answer.exit_code == 2 and complaint in answer.stderr


def test_nothing_lapses_unseen_in_a_folder(tmp_path):
    good = design(tmp_path)
    for name, text in (
        ("slip.yaml", "components: {A: 0.5}\nscenarios: {S: {serie: [A]}}"),
        ("old.umlrel.yaml", "max_cost: 1"),
    ):
        (tmp_path / name).write_text(text)
        assert statuses(tmp_path, min_reliability=0.9) == ["passed", "error"]
        (tmp_path / name).unlink()
    assert statuses([good, tmp_path], min_reliability=0.9, exclude=tmp_path.parent.name) == [
        "passed"
    ]
    Palladio({"A.run": [work("a", F=0.01)]}, {"Run": [call("A.run")]}).save(tmp_path / "pcm")
    (tmp_path / "pcm.umlrel.yaml").write_text("components: {a: 0.5}")
    assert statuses(tmp_path / "pcm", min_reliability=0.9) == ["failed"]


def test_a_requirement_that_is_replaced_is_reported(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    design(tmp_path, own="min_reliability: 0.9")
    (tmp_path / "strict.yaml").write_text("scenarios: {Run: {max_failure_probability: 0.001}}")
    (tmp_path / "values.yaml").write_text("components: {A: 0.995}")
    (tmp_path / "umlrel.toml").write_text("parameters = ['strict.yaml']")
    answer = run("check", "m.yaml", "-p", "values.yaml")
    assert (
        answer.exit_code == 1
        and "this replaces the min reliability of 'Run', which is 0.9" in answer.stderr
    )


def test_drops_that_could_hide_from_a_baseline(run, tmp_path, monkeypatch):
    def shared(first):
        scenarios = f"{{S: {{block: A, share: {first}}}, T: {{block: B}}}}"
        (tmp_path / "d" / "b" / "m.yaml").write_text(
            f"components: {{A: 0.999, B: 0.9}}\nscenarios: {scenarios}"
        )

    (
        design(tmp_path, "d/m.yaml"),
        design(tmp_path, "d/b/m.yaml"),
        design(tmp_path, "d/x.yaml"),
        shared(0.99),
    )
    monkeypatch.chdir(tmp_path / "d")
    run("check", ".", "--format", "json", "-o", tmp_path / "before.json")
    monkeypatch.chdir(tmp_path)
    design(tmp_path, "d/m.yaml", 0.95), shared(0.1), (tmp_path / "d" / "x.yaml").rename("d/y.yaml")
    found = {
        (case.model, case.scenario): case.status
        for case in umlrel.check("d", baseline="before.json").cases
    }
    assert [
        found[key] for key in (("d/m.yaml", "Run"), ("d/y.yaml", "Run"), ("d/b/m.yaml", "System"))
    ] == [
        "failed",
        "undecided",
        "failed",
    ]
    assert run("check", "d", "--min-reliability", 0.1, "--baseline", "").exit_code == 2


def test_a_baseline(run, tmp_path):
    def failing(name, chance):
        return design(tmp_path / "designs", name, f"{{failure_probability: {chance}}}")

    for name in ("better.yaml", "same.yaml", "worse.yaml"):
        failing(name, 1e-17)
    run(
        "check",
        tmp_path / "designs",
        "--format",
        "json",
        "-o",
        baseline := tmp_path / "before.json",
    )
    failing("better.yaml", 1e-18), failing("worse.yaml", 1.04e-17), failing("young.yaml", 0.5)
    moved = (tmp_path / "designs").rename(tmp_path / "moved")
    found = umlrel.check(moved, baseline=baseline)
    assert [case.status for case in found.cases] == ["passed", "passed", "failed", "unchecked"]
    assert [diagnostic.code for diagnostic in found.diagnostics] == ["baseline-missing"]
    assert umlrel.check(moved, baseline=baseline, tolerance=0.05).passed
    for text in ("{", "[]", json.dumps({"format_version": 1, "results": [{}]})):
        baseline.write_text(text)
        assert "the baseline is not a result" in run("check", moved, "--baseline", baseline).stderr
