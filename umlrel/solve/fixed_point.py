"""Fixed points of circuits, by Newton's method."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from umlrel.solve.circuit import Array, Kernel, Number, Program, Term, terms_below
from umlrel.solve.errors import UnsolvableError

MAX_UNKNOWNS = 3000
_MAX_ROUNDS = 200
_TOLERANCE = 1e-11


def fixed_point(
    unknowns: Sequence[Term],
    images: Sequence[Number],
    start: Sequence[float],
    probabilities: Sequence[bool] = (),
) -> list[Number]:
    """The non-negative values at which each unknown equals its image, approached from `start`.

    `probabilities` says of each whether it is one. By default none is.
    """
    if len(unknowns) > MAX_UNKNOWNS:
        raise UnsolvableError(f"a recursion has more than {MAX_UNKNOWNS} unknowns")
    given = _parameters(unknowns, images)
    solve = Newton(
        Program([*unknowns, *given], images), start, probabilities or [False] * len(start)
    )
    return solve(given)


def _parameters(unknowns: Sequence[Term], images: Sequence[Number]) -> list[Term]:
    """The terms that the equations read and that depend on no unknown."""
    inner: set[Number] = set(unknowns)
    outer = [image for image in images if isinstance(image, Term)]
    for term in terms_below(images):
        if any(operand in inner for operand in term.operands):
            inner.add(term)
            outer.extend(operand for operand in term.operands if isinstance(operand, Term))
    return [term for term in dict.fromkeys(outer) if term not in inner]


class Newton(Kernel):
    """The program's inputs are the unknowns and then the operands; its outputs are the images."""

    def __init__(
        self, program: Program, start: Sequence[float], probabilities: Sequence[bool]
    ) -> None:
        self.program = program
        self.probabilities = probabilities
        self._start = np.array(start).reshape(-1, 1)
        self.results = len(start)

    def _system(self, point: Array) -> Array:
        """I minus the Jacobian, for each column of `point`."""
        size = self.results
        columns = point.shape[1]
        seeds = np.tile(np.eye(size), columns)
        slopes = self.program.gradient(np.repeat(point, size, axis=1), seeds)[:size]
        jacobians = slopes.T.reshape(columns, size, size)
        return np.eye(size) - np.nan_to_num(jacobians, posinf=0, neginf=0)

    def forward(self, operands: Array) -> Array:
        values = np.repeat(self._start, operands.shape[1], axis=1)
        for _ in range(_MAX_ROUNDS):
            point = np.vstack([values, operands])
            step = _solve(self._system(point), self.program(point) - values)
            stepped = np.maximum(values + step, 0.0)
            # One plain iteration after the step restores exact zeros, which a linear solve blurs.
            point[: self.results] = stepped
            previous = values
            values = self.program(point)
            # A diverging sum has a negative solution, which the step would hide by stopping at 0.
            change = np.maximum(np.abs(values - previous), np.abs(values - stepped))
            if np.all(change <= _TOLERANCE * values + 1e-300):
                return np.where(values > 1e-300, values, 0.0)
        raise UnsolvableError("the recursion is too close to never ending for an accurate answer")

    def backward(self, operands: Array, results: Array, adjoints: Array) -> Array:
        """By the implicit function theorem, so the iterations need not be replayed."""
        point = np.vstack([results, operands])
        seeds = _solve(self._system(point).transpose(0, 2, 1), adjoints)
        return self.program.gradient(point, seeds)[self.results :]


def _solve(systems: Array, columns: Array) -> Array:
    right = columns.T[:, :, None]
    try:
        solution = np.linalg.solve(systems, right)
    except np.linalg.LinAlgError:
        solution = np.linalg.pinv(systems) @ right
    return np.asarray(solution[:, :, 0].T, dtype=np.float64)
