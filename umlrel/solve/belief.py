"""Belief and plausibility, from intervals of reliability that each carry a mass."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from umlrel.solve.boxes import difference
from umlrel.solve.circuit import Array

# A result that equals the threshold but for the rounding of floats meets it.
_SLACK = 1e-12


class RandomSet(NamedTuple):
    """`worst` and `best` have rows of success and failure, and a column per interval."""

    worst: Array
    best: Array
    masses: Array

    def measures(self, threshold: float, complement: float) -> tuple[float, float]:
        """Belief and plausibility that reliability is at least the threshold."""

        def mass(ends: Array) -> float:
            meets = (
                ends[1] <= complement * (1 + _SLACK)
                if threshold > 0.5
                else ends[0] >= threshold * (1 - _SLACK)
            )
            return 1.0 if meets.all() else min(1.0, float(self.masses[meets].sum()))

        return mass(self.worst), mass(self.best)

    @property
    def widths(self) -> Array:
        return difference(self.best[None], self.worst[None]).ravel()

    def hartley(self) -> float:
        """The generalised Hartley measure: the mean of log2(1 + width)."""
        return float(self.masses @ np.log1p(self.widths)) / math.log(2)

    def merged(self) -> RandomSet:
        """With equal intervals as one, in the order in which they first come."""
        mantissas, exponents = np.frexp(np.vstack([self.worst, self.best]))
        keys = np.ldexp(np.round(mantissas, 13), exponents)
        _, first, group = np.unique(keys, axis=1, return_index=True, return_inverse=True)
        order = np.argsort(first)
        return RandomSet(
            self.worst[:, first[order]],
            self.best[:, first[order]],
            np.bincount(group.ravel(), self.masses).astype(float)[order],
        )

    def coarsened(self, count: int) -> RandomSet:
        """`count` wider intervals, each of which holds a run of neighbours."""
        order = np.argsort(self.worst[0] + self.best[0])
        starts = np.arange(count) * len(order) // count
        worst, best = self.worst[:, order], self.best[:, order]
        least, most = np.minimum.reduceat, np.maximum.reduceat
        return RandomSet(
            np.array([least(worst[0], starts), most(worst[1], starts)]),
            np.array([most(best[0], starts), least(best[1], starts)]),
            np.add.reduceat(self.masses[order], starts),
        )


class Curve:
    """The distribution of one end of the intervals."""

    def __init__(self, ends: Array, masses: Array) -> None:
        order = np.argsort(np.where(ends[0] > 0.5, -ends[1], ends[0] - 2))
        self._ends = ends[:, order]
        self._below = np.cumsum(masses[order]) - masses[order]

    def quantile(self, level: float) -> tuple[float, float]:
        """The success and failure below which this much of the mass lies."""
        success, failure = self._ends[
            :, max(0, int(np.searchsorted(self._below, level - _SLACK)) - 1)
        ].tolist()
        return success, failure

    def points(self, most: int) -> list[tuple[float, float]]:
        """(threshold, mass at or above it) at every step, or at `most` steps of about equal mass."""
        _, steps = np.unique(self._ends[0], return_index=True)
        if len(steps) > most:
            steps = np.unique(
                steps[
                    np.minimum(
                        np.searchsorted(self._below[steps], np.linspace(0, 1, most)), len(steps) - 1
                    )
                ]
            )
        return list(
            zip(
                self._ends[0, steps].tolist(),
                np.clip(1 - self._below[steps], 0, 1).tolist(),
                strict=True,
            )
        )


def sampling_error(samples: int, confidence: float) -> float:
    """How far either curve can be from the truth, anywhere (Dvoretzky, Kiefer and Wolfowitz)."""
    return math.sqrt(math.log(4 / (1 - confidence)) / (2 * samples))
