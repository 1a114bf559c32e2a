"""Reads the results that a baseline file holds."""

from __future__ import annotations

import json
import math
import os
from typing import Any, NamedTuple

from umlrel.model.design import CYCLE
from umlrel.model.diagnostics import Location, error
from umlrel.model.sources import Source
from umlrel.model.version import RESULT_FORMAT
from umlrel.results.analysis import Bounds

_HINT = "give a file that 'umlrel check' or 'umlrel analyze' wrote with --format json"

#: A path as its names, so that it compares alike on every system.
Path = tuple[str, ...]


class Figure(NamedTuple):
    """A reliability and its failure probability, of which the smaller holds the digits."""

    success: float
    failure: float


class Draws(NamedTuple):
    """How a result was sampled."""

    samples: int
    seed: int
    stratified: bool


class Stored(NamedTuple):
    path: Path
    scenario: str
    qualified_name: str
    id: str
    method: str
    #: The two ends of the envelope.
    worst: Figure
    best: Figure
    outer: bool
    #: The mean of the worst ends, over all draws or all focal elements. None if it is not stored.
    mean: Figure | None
    #: Pairs of a level and the worst end there. Only a result with distributions has them.
    percentiles: tuple[tuple[int, Figure], ...]
    #: None unless it has distributions.
    draws: Draws | None
    #: False if its reliability is 1 only because nothing had a value.
    has_figure: bool
    is_cycle: bool
    #: Whether repair during the mission counts in it.
    repair: bool


def path_of(file: str) -> Path:
    return tuple(os.path.normpath(file.replace("\\", "/")).split(os.sep))


def worst_end(success: Bounds, failure: Bounds) -> Figure:
    return Figure(success.lower, failure.upper)


def mean_of(figures: list[Figure], masses: list[float]) -> Figure:
    success = math.fsum(figure.success * mass for figure, mass in zip(figures, masses, strict=True))
    failure = math.fsum(figure.failure * mass for figure, mass in zip(figures, masses, strict=True))
    return Figure(success, failure)


def read_baseline(source: Source) -> list[Stored]:
    try:
        document = json.loads(source.data)
        if document["format_version"] > RESULT_FORMAT:
            place = Location(source.path)
            raise error(
                "format-version", "the baseline is from a later umlrel", place, "upgrade umlrel"
            )
        return [_stored(entry) for entry in (*document["results"], *document.get("system", ()))]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as problem:
        cause = f"it lacks {problem}" if isinstance(problem, KeyError) else str(problem)
        place = Location(source.path, getattr(problem, "lineno", 1))
        raise error(
            "baseline-unreadable", f"the baseline is not a result: {cause}", place, _HINT
        ) from None


def _stored(entry: Any) -> Stored:
    evidence = entry.get("evidence") or {}
    percentiles = []
    for percentile in evidence.get("percentiles", ()):
        worst = _figure(
            entry, percentile["reliability"]["lower"], percentile["failure_probability"]["upper"]
        )
        percentiles.append((int(percentile["level"]), worst))
    return Stored(
        path=path_of(entry["model"]),
        scenario=str(entry["scenario"]),
        qualified_name=str(entry.get("qualified_name", "")),
        id=str(entry["id"]),
        method=str(entry["method"]),
        worst=_figure(entry, entry["reliability"]["lower"], entry["failure_probability"]["upper"]),
        best=_figure(entry, entry["reliability"]["upper"], entry["failure_probability"]["lower"]),
        outer=bool(evidence.get("outer") if percentiles else entry.get("outer")),
        mean=_mean(entry, evidence),
        percentiles=tuple(percentiles),
        draws=_draws(entry, evidence.get("sampling")) if percentiles else None,
        has_figure=bool(entry.get("has_values", True) or entry["failure_probability"]["upper"]),
        is_cycle=entry.get("kind") == CYCLE,
        repair=bool(entry.get("repair")),
    )


def _figure(entry: Any, success: Any, failure: Any) -> Figure:
    figure = Figure(float(success), float(failure))
    if not (min(figure) >= 0 and math.isclose(sum(figure), 1, abs_tol=1e-6)):
        raise ValueError(
            f"the reliability and failure probability of '{entry['scenario']}' do not add up to 1"
        )
    return figure


def _mean(entry: Any, evidence: Any) -> Figure | None:
    if "mean" in entry:
        return _figure(entry, entry["mean"]["lower"], entry["mean_failure_probability"]["upper"])
    focal_elements = evidence.get("focal_elements")
    if evidence.get("percentiles") or not focal_elements:
        return None
    ends = [
        _figure(entry, focal["lower"], focal["failure_probability"]["upper"])
        for focal in focal_elements
    ]
    return mean_of(ends, [float(focal["mass"]) for focal in focal_elements])


def _draws(entry: Any, sampling: Any) -> Draws | None:
    if not sampling:
        return None
    draws = Draws(int(sampling["samples"]), int(sampling["seed"]), stratified="mean" in entry)
    if not (100 <= draws.samples <= 10_000_000 and draws.seed >= 0):
        raise ValueError(f"the samples or the seed of '{entry['scenario']}' are out of range")
    return draws
