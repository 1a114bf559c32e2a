"""Branching designs: the bound holds, and what is proven is what brute force finds."""

import copy
import itertools

import numpy as np
import pytest

import umlrel
from tests.support import close
from tests.support.random_allocations import SHAPES, Allocation
from umlrel.solve.submodular import Steps, Walk
from umlrel.studies.optimize import prover, search


@pytest.fixture(autouse=True)
def small_problems_take_every_turn(monkeypatch):
    """They go to the prover, which splits its nodes; and no local search finds the answer."""
    monkeypatch.setattr(search, "_FEW", 1e-30)
    monkeypatch.setattr(search.Search, "_exchange", lambda self: None)
    monkeypatch.setattr(prover, "_MOST_LISTED", 8)


def front_by_brute_force(problem, most=3):
    designs = np.array(list(itertools.product(range(1, most + 1), repeat=len(problem.names))))
    for total in ("cost", "weight"):
        limit = problem.limits.get(f"max_{total}", np.inf)
        designs = designs[designs @ problem.column(total) <= limit]
    front = []
    figures = zip(designs @ problem.column("cost"), -problem.reliability(designs), strict=True)
    for cost, negated in sorted(figures):
        if not front or -negated > front[-1][1] * (1 + 1e-13):
            front.append((cost, -negated))
    return front


def check(problem):
    costs, figures = zip(*front_by_brute_force(problem), strict=True)
    found = umlrel.optimize(problem.model(), time_limit=1e6, **problem.limits)
    assert found.optimal and found.pareto_complete
    assert [design.cost for design in found.pareto] == close(costs)
    assert [design.reliability.lower for design in found.pareto] == close(figures, 1e-11)
    middle = len(costs) // 2
    target = repr(float(figures[middle] + figures[middle - 1]) / 2)
    cheapest = umlrel.optimize(problem.model(), min_reliability=target, **problem.limits)
    assert cheapest.optimal
    assert cheapest.best.cost == close(costs[middle])
    assert cheapest.best.reliability.lower == close(figures[middle], 1e-11)


@pytest.mark.parametrize(("seed", "shape"), list(enumerate(SHAPES)))
def test_random_branching_designs(seed, shape):
    check(Allocation(shape, seed, size=6, room=1.7, weighed=seed % 2, most=3, least=0.6))


def with_redundancy(seed):
    problem = Allocation("nested", seed, size=5, room=1.7, most=3, least=0.4)
    pair = {"parallel": ["C0", "C1"]}
    again = {"retry": {"block": {"sequence": ["C2", "C3"]}, "attempts": 2}}
    either = {"one_of": [{"block": "C4", "probability": 0.5}, {"block": "C0"}]}
    problem.block = {"sequence": [pair, again, {"loop": {"block": either, "count": 3}}]}
    return problem


def test_parts_that_make_up_for_each_other():
    check(with_redundancy(0))


def test_branches_that_are_intervals():
    problem = Allocation("nested", 3, size=5, room=1.7, most=3, least=0.6)

    def block(first, second):
        one = [{"block": "C0", "probability": first}, {"block": "C1"}]
        other = [{"block": {"sequence": ["C1", "C2"]}, "probability": second}, {"block": "C3"}]
        return {"sequence": [{"one_of": one}, "C4", {"one_of": other}]}

    corners = []
    for ends in itertools.product([0.1, 0.9], [0.3, 0.6]):
        corners.append(copy.copy(problem))
        corners[-1].block = block(*ends)
    problem.block = block([0.1, 0.9], [0.3, 0.6])
    problem.reliability = lambda designs: np.min([one.reliability(designs) for one in corners], 0)
    check(problem)


def test_a_proof_that_is_cut_short_is_none():
    problem = Allocation("loops", 0, size=4, most=3)
    assert not umlrel.optimize(problem.model(), time_limit=1e-9, **problem.limits).optimal


def test_a_target_out_of_reach_is_proven_to_be():
    problem = Allocation("loops", 0, size=4, most=3)
    with pytest.raises(umlrel.UmlrelError, match="no design within the limits reaches"):
        umlrel.optimize(problem.model(), min_reliability=0.99999, **problem.limits)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_bound_holds_for_any_order_and_is_exact_on_its_walk(shape):
    problem = Allocation(shape, 0, size=5, least=0.3)

    def failure(choices):
        return 1 - problem.reliability(3 - choices)

    parts = np.random.default_rng(0).permutation(np.repeat(np.arange(5), 3))
    options = np.array(
        [np.count_nonzero(parts[:place] == part) for place, part in enumerate(parts)]
    )
    walk = Walk(Steps(parts, options), np.ones((5, 3), dtype=bool), np.zeros(5, dtype=bool))
    passed = failure(walk.choices)
    table = walk.bound(passed)
    designs = np.array(list(itertools.product(range(3), repeat=5)))
    assert (passed[0] + table[np.arange(5), designs].sum(axis=1) <= failure(designs) + 1e-15).all()
    assert list(passed[0] + table[np.arange(5), walk.choices].sum(axis=1)) == close(list(passed))
