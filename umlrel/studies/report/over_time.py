"""The figures over time that a report can afford.

Nobody has asked for them by name, so they must not make the page slow. The limits go by sizes and
not by the clock, so that every run gives the same page.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Log, UmlrelError, listing
from umlrel.results.lifetime import MEASURES, SMOOTH_STEPS, Lifetime
from umlrel.runs.over_time import ModelOverTime
from umlrel.runs.problems import has_errors
from umlrel.runs.run import Run
from umlrel.solve.errors import UnsolvableError

#: The estimated seconds for all scenarios with their plain numbers or ranges; and for all draws.
_SECONDS = 1.0
_MOST_STATES = 2_000
#: About how many vectors the ends of one range take, with a search.
_VECTORS_PER_RANGE = 10
_FEWEST_SAMPLES, _MOST_SAMPLES = 100, 10_000


class Afforded(NamedTuple):
    lifetime: Lifetime
    #: What is left out, and why.
    gaps: list[str]


def affordable_lifetime(model: Model, run: Run) -> Afforded:
    if has_errors(model):
        return Afforded(Lifetime(), [])
    over_time = ModelOverTime(model, run.settings)
    kept, left_out = [], []
    seconds = of_one_draw = 0.0
    for scenario in run.chosen(model, over_time=True):
        cost = _cost(over_time, scenario)
        if cost is None:
            continue
        if seconds + cost.of_ends > _SECONDS:
            left_out.append(scenario.name)
            continue
        kept.append(scenario)
        seconds += cost.of_ends
        of_one_draw += cost.of_one_draw

    gaps = []
    if left_out:
        gaps.append(
            f"The figures of {listing(left_out)} are left out, as they would slow this page; "
            "'umlrel lifetime' gives them."
        )
    if not kept:
        return Afforded(Lifetime(), gaps)
    samples = _MOST_SAMPLES
    if of_one_draw:
        samples = min(samples, max(_FEWEST_SAMPLES, int(round(_SECONDS / of_one_draw, -2))))
    settings = run.settings
    lighter = run.with_draws(min(samples, settings.samples), settings.seed, settings.stratified)
    return Afforded(lighter.only(kept).lifetime([model], curve=SMOOTH_STEPS), gaps)


class _Cost(NamedTuple):
    """In estimated seconds."""

    of_ends: float
    of_one_draw: float


def _cost(over_time: ModelOverTime, scenario: Scenario) -> _Cost | None:
    """None for a scenario that never goes down."""
    try:
        system = over_time.system(scenario, MEASURES, Log())
        if system is None:
            return None
        if system.most_states > _MOST_STATES:
            return _Cost(np.inf, np.inf)
        times = np.linspace(0, over_time.mission_time(Log()) or 0, SMOOTH_STEPS + 1)
        measures = [measure for measure in MEASURES if measure not in system.lacking]
        of_vector = sum(system.cost(measure, times) for measure in measures)
    except (UmlrelError, UnsolvableError):
        return _Cost(0, 0)  # the run is refused as quickly, and says why
    if not system.parameters:
        return _Cost(of_vector, 0)
    return _Cost(of_vector * _VECTORS_PER_RANGE * len(system.parameters), of_vector)
