import numpy as np

from umlrel.solve.circuit import Program, Term, apply, fraction
from umlrel.solve.derivatives import differentiated
from umlrel.solve.in_place import InPlace
from umlrel.solve.operations import EXP, RAISE


def test_recorded_derivatives_are_those_of_calculus():
    x, y, unused = Term(), Term(), Term()
    result = fraction(x * x, y - x) + apply(EXP, 2.0 * y) + apply(RAISE, x, y)
    program = differentiated(Program([x, y, unused], [x + y, result]), 1, [1, 0, 2])
    a, b, _ = inputs = np.random.default_rng(0).uniform([0, 2, 0], [1, 3, 1], (9, 3)).T

    total, _, by_y, by_x, by_unused = program(inputs)

    np.testing.assert_allclose(total, a + b)
    np.testing.assert_allclose(by_x, 2 * a / (b - a) + (a / (b - a)) ** 2 + b * a ** (b - 1))
    np.testing.assert_allclose(by_y, -((a / (b - a)) ** 2) + 2 * np.exp(2 * b) + a**b * np.log(a))
    assert not by_unused.any()


def test_a_program_gives_the_same_in_place():
    x, y = Term(), Term()
    square = x * x
    result = fraction(square + square, y - x) * apply(EXP, square)
    program = Program([x, y], [result, square, y, 0.25])
    inputs = np.random.default_rng(0).random((2, 10_000))  # more than one slice

    np.testing.assert_array_equal(InPlace(program)(inputs), program(inputs))
