"""Belief and plausibility, from intervals of reliability that each carry a mass."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from umlrel.solve.boxes import difference
from umlrel.solve.circuit import Array
from umlrel.solve.operations import rounded

# A result that equals the threshold but for the rounding of floats meets it.
_SLACK = 1e-12
_TINY = 1e-300


class RandomSet(NamedTuple):
    """`worst` and `best` have rows of success and failure, and a column per interval."""

    worst: Array
    best: Array
    masses: Array

    def measures(self, threshold: float, complement: float) -> tuple[float, float]:
        """Belief and plausibility that reliability is at least the threshold."""

        def mass(ends: Array) -> float:
            successes, failures = ends
            if threshold > 0.5:
                meets = failures <= complement * (1 + _SLACK)
            else:
                meets = successes >= threshold * (1 - _SLACK)
            if meets.all():
                return 1.0
            return min(1.0, float(self.masses[meets].sum()))

        return mass(self.worst), mass(self.best)

    @property
    def widths(self) -> Array:
        return difference(self.best[None], self.worst[None]).ravel()

    def hartley(self) -> float:
        """The generalised Hartley measure: the mean of log2(1 + width)."""
        return float(self.masses @ np.log1p(self.widths)) / math.log(2)

    def curves(self) -> Curves:
        """Draws from distributions alone have equal ends, and those are sorted only once."""
        worst = Curve(self.worst, self.masses)
        if np.array_equal(self.worst, self.best):
            return Curves(worst, worst)
        return Curves(worst, Curve(self.best, self.masses))

    def merged(self) -> RandomSet:
        """With equal intervals as one, in the order in which they first come."""
        keys = rounded(np.vstack([self.worst, self.best]), 13)
        _, first, group = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        masses = np.bincount(group.ravel(), self.masses).astype(float)
        order = np.argsort(first)
        return RandomSet(self.worst[:, first[order]], self.best[:, first[order]], masses[order])

    def coarsened(self, count: int) -> RandomSet:
        """`count` wider intervals, each of which holds a run of neighbours."""
        order = np.argsort(self.worst[0] + self.best[0])
        starts = np.arange(count) * len(order) // count
        worst, best = self.worst.take(order, axis=1), self.best.take(order, axis=1)
        least, most = np.minimum.reduceat, np.maximum.reduceat
        return RandomSet(
            np.array([least(worst[0], starts), most(worst[1], starts)]),
            np.array([most(best[0], starts), least(best[1], starts)]),
            np.add.reduceat(self.masses[order], starts),
        )


class Curve:
    """The distribution of one end of the intervals."""

    def __init__(self, ends: Array, masses: Array) -> None:
        successes, failures = ends
        # By rising success, each told by its smaller row. The lower half gets keys up to -2,
        # which put it first and keep the digits of a tiny success.
        lower_half = -1 / np.maximum(successes, _TINY)
        order = np.argsort(np.where(successes > 0.5, -failures, lower_half))
        self._ends = ends.take(order, axis=1)
        in_order = masses[order]
        #: The mass before each end.
        self._below = np.cumsum(in_order) - in_order

    def quantile(self, level: float) -> tuple[float, float]:
        """The success and failure below which this much of the mass lies."""
        first_above = int(np.searchsorted(self._below, level - _SLACK))
        success, failure = self._ends[:, max(0, first_above - 1)].tolist()
        return success, failure

    def points(self, most: int) -> list[tuple[float, float]]:
        """(threshold, mass at or above it) at each step, or at `most` steps of about equal mass."""
        _, steps = np.unique(self._ends[0], return_index=True)
        if len(steps) > most:
            picked = np.searchsorted(self._below[steps], np.linspace(0, 1, most))
            steps = np.unique(steps[np.minimum(picked, len(steps) - 1)])
        thresholds = self._ends[0, steps].tolist()
        masses = np.clip(1 - self._below[steps], 0, 1).tolist()
        return list(zip(thresholds, masses, strict=True))


class Curves(NamedTuple):
    worst: Curve
    best: Curve


def sampling_error(samples: int, confidence: float) -> float:
    """How far either curve can be from the truth, anywhere (Dvoretzky, Kiefer and Wolfowitz)."""
    return math.sqrt(math.log(4 / (1 - confidence)) / (2 * samples))
