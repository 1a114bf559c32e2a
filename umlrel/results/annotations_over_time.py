"""The lines that `annotate` adds for the figures over time."""

from __future__ import annotations

from collections.abc import Iterator

from umlrel.results.analysis import Bounds
from umlrel.results.annotations import OVER_TIME, figure
from umlrel.results.lifetime import UNBOUNDED, LifetimeResult, credible_key, mean_key


def over_time_lines(result: LifetimeResult) -> Iterator[str]:
    """The keys are those of the JSON of `lifetime`. Each figure is its envelope."""
    yield f"method = {OVER_TIME}"
    if result.mission_time_hours is not None:
        yield f"mission_time_hours = {result.mission_time_hours!r}"
    given = {key: found for key, found in result.figures.items() if found}
    for key, found in given.items():
        yield f"{key} = {_open_ended(found)}"
        if found.mean and found.credible:
            yield f"{mean_key(key)} = {_open_ended(found.mean)}"
            yield f"{credible_key(key)} = {_open_ended(found.credible)}"
    if any(found.credible for found in given.values()):
        yield f"credible_level = {result.credible_level!r}"
    if any(found.outer for found in given.values()):
        yield "bounds = outer"
    if result.sil:
        yield f"sil_band = {result.sil.assured or 'none'} ({result.sil.note})"
    if result.threshold is not None:
        yield f"threshold = {result.threshold!r}"
        yield f"belief = {result.belief!r}"
        yield f"plausibility = {result.plausibility!r}"
    yield f"assumptions = {result.assumptions}"


def _open_ended(bounds: Bounds) -> str:
    return figure(bounds).replace(repr(UNBOUNDED), "unbounded")
