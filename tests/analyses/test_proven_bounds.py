"""Every bound holds the range that brute force finds, and equals it unless it is marked outer."""

import itertools
import json

import numpy as np
import pytest

import umlrel
from tests.support import CORPUS, close, ends
from tests.support.interval_blocks import CLOSED_FORMS, METHODS, interval_model
from tests.support.interval_designs import SHAPES, IntervalDesign
from tests.support.papyrus import text_model
from umlrel.analyses.bounds import Bounder
from umlrel.solve import extremes, range_reduction
from umlrel.solve.boxes import difference

CASES = CORPUS.parent / "cases" / "bounds-and-speed"


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms(name):
    analysis, least, most = CLOSED_FORMS[name]
    result = analysis()
    assert not result.outer
    assert ends(result.reliability) == close([least, most], 1e-11)


@pytest.mark.skipif(not CASES.is_dir(), reason="the shared cases are not here")
@pytest.mark.parametrize("case", ["one_host_interval_branches", "recursion_common_cause"])
def test_shared_cases(case):
    listed = json.loads((CASES / "expected.json").read_text())
    (expected,) = [one for one in listed if one["case"] == case]
    model, *parameters = [CASES / name for name in expected["args"][1::2]]
    (result,) = umlrel.analyze(model, parameters=parameters).results
    wanted = [expected["reliability"], expected["upper"]]
    assert not result.outer
    assert ends(result.reliability) == pytest.approx(wanted, abs=expected["tolerance"])


def at_corners(design):
    states = design.host_states()
    return [design.reliability(point, states) for point in itertools.product(*design.ranges)]


@pytest.mark.parametrize("shape", SHAPES)
def test_chains_on_hosts_equal_an_enumeration_of_corners(shape):
    design = IntervalDesign(1, shape, size=6, hosts=3, scale=20)
    values = at_corners(design)
    (result,) = text_model(design.content()).results
    assert not result.outer
    assert ends(result.reliability) == close([min(values), max(values)], 1e-9)


def test_a_search_that_is_cut_short_holds_the_range_and_names_what_is_open(monkeypatch):
    monkeypatch.setattr(range_reduction, "_MAX_ROUNDS", 1)
    monkeypatch.setattr(extremes, "_MAX_ROUNDS", 1)
    monkeypatch.setattr(range_reduction, "_FEWEST_CUBES", 1)
    monkeypatch.setattr(range_reduction, "_MAX_CUBES", 3)
    design = IntervalDesign(3, "optional", size=12, hosts=5)
    states = design.host_states()
    least, most = [design.reliability(design.reached(sense, states), states) for sense in (-1, 1)]
    found = text_model(design.content())
    lower, upper = ends(found.results[0].reliability)
    assert found.results[0].outer
    assert least - 0.02 < lower <= least + 1e-12
    assert most - 1e-12 <= upper < most + 0.02
    warning = next(note for note in found.diagnostics if note.code == "outer-bound")
    assert "could not settle: the probability of" in warning.hint


@pytest.mark.parametrize(
    ("group", "has_one_direction"),
    [
        ({"replicas": 3}, True),
        ({"replicas": 3, "required": 2}, False),
        ({"replicas": 2, "coverage": 0.1}, False),
        ({"replicas": 2, "required": 2}, False),
    ],
)
def test_a_common_cause_harms_for_sure_only_if_one_copy_is_enough(group, has_one_direction):
    def analysed(beta):
        return twice_on(group | {"reliability": 0.4, "common_cause": beta}).reliability

    points = [analysed(beta).lower for beta in (0.1, 0.2)]
    assert ends(analysed([0.1, 0.2])) == close(sorted(points), 1e-9)
    assert (points[0] > points[1]) == has_one_direction


def test_the_mttf_of_replicas_with_an_interval_common_cause_is_exact():
    result = twice_on({"replicas": 2, "mttf": "100 h", "common_cause": [0.1, 0.2]})
    assert ends(result.mttf) == close([200 - 100 / (2 - beta) for beta in (0.2, 0.1)], 1e-9)


def twice_on(component):
    scenario = {"loop": {"block": "A", "count": 2}}
    content = {"components": {"A": component}, "scenarios": {"Run": scenario}}
    found = text_model(content | {"mission_time": "90 h"})
    assert "outer-bound" not in [note.code for note in found.diagnostics]
    return found.results[0]


def bounder_of(seed, method, monkeypatch):
    """The one that an analysis makes first."""

    class Made(Exception):
        pass

    def stop(bounder):
        raise Made(bounder)

    model, parameters = interval_model(seed)
    monkeypatch.setattr(Bounder, "hull", stop)
    with pytest.raises(Made) as made:
        umlrel.analyze([model], parameters=parameters, methods=method)
    monkeypatch.undo()
    return made.value.args[0]


def random_points(bounder, count, rng):
    """Half of them are corners."""
    boxes = bounder.hull().columns(np.zeros(count, dtype=int))
    one, other = [
        boxes.vertex(rng.normal(size=boxes.widths.shape), bounder.simplices) for _ in range(2)
    ]
    part = rng.random(count) * (rng.random(count) < 0.5)
    return one * (1 - part) + other * part


@pytest.mark.parametrize(
    ("seed", "method"), [(4, "cheung"), (4, "visits"), *itertools.product([1, 2, 5, 6], METHODS)]
)
def test_slopes_and_ranges_hold_every_point(seed, method, monkeypatch):
    bounder = bounder_of(seed, method, monkeypatch)
    points = random_points(bounder, 100, np.random.default_rng(seed))
    successes, _ = bounder.evaluator.at(points)
    centre = points[:, :, :1]
    steps = difference(points, np.broadcast_to(centre, points.shape))
    for most_cubes in (2, 1000):
        table = bounder.coarse.cubes(centre, 0.0, most_cubes)
        success, slopes = bounder.coarse.enclose(bounder.hull(), centre, table)
        changes = np.array([steps * slopes.lower, steps * slopes.upper])
        assert success.lower - 1e-12 <= successes.min() <= successes.max() <= success.upper + 1e-12
        assert not (successes - successes[0] < changes.min(axis=0).sum(axis=0) - 1e-11).any()
        assert not (successes - successes[0] > changes.max(axis=0).sum(axis=0) + 1e-11).any()
    assert np.isfinite(changes).all()
    assert success.lower > 0
