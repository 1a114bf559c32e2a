"""Uncertain values in real structures, against the same structures with plain numbers."""

import itertools
import math

import numpy as np
import pytest

import umlrel
from tests.support.papyrus import memory
from umlrel.analyses.over_time import bounding
from umlrel.dependability import plans
from umlrel.model.diagnostics import Log
from umlrel.model.values.expressions import span
from umlrel.runs.over_time import ModelOverTime
from umlrel.runs.run import Run


def design(components):
    text = f"mission_time: 100 h\ncomponents: {components}\nscenarios: {{Run: {{series: [A, B]}}}}"
    return umlrel.load(memory("m.yaml", text))


def solved(model, measures=None, **options):
    (result,) = Run(options).lifetime([model], measures=measures, curve=False).results
    return result


@pytest.mark.parametrize(
    "components",
    [
        # So often down that more failures can mean a lower frequency of them.
        "{A: {mttf: '[2, 200] h', mttr: '[5, 80] h', replicas: 2}, B: {mttf: 30 h, mttr: 1 h}}",
        "{A: {mttf: 90 h, mttr: '[1, 50] h', replicas: 2, dormancy: 0, coverage: '[0.5, 1]'},"
        " B: {mttf: 300 h, mttr: 9 h, replicas: 3, required: 2, common_cause: '[0, 0.9]'}}",
        "{A: {life: {weibull: {shape: '[0.5, 4]', scale: 120 h}}, replicas: 2},"
        " B: {life: {lognormal: {median: 200 h, sigma: '[0.2, 2]'}}}}",
    ],
)
def test_bounds_hold_a_grid_and_equal_it_unless_outer(components):
    model = design(components)
    measures = ["reliability", "availability", "mttf", "failure_frequency"]
    system = ModelOverTime(model, Run({}).settings).system(model.scenarios[0], measures, Log())
    measures = [one for one in measures if one not in system.lacking]
    spans = [span(parameter) for parameter in system.parameters]
    axes = [np.linspace(float(one.lower), float(one.upper), 5) for one in spans]
    values = np.array(list(itertools.product(*axes))).T
    dense = system.figures(np.stack([values, 1 - values], axis=1), np.array([100.0]), measures)

    figures = solved(model, measures).figures
    keys = {"mttf": "mttf_hours", "failure_frequency": "failure_frequency_per_hour"}
    for measure in measures:
        figure = figures[keys.get(measure, measure)]
        least, most = dense[measure][0].min(), dense[measure][0].max()
        assert figure.lower <= least * (1 + 1e-7)
        assert figure.upper >= most * (1 - 1e-7)
        if not figure.outer:
            assert (figure.lower, figure.upper) == pytest.approx((least, most), rel=1e-7)


def test_evidence_gives_focal_elements_and_belief():
    evidence = "evidence(lab: [500, 1000, 0.25], [2000, 4000, 0.75]) h"
    model = design(f"{{A: {{mttf: '{evidence}'}}, B: {{mttf: 1000 h}}}}")
    result = solved(model, threshold=0.8)
    found = [(one.lower, one.upper, one.mass) for one in result.mttf_hours.focal_elements]
    assert sorted(found) == [
        pytest.approx((1000 / 3, 500, 0.25)),
        pytest.approx((2000 / 3, 800, 0.75)),
    ]
    assert result.reliability.lower == pytest.approx(math.exp(-0.3))
    assert (result.belief, result.plausibility, result.sampling) == (0.75, 1.0, None)


def test_without_repair_the_draws_are_those_of_analyze():
    model = design("{A: {mttf: 'lognormal(900, 3) h'}, B: {failure_rate: 'uniform(0, 0.01) /h'}}")
    options = {"samples": 500, "seed": 3}
    (expected,) = Run(options).without_details().analyze([model]).results
    found = solved(model, ["reliability"], **options).reliability
    for ours, theirs in [
        (found.mean, expected.mean),
        (found.credible, expected.credible),
        (found.assured, expected.spread.assured),
    ]:
        assert (ours.lower, ours.upper) == pytest.approx((theirs.lower, theirs.upper), rel=1e-10)


TESTED_PAIR = (
    "{failure_rate: %s, mttr: 8 h, replicas: 2, common_cause: %s,"
    " diagnostic_coverage: 0.6, proof_test: %s}"
)


@pytest.mark.parametrize("seconds", [0.1, 1e-9])
def test_ranges_on_tested_parts_give_the_corners_however_thin_the_search(seconds, monkeypatch):
    def pfd_avg(rate, beta):
        part = TESTED_PAIR % (f"'{rate} /h'", f"'{beta}'", "1 yr")
        return solved(design(f"{{A: {part}, B: {part}}}"), ["availability"]).pfd_avg

    monkeypatch.setattr(bounding, "_GRID_SECONDS", seconds)
    found = pfd_avg("[1e-6, 5e-6]", "[0.02, 0.1]")
    corners = pfd_avg(1e-6, 0.02).lower, pfd_avg(5e-6, 0.1).upper
    assert (found.lower, found.upper) == pytest.approx(corners, rel=1e-9)
    assert not found.outer


def test_a_search_that_would_take_too_long_is_refused_unless_more_is_allowed(monkeypatch):
    monkeypatch.setattr(bounding, "_MOST_SECONDS", 1e-9)
    model = design("{A: {mttf: '[90, 200] h', mttr: 5 h, replicas: 2}, B: {mttf: 30 h, mttr: 1 h}}")
    measures = ["availability", "failure_frequency"]
    result = solved(model, measures)
    assert result.availability and not result.failure_frequency_per_hour
    assert [note.code for note in result.diagnostics] == ["lifetime-too-large"]
    monkeypatch.setattr(bounding, "_MOST_SECONDS", 1e-5)
    assert solved(model, measures, samples=10**7).failure_frequency_per_hour


def test_the_mttf_of_tested_groups_is_the_same_as_one_chain_and_as_an_integral(monkeypatch):
    first, second = (TESTED_PAIR % ("1e-4 /h", 0.1, test) for test in ("1 yr", "6 months"))
    model = design(f"{{A: {first}, B: {second}}}")
    as_one_chain = solved(model, ["mttf"]).mttf_hours.lower
    monkeypatch.setattr(plans, "_FEW_STATES", 0)
    assert as_one_chain == pytest.approx(solved(model, ["mttf"]).mttf_hours.lower, rel=1e-8)
