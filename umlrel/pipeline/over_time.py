"""Judges the requirements on a model's availability, MTTF and PFDavg."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Diagnostic, Log, UmlrelError
from umlrel.model.values.expressions import Parameter
from umlrel.pipeline.limits_over_time import SUBJECTS, hold_over_time
from umlrel.results.analysis import Analysis, Failure
from umlrel.results.verdicts import Case
from umlrel.runs.over_time import ModelOverTime
from umlrel.runs.run import Run
from umlrel.solve.errors import UnsolvableError


class JudgeOverTime:
    """For a model in which some scenario has a limit over time."""

    def __init__(self, model: Model, run: Run) -> None:
        self._model = model
        self._run = run
        self._titles = model.titles(over_time=True)
        bound = _bound_over_time(model, run)
        self._used = set(model.values.values()).difference(bound.binder.unread())
        self._unused = Log()
        bound.warn_of_unused_values(self._unused)

    def case(self, scenario: Scenario, limits: Sequence[Parameter]) -> Case:
        """Its diagnostics are all that bear on its figures, whether or not they block a pass."""
        measures = dict.fromkeys(SUBJECTS[limit.quantity].measure for limit in limits)
        lifetime = self._run.only([scenario]).lifetime([self._model], (), measures, curve=False)
        requirements = []
        for result in lifetime.results:
            for limit in limits:
                requirements.append(hold_over_time(result, limit, self._run.settings.confidence))
        diagnostics = lifetime.diagnostics
        if lifetime.ok:
            diagnostics += tuple(self._unused)
        return Case(
            self._model.file,
            scenario.name,
            scenario.element.location,
            tuple(requirements),
            diagnostics,
            title=self._titles[scenario.element],
        )

    def of_runs(self, analysis: Analysis, optional: Collection[Scenario]) -> Analysis:
        """The analysis of runs, less its faults that are none in a model that is meant for time.

        Nothing is required of a run of the `optional` scenarios, so they need have no result.
        """
        failures = {failure.location: failure for failure in analysis.failures}
        excused = {
            one: failures[one.element.location]
            for one in optional
            if one.element.location in failures
        }
        if excused:
            analysis = self._without(excused)
        unused = self._run.unused_values(self._model, self._used)
        used_over_time = set(self._run.unused_values(self._model)).difference(unused)
        kept = Log(note for note in analysis.diagnostics if note not in used_over_time)
        if not analysis.failures:
            kept.extend(unused)
        return replace(analysis, diagnostics=tuple(kept))

    def _without(self, excused: Mapping[Scenario, Failure]) -> Analysis:
        """Anew, so that nothing is left of what was noticed in the excused scenarios."""
        rest = [one for one in self._run.chosen(self._model) if one not in excused]
        notes = tuple(map(_checked_over_time_alone, excused.values()))
        return self._run.only(rest).analyze([self._model]) + Analysis(diagnostics=notes)


def _bound_over_time(model: Model, run: Run) -> ModelOverTime:
    """With every scenario bound, whichever were chosen, to tell which values are used."""
    bound = ModelOverTime(model, run.settings)
    with suppress(UmlrelError):
        bound.mission_time(Log())
    for scenario in model.scenarios:
        with suppress(UmlrelError, UnsolvableError):  # what a broken one cannot use is unused
            bound.system(scenario, (), Log())
    return bound


def _checked_over_time_alone(failure: Failure) -> Diagnostic:
    message = (
        f"'{failure.title}' is checked over time alone, as one run of it has no figure: "
        f"{failure.diagnostics[0].message}"
    )
    return Diagnostic("warning", "over-time-only", message, failure.location)
