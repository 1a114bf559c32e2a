"""The values of a measure over time, in the one form that every step here works on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.results.lifetime import AT_A_TIME, UNBOUNDED, Measure
from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError


class Ends(NamedTuple):
    """The least and the greatest value of a measure in each of some boxes.

    Both have the shape (2, moments, boxes): each value above its complement. The moments are the
    times, or a single one for a measure that is not taken at a time.
    """

    least: Array
    greatest: Array
    #: For each moment, whether some end is only an outer bound.
    outer: NDArray[np.bool_]


class Outcome(NamedTuple):
    """All that the parameters say about one measure."""

    envelope: Ends
    #: With evidence or distributions: the focal elements or the draws, and the mass of each.
    focal: Ends | None = None
    masses: Array = np.ones(1)
    has_distributions: bool = False


def is_probability(measure: Measure) -> bool:
    return measure not in ("mttf", "failure_frequency")


def count_of_moments(measure: Measure, times: Array) -> int:
    return len(times) if measure in AT_A_TIME else 1


def with_complements(measure: Measure, rows: Array) -> Array:
    """The rows that `OverTime.figures` gives for a measure, in the shape of an end."""
    if np.isnan(rows).any():
        raise UnsolvableError("some values are too extreme to compute with")
    if is_probability(measure):
        return np.clip(rows, 0, 1).reshape(2, -1, rows.shape[1])
    values = np.clip(rows, 0, UNBOUNDED)
    return np.array([values, 1 - values])


def attained(values: Array) -> Ends:
    """The ends of boxes that are single points."""
    return Ends(values, values, np.zeros(values.shape[1], dtype=bool))
