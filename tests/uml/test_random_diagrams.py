"""Seeded random diagrams against exact fractions, a token simulation and a linear solve."""

import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from tests.support import close
from tests.support.papyrus import Model
from tests.support.random_diagrams import (
    draw_activity,
    draw_sequence,
    exact,
    random_tree,
    with_failures_scaled,
)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("scale", [1, Fraction(1, 10**14)], ids=["common", "rare"])
def test_nested_diagrams_equal_exact_fractions(seed, scale):
    rng = random.Random(seed)
    tree, model = with_failures_scaled(random_tree(rng, 4), scale), Model()
    draw_activity(model, tree, rng)
    draw_sequence(model.interaction(), tree)
    activity, activity_visits, talk, talk_visits = model.analyze(
        methods=["cheung", "visits"]
    ).results
    for result in (activity, talk):
        assert [result.reliability.lower, result.failure_probability.lower] == close(
            [exact(tree), 1 - exact(tree)]
        )
        assert sum(part.failure_probability for part in result.contributions) == close(
            1 - exact(tree)
        )
    assert activity_visits.failure_probability.lower == close(talk_visits.failure_probability.lower)
    assert activity_visits.reliability.lower <= float(exact(tree)) * (1 + 1e-12)


def random_net(rng):
    """Edges (source, target, probability) with forks and joins that cross at random, and cycles."""
    edges, tokens = [], ["*"]
    for number in range(14):
        here, move = tokens.pop(rng.randrange(len(tokens))), rng.random()
        if move < 0.3:
            edges += [(here, f"<{number}", None)]
            tokens += [f"<{number}"] * 2
        elif move < 0.5 and tokens:
            edges += [
                (end, f">{number}", None) for end in (here, tokens.pop(rng.randrange(len(tokens))))
            ]
            tokens.append(f">{number}")
        elif move < 0.7:
            edges += [(here, f"&{number}", None), (f"&{number}", f"a{number}", None)]
            edges += [
                (f"a{number}", f"?{number}", None),
                (f"?{number}", rng.choice([f"&{number}", "."]), 0.3),
            ]
            tokens.append(f"?{number}")
        else:
            edges.append((here, f"a{number}", None))
            tokens.append(f"a{number}")
    return edges + [(here, ".", None) for here in tokens]


def simulate(edges, reliabilities, rng):
    """One run of the plain token game, in a random order: the chance that no execution fails."""
    tokens, chance = Counter({0: 1}), 1.0
    while True:
        marked = [i for i, n in tokens.items() if n]
        enabled = []
        for index in marked:
            node = edges[index][1]
            needed = (
                [i for i, edge in enumerate(edges) if edge[1] == node]
                if node[0] == ">"
                else [index]
            )
            if all(tokens[i] for i in needed):
                enabled.append((node, needed))
        if not enabled:
            return chance
        node, needed = rng.choice(enabled)
        tokens.subtract(needed)
        chance *= reliabilities.get(node, 1)
        leaving = [i for i, edge in enumerate(edges) if edge[0] == node]
        if node[0] == "?":
            leaving = [leaving[rng.random() >= edges[leaving[0]][2]]]
        tokens.update(leaving)


@pytest.mark.parametrize("seed", range(15))
def test_crossing_forks_equal_a_token_simulation(seed):
    rng, model = random.Random(seed), Model()
    edges = random_net(rng)
    reliabilities = {
        target: rng.randint(75, 95) / 100 for _, target, _ in edges if target[0] == "a"
    }
    activity = model.activity().rate(**reliabilities)
    for edge in edges:
        activity.edge(*edge)
    runs = np.array([simulate(edges, reliabilities, rng) for _ in range(1200)])
    assert model.reliability() == pytest.approx(
        runs.mean(), abs=4 * runs.std() / len(runs) ** 0.5 + 1e-12
    )


@pytest.mark.parametrize("size", [5, 30, 250])  # the largest is dense enough for the array solver
def test_tangled_chains_equal_a_linear_solve(size):
    rng, model = np.random.default_rng(size), Model()
    reliabilities = rng.integers(950, 1000, size) / 1000
    activity = model.activity("Run", "* a0").rate(
        **{f"a{n}": r for n, r in enumerate(reliabilities)}
    )
    moves = np.zeros((size, size))
    for source in range(size):
        activity.edge(f"a{source}", ".", 0.1)
        for target in [(source + 1) % size, *rng.integers(0, size, 2)]:
            activity.edge(f"a{source}", f"a{target}", 0.3)
            moves[source, target] += 0.3
    visits = np.linalg.solve((np.eye(size) - reliabilities[:, None] * moves).T, np.eye(size)[0])
    cheung, by_visits = model.analyze(methods=["cheung", "visits"]).results
    assert cheung.reliability.lower == close(visits @ reliabilities * 0.1, 1e-10)
    blamed = {part.name: part.failure_probability for part in cheung.contributions}
    assert [blamed[f"a{n}"] for n in range(size)] == close(list(visits * (1 - reliabilities)), 1e-9)
    executions = np.linalg.solve((np.eye(size) - moves).T, np.eye(size)[0])
    assert by_visits.reliability.lower == close(np.prod(reliabilities**executions), 1e-10)
