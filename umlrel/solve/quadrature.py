"""Integrals and long sums of functions that are smooth and never negative."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError

#: From times to values, in the shape (functions, times).
Integrand = Callable[[Array], Array]

_NODES = 16
#: The error that a panel may have, by a cautious estimate, as a part of the integral it is in.
_TOLERANCE = 1e-9
#: After so many rounds of halving, the error may be this large.
_MOST_ROUNDS, _LAST_TOLERANCE = 10, 1e-7
#: Below this, a float has too few digits to converge.
_UNDERFLOW = 1e-280
_PANELS_AT_ONCE = 128
#: Each panel, or block of a sum, is this much longer than all before it.
GROWTH = 4
#: So many terms of a sum are added one by one.
_PLAIN_TERMS = 32


@cache
def _gauss_legendre() -> tuple[Array, Array]:
    """The nodes from 0 to 1; and the weights of the mean, and of the two highest coefficients."""
    nodes, _ = legendre.leggauss(_NODES)
    coefficients = np.linalg.inv(legendre.legvander(nodes, _NODES - 1)).astype(float)
    return (nodes + 1) / 2, coefficients[[0, -2, -1]].T


def growing(first: float, last: float) -> Array:
    """The edges of panels from 0 to `last`, for something that changes on every scale of time."""
    edges = [0.0]
    while first < last:
        edges.append(first)
        first *= GROWTH
    return np.array([*edges, last])


def integrals(integrand: Integrand, edges: Array, ends: Array) -> Array:
    """From the first edge to each of the `ends`, which ascend. Panels are halved as needed."""
    edges = np.union1d(edges, ends)
    lower, upper = edges[:-1], edges[1:]
    sums: Array | float = 0.0
    for rounds in range(_MOST_ROUNDS + 1):
        values, errors = _over_panels(integrand, lower, upper)
        first_end = np.searchsorted(ends, upper)
        counts_towards = first_end[:, None] <= np.arange(len(ends))
        totals = sums + values @ counts_towards
        tolerance = _TOLERANCE if rounds < _MOST_ROUNDS else _LAST_TOLERANCE
        is_rough = (errors > tolerance * totals[:, first_end] + _UNDERFLOW).any(axis=0)
        if not is_rough.any():
            return totals
        sums = sums + values[:, ~is_rough] @ counts_towards[~is_rough]
        middle = (lower[is_rough] + upper[is_rough]) / 2
        lower = np.concatenate([lower[is_rough], middle])
        upper = np.concatenate([middle, upper[is_rough]])
    raise UnsolvableError("an integral over time does not reach its accuracy")


def _over_panels(integrand: Integrand, lower: Array, upper: Array) -> tuple[Array, Array]:
    nodes, weights = _gauss_legendre()
    widths = upper - lower
    times = lower[:, None] + widths[:, None] * nodes
    chunks = []
    for start in range(0, len(times), _PANELS_AT_ONCE):
        values = integrand(times[start : start + _PANELS_AT_ONCE].ravel())
        chunks.append(values.reshape(len(values), -1, _NODES) @ weights)
    mean, *highest = np.moveaxis(np.concatenate(chunks, axis=1), -1, 0) * widths
    return mean, np.abs(highest).sum(axis=0)


def summation_rule(count: float) -> tuple[Array, Array]:
    """Whole numbers and weights that add up a smooth, dying function over 0, 1, ... to `count`.

    In each block it is a polynomial through a few of its values, summed by Euler and Maclaurin.
    """
    numbers: list[Array] = [np.arange(_PLAIN_TERMS, dtype=float)]
    weights: list[Array] = [np.ones(_PLAIN_TERMS)]
    first = float(_PLAIN_TERMS)
    while first < count:
        half = first * (GROWTH - 1) / 2
        chosen = np.floor(first + 2 * half * _gauss_legendre()[0])
        scaled = (chosen - first + 0.5) / half - 1
        basis = legendre.legvander(scaled, _NODES - 1)
        numbers.append(chosen)
        weights.append(np.linalg.solve(basis.T, _sums_of_polynomials(half)).astype(float))
        first *= GROWTH
    return np.concatenate(numbers), np.concatenate(weights)


def _sums_of_polynomials(half: float) -> Array:
    """Of each Legendre polynomial, over the middles of 2 x `half` equal cells from -1 to 1."""
    sums = np.zeros(_NODES)
    sums[0] = 2 * half
    for order, factor in ((1, -1 / 24), (3, 7 / 5760), (5, -31 / 967680)):
        derivatives = legendre.legder(np.eye(_NODES), order)
        rise = legendre.legval(1.0, derivatives) - legendre.legval(-1.0, derivatives)
        sums += factor * rise * (1 / half) ** order
    return sums
