"""Passes the intervals, evidence and distributions of parameters through measures over time."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from umlrel.analyses.bounds import hull_of
from umlrel.analyses.evidence import CONFIDENCE
from umlrel.analyses.focal_elements import FocalBoxes
from umlrel.analyses.over_time.bounding import MeasureBounder
from umlrel.analyses.over_time.ends import Ends, Outcome
from umlrel.dependability.figures import OverTime
from umlrel.engine.monotonicity import EITHER
from umlrel.model.settings import Settings
from umlrel.model.values.distributions import Distribution
from umlrel.model.values.expressions import Estimate
from umlrel.results.analysis import Sampling
from umlrel.results.lifetime import Measure
from umlrel.solve.belief import sampling_error
from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError

#: The estimated seconds that all focal elements or draws may take, at the usual `samples`.
_SECONDS = 3.0
_FEWEST_BOXES = 20
#: About how many vectors a box takes where some parameter must be searched. Most take 2.
_VECTORS_TO_SEARCH = 6


class Passage:
    """Every measure gets the same focal elements or draws."""

    def __init__(
        self, system: OverTime, measures: Sequence[Measure], times: Array, settings: Settings
    ) -> None:
        self._parameters = system.parameters
        self._settings = settings
        # Whoever asks for more samples than usual allows that much more time.
        self._patience = max(1, settings.samples / Settings().samples)
        self._bounders = {
            measure: MeasureBounder(system, measure, times, self._patience) for measure in measures
        }
        self._boxes: FocalBoxes | None = None
        self.sampling: Sampling | None = None
        has_estimates = any(isinstance(one.value, Estimate) for one in self._parameters)
        if not (has_estimates and settings.evidence and measures):
            return
        affordable = self._affordable_boxes()
        samples = min(affordable, settings.samples)
        self._boxes = FocalBoxes(self._parameters, settings, affordable, samples)
        if self._boxes.sampled:
            most_error = sampling_error(samples, CONFIDENCE)
            self.sampling = Sampling(samples, settings.seed, CONFIDENCE, most_error)

    def outcome(self, measure: Measure, title: str) -> Outcome:
        """`title` is for the progress display."""
        bounder = self._bounders[measure]
        if self._boxes is None:
            return Outcome(bounder.ends(hull_of(self._parameters)))
        focal, masses = self._focal_elements(bounder, self._boxes, title)
        # All focal elements together are the envelope, without the gaps that evidence leaves.
        parts = [focal]
        if self._boxes.sampled:
            parts.append(self._over_whole_spans(bounder, self._boxes.has_distributions))
        return Outcome(_around(_side_by_side(parts)), focal, masses, self._boxes.has_distributions)

    def _affordable_boxes(self) -> int:
        """By an estimate and not by the clock, so that every run gives the same result."""
        has_range = np.array([not isinstance(one.value, Distribution) for one in self._parameters])
        cost = 0.0
        for bounder in self._bounders.values():
            vectors = 2 if has_range.any() else 1
            if (bounder.directions[has_range] == EITHER).any():
                vectors = _VECTORS_TO_SEARCH
            cost += vectors * bounder.cost
        seconds = _SECONDS * self._patience
        two_digits = float(f"{seconds / cost:.2g}")
        return max(int(two_digits), _FEWEST_BOXES)

    def _focal_elements(
        self, bounder: MeasureBounder, boxes: FocalBoxes, title: str
    ) -> tuple[Ends, Array]:
        chunks = math.ceil(boxes.size / boxes.chunk)
        parts = []
        masses = []
        for chunk, of_chunk in boxes.boxes():
            parts.append(bounder.ends(chunk))
            masses.append(of_chunk)
            self._settings.progress(title, len(parts), chunks)
        return _side_by_side(parts), np.concatenate(masses)

    def _over_whole_spans(self, bounder: MeasureBounder, has_distributions: bool) -> Ends:
        try:
            return bounder.ends(hull_of(self._parameters))
        except UnsolvableError:
            if not has_distributions:
                raise
            # The far end of a distribution may be beyond a solver, though no draw is.
            return bounder.anything()


def _side_by_side(parts: Sequence[Ends]) -> Ends:
    return Ends(
        np.concatenate([part.least for part in parts], axis=2),
        np.concatenate([part.greatest for part in parts], axis=2),
        np.any([part.outer for part in parts], axis=0),
    )


def _around(ends: Ends) -> Ends:
    """The ends of the one box that holds them all."""
    least = np.array([ends.least[0].min(axis=1), ends.least[1].max(axis=1)])
    greatest = np.array([ends.greatest[0].max(axis=1), ends.greatest[1].min(axis=1)])
    return Ends(least[..., None], greatest[..., None], ends.outer)
