"""The curve of the sum of two lives, at given times, by adaptive quadrature.

With f the density of one life and G the other's chance to be down, the sum is down at t with the
integral of f(x) G(t - x). It is up with the like integral, or if the first life outlasts t. The
variable of integration is the log of x / (t - x), which smooths both ends. All chances are logs.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError
from umlrel.solve.lives.laws import Curve, Life, log_down, log_hazard_of, log_up
from umlrel.solve.lives.panels import Rule, between, halves

_RULE = Rule(32)
#: Beyond these, one life is too short to change the digits of the other.
_EDGES = np.array([-34.0, -10, -3, 0, 3, 10, 34])
_LOG_MEDIAN_HAZARD = math.log(math.log(2))
#: As logs of shares of the integral: what a panel may be off by, and what may be left out.
_TOLERANCE = math.log(1e-11)
_NEGLIGIBLE = math.log(1e-14)
#: A series whose last terms are above this share of its values may hide a narrow peak.
_RESOLVED = 1e-3
_MAX_HALVINGS = 30
_MAX_PANELS = 400_000

TOO_SHARP = "the sum of these lives changes too sharply to be integrated"


def sum_log_hazard(life: Life, other: Curve, log_times: Array) -> Array:
    # At the sum of the medians, both chances are at least 1/4. On each side, the lesser is taken.
    middle = np.logaddexp(life.log_time(_LOG_MEDIAN_HAZARD), other.log_time(_LOG_MEDIAN_HAZARD))
    is_early = log_times < middle
    early = log_times[is_early]
    late = log_times[~is_early]
    down = _integrals(life, lambda rest: log_down(other.log_hazard(rest)), early)
    up = _integrals(
        life, lambda rest: log_up(other.log_hazard(rest)), late, log_up(life.log_hazard(late))
    )
    log_hazards = np.empty(log_times.shape)
    log_hazards[is_early] = log_hazard_of(down)
    log_hazards[~is_early] = np.log(-up)
    return log_hazards


def _integrals(
    life: Life, chance: Callable[[Array], Array], log_times: Array, added: Array | float = -np.inf
) -> Array:
    """For each time, `added` and the integral of the life's density x the chance at the rest."""
    at_once = log_down(life.log_hazard(log_times + _EDGES[0])) + chance(log_times)
    totals = np.logaddexp(added, at_once)
    owners = np.repeat(np.arange(len(log_times)), len(_EDGES) - 1)
    panels = np.tile(between(_EDGES), (len(log_times), 1))
    for _ in range(_MAX_HALVINGS):
        if not len(panels) or len(panels) > _MAX_PANELS:
            break
        found = _estimates(life, chance, log_times[owners, None], panels)
        rough = totals.copy()
        np.logaddexp.at(rough, owners, found.integrals)
        is_done = found.is_resolved & (found.errors <= rough[owners] + _TOLERANCE)
        is_done |= found.bounds <= rough[owners] + _NEGLIGIBLE
        np.logaddexp.at(totals, owners[is_done], found.integrals[is_done])
        owners = np.repeat(owners[~is_done], 2)
        panels = halves(panels[~is_done])
    if len(panels):
        raise UnsolvableError(TOO_SHARP)
    return totals


class _Estimates(NamedTuple):
    integrals: Array
    errors: Array
    #: What each integral is sure to be below.
    bounds: Array
    is_resolved: NDArray[np.bool_]


def _estimates(
    life: Life, chance: Callable[[Array], Array], log_times: Array, panels: Array
) -> _Estimates:
    log_odds = _RULE.nodes(panels)
    rest_shares = -np.log1p(np.exp(log_odds))
    firsts = log_times + (log_odds + rest_shares)
    chances = chance(log_times + rest_shares)
    integrands = life.log_density(firsts) + rest_shares + chances
    peaks = integrands.max(axis=1)
    # The floor keeps the arithmetic clear of subnormal numbers, which are slow.
    values = np.exp(np.maximum(integrands - peaks[:, None], -100))
    sizes = peaks + np.log(panels[:, 1] - panels[:, 0])
    errors = _RULE.errors(values) + 1e-20
    outlasts_begin = log_up(life.log_hazard(firsts[:, 0]))
    fails_by_end = log_down(life.log_hazard(firsts[:, -1]))
    bounds = np.minimum(outlasts_begin, fails_by_end) + chances.max(axis=1)
    integrals = np.minimum(sizes + np.log(_RULE.means(values)), bounds + 1)
    return _Estimates(integrals, sizes + np.log(errors), bounds, errors < _RESOLVED)
