"""Intervals where reliability is not monotone: the bounds hold, and are attained."""

import itertools
import random

import numpy as np
import pytest

import umlrel
from tests.support import close, ends
from tests.support.papyrus import Model, text_model
from umlrel.solve import extremes, range_reduction


def tight(result):
    assert not result.outer
    return ends(result.reliability)


@pytest.fixture
def three_ways(model):
    model.activity("Run", "* ?d a .", "?d b .", "?d c .").rate(a=0.9, b=0.7, c=0.2)
    return model


@pytest.mark.parametrize(
    ("branches", "worst", "best"),
    [
        ("a: [0.1, 0.6], b: [0.2, 0.5], c: [0.1, 0.3]", (0.2, 0.5, 0.3), (0.6, 0.3, 0.1)),
        ("a: [0.1, 0.3], b: [0.2, 0.5]", (0.1, 0.2, 0.7), (0.3, 0.5, 0.2)),
        ("a: [0.3, 0.8], b: [0.1, 0.6]", (0.3, 0.1, 0.6), (0.8, 0.2, 0)),
        ("a: [0.1, 0.9], b: 0.3, c: 0.3", (0.4, 0.3, 0.3), (0.4, 0.3, 0.3)),
        ("a: [0.2, 0.6]", (0.2, 0.4, 0.4), (0.6, 0.2, 0.2)),
    ],
)
def test_interval_branches_still_add_up_to_one(three_ways, branches, worst, best):
    yaml = (
        "branches: {"
        + ", ".join(
            f"d -> {part}" for part in branches.replace(", b", "|b").replace(", c", "|c").split("|")
        )
        + "}"
    )
    assert tight(three_ways.result(yaml)) == close(
        [np.dot(p, [0.9, 0.7, 0.2]) for p in (worst, best)]
    )


@pytest.mark.parametrize(
    "branches",
    [
        "{d -> a: [0.6, 0.7], d -> b: [0.5, 0.6]}",
        "{d -> a: [0, 0.3], d -> b: [0, 0.3], d -> c: [0, 0.3]}",
        "{d -> a: 'beta(1, 1)', d -> b: 0.5}",
    ],
)
def test_branch_intervals_that_cannot_add_up(three_ways, branches):
    assert three_ways.error(f"branches: {branches}").code == "branch-sum"


def test_unknown_branches_give_the_best_and_the_worst_case(three_ways):
    assert tight(three_ways.result(unknown_branches="bounds")) == close([0.2, 0.9])
    assert tight(three_ways.result("branches: {d -> c: 0.5}", unknown_branches="bounds")) == close(
        [0.45, 0.55]
    )
    assert three_ways.codes(unknown_branches="bounds") == ["branch-unknown"]


def test_an_unknown_cycle_may_never_end_and_an_unknown_opt_may_always_run(model):
    model.activity("Run", "* &m a ?d &m", "?d ?e b .", "?e ?f c .", "?f .").rate(
        a=0.9, b=0.5, c=0.1
    )
    model.interaction().combined("opt").send(None, "X").tag(reliability=0.7)
    cycle, option = model.analyze(unknown_branches="bounds").results
    assert [*tight(cycle), *tight(option)] == close([0, 0.9, 0.7, 1])


def test_a_tiny_interval_exit_keeps_its_digits(model):
    model.activity("Run", "* &m a ?d &m", "?d .")["a"].tag(unreliability=1e-15)
    final = f"ActivityFinalNode {model.children[0]['.'].id}"
    result = model.result(
        f"branches: {{d -> m: [0.5, 0.999999999999999], d -> {final}: [1e-15, 0.5]}}"
    )
    assert ends(result.failure_probability) == close([2e-15, 0.5], 1e-9)


def test_a_variable_has_one_value_so_the_best_case_can_lie_inside(model):
    model.activity("Run", "* a b .").rate(a="$x", b="1 - $x")
    assert tight(model.result(variables={"x": (0.2, 0.9)})) == close([0.09, 0.25], 1e-9)


def test_a_variable_shared_by_two_decisions(model):
    model.activity("Run", "* ?d $p a ?e", "?d ?e $p .", "?e b .").rate(a=0.5, b=0.5)
    assert tight(model.result(variables={"p": (0.1, 0.9)})) == close([0.95 * 0.55, 0.75**2], 1e-9)


