"""The least and the greatest value of one measure over time, in boxes of parameter values."""

from __future__ import annotations

from functools import partial

import numpy as np

from umlrel.analyses.over_time.ends import (
    Ends,
    attained,
    count_of_moments,
    is_probability,
    with_complements,
)
from umlrel.analyses.over_time.nodes import Flags, Indices, free_rows, pinned
from umlrel.analyses.over_time.search import Search
from umlrel.dependability.figures import OverTime
from umlrel.results.lifetime import AT_A_TIME, UNBOUNDED, Measure
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array
from umlrel.solve.errors import SearchTooLong

#: The estimated seconds that one grid of a search may take.
_GRID_SECONDS = 0.1
#: Those that the search for one end may take in all, at the usual patience.
_MOST_SECONDS = 60
#: Holding and sorting one figure of one vector takes about this long. It also limits memory.
_SECONDS_PER_MOMENT = 1e-6
#: The most vectors for one call of `figures`.
_BATCH = 4096
#: A search sees no smaller value than this, so that its logarithm is finite.
_TINY = 1 / UNBOUNDED
_LEAST, _GREATEST = -1, 1


class MeasureBounder:
    """A parameter with a proven direction goes to one of its ends. The others are searched."""

    def __init__(
        self, system: OverTime, measure: Measure, times: Array, patience: float = 1
    ) -> None:
        """A search may take `patience` times the usual work."""
        self.measure = measure
        self.directions = np.array(system.directions(measure), dtype=int)
        self._system = system
        self._times = times
        self._patience = patience
        #: The estimated seconds that the search under way has taken.
        self._spent = 0.0
        #: The searches for both ends often begin with the same points.
        self._seen: dict[tuple[bytes, bytes], Array] = {}
        self._moments = np.arange(count_of_moments(measure, times))
        #: The estimated seconds for one vector.
        self.cost = system.cost(measure, times) + _SECONDS_PER_MOMENT * len(self._moments)

    def ends(self, boxes: Boxes) -> Ends:
        if not len(free_rows(boxes)):
            return attained(self._values(boxes.lower, self._moments))
        self._seen.clear()
        least, least_is_outer = self._extreme(boxes, _LEAST)
        greatest, greatest_is_outer = self._extreme(boxes, _GREATEST)
        return Ends(least, greatest, least_is_outer | greatest_is_outer)

    def anything(self) -> Ends:
        """The bounds that hold whatever the parameters are."""
        extremes = np.tile([-np.inf, np.inf], (len(self._moments), 1))
        values = self._from_scores(extremes)
        return Ends(values[..., :1], values[..., 1:], np.ones(len(self._moments), dtype=bool))

    def _extreme(self, boxes: Boxes, sense: int) -> tuple[Array, Flags]:
        """One end of each box, and for each moment whether it is widened."""
        face = pinned(boxes, sense * self.directions)
        if not len(free_rows(face)):
            values = self._values(face.lower, self._moments)
            return values, np.zeros(len(self._moments), dtype=bool)
        self._spent = 0.0
        search = Search(partial(self._scores, sense), self._patience * _GRID_SECONDS / self.cost)
        found = search.greatest(face, self._moments)
        return self._from_scores(sense * found.bound), found.outer

    def _values(self, points: Array, moments: Indices) -> Array:
        times = self._times[moments] if self.measure in AT_A_TIME else self._times[:0]
        batches = []
        for start in range(0, points.shape[2], _BATCH):
            batch = points[:, :, start : start + _BATCH]
            batches.append(self._system.figures(batch, times, [self.measure])[self.measure])
        return with_complements(self.measure, np.hstack(batches))

    def _scores(self, sense: int, points: Array, moments: Indices) -> Array:
        """Log-odds, or logarithms. They keep small digits, and may be widened by any amount."""
        key = points.tobytes(), moments.tobytes()
        if key not in self._seen:
            self._spend(points.shape[2])
            self._seen[key] = self._values(points, moments)
        logs, logs_of_complements = np.log(np.maximum(self._seen[key], _TINY))
        if is_probability(self.measure):
            logs -= logs_of_complements
        return np.asarray(sense * logs)

    def _spend(self, vectors: int) -> None:
        """Refuses before the work is done, and by an estimate, so that every run does alike."""
        self._spent += vectors * self.cost
        if self._spent > self._patience * _MOST_SECONDS:
            raise SearchTooLong("the search over its uncertain values takes too many solutions")

    def _from_scores(self, scores: Array) -> Array:
        # What was cut off to have a logarithm is 0 or endless again.
        is_cut_off = np.abs(scores) >= np.log(UNBOUNDED) - 1
        scores = np.where(is_cut_off, np.copysign(np.inf, scores), scores)
        odds, odds_against = np.exp(scores), np.exp(-scores)
        if is_probability(self.measure):
            return np.array([1 / (1 + odds_against), 1 / (1 + odds)])
        return with_complements(self.measure, odds)
