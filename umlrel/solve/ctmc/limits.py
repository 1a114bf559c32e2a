"""The long run of one large chain, from linear equations, which slow changes do not hold up."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from umlrel.solve.circuit import Array
from umlrel.solve.sparse import SparseChain, leading_to


class Limits:
    """`inflows` has the rates, with a row for each target and a column for each source."""

    def __init__(self, inflows: Any, start: Array) -> None:
        self._reached = leading_to(inflows, start > 0)
        self._rates = inflows.T.tocsr()[self._reached][:, self._reached]
        self._start = start[self._reached]
        self._exits = self._rates.sum(axis=1)
        _, self._classes = connected_components(self._rates, connection="strong")
        moves = self._rates.tocoo()
        leaves = self._classes[moves.row] != self._classes[moves.col]
        self._transient = np.isin(self._classes, self._classes[moves.row[leaves]])

    def long_run(self, readings: Array) -> Array:
        """Each closed class has its own means, which count by the chance to end in that class."""
        means = self._class_means(readings[self._reached])
        expected = means + self._gained_within(self._transient, self._rates @ means)
        return self._start @ expected

    def mean_time(self, reading: Array) -> float:
        reading = reading[self._reached]
        if reading[~self._transient].any():
            return np.inf
        return float(self._start @ self._gained_within(self._transient, reading[:, None])[:, 0])

    def _class_means(self, readings: Array) -> Array:
        """For each state of a closed class, the gains of a round trip over the trip's length."""
        closed = np.flatnonzero(~self._transient)
        slowest_first = closed[np.argsort(self._exits[closed])]
        classes, firsts = np.unique(self._classes[slowest_first], return_index=True)
        hubs = slowest_first[firsts]
        away = ~self._transient
        away[hubs] = False
        gains = np.column_stack([readings, np.ones(len(readings))])
        trips = gains[hubs] + self._rates[hubs] @ self._gained_within(away, gains)
        means = np.zeros(readings.shape)
        hub_means = trips[:, :-1] / trips[:, -1:]
        means[closed] = hub_means[np.searchsorted(classes, self._classes[closed])]
        return means

    def _gained_within(self, inside: NDArray[np.bool_], gains: Array) -> Array:
        """From each state, the integral of the gains per hour until these states are left."""
        totals = np.zeros(gains.shape)
        if not gains[inside].any():
            return totals
        stays = 1 / self._exits[inside, None]
        moves = self._rates[inside].multiply(stays).tocsr()
        chain = SparseChain(moves[:, inside], moves[:, ~inside].sum(axis=1))
        totals[inside] = chain.totals(gains[inside] * stays, np.zeros(gains.shape[1])).totals
        return totals