def test_formulas_that_always_add_up(model):
    activity = model.activity("Run", "* &m a ?d").rate(a=0.9)
    activity.edge("?d", "&m", "1 - 1/$n")
    activity.edge("?d", ".", "1/$n")
    assert tight(model.result(variables={"n": (2, 10)})) == close([0.09 / 0.19, 0.45 / 0.55], 1e-9)


def test_the_rbd_of_a_choice_is_least_in_the_middle(model):
    model.activity("Run", "* ?d a .", "?d b .").rate(a=0.5, b=0.5)
    assert tight(model.result(methods="rbd", unknown_branches="bounds")) == close(
        [0.5, 0.75**2], 1e-9
    )


def test_a_break_in_a_counted_loop(model):
    loop = model.interaction().combined("loop", bounds=(4, 4))
    loop.combined("break", "[0, 1]").send(None, "X").tag(reliability=0.7)
    loop.send(None, "Y").tag(reliability=0.9)
    p = np.linspace(0, 1, 400_001)
    values = (0.9 * (1 - p)) ** 4 + 0.7 * p * sum((0.9 * (1 - p)) ** k for k in range(4))
    assert tight(model.result()) == close([values.min(), values.max()], 1e-9)


def test_an_interval_common_cause(model):
    model.activity("Run", "* a .")
    result = model.result(
        "components: {a: {reliability: 0.9, replicas: 2, common_cause: [0.05, 0.2]}}"
    )
    assert tight(result) == close(
        [0.9**b * (1 - (1 - 0.9 ** (1 - b)) ** 2) for b in (0.2, 0.05)], 1e-9
    )


def test_what_cannot_be_settled_is_marked_as_an_outer_bound(model, monkeypatch):
    activity = model.activity("Walk")
    activity.node("call", "CallBehaviorAction", behavior=activity)
    activity.flow("* a ?d $p call .", "?d .").rate(a="0.5 + $p")
    assert tight(model.result(variables={"p": (0.1, 0.4)})) == close([0.54 / 0.94, 0.54 / 0.64])

    monkeypatch.setattr(range_reduction, "_MAX_ROUNDS", 0)
    monkeypatch.setattr(extremes, "_MAX_ROUNDS", 1)
    result = model.result(variables={"p": (0.1, 0.4)})
    assert result.outer
    assert "outer-bound" in model.codes(variables={"p": (0.1, 0.4)})
    assert result.reliability.lower <= 0.54 / 0.94 < 0.54 / 0.64 <= result.reliability.upper


def random_interval_chain(rng, size):
    reliabilities = [rng.randint(60, 100) / 100 for _ in range(size)]
    rows = []
    for _ in range(size):
        targets = [*rng.sample(range(size), 2), size]
        middles = np.array([rng.random() + 0.3 for _ in targets])
        middles /= middles.sum()
        rows.append(
            {
                t: [
                    round(m * rng.uniform(0.2, 0.95), 3),
                    round(min(1, m * rng.uniform(1.05, 2)), 3),
                ]
                for t, m in zip(targets, middles, strict=True)
            }
        )
    return reliabilities, rows


def corners(row):
    for order in itertools.permutations(row):
        point = {target: low for target, (low, _) in row.items()}
        for target in order:
            point[target] += min(row[target][1] - point[target], 1 - sum(point.values()))
        yield point


def solved(reliabilities, points, method):
    size = len(points)
    moves = np.array([[point.get(target, 0) for target in range(size + 1)] for point in points])
    if method == "visits":
        return np.prod(np.power(reliabilities, np.linalg.inv(np.eye(size) - moves[:, :-1])[0]))
    moves *= np.array(reliabilities)[:, None]
    return np.linalg.solve(np.eye(size) - moves[:, :-1], moves[:, -1])[0]


def as_text_model(reliabilities, rows, **more):
    names = [*(f"S{n}" for n in range(len(rows))), "end"]
    states = {
        name: {"next": {names[t]: p for t, p in row.items()}}
        for name, row in zip(names, rows, strict=False)
    }
    return {
        "components": dict(zip(names, reliabilities, strict=False)),
        "scenarios": {"Run": {"chain": {"start": "S0", "states": states}}},
        **more,
    }


@pytest.mark.parametrize("method", ["cheung", "visits"])
@pytest.mark.parametrize("seed", range(15))
def test_interval_chains_equal_an_enumeration_of_corners(seed, method):
    reliabilities, rows = random_interval_chain(random.Random(seed), 4)
    values = [
        solved(reliabilities, points, method)
        for points in itertools.product(*(list(corners(row)) for row in rows))
    ]
    (result,) = text_model(as_text_model(reliabilities, rows), methods=method).results
    assert tight(result) == close([min(values), max(values)], 1e-11)


