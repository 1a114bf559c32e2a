"""Judges the requirements on a model's availability, MTTF and PFDavg."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError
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
        #: It has every scenario, whichever were chosen, to tell which values are used.
        self._whole = self._bound(model.scenarios_over_time)

    def case(self, scenario: Scenario, limits: Sequence[Parameter]) -> Case:
        """Its diagnostics are all that bear on its figures, whether or not they block a pass."""
        measures = dict.fromkeys(SUBJECTS[limit.quantity].measure for limit in limits)
        lifetime = self._run.only([scenario]).lifetime([self._model], (), measures, curve=False)
        requirements = []
        for result in lifetime.results:
            for limit in limits:
                requirements.append(hold_over_time(result, limit, self._run.settings.confidence))
        log = Log(lifetime.diagnostics)
        if lifetime.ok:
            self._whole.warn_of_unused_values(log)
        for limit in limits:
            if limit.quantity == "min_mttf":  # it is an assumption if that has no unit
                self._whole.binder.timed(limit, log)
        return Case(
            self._model.file,
            scenario.name,
            scenario.element.location,
            tuple(requirements),
            tuple(log),
            title=self._titles[scenario.element],
        )

    def without_needless_runs(self, analysis: Analysis, places: Collection[Location]) -> Analysis:
        """Nothing is required of a run of the scenarios at these places, so they need have none."""
        failures = [failure for failure in analysis.failures if failure.location in places]
        left_out = {failure.location for failure in failures}
        for result in analysis.results:
            # Only its rates are given, so what is noted of its cycle would mislead.
            if result.location in places and result.is_cycle and not result.has_values:
                left_out.add(result.location)
        if not left_out:
            return analysis
        # It is made anew, so that nothing is left of what was noticed in those.
        chosen = self._run.chosen(self._model)
        rest = [scenario for scenario in chosen if scenario.element.location not in left_out]
        notes = tuple(map(_checked_over_time_alone, failures))
        return self._run.only(rest).analyze([self._model]) + Analysis(diagnostics=notes)

    def with_unused_values(self, analysis: Analysis, judged: Iterable[Scenario]) -> Analysis:
        """A value that counts over time is not unused, unless a `judged` run leaves it out.

        Such a run could look better than it is, as without the hidden failures of a proof test.
        """
        used = self._used(self._whole) - self._used(self._bound(judged))
        unused = self._run.unused_values(self._model, used)
        excused = set(self._run.unused_values(self._model)).difference(unused)
        kept = Log(note for note in analysis.diagnostics if note not in excused)
        if not analysis.failures:
            kept.extend(unused)
        return replace(analysis, diagnostics=tuple(kept))

    def _bound(self, scenarios: Iterable[Scenario]) -> ModelOverTime:
        bound = ModelOverTime(self._model, self._run.settings)
        for scenario in scenarios:
            with suppress(UmlrelError, UnsolvableError):  # what a broken one cannot use is unused
                bound.system(scenario, (), Log())
                bound.mission_time(Log())
        return bound

    def _used(self, bound: ModelOverTime) -> set[Parameter]:
        return set(self._model.values.values()).difference(bound.binder.unread())


def _checked_over_time_alone(failure: Failure) -> Diagnostic:
    message = (
        f"'{failure.title}' is checked over time alone, as one run of it has no figure: "
        f"{failure.diagnostics[0].message}"
    )
    return Diagnostic("warning", "over-time-only", message, failure.location)
