"""Replicas on hosts that are too entangled for decomposition, against plain enumeration."""

import json
import math
import random

import numpy as np
import pytest

import umlrel
from tests.support import ROOT, close, ends, hosted
from tests.support.papyrus import memory, text_model
from umlrel.analyses.bounds import Bounder
from umlrel.model.diagnostics import UmlrelError
from umlrel.solve.averaging import kernel
from umlrel.solve.averaging.decomposed import LastResort
from umlrel.solve.averaging.tables import Elimination
from umlrel.solve.errors import UnsolvableError

CASE = ROOT.parent / "shared" / "cases" / "bounds-and-speed" / "sixteen_hosts.yaml"
DESIGN = hosted.hosted(0, components=20, hosts=10, up=0.99)


@pytest.fixture
def enumerating(monkeypatch):
    monkeypatch.setattr(Elimination, "cells", lambda *_: math.inf)
    monkeypatch.setattr("umlrel.solve.averaging.choice._LEAST_STEPS_PER_TERM", math.inf)
    monkeypatch.setattr("umlrel.solve.averaging.choice._SMALL_CIRCUIT", 0)


@pytest.fixture
def short_of_time(monkeypatch, enumerating):
    """There is time for about ten states."""
    monkeypatch.setattr(kernel, "MAX_CELLS", 10_000)


@pytest.fixture
def hurried(monkeypatch, short_of_time):
    """And decomposition does not come to the rescue."""
    monkeypatch.setattr(LastResort, "attempt", lambda _: None)


def source(model):
    return memory("model.yaml", json.dumps(model))


def with_reliability(design, number, reliability):
    reliabilities = list(design.reliabilities)
    reliabilities[number] = reliability
    return design._replace(reliabilities=reliabilities)


def test_forty_components_on_sixteen_hosts():
    design = hosted.hosted(1, components=40, hosts=16, up=0.999)
    (result,) = hosted.analysis_of(design)().results
    failure = hosted.enumerated(design)
    assert ends(result.failure_probability) == close([failure] * 2, 1e-9)
    assert sum(row.failure_probability for row in result.contributions) == close(failure, 1e-9)
    assert not result.outer


@pytest.mark.skipif(not CASE.exists(), reason="the shared cases are not here")
def test_the_shared_case():
    (result,) = umlrel.analyze(CASE).results
    assert ends(result.reliability) == close([0.999436701165] * 2)


@pytest.mark.parametrize("placement", ["random", "dealt"])
def test_racks_and_lifetimes(placement, enumerating):
    design = hosted.hosted(2, 18, 9, 0.99, placement, rack_size=3, racks_fail=True)
    (result,) = hosted.analysis_of(design, lifetimes=True)().results
    perfect = design._replace(reliabilities=[1.0] * 18)
    assert ends(result.failure_probability) == close([hosted.enumerated(design)] * 2, 1e-9)
    assert ends(result.availability) == close([1 - hosted.enumerated(perfect)] * 2)
    assert ends(result.mttf) == close([hosted.mean_life(design)] * 2, 1e-9)


def test_a_tiny_failure_probability_keeps_its_digits(enumerating):
    design = DESIGN._replace(reliabilities=[1.0] * 20, ups=[1 - 2.0**-30] * 10)
    model = hosted.as_text(design)
    model["hosts"] = {name: {"availability": f"1 - {2.0**-30:.40f}"} for name in model["hosts"]}
    (result,) = text_model(model).results
    assert ends(result.failure_probability) == close([hosted.enumerated(design)] * 2, 1e-9)
    assert result.failure_probability.upper < 1e-16


