"""The laws of lives that are never repaired, and of their sums in cold standby."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from umlrel.solve.circuit import Array
from umlrel.solve.lives.laws import Life, log_up
from umlrel.solve.lives.tables import sum_of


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


def cold_standby(
    laws: Sequence[Law], switches: Sequence[Array], times: ArrayLike
) -> tuple[Array, Array]:
    """As `survival`, for parts that are used one after another, and do not age while they wait.

    `switches[i]` has each member's chance that the switch from part i to the next works.
    """
    times = np.asarray(times, dtype=float)
    last_up, last_down = survival(laws[0], times)
    up = np.zeros(last_up.shape)
    down = np.zeros(last_up.shape)
    reached = np.ones((len(up), 1))
    for count, switch in enumerate(switches[: len(laws) - 1], start=2):
        stops = reached * (1 - switch[:, None])
        up += stops * last_up
        down += stops * last_down
        reached = reached * switch[:, None]
        last_up, last_down = _sum_survival(laws[:count], times)
    return up + reached * last_up, down + reached * last_down


def _sum_survival(laws: Sequence[Law], times: Array) -> tuple[Array, Array]:
    """As `survival`, for the sum of these lives."""
    hazards = np.zeros((len(laws[0].first), len(times)))
    has_begun = times > 0
    log_times = np.log(times[has_begun])
    for member, row in enumerate(hazards):
        lives = [_life(law, member) for law in laws]
        if any(life.location == math.inf for life in lives):
            continue
        # In units of the first life, members that differ only in their scale share one table.
        unit = lives[0].location
        curve = sum_of(tuple(life._replace(location=life.location - unit) for life in lives))
        row[has_begun] = -log_up(curve.log_hazard(log_times - unit))
    return np.exp(-hazards), -np.expm1(-hazards)


def _life(law: Law, member: int) -> Life:
    first = float(law.first[member])
    if law.kind == "exponential":
        return Life(False, -math.log(first) if first else math.inf, 1.0)
    assert law.second is not None
    second = float(law.second[member])
    if law.kind == "weibull":
        return Life(False, math.log(second), 1 / first)
    return Life(True, math.log(first), second)
