"""Large chains, against closed forms and against the solver for full matrices."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.solve.ctmc.chains import chain_of, parts_chain
from umlrel.solve.ctmc.solution import Solution
from umlrel.solve.ctmc.sparse import SparseJumpSolver, SparseSolver
from umlrel.solve.ctmc.timetable import Timetable
from umlrel.solve.errors import UnsolvableError

TIMES = np.array([0, 1e-12, 0.5, 20, 300, 1e3, 8760, 1e6, 1e12, 1e18])


def all_down(failing, repair, times):
    total = failing + repair
    return (failing / total * -np.expm1(-np.outer(times, total))).prod(axis=1)


def assert_as_dense(solver, chain, readings, times=TIMES):
    dense = Solution(chain, readings)
    assert_allclose(solver.at(times), dense.at(times), rtol=1e-8, atol=1e-240)
    assert_allclose(solver.long_run(times[:5]), dense.long_run(times[:5]), rtol=1e-9)
    for reading in (0, 1):
        assert_allclose(solver.mean_time(reading), dense.mean_time(reading), rtol=1e-9)


def test_eleven_stiff_parts_keep_the_digits_of_their_rarest_state():
    failing = np.geomspace(1e-9, 1e-3, 11)
    repair = np.linspace(0.2, 1, 11)
    solution = Solution(*parts_chain(failing, repair))
    expected = all_down(failing, repair, TIMES)
    assert_allclose(solution.at(TIMES)[0, :, 1], expected, rtol=1e-9)
    assert_allclose(solution.long_run([0])[0, 0, 1], expected[-1], rtol=1e-9)


@pytest.mark.parametrize(
    ("failing", "repair", "fatal"),
    [(1e-9, 1, 2), (1e-4, 0.1, 3), (0.3, 0.1, 3), (0.3, 0, 4), (1e-3, 1, 1)],
)
def test_the_time_to_failure_has_a_geometric_tail(failing, repair, fatal):
    factors = np.linspace(1, 2, 5)
    chain, readings = parts_chain(failing * factors, repair * factors[::-1], fatal=fatal)
    assert_as_dense(SparseSolver(chain, readings, 1e9), chain, readings)


@pytest.mark.parametrize("fatal", [None, 3])
def test_tests_and_repairs_together(fatal):
    tests = [(20, 0), (30, 1)]
    chain, readings = parts_chain([1e-6, 1e-3, 1e-4, 1e-2], [0, 0, 0.5, 0.3], tests, fatal)
    solver = SparseJumpSolver(chain, readings, Timetable(chain.jumps), 1e9)
    assert_as_dense(solver, chain, readings)


@pytest.mark.parametrize("fatal", [None, 3])
def test_slow_changes_leave_the_long_run_to_linear_equations(fatal):
    chain, readings = parts_chain([1e-9, 1e-7, 1e-4, 1e-2], [0, 1e-8, 0.5, 0.3], fatal=fatal)
    assert_as_dense(SparseSolver(chain, readings, 1e9), chain, readings, TIMES[:6])


def test_a_change_too_slow_to_see_is_not_taken_for_the_long_run():
    moves = [(0, 1, 1), (1, 0, 1), (2, 3, 1), (3, 2, 1), (1, 2, 1e-15)]
    chain = chain_of(moves, 4)._replace(start=np.full((1, 4), 0.25))
    solver = SparseSolver(chain, np.eye(4)[None], 1e7)
    with pytest.raises(UnsolvableError):
        solver.at(np.array([1e18]))
    assert_allclose(solver.long_run(np.zeros(1))[0, 0], [0, 0, 0.5, 0.5])


def test_slow_changes_are_solved_in_full_matrices_while_those_fit():
    line = [(state, state + 1, 1.0) for state in range(1, 301)]
    solution = Solution(chain_of([(0, 1, 1e-9), *line, (301, 302, 1e-8)], 303), np.eye(303)[None])
    assert_allclose(solution.at([1e9])[0, 0, 0], np.exp(-1), rtol=1e-12)


def test_beyond_that_they_are_refused_only_for_late_times():
    failing = np.full(11, 1e-6)
    repair = np.array([0, 0, *[0.5] * 9])
    solution = Solution(*parts_chain(failing, repair))
    with pytest.raises(UnsolvableError, match=r"2,048 states.*fast and slow"):
        solution.at([1e12])
    assert_allclose(solution.at([50])[0, :, 1], all_down(failing, repair, [50]), rtol=1e-9)


def test_instant_repairs_do_not_make_a_large_chain_stiff():
    failing = np.full(11, 1e-3)
    repair = np.array([*[1e15] * 8, 0.1, 0.2, 0.3])
    chain, _ = parts_chain(failing, repair)
    last_three_down = (np.arange(2048) >> 8 == 7)[None, :, None]
    found = Solution(chain, last_three_down).at(TIMES)[0, :, 0]
    assert_allclose(found, all_down(failing[8:], repair[8:], TIMES), rtol=1e-9)


def test_equal_parts_without_repair_die_out_with_no_hub():
    failing = np.full(11, 1e-3)
    solution = Solution(*parts_chain(failing, np.zeros(11), fatal=11))
    times = np.array([1e-3, 1e3, 1e5, 1e24])
    expected = -np.expm1(11 * np.log1p(-np.exp(-times / 1000)))
    assert_allclose(solution.at(times)[0, :, 0], expected, rtol=1e-9)
    assert_allclose(solution.mean_time(0), sum(1000 / left for left in range(1, 12)), rtol=1e-9)
