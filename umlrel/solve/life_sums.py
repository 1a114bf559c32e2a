"""The laws of lives that are never repaired, and of their sums in cold standby."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from umlrel.solve.circuit import Array


class Law(NamedTuple):
    """An "exponential" (rate), "weibull" (shape, scale) or "lognormal" (median, sigma) life.

    The numbers are arrays over the members of a batch.
    """

    kind: str
    first: Array
    second: Array | None = None


def survival(law: Law, times: ArrayLike) -> tuple[Array, Array]:
    """The chances to be up and to be down, each in the shape (members, times)."""
    times = np.asarray(times, dtype=float)
    first = law.first[:, None]
    if law.kind == "exponential":
        return np.exp(-first * times), -np.expm1(-first * times)
    assert law.second is not None
    second = law.second[:, None]
    with np.errstate(divide="ignore", over="ignore"):
        if law.kind == "weibull":
            hazard = (times / second) ** first
            return np.exp(-hazard), -np.expm1(-hazard)
        # Imported here, since it is slow to load and only this law needs it.
        from scipy.special import ndtr

        score = np.log(times / first) / second
        return ndtr(-score), ndtr(score)
