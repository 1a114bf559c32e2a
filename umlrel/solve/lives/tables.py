"""The curve of a sum of many lives. Each sum is tabulated, so that the next life can be added."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from umlrel.solve.circuit import Array
from umlrel.solve.errors import UnsolvableError
from umlrel.solve.lives.convolution import TOO_SHARP, sum_log_hazard
from umlrel.solve.lives.laws import Curve, Life, log_down, log_up
from umlrel.solve.lives.panels import Rule, between, evaluate, halves

_RULE = Rule(20)
#: A table is first cut near these log hazards. At its ends, a chance is below 1e-200.
_LOG_HAZARDS = (-480.0, -100.0, -20.0, -4.0, 0.0, 3.0, math.log(480))
#: A chance may be off by this share of itself, or by the floor.
_TOLERANCE = 5e-11
_LOG_FLOOR = math.log(1e-170)
#: A log hazard has no more digits than this.
_ROUNDING = 5e-13
_MAX_HALVINGS = 20
_MAX_PANELS = 300


class Table:
    """A curve in pieces. It goes on straight beyond them, where its chances are negligible."""

    def __init__(self, panels: Array, values: Array) -> None:
        order = np.argsort(panels[:, 0])
        self._begins, self._ends = panels[order].T
        self._series = _RULE.series(values[order])
        self._log_times = _RULE.nodes(panels[order])[:, 1:].ravel()
        self._log_hazards = values[order, 1:].ravel()
        slopes = np.diff(self._log_hazards) / np.diff(self._log_times)
        self._early_slope = max(slopes[0], 0)
        self._late_slope = max(slopes[-1], 0)

    def log_hazard(self, log_times: Array) -> Array:
        inside = np.clip(log_times, self._begins[0], self._ends[-1])
        rows = np.searchsorted(self._ends, inside)
        begins = self._begins[rows]
        places = 2 * (inside - begins) / (self._ends[rows] - begins) - 1
        beyond = log_times - inside
        slopes = np.where(beyond < 0, self._early_slope, self._late_slope)
        return evaluate(self._series, rows, places) + slopes * beyond

    def log_time(self, log_hazard: float) -> float:
        return float(np.interp(log_hazard, self._log_hazards, self._log_times))


@lru_cache(maxsize=8192)
def sum_of(lives: tuple[Life, ...]) -> Curve:
    last = lives[-1]
    if len(lives) == 1:
        return last
    others = sum_of(lives[:-1])
    # Where both have one small chance, their sum has one between its square and its double.
    edges = [np.logaddexp(last.log_time(level), others.log_time(level)) for level in _LOG_HAZARDS]
    panels = between(np.array(edges))
    kept_panels = []
    kept_values = []
    for _ in range(_MAX_HALVINGS):
        values = sum_log_hazard(last, others, _RULE.nodes(panels))
        is_done = _RULE.errors(values) <= _allowed(values)
        kept_panels.append(panels[is_done])
        kept_values.append(values[is_done])
        panels = halves(panels[~is_done])
        if not len(panels):
            return Table(np.concatenate(kept_panels), np.concatenate(kept_values))
        if len(panels) > _MAX_PANELS:
            break
    raise UnsolvableError(TOO_SHARP)


def _allowed(log_hazards: Array) -> Array:
    """For each panel, the error of its log hazards that keeps its chances within tolerance."""
    least = log_hazards.min(axis=1)
    most = log_hazards.max(axis=1)
    lesser_chance = np.minimum(log_down(most), log_up(least))
    share = _TOLERANCE + np.exp(np.minimum(_LOG_FLOOR - lesser_chance, -10))
    # The chance to be up is off by the hazard times the error.
    return np.asarray(share / np.exp(np.maximum(most, 0)) + _ROUNDING * np.maximum(-least / 20, 1))