@pytest.mark.parametrize("seed", range(4))
def test_with_hosts_sampled_points_lie_inside_the_bounds(seed):
    rng = random.Random(seed)
    reliabilities, rows = random_interval_chain(rng, 2)
    content = as_text_model(reliabilities, rows, hosts={"H": 0.7})
    content["components"]["S1"] = {"reliability": reliabilities[1], "host": "H"}
    (result,) = text_model(content).results
    values = []
    for _ in range(300):
        pairs, part = (
            [rng.sample(list(corners(row)), 2) for row in rows],
            rng.choice([0, rng.random()]),
        )
        points = [{t: part * a[t] + (1 - part) * b[t] for t in a} for a, b in pairs]
        values.append(
            0.7 * solved(reliabilities, points, "cheung")
            + 0.3 * solved([reliabilities[0], 0], points, "cheung")
        )
    assert (
        result.reliability.lower - 1e-12
        <= min(values)
        <= max(values)
        <= result.reliability.upper + 1e-12
    )
    assert ends(result.reliability) == pytest.approx([min(values), max(values)], abs=2e-3)


def test_the_evaluator_takes_a_batch():
    model = Model()
    model.activity("Run", "* &m a ?d 0.5 b &m", "?d .").rate(a=0.9, b=0.8)
    evaluate = umlrel.evaluator(model.source())
    a, b = vectors = np.random.default_rng(0).random((2, 20_000))
    assert [parameter.name for parameter in evaluate.parameters] == ["a", "b"]
    np.testing.assert_allclose(
        evaluate(vectors.T), [a / (2 - a * b), 1 - a / (2 - a * b)], rtol=1e-11
    )


@pytest.mark.parametrize(("way_out", "expected"), [(0, ["cycle-may-not-end"]), (0.01, [])])
def test_a_cycle_that_may_never_end_is_an_assumption(way_out, expected):
    states = {"Wait": {"next": {"Wait": [0.5, 1], "B": [way_out, 0.5]}}, "B": {"next": "end"}}
    found = text_model(
        {
            "components": {"Wait": 1, "B": 0.9},
            "scenarios": {"S": {"chain": {"start": "Wait", "states": states}}},
        }
    )
    assert [diagnostic.code for diagnostic in found.diagnostics] == expected
    assert found.results[0].assumptions == len(expected)


def test_an_mttf_that_is_only_enclosed_says_so():
    chain = {
        "start": {"A": [0, 1], "B": [0, 1]},
        "states": {"A": {"next": "end"}, "B": {"next": "end"}},
    }
    components = {"A": {"mttf": "100 h"}, "B": {"mttf": "60 h", "replicas": 3}}
    found = text_model(
        {"mission_time": "10 h", "components": components, "scenarios": {"S": {"chain": chain}}}
    )
    assert found.results[0].mttf.lower <= 100 < 110 <= found.results[0].mttf.upper
    assert [diagnostic.code for diagnostic in found.diagnostics] == ["outer-bound"]


def test_an_mttf_that_no_branch_moves_is_exact():
    states = {
        "A": {"next": {"A": [0.1, 0.3], "B": None}},
        "B": {"next": {"A": [0.2, 0.4], "end": None}},
    }
    found = text_model(
        {
            "mission_time": "10 h",
            "hosts": {name: {"mttf": "1000 h", "mttr": "5 h"} for name in ("H", "G")},
            "components": {
                "A": {"reliability": 0.99, "host": "H"},
                "B": {"reliability": 0.98, "host": "G"},
            },
            "scenarios": {"S": {"chain": {"start": "A", "states": states}}},
        }
    )
    # Every run needs both hosts.
    mttf = found.results[0].mttf
    assert (mttf.lower, mttf.upper) == pytest.approx((500, 500), rel=1e-9)
    assert "outer-bound" not in [diagnostic.code for diagnostic in found.diagnostics]


def test_costs_that_share_a_variable():
    components = {
        "A": {"reliability": 1, "cost": "100 * $p"},
        "B": {"reliability": 1, "cost": "100 * (1 - $p)"},
    }
    found = text_model(
        {
            "variables": {"p": [0, 1]},
            "components": components,
            "scenarios": {"S": {"block": {"series": ["A", "B"]}}},
        }
    )
    assert ends(found.totals[0].cost) == [100, 100]
