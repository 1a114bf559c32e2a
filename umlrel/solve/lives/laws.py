"""Laws of lives on Weibull paper: the log of the cumulative hazard over the log of the time.

That one smooth curve holds the chance to be up and the chance to be down, however small either is.
"""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np

from umlrel.solve.circuit import Array

#: Below this log hazard, the hazard and the chance to be down agree in every digit.
_EARLY = -40.0
#: A greater log hazard would overflow, and leaves no chance to be up either.
_LATE = 600.0


class Curve(Protocol):
    def log_hazard(self, log_times: Array) -> Array: ...

    def log_time(self, log_hazard: float) -> float:
        """The inverse, which need only be rough."""


def log_up(log_hazards: Array) -> Array:
    return -np.exp(np.minimum(log_hazards, _LATE))


def log_down(log_hazards: Array) -> Array:
    later = np.log(-np.expm1(log_up(np.maximum(log_hazards, _EARLY))))
    return np.where(log_hazards < _EARLY, log_hazards, later)


def log_hazard_of(log_downs: Array) -> Array:
    """The inverse of `log_down`, for chances that are not near 1."""
    later = np.log(-np.log1p(-np.exp(np.maximum(log_downs, _EARLY))))
    return np.where(log_downs < _EARLY, log_downs, later)


class Life(NamedTuple):
    """The log of a life is `location` + `spread` x a standard normal or Gumbel variable."""

    is_lognormal: bool
    location: float
    spread: float

    def log_density(self, log_times: Array) -> Array:
        """That of the log of the life."""
        scores = (log_times - self.location) / self.spread
        if self.is_lognormal:
            return -(scores**2) / 2 - math.log(self.spread * math.sqrt(2 * math.pi))
        return scores + log_up(scores) - math.log(self.spread)

    def log_hazard(self, log_times: Array) -> Array:
        scores = (log_times - self.location) / self.spread
        if not self.is_lognormal:
            return scores
        # Imported here, since it is slow to load and only this law needs it.
        from scipy.special import log_ndtr

        lesser = log_ndtr(-np.abs(scores))
        return np.where(scores < 0, log_hazard_of(lesser), np.log(-lesser))

    def log_time(self, log_hazard: float) -> float:
        if not self.is_lognormal:
            return self.location + self.spread * log_hazard
        # Imported here, as above.
        from scipy.special import ndtri_exp

        return self.location - self.spread * float(ndtri_exp(-math.exp(log_hazard)))
