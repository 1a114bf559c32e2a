"""Large chains: each method, its proof of accuracy, and the hand-over when it has none."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array

import umlrel
from tests.support import close, ends
from tests.support.matrices import (
    assembled,
    long_chain,
    long_chain_log_success,
    random_chain,
    widened,
)
from tests.support.papyrus import text_model
from umlrel.solve import approximations, chains, elimination
from umlrel.solve.levels import Levels
from umlrel.solve.sparse import SparseChain


def dense(chain):
    return np.linalg.solve(np.eye(len(chain[1])) - chain[0].toarray(), np.column_stack(chain[1:]))[
        0
    ]


def figures(result):
    return [result.reliability.lower, result.failure_probability.lower]


def shuffled(chain):
    order = np.append(0, 1 + np.random.default_rng(0).permutation(len(chain[1]) - 1))
    return chain[0][order][:, order], chain[1][order], chain[2][order]


@pytest.mark.parametrize("risk", [1e-19, 1e-6, 1e-2])
@pytest.mark.parametrize("arranged", [lambda chain: chain, shuffled], ids=["in order", "shuffled"])
def test_a_long_chain_at_both_extremes(risk, arranged):
    chain = long_chain(10_000, risk)
    result, log = umlrel.solve_chain(*arranged(chain)), long_chain_log_success(chain[2])
    assert result.method == "banded" and result.error_bound <= 1e-9
    assert figures(result) == close([math.exp(log), -math.expm1(log)], result.error_bound + 1e-13)


@pytest.mark.parametrize(("exits", "failing"), [(0.3, 1), (0.01, 1e-15), (1e-5, 1)])
def test_a_random_chain(exits, failing):
    chain = random_chain(1200, exits, failing=failing)
    result = umlrel.solve_chain(*chain)
    assert result.method == "mixing" and figures(result) == close(list(dense(chain)), 1e-9)


def test_exits_far_below_the_rounding_of_a_row():
    """Every state fails in the same ratio to its exits, so the walk does too."""
    moves, success, failure = random_chain(2000, 1e-20)
    leave = (success + failure) * np.linspace(0, 1, 2000)
    assert figures(umlrel.solve_chain(moves, 0.75 * leave, 0.25 * leave)) == close(
        [0.75, 0.25], 1e-9
    )


def layers(size=1500, count=30):
    """A chain that goes round in step, and so never mixes."""
    rng, states, width = np.random.default_rng(0), np.repeat(np.arange(size), 3), size // count
    targets = (states // width + 1) % count * width + rng.integers(width, size=len(states))
    failure = 1e-3 * (np.arange(size) < width)
    return shuffled(
        assembled(size, states, targets, np.full(len(states), 0.333), 1e-3 - failure, failure)
    )


def test_each_method_hands_over_to_the_next(monkeypatch):
    chain = layers()
    expected, used = list(dense(chain)), []
    for sound in ("reordered", "iterative", "factorised", ""):
        result = umlrel.solve_chain(*chain)
        assert figures(result) == close(expected, 1e-9)
        used.append(result.method)
        if sound:  # a solver that returns nonsense with confidence, as BiCGSTAB can
            useless = None if sound == "reordered" else lambda b, transposed: b * 0.5
            monkeypatch.setattr(approximations, sound, lambda moves, away, useless=useless: useless)
    assert used[1:] == ["iterative", "factorised", "elimination"]


def test_a_walk_that_is_too_stiff_for_any_proof_is_eliminated():
    """It drifts back to the start, so it takes about 9^205 steps to reach the end.

    The failure at the start is as rare.
    """
    size = 205
    states = np.arange(size)
    rows, columns = np.append(states[:-1], states[1:]), np.append(states[1:], states[:-1])
    chances = np.append(np.append(1.0, np.full(size - 2, 0.1)), np.full(size - 1, 0.9))
    success, failure = np.zeros(size), np.zeros(size)
    success[-1], failure[0] = 0.1, 1e-195
    result = umlrel.solve_chain(*assembled(size, rows, columns, chances, success, failure))
    through = Fraction(8, 9**size - 1)  # the gambler's chance to reach the end before the start
    assert result.method == "elimination"
    assert result.reliability.lower == close(through / (through + Fraction(1e-195)), 1e-9)


@pytest.mark.parametrize("make", [long_chain, random_chain])
def test_a_walk_that_never_ends_fails(make):
    moves, success, failure = make(1000)
    moves = moves.tolil()
    for state, other in ((500, 501), (501, 500)):
        moves[state], success[state], failure[state] = 0, 0, 0
        moves[state, other] = 1
    result = umlrel.solve_chain(moves, success, failure)
    moves[500, 501], failure[500] = 0, 1
    assert figures(result) == close(list(dense((moves, success, failure))), 1e-9)


@pytest.mark.parametrize("solver", [Levels, SparseChain])
@pytest.mark.parametrize("make", [long_chain, random_chain])
def test_visits(solver, make):
    moves, success, failure = make(400)
    moves.setdiag(0)
    moves.eliminate_zeros()
    matrix = np.diag(moves.sum(axis=1) + success + failure) - moves.toarray()
    entries = np.eye(400)[:, :1]
    assert solver(moves, success + failure).visits(entries) == pytest.approx(
        np.linalg.solve(matrix.T, entries), rel=1e-9, abs=1e-13
    )


def test_interval_chains_equal_an_enumeration_of_corners():
    rng, size = np.random.default_rng(1), 6
    targets, lower = rng.integers(size, size=size), rng.uniform(0.1, 0.4, size)
    found = []

    def chain(moved, rest):
        return csr_array((moved, (np.arange(size), targets)), shape=(size, size)), *(
            rest * np.eye(2)[np.arange(size) % 2].T
        )

    for corner in itertools.product([0, 0.5], repeat=size):
        found.append(dense(chain(lower + corner, 1 - lower - corner))[0])
    result = umlrel.solve_chain(*chain(lower, np.zeros(size)), upper=chain(lower + 0.5, 1 - lower))
    assert ends(result.reliability) == close([min(found), max(found)], 1e-9)


def test_a_large_interval_chain_against_value_iteration():
    lower, upper = widened(random_chain(300, exits=0.2, degree=2))
    least, most = (np.column_stack([moves.toarray(), *exits]) for moves, *exits in (lower, upper))
    expected = []
    for sense in (1, -1):
        values = np.append(np.zeros(300), [1.0, 0.0])
        for _ in range(150):
            order = np.argsort(sense * values)
            room, left = (most - least)[:, order], 1 - least.sum(axis=1, keepdims=True)
            values[:300] = (
                least @ values + np.clip(left - room.cumsum(axis=1) + room, 0, room) @ values[order]
            )
        expected.append(values[0])
    assert ends(umlrel.solve_chain(*lower, upper=upper).reliability) == close(expected, 1e-9)


@pytest.mark.parametrize("value", [0.999, [0.99, 0.999]])
def test_analyze_uses_the_same_solver(monkeypatch, value):
    moves, _, _ = random_chain(300, 0.05, degree=6)
    rows = moves.tolil()
    states = {
        f"s{n}": {
            "run": "AB"[n % 2],
            "next": {
                **{f"s{t}": p for t, p in zip(rows.rows[n], rows.data[n], strict=True)},
                "end": 0.05,
            },
        }
        for n in range(300)
    }
    model = {
        "components": {"A": value, "B": 0.9999},
        "scenarios": {"S": {"chain": {"start": "s0", "states": states}}},
    }
    monkeypatch.setattr(elimination, "_LARGE", 250)
    monkeypatch.setattr(chains, "_DENSE_STATES", 10)
    (result,) = text_model(model).results
    works = np.where(np.arange(300) % 2, 0.9999, np.min(value))
    visits = np.linalg.solve((np.eye(300) - works[:, None] * moves.toarray()).T, np.eye(300)[0])
    assert result.reliability.lower == close(visits @ works * 0.05, 1e-9)
    assert result.contributions[0].failure_probability == close(
        (visits * (1 - works))[::2].sum(), 1e-8
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0.5]], [0.2], [0.2]), "add up to 0.9"),
        (([[0.5]], [0.6], [-0.1]), "not a probability"),
        (([[math.nan]], [0.5], [0.5]), "not a probability"),
        (([[0.5, 0]], [0.5], [0]), "shape"),
        (([[0.5]], [0.5], [0], 1), "no state 1"),
    ],
)
def test_bad_chains(arguments, message):
    with pytest.raises(umlrel.UmlrelError, match=message):
        umlrel.solve_chain(*arguments)


def test_a_bad_end_far_behind_closed_branches_is_found():
    """Stopping gets better along the way, and only the very last stop is bad."""
    size = 30
    states, upper = np.arange(size), np.zeros((2 * size, 2 * size))
    upper[states[:-1], states[1:]] = upper[states, size + states] = 1
    stops = np.append(0.9 + 0.09 * states[:-1] / size, 0.1)
    exits = np.append(np.zeros(size), stops), np.append(np.zeros(size), 1 - stops)
    assert umlrel.solve_chain(0 * upper, *exits, upper=(upper, *exits)).reliability.lower == close(
        0.1
    )
    chain = {
        f"s{n}": {"run": "Go", "next": {f"t{n}": [0, 1], f"s{n + 1}": [0, 1]}}
        for n in range(size - 1)
    }
    chain |= {f"s{size - 1}": {"run": "Go", "next": f"t{size - 1}"}} | {
        f"t{n}": {"next": "end"} for n in range(size)
    }
    components = {"Go": 1} | {f"t{n}": stop for n, stop in enumerate(stops.tolist())}
    (result,) = text_model(
        {"components": components, "scenarios": {"S": {"chain": {"start": "s0", "states": chain}}}}
    ).results
    assert result.reliability.lower <= 0.1 + 1e-12 and (
        result.outer or result.reliability.lower == close(0.1)
    )


def test_corners_of_interval_chains():
    assert ends(umlrel.solve_chain([[0]], [0], [0], upper=([[1]], [1], [0])).reliability) == [0, 1]
    tiny = umlrel.solve_chain([[0]], [1 - 3e-18], [1e-18], upper=([[0]], [1 - 1e-18], [3e-18]))
    assert ends(tiny.failure_probability) == close([1e-18, 3e-18])
    twice = csr_array(([0.25, 0.25], [1, 1], [0, 2, 2]), shape=(2, 2))
    found = umlrel.solve_chain(
        [[0, 0.2], [0, 0]], [0.2, 0], [0, 1], upper=(twice, [0.8, 0], [0, 1])
    )
    assert ends(found.reliability) == close([0.5, 0.8])
    with pytest.raises(umlrel.UmlrelError, match="too many to tell"):
        umlrel.solve_chain(
            [[0.25] * 2] * 2,
            [1e-18, 0],
            [0, 1e-18],
            upper=([[0.75] * 2] * 2, [2e-18, 0], [0, 2e-18]),
        )


def test_an_exit_that_underflows_is_never_taken_for_a_trap():
    size = 400
    moves = np.diag(np.full(size - 1, 0.9), 1) + np.diag(np.full(size - 1, 0.1), -1)
    moves[-1, -1] = 0.9
    with pytest.raises(umlrel.UmlrelError, match="below 1e-200"):
        umlrel.solve_chain(moves, 0.1 * np.eye(size)[0], np.zeros(size))
    states = {
        f"s{n}": {
            "run": "A",
            "next": {f"s{min(n + 1, size - 1)}": 0.9, f"s{n - 1}" if n else "end": 0.1},
        }
        for n in range(size)
    }
    found = text_model(
        {"components": {"A": 1}, "scenarios": {"S": {"chain": {"start": "s0", "states": states}}}}
    )
    assert [diagnostic.code for diagnostic in found.diagnostics] == ["unsolvable"]