def test_where_it_fails(enumerating):
    """In a plain sequence, a component is blamed if it fails after all before it have worked."""
    design = DESIGN._replace(moves=[{state + 1: 1.0} for state in range(20)])
    states = hosted.all_states(10)
    failures = np.array(hosted.failures_of_components(design, states))
    first = failures * np.vstack([np.ones(1024), np.cumprod(1 - failures, axis=0)[:-1]])
    (result,) = hosted.analysis_of(design)().results
    found = {row.name: row.failure_probability for row in result.contributions}
    # Each of two hosts that are down takes a part, so only the whole is compared for those.
    expected = first @ hosted.chances_of(states, design.ups)
    assert sum(found.values()) == close(expected.sum(), 1e-9)
    software = first[:, -1] * math.prod(design.ups)
    for number in range(20):
        assert software[number] < found[f"C{number}"] < expected[number]


def test_intervals_and_evidence(enumerating):
    model = hosted.as_text(DESIGN)
    model["components"]["C3"]["reliability"] = {
        "evidence": [{"source": "lab", "intervals": [[0.9, 0.95, 0.5], [0.95, 1, 0.5]]}]
    }
    (result,) = text_model(model).results
    failures = [hosted.enumerated(with_reliability(DESIGN, 3, one)) for one in (1, 0.95, 0.9)]
    assert ends(result.failure_probability) == close(failures[::2], 1e-9)
    uppers = sorted(one.failure_probability.upper for one in result.evidence.focal_elements)
    assert uppers == close(failures[1:], 1e-9)


def test_sensitivity(enumerating):
    (result,) = umlrel.sensitivity(source(hosted.as_text(DESIGN))).results
    rows = {row.name: row for row in result.parameters}
    up, down = (hosted.enumerated(DESIGN._replace(ups=[one, *DESIGN.ups[1:]])) for one in (1, 0))
    assert rows["H0"].birnbaum == close(down - up, 1e-6)
    gain = hosted.enumerated(DESIGN) - hosted.enumerated(with_reliability(DESIGN, 3, 1))
    assert rows["C3"].improvement_potential == close(gain, 1e-6)


def test_states_that_are_left_out_make_every_figure_a_range(hurried):
    design = hosted.hosted(0, components=20, hosts=12, up=0.9)
    analysis = hosted.analysis_of(design, lifetimes=True)()
    (result,) = analysis.results
    perfect = design._replace(reliabilities=[1.0] * 20)
    for bounds, true in (
        (result.failure_probability, hosted.enumerated(design)),
        (result.availability, 1 - hosted.enumerated(perfect)),
        (result.mttf, hosted.mean_life(design)),
    ):
        assert bounds.lower < true < bounds.upper
    assert result.outer
    assert [note.code for note in analysis.diagnostics].count("outer-bound") == 3
    rows = {row.name: row.failure_probability for row in result.contributions}
    assert sum(rows.values()) == close(result.failure_probability.upper, 1e-9)
    assert "Many hosts down at once" in rows
    assert "A run that never ends" not in rows


def test_draws_that_leave_states_out_have_a_range_of_means(hurried):
    model = hosted.as_text(DESIGN)
    model["hosts"]["H0"]["availability"] = {"uniform": [0.9, 1]}
    (result,) = text_model(model, samples=200).results
    true = hosted.enumerated(DESIGN._replace(ups=[0.95, *DESIGN.ups[1:]]))
    assert result.mean_failure_probability.lower < true < result.mean_failure_probability.upper
    assert result.outer and result.evidence.outer


def test_what_has_no_bounds_to_give_refuses(hurried):
    model = source(hosted.as_text(DESIGN))
    found = umlrel.sensitivity(model)
    assert not found.results
    assert [note.code for note in found.diagnostics] == ["unsolvable"]
    evaluator = umlrel.evaluator(model)
    with pytest.raises(UnsolvableError, match="too many hosts"):
        evaluator([[0.99] * len(evaluator.parameters)])


def test_a_ring_of_poor_hosts_in_any_order_is_exact():
    """Its transfer matrix has the chance of a component, for each state of its two hosts."""
    pairs = [[host, (host + 1) % 60] for host in range(60)]
    random.Random(0).shuffle(pairs)
    moves = [{state + 1: 1.0} for state in range(60)]
    design = hosted.Hosted([0.99] * 60, pairs, moves, 60, [0.9] * 60, rack_size=1)
    (result,) = hosted.analysis_of(design)().results
    transfer = np.array([[0.9999, 0.99], [0.99, 0]]) * [0.9, 0.1]
    assert ends(result.reliability) == close([np.linalg.matrix_power(transfer, 60).trace()] * 2)
    assert not result.outer


