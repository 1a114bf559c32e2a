"""The mean of random circuits, against a sum over every state of their draws."""

import math
import random
from itertools import product

import numpy as np
import pytest

from umlrel.solve.averaging import kernel
from umlrel.solve.averaging.body import Body
from umlrel.solve.averaging.kernel import Mean
from umlrel.solve.averaging.tables import Elimination
from umlrel.solve.circuit import Program, Term, apply
from umlrel.solve.errors import UnsolvableError
from umlrel.solve.expectation import Draw, single
from umlrel.solve.fixed_point import fixed_point
from umlrel.solve.operations import GEOMETRIC, POWER


class Circuit:
    """Success and failure of random steps on four hosts, and on two parts with a joint draw."""

    def __init__(self, seed, recursive=False):
        self.rng = random.Random(seed)
        self.free = [Term() for _ in range(3)]
        self.ups = [Term() for _ in range(6)]
        up = self.free[0]
        self.draws = [single(self.ups[0], (up, 1.0 - up))]
        self.draws += [single(term, (0.9, 0.1)) for term in self.ups[1:4]]
        joint = {self.ups[4]: [1.0, 0.0, 1.0], self.ups[5]: [1.0, 1.0, 0.0]}
        self.draws.append(Draw([0.8 * up, 0.2, 0.8 * (1.0 - up)], joint))
        success, failure = self._behaviour(3)
        if recursive:
            unknowns = [Term(), Term()]
            again = [0.3 * success * unknown for unknown in unknowns]
            images = [0.7 * success + again[0], failure + again[1]]
            success, failure = fixed_point(unknowns, images, [0.0, 1.0])
        self.outputs = [success, failure]

    def _behaviour(self, depth):
        rng = self.rng
        if depth == 0:
            works = rng.choice(self.ups) * rng.choice([1.0, 0.9, *self.free[1:]])
            return works, 1.0 - works
        (one, one_fails), (other, other_fails) = (self._behaviour(depth - 1) for _ in range(2))
        both, not_both = one * other, one_fails + one * other_fails
        leaves = 0.7 + 0.3 * not_both
        passes = apply(GEOMETRIC, both, not_both, 3.0)
        return rng.choice(
            [
                (both, not_both),
                (one + one_fails * other, one_fails * other_fails),
                (0.4 * one + 0.6 * other, 0.4 * one_fails + 0.6 * other_fails),
                (0.7 * both / leaves, not_both / leaves),
                (apply(POWER, both, not_both, 3.0), passes * not_both),
            ]
        )

    def by_every_state(self, points):
        body = Program([*self.ups, *self.free], self.outputs)
        total = 0.0
        for outcomes in product(*(range(len(draw.chances)) for draw in self.draws)):
            chosen = list(zip(self.draws, outcomes, strict=True))
            state = []
            for draw, outcome in chosen:
                state += [values[outcome] for values in draw.values.values()]
            chance = math.prod(draw.chances[outcome] for draw, outcome in chosen)
            inputs = np.vstack([np.outer(state, np.ones(points.shape[1])), points])
            total = total + Program(self.free, [chance])(points) * body(inputs)
        return total

    def program(self, purpose="outcome"):
        return Program(self.free, Mean(Body(self.draws, self.outputs), purpose).recorded())


@pytest.fixture
def enumerating(monkeypatch):
    monkeypatch.setattr(Elimination, "cells", lambda *_: math.inf)


def points_of(seed, count):
    return np.random.default_rng(seed).uniform(0.5, 0.99, (3, count))


def check_with_slopes(circuit, points):
    """The slopes are those at the first few points, by central differences."""
    program = circuit.program()
    steps = np.hstack([np.eye(3), -np.eye(3)]) * 1e-6
    expected = circuit.by_every_state(np.hstack([points, points[:, :1] + steps]))
    found = program(points)
    assert found[:2] == pytest.approx(expected[:, :-6], rel=1e-9, abs=1e-15)
    assert not found[2].any()
    slopes = (expected[1, -6:-3] - expected[1, -3:]) / 2e-6
    seeds = np.outer([0, 1, 0], np.ones(points.shape[1]))
    assert program.gradient(points, seeds)[:, 0] == pytest.approx(slopes, abs=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_elimination(seed):
    check_with_slopes(Circuit(seed), points_of(seed, 1 + 5 * (seed % 2)))


@pytest.mark.parametrize("seed", range(8))
def test_enumeration(seed, enumerating):
    check_with_slopes(Circuit(seed), points_of(seed, 1 + 40 * (seed % 2)))


@pytest.mark.parametrize("seed", range(3))
def test_vectors_that_differ_only_in_the_chances(seed, enumerating):
    points = points_of(seed, 20)
    points[1:] = 0.8
    check_with_slopes(Circuit(seed), points)


def test_a_recursion_is_solved_in_each_state():
    check_with_slopes(Circuit(1, recursive=True), points_of(1, 5))


def test_the_slope_by_a_host_that_is_never_down(enumerating):
    up, other, chance = Term(), Term(), Term()
    draws = [single(up, (chance, 1.0 - chance)), single(other, (0.9, 0.1))]
    failure = (1.0 - up) * (1.0 - other)
    means = Mean(Body(draws, [1.0 - failure, failure]), "outcome").recorded()
    slope = Program([chance], means).gradient(np.ones((1, 1)), np.array([[0.0], [1.0], [0.0]]))
    assert slope.item() == pytest.approx(-0.1)


@pytest.mark.parametrize("seed", range(1, 4))
def test_the_remainder_makes_up_for_what_is_left_out(seed, enumerating, monkeypatch):
    monkeypatch.setattr(kernel, "MAX_CELLS", 1000)
    circuit, points = Circuit(seed), points_of(seed, 1)
    success, failure, remainder = circuit.program()(points)[:, 0]
    true_success, true_failure = circuit.by_every_state(points)[:, 0]
    assert remainder > 0
    assert success <= true_success + 1e-15 and failure <= true_failure + 1e-15
    assert success + failure + remainder == pytest.approx(1)
    with pytest.raises(UnsolvableError, match="too many hosts"):
        circuit.program("exact")(points)
