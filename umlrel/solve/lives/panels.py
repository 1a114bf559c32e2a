"""Many intervals at once, on each of which a function is a Chebyshev series."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from umlrel.solve.circuit import Array


class Rule:
    """Panels are rows (begin, end). Values have a row per panel and a column per node."""

    def __init__(self, degree: int) -> None:
        nodes = chebyshev.chebpts2(degree + 1)
        self._shares = (nodes + 1) / 2
        self._to_series = np.linalg.inv(chebyshev.chebvander(nodes, degree)).T
        means = np.zeros(degree + 1)
        means[::2] = 1 / (1 - np.arange(0, degree + 1, 2) ** 2)
        self._weights = self._to_series @ means

    def nodes(self, panels: Array) -> Array:
        """The first and the last are the panel's ends."""
        return panels[:, :1] + np.diff(panels) * self._shares

    def series(self, values: Array) -> Array:
        return values @ self._to_series

    def means(self, values: Array) -> Array:
        """By the quadrature of Clenshaw and Curtis."""
        return values @ self._weights

    def errors(self, values: Array) -> Array:
        """The size of the last terms of each series, which is more than it leaves out."""
        return np.asarray(np.abs(values @ self._to_series[:, -3:]).sum(axis=1))


def between(edges: Array) -> Array:
    return np.column_stack([edges[:-1], edges[1:]])


def halves(panels: Array) -> Array:
    """Each panel gives two rows."""
    middles = panels.mean(axis=1)
    return np.column_stack([panels[:, 0], middles, middles, panels[:, 1]]).reshape(-1, 2)


def evaluate(series: Array, rows: NDArray[np.intp], places: Array) -> Array:
    """Each row's series at its place between -1 and 1, by Clenshaw's recurrence."""
    doubled = 2 * places
    current = np.zeros(places.shape)
    previous = np.zeros(places.shape)
    for terms in series.T[:0:-1]:
        current, previous = terms.take(rows) + doubled * current - previous, current
    return series[:, 0].take(rows) + places * current - previous
