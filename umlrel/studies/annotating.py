"""The results that `annotate` writes, with any figures over time."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from umlrel import plugins
from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic, Log
from umlrel.model.sources import Source
from umlrel.results.analysis import Analysis, Bounds, Result
from umlrel.results.annotations import OVER_TIME
from umlrel.results.lifetime import COMPLEMENTS, FIGURES, LifetimeResult
from umlrel.runs.run import Run
from umlrel.studies.lifetime import has_times


def to_write(run: Run, model: Model, lifetime: bool, source: Source) -> Analysis:
    """With `lifetime` it has every figure over time, and one that is refused is an error."""
    analysis = run.analyze([model])
    if lifetime:
        over_time = run.lifetime([model], curve=False)
        return _joined(_without_runless(analysis), over_time.results, over_time.diagnostics)
    loader = plugins.loader_for(source, Log())
    if not (hasattr(loader, "slots_over_time") and has_times(model)):
        return analysis
    slots = loader.slots_over_time(source, [one.element.id for one in model.scenarios])
    return _with_slots_answered(analysis, run, model, slots)


def _without_runless(analysis: Analysis) -> Analysis:
    """That a machine with rates has no run is no fault where its figures over time are written."""
    refusals = {note for note in analysis.diagnostics if note.code == "machine-over-time"}
    return replace(
        analysis,
        diagnostics=tuple(note for note in analysis.diagnostics if note not in refusals),
        failures=tuple(one for one in analysis.failures if refusals.isdisjoint(one.diagnostics)),
    )


def _with_slots_answered(
    analysis: Analysis, run: Run, model: Model, slots: Mapping[str, Collection[str]]
) -> Analysis:
    """With only those figures over time that a slot asks for, and that a run's result lacks.

    `slots` has the names of figures, by the id of their scenario. Nobody has asked for more than a
    run's results, so a refusal is only a warning.
    """
    wanted = {key: set(map(_field_of, names)) for key, names in slots.items()}
    for result in analysis.results:
        wanted[result.id] = wanted.get(result.id, set()) - _answered_by(result)
    if not any(wanted.values()):
        return analysis

    lifetime = run.lifetime([model], curve=False)
    results = []
    log = Log()
    for whole in lifetime.results:
        names = wanted.get(whole.id, set())
        unwanted: dict[str, Any] = dict.fromkeys(set(FIGURES) - names)
        part = replace(whole, **unwanted, threshold=None, belief=None, plausibility=None)
        if any(part.figures.values()):
            results.append(part)
            log.extend(note for note in whole.diagnostics if note.severity != "error")
        if not all(part.figures[name] for name in names):
            _warn_of_refusals(whole.diagnostics, log)
    for failure in lifetime.failures:
        if wanted.get(failure.location.element or ""):
            _warn_of_refusals(failure.diagnostics, log)
    return _joined(analysis, results, log)


def without_holders(analysis: Analysis) -> Analysis:
    """What a caller gets: a holder's reliability means nothing."""
    results = tuple(result for result in analysis.results if result.method != OVER_TIME)
    return replace(analysis, results=results)


def _field_of(key: str) -> str:
    """A complement comes with its probability."""
    return next((name for name, other in COMPLEMENTS.items() if other == key), key)


def _answered_by(result: Result) -> set[str]:
    figures = {
        "reliability": result.has_figure,
        "mttf_hours": result.mttf,
        "availability": result.availability,
    }
    return {name for name, figure in figures.items() if figure}


def _warn_of_refusals(diagnostics: Iterable[Diagnostic], log: Log) -> None:
    for note in diagnostics:
        if note.severity == "error":
            message = f"a slot for a figure over time stays empty: {note.message}"
            log.warn("lifetime-left-out", message, note.location, note.hint)


def _joined(
    analysis: Analysis, over_time: Iterable[LifetimeResult], notes: Iterable[Diagnostic]
) -> Analysis:
    """Each scenario's figures go with its first result."""
    waiting = {(one.location, one.id): one for one in over_time}
    results = []
    for result in analysis.results:
        results.append(replace(result, over_time=waiting.pop((result.location, result.id), None)))
    results += map(_holder, waiting.values())
    diagnostics = tuple(Log([*analysis.diagnostics, *notes]))
    return replace(analysis, results=tuple(results), diagnostics=diagnostics)


def _holder(over_time: LifetimeResult) -> Result:
    """A result with no figure of its own, for a scenario that has only figures over time."""
    return Result(
        model=over_time.model,
        scenario=over_time.scenario,
        id=over_time.id,
        kind=over_time.kind,
        method=OVER_TIME,
        reliability=Bounds(1.0, 1.0),
        failure_probability=Bounds(0.0, 0.0),
        has_values=False,
        location=over_time.location,
        qualified_name=over_time.qualified_name,
        title=over_time.title,
        over_time=over_time,
    )
