"""The figures over time of some models: the library call."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic, Location, error
from umlrel.model.values.expressions import span
from umlrel.model.values.quantities import LIFETIME, check_range
from umlrel.results.analysis import Analysis
from umlrel.results.lifetime import Lifetime, LifetimeResult
from umlrel.runs.inputs import Given, Inputs, ModelOptions, Quantity, is_single, several
from umlrel.runs.options import RunOptions, option
from umlrel.runs.run import Run

#: The options that are about failures per execution, which the figures over time leave out.
PER_EXECUTION = ("methods", "default_reliability", "unknown_branches")
#: The shared options that the command and the route lack. Over time, repair always counts.
NOT_OFFERED = (*PER_EXECUTION, "repair")
#: How many times can be asked for, and how many steps.
MOST_TIMES = 1000


class LifetimeOptions(ModelOptions, RunOptions, total=False):
    """The keyword arguments of the calls that analyse."""


def over_time(
    model: Given | Sequence[Given],
    at: Quantity | Iterable[Quantity],
    curve: bool | int,
    options: LifetimeOptions,
) -> Lifetime:
    _check(curve, options)
    times = _times(at)
    inputs = Inputs(options)
    run = Run(options)
    if is_single(model):
        return run.lifetime([inputs.one(model)], at=times, curve=curve)
    models, problems = inputs.many(several(model))
    found = run.lifetime(models, at=times, curve=curve)
    return replace(found, diagnostics=(*problems, *found.diagnostics))


def has_times(model: Model) -> bool:
    """Whether anything in it fails in time, without which it has no figures over time."""
    return bool(model.timed_machines) or any(quantity in LIFETIME for _, quantity in model.values)


def excusing_machines(analysis: Analysis, over_time: Iterable[LifetimeResult]) -> Analysis:
    """That a state machine has no run is no fault where its figures over time are given."""
    places = {result.location for result in over_time}

    def holds(note: Diagnostic) -> bool:
        return note.code != "machine-over-time" or note.location not in places

    failures = tuple(one for one in analysis.failures if any(map(holds, one.diagnostics)))
    diagnostics = tuple(filter(holds, analysis.diagnostics))
    return replace(analysis, failures=failures, diagnostics=diagnostics)


def _check(curve: bool | int, options: LifetimeOptions) -> None:
    for name in PER_EXECUTION:
        if options.get(name):
            message = f"'{name}' has no bearing on the figures over time"
            raise error("usage", message, Location(), "leave it out")
    if not (isinstance(curve, int) and 0 <= curve <= MOST_TIMES):
        hint = f"give a whole number from 0 to {MOST_TIMES:,}"
        raise error("usage", "this value cannot be used", Location("--steps"), hint)


def _times(at: Quantity | Iterable[Quantity]) -> list[float]:
    """In hours."""
    given: list[Quantity]
    if isinstance(at, str) or not isinstance(at, Iterable):
        given = [at]
    else:
        given = list(at)
    if len(given) > MOST_TIMES:
        message = f"{len(given):,} times are too many"
        raise error("usage", message, Location("--at"), f"give at most {MOST_TIMES:,}")
    return [_hours(time) for time in given]


def _hours(given: Quantity) -> float:
    time = option("--at", "mission_time", given)
    if time is None or time.uncertain:
        raise error("usage", "this value cannot be used", Location("--at"), "give one time")
    check_range(time)
    return float(span(time).lower)
