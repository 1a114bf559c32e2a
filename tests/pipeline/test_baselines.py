"""A worse design never passes a baseline, and an unchanged one does."""

import copy
import json
import random

import pytest

import umlrel
from tests.support.papyrus import Activity, Model, memory
from tests.support.random_designs import random_design
from umlrel.reports.json import render

FEW = {"samples": 500}
#: Ways to write a reliability near r. Each is worse for a smaller r.
FORMS = {
    "point": lambda r: r,
    "interval": lambda r: [r - 0.05, r],
    "beta": lambda r: f"beta({100 * r}, {100 * (1 - r)})",
    "uniform": lambda r: f"uniform(0, {r})",
    "counted": lambda r: f"{round(1000 * (1 - r))} failures in 1000 runs",
    "interval from 0": lambda r: [0, r],
    "mass of evidence": lambda r: f"evidence(lab: [0.99, 1, {r}], [0.5, 1, {round(1 - r, 12)}])",
}


def baseline_of(source, **options):
    return memory("baseline.json", render(umlrel.analyze(source, **options)))


def series(**components):
    return memory(
        "m.yaml",
        json.dumps({"components": components, "scenarios": {"Run": {"series": list(components)}}}),
    )


def status(source, baseline, **options):
    (case,) = umlrel.check(source, baseline=baseline, allow_assumptions=True, **options).cases
    return case.status


@pytest.mark.parametrize("form", FORMS)
def test_a_worse_component_fails_however_it_is_written(form):
    def design(reliability):
        return series(A=FORMS[form](reliability), B=0.99)

    baseline = baseline_of(design(0.9), **FEW)
    assert status(design(0.899), baseline, **FEW) == "failed"
    # With a worst case of 0, only the best case can show a change.
    assert status(design(0.9), baseline, **FEW) == (
        "undecided" if form == "interval from 0" else "passed"
    )


def test_the_baselines_own_draws_are_used():
    design = series(A="beta(5, 5)", B="beta(3, 2)", C=0.99)
    baseline = baseline_of(design, samples=300, seed=7)
    assert status(design, baseline, samples=1000) == "passed"
    assert (
        status(series(C=0.989999, B="beta(3, 2)", A="beta(5, 5)"), baseline, samples=1000)
        == "failed"
    )


def test_a_point_and_a_distribution_are_compared_by_the_mean():
    point, better, worse = series(A=0.9), series(A="beta(91, 9)"), series(A="beta(89, 11)")
    assert [status(design, baseline_of(point), **FEW) for design in (better, worse)] == [
        "passed",
        "failed",
    ]
    assert [status(point, baseline_of(design, **FEW)) for design in (better, worse)] == [
        "failed",
        "passed",
    ]


def test_a_baseline_with_neither_mean_nor_percentiles_decides_nothing():
    document = json.loads(baseline_of(series(A="beta(90, 10)"), **FEW).data)
    for key in ("mean", "mean_failure_probability", "credible", "evidence"):
        del document["results"][0][key]
    assert (
        status(series(A="beta(50, 50)"), memory("old.json", json.dumps(document)), **FEW)
        == "undecided"
    )


def test_namesakes_are_told_apart_after_a_new_export():
    def export(**shifts):
        model = Model()
        for shift, reliability in shifts.items():
            package = model.add("packagedElement", "Package", name=shift)
            package.add("packagedElement", "Activity", Activity, name="Sort").flow("* a .").rate(
                a=reliability
            )
        return model.source()

    check = umlrel.check(
        export(Night=0.9, Day=0.95), baseline=baseline_of(export(Day=0.99, Night=0.9))
    )
    assert [(case.title, case.status) for case in check.cases] == [
        ("Night::Sort", "passed"),
        ("Day::Sort", "failed"),
    ]


def with_reliabilities(design, reliabilities, forms):
    changed = copy.deepcopy(design)
    for name, reliability in reliabilities.items():
        changed.components[name]["reliability"] = FORMS[forms[name]](reliability)
    return changed


def test_a_worse_component_of_a_random_design_never_passes(tmp_path):
    """All designs go into one folder, since each check starts a process."""
    designs = {}
    for seed in range(36):
        design, chooser = random_design(seed), random.Random(seed)
        reliabilities = {
            name: 0.9 for name in design.used if "reliability" in design.components[name]
        }
        forms = {
            name: chooser.choice([form for form in FORMS if form != "interval from 0"])
            for name in reliabilities
        }
        if reliabilities:
            worse = reliabilities | {chooser.choice(sorted(reliabilities)): 0.89}
            designs[seed] = [
                with_reliabilities(design, given, forms) for given in (reliabilities, worse)
            ]

    def check(version, **options):
        for seed, versions in designs.items():
            model = versions[version].model()
            (tmp_path / f"{seed}{model.path[model.path.rindex('.') :]}").write_bytes(model.data)
            for values in versions[version].parameters():
                (tmp_path / f"{seed}.umlrel.yaml").write_bytes(values.data)
        return umlrel.check(tmp_path, allow_assumptions=True, **FEW, **options)

    baseline = memory("baseline.json", render(check(0)))
    assert len(designs) > 20
    assert [case.status for case in check(0, baseline=baseline).cases] == ["passed"] * len(designs)
    assert [case.status for case in check(1, baseline=baseline).cases] == ["failed"] * len(designs)
