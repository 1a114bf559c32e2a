"""A model analysed over a grid of values for one or two parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

from umlrel.model.design import Model
from umlrel.model.diagnostics import Log, error, listing
from umlrel.model.values.quantities import rivals
from umlrel.parameters.swept import apply_swept
from umlrel.results.analysis import Sweep, SweepPoint
from umlrel.runs.inputs import Quantity
from umlrel.runs.run import Run
from umlrel.studies.axes import MAX_POINTS, OPTION, Axis, Target, read_axis

_MISSION_TIME = Target("system", (), "mission_time")


def sweep(model: Model, vary: Mapping[str, str | Sequence[Quantity]], run: Run) -> Sweep:
    """The results at every combination of the values that `vary` gives each name."""
    axes = _axes(model, vary)
    count = math.prod(len(axis.stops) for axis in axes)
    if not 0 < count <= MAX_POINTS:
        message = f"the sweep has {count:,} points"
        raise error("usage", message, OPTION, f"use from 1 to {MAX_POINTS:,}")

    quiet = run.without_details()
    if any(axis.target == _MISSION_TIME for axis in axes):  # else the option would overrule it
        quiet.settings = replace(quiet.settings, mission_time=None)
    log = Log()
    points = []
    for done, stops in enumerate(product(*(axis.stops for axis in axes)), 1):
        varied = apply_swept(model, [stop.entry for stop in stops], log)
        analysis = quiet.analyze([varied])
        log.extend(analysis.diagnostics)
        shown = tuple(stop.shown for stop in stops)
        points += [SweepPoint(shown, result) for result in (*analysis.results, *analysis.system)]
        run.settings.progress("Sweep", done, count)

    if count > 1 and points and _is_flat(points):
        log.warn("sweep-flat", f"no result depends on {listing(vary)} over these values", OPTION)
    if any(point.result.method == "rbd" for point in points):
        _note_split_connectors(model, varied, log)
    return Sweep(tuple(vary), tuple(points), tuple(log))


def _axes(model: Model, vary: Mapping[str, str | Sequence[Quantity]]) -> list[Axis]:
    if not 1 <= len(vary) <= 2:
        hint = "give --vary NAME=FROM:TO:COUNT once or twice"
        raise error("usage", "a sweep takes one or two parameters", OPTION, hint)
    axes = [read_axis(model, name, values) for name, values in vary.items()]
    targets = [axis.target for axis in axes]
    distinct = {(target.section, target.names, rivals(target.quantity)) for target in targets}
    if len(distinct) < len(axes):
        raise error("usage", f"{listing(vary)} are the same parameter", OPTION, "vary it once")
    return axes


def _is_flat(points: list[SweepPoint]) -> bool:
    """Whether each scenario, by each method, has the same figures at every point."""
    first_figures: dict[tuple[str, str], object] = {}
    for point in points:
        result = point.result
        figures = (result.headline_failure_probability, result.belief)
        if first_figures.setdefault((result.id, result.method), figures) != figures:
            return False
    return True


def _note_split_connectors(model: Model, varied: Model, log: Log) -> None:
    for (source, target), connector in model.connectors.items():
        is_swept = varied.connectors[source, target] is not connector
        if is_swept and varied.connectors.get((target, source)) is connector:
            message = (
                f"one direction of '{connector.name}' is swept, "
                "so 'rbd' counts each as a block of its own"
            )
            hint = f"to vary both, write '{source.name}<->{target.name}'"
            log.warn("method-limit", message, OPTION, hint)