def test_decomposition_is_tried_before_states_are_left_out(short_of_time):
    design = hosted.hosted(0, components=12, hosts=8, up=0.7)
    model = hosted.as_text(design)
    model["components"]["C3"]["reliability"] = [0.9, 1]
    (result,) = text_model(model).results
    failures = [hosted.enumerated(with_reliability(design, 3, one)) for one in (1, 0.9)]
    assert ends(result.failure_probability) == close(failures, 1e-9)
    assert not result.outer
    rows = {row.name: row.failure_probability for row in result.contributions}
    assert sum(rows.values()) == close(failures[1], 1e-9)
    assert "Many hosts down at once" not in rows


def test_a_costly_sample_is_exact_and_says_what_is_quicker(short_of_time):
    design = hosted.hosted(0, components=6, hosts=5, up=0.7)
    design = design._replace(moves=[{state + 1: 1.0} for state in range(6)])
    model = hosted.as_text(design)
    model["components"]["C3"]["reliability"] = {"uniform": [0.8, 1]}
    titles = []
    analysis = text_model(model, samples=9000, progress=lambda title, *_: titles.append(title))
    (result,) = analysis.results
    # Simpson's rule is exact, since two replicas make a parabola.
    failures = [hosted.enumerated(with_reliability(design, 3, one)) for one in (0.8, 0.9, 1)]
    mean = np.average(failures, weights=[1, 4, 1])
    assert ends(result.mean_failure_probability) == close([mean] * 2, 1e-6)
    assert not result.evidence.outer
    assert "--samples 2000" in titles[0]


def test_a_search_that_left_states_out_still_holds_the_best_case(enumerating, monkeypatch):
    """One point may get all states, where the search had time for only a few."""
    design = hosted.hosted(0, components=8, hosts=6, up=0.7)
    model = hosted.as_text(design)
    model["scenarios"]["Run"]["chain"]["states"]["C1"]["next"] = {
        "C2": [0.6, 0.9],
        "C5": [0.1, 0.4],
    }
    search = Bounder._search

    def hasty_search(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr(kernel, "MAX_CELLS", 3000)
            patch.setattr(kernel.Mean, "_solved", kernel.Mean._solve)
            return search(*arguments)

    monkeypatch.setattr(LastResort, "attempt", lambda _: None)
    monkeypatch.setattr(Bounder, "_search", hasty_search)
    (result,) = text_model(model).results
    assert result.outer
    for onward in (0.6, 0.9):
        moves = [design.moves[0], {2: onward, 5: 1 - onward}, *design.moves[2:]]
        failure = hosted.enumerated(design._replace(moves=moves))
        assert result.failure_probability.lower <= failure <= result.failure_probability.upper


def test_a_system_with_states_left_out_is_a_range(hurried):
    design = hosted.hosted(0, components=12, hosts=8, up=0.9)
    model = hosted.as_text(design)
    run = model["scenarios"]["Run"]
    model["scenarios"] = {"Day": {**run, "share": 0.7}, "Night": {**run, "share": 0.3}}
    analysis = text_model(model)
    assert analysis.system
    for result in (*analysis.results, *analysis.system):
        lower, upper = ends(result.failure_probability)
        assert lower < hosted.enumerated(design) < upper
        assert result.outer


def test_an_export_that_differs_from_a_bound_names_the_hosts(hurried):
    model = source(hosted.as_text(hosted.hosted(0, components=12, hosts=8, up=0.9)))
    with pytest.raises(UmlrelError) as raised:
        umlrel.export(model, "prism")
    assert "too many states" in raised.value.diagnostics[0].hint
