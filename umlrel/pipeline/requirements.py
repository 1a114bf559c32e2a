"""Finds what is required of a model, and judges its results by that."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from umlrel.binding import Binder
from umlrel.model.design import SYSTEM, Model, Scenario
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError, error
from umlrel.model.drawn import Broken
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Parameter, span
from umlrel.model.values.quantities import BUDGET, LIMITS_OVER_TIME, RUN_LIMITS
from umlrel.pipeline.gate import Rules
from umlrel.pipeline.limits import hold_belief, hold_reliability, hold_total
from umlrel.results.analysis import Analysis, Bounds, Result
from umlrel.results.verdicts import Case, Check, Requirement, cases_of
from umlrel.runs.problems import has_errors
from umlrel.runs.run import Run


def as_check(analysis: Analysis, cases: Iterable[Case], more: Iterable[Diagnostic]) -> Check:
    """An analysis together with its verdicts, and with `more` diagnostics."""
    diagnostics = tuple(Log([*analysis.diagnostics, *more]))
    fields: dict[str, Any] = vars(analysis) | {"diagnostics": diagnostics}
    return Check(**fields, cases=tuple(cases))


class Judge:
    """Judges the results of one model."""

    def __init__(self, model: Model, run: Run, rules: Rules) -> None:
        self._model = model
        self._run = run
        self._rules = rules
        self._binder = Binder(model, run.settings)

    def check(self, analysis: Analysis) -> Check:
        """A case for each scenario, in the model's order, and then one for any budget."""
        analysis, over_time = self._over_time(analysis)
        cases = self._scenarios(analysis, over_time)
        if analysis.results or over_time:
            cases += self._totals(analysis)
        raised: list[Diagnostic] = []
        for case in (*over_time, *cases):
            raised += case.diagnostics
        return as_check(analysis, cases, raised)

    def _over_time(self, analysis: Analysis) -> tuple[Analysis, list[Case]]:
        """A case for each scenario with limits over time, and what then counts of the analysis."""
        chosen = self._run.chosen(self._model, over_time=True)
        limited = list(filter(self._is_limited_over_time, chosen))
        if not limited or has_errors(self._model):
            return analysis, []
        from umlrel.pipeline.over_time import JudgeOverTime  # here, for start-up time

        judge = JudgeOverTime(self._model, self._run)
        cases = []
        for scenario in limited:
            try:
                cases.append(judge.case(scenario, self._limits(scenario.element, LIMITS_OVER_TIME)))
            except UmlrelError as problem:
                place = scenario.element.location
                cases.append(Case(self._model.file, scenario.name, place, (), problem.diagnostics))

        judged = list(filter(self._has_limited_runs, self._run.chosen(self._model)))
        needless = {scenario.element.location for scenario in limited}
        needless.difference_update(scenario.element.location for scenario in judged)
        analysis = judge.without_needless_runs(analysis, needless)
        if self._rules.has_baseline:  # it holds every run that has a result
            solved = {result.location for result in analysis.results}
            judged += [one for one in self._model.scenarios if one.element.location in solved]
        return judge.with_unused_values(analysis, judged), cases

    def _scenarios(self, analysis: Analysis, over_time: list[Case]) -> list[Case]:
        elements = {s.element.location: s.element for s in self._model.scenarios}
        order = {location: position for position, location in enumerate(elements)}
        shared = [*self._model.diagnostics, *_outside_any_scenario(analysis)]
        cases = []
        for case in cases_of(analysis):
            if case.results:
                cases.append(self._scenario(case, elements[case.location], shared))
            else:
                cases.append(replace(case, model=self._model.file))

        of_runs = {(case.location, case.scenario): case for case in cases}
        for case in over_time:
            if counterpart := of_runs.get((case.location, case.scenario)):
                cases.remove(counterpart)
            cases.append(self._joined(counterpart, case, shared))
        return sorted(cases, key=lambda case: order.get(case.location, len(order)))

    def _joined(self, of_runs: Case | None, over_time: Case, shared: list[Diagnostic]) -> Case:
        """One case for both kinds of requirement."""
        notes = [*shared, *over_time.diagnostics]
        errors = [note for note in over_time.diagnostics if note.severity == "error"]
        blocking = Log(errors or self._rules.objections(notes))
        if of_runs is None:
            return replace(over_time, diagnostics=tuple(blocking))
        # What was assumed of a run, such as the odds of a branch, counts only if runs are judged.
        if of_runs.status != "unchecked" or self._rules.has_baseline:
            blocking.extend(of_runs.diagnostics)
        requirements = (*of_runs.requirements, *over_time.requirements)
        title = of_runs.title if of_runs.requirements else over_time.title  # not of one cycle
        return replace(of_runs, requirements=requirements, diagnostics=tuple(blocking), title=title)

    def _is_limited_over_time(self, scenario: Scenario) -> bool:
        if self._has_own(scenario.element, LIMITS_OVER_TIME):
            return True
        if scenario.is_cycle and not self._model.has_requirement(scenario.element):
            return False
        return any(limit.quantity in LIMITS_OVER_TIME for limit in self._rules.limits)

    def _has_limited_runs(self, scenario: Scenario) -> bool:
        """What is required of every run is not of a cycle, nor of a machine that has no run."""
        if self._has_own(scenario.element, RUN_LIMITS):
            return True
        is_timed = scenario.element in self._model.timed_machines
        if scenario.is_cycle or (is_timed and isinstance(scenario.behaviour, Broken)):
            return False
        return any(limit.quantity in RUN_LIMITS for limit in self._rules.limits)

    def _has_own(self, element: Element, quantities: tuple[str, ...]) -> bool:
        return any((element, quantity) in self._model.values for quantity in quantities)

    def _limits(self, element: Element, quantities: tuple[str, ...]) -> list[Parameter]:
        """The element's own, and then those that the options put on everything."""
        limits = []
        for quantity in quantities:
            if own := self._binder.value(element, quantity):
                limits.append(own)
        return limits + [limit for limit in self._rules.limits if limit.quantity in quantities]

    def _scenario(self, case: Case, element: Element, shared: list[Diagnostic]) -> Case:
        if case.results[0].is_cycle and not self._has_own(element, RUN_LIMITS):
            return case  # what is required of every run is not required of a cycle
        requirements = []
        try:
            for limit in self._limits(element, RUN_LIMITS):
                for result in case.results:
                    requirements.append(self._requirement(result, limit, element))
        except UmlrelError as problem:
            return replace(case, diagnostics=problem.diagnostics)
        notes = list(shared)
        for result in case.results:
            notes += result.diagnostics
        objections = self._rules.objections(notes)
        return replace(case, requirements=tuple(requirements), diagnostics=objections)

    def _requirement(self, result: Result, limit: Parameter, element: Element) -> Requirement:
        if limit.quantity == "min_belief":
            threshold = self._threshold(limit, element)
            at_threshold = self._at_threshold(result, threshold)
            requirement = hold_belief(at_threshold, limit, span(threshold).upper)
        else:
            requirement = hold_reliability(result, limit)
        if result.has_figure:
            return requirement
        message = f"there are no values to hold against {requirement.limit}"
        return replace(requirement, status="undecided", message=message)

    def _threshold(self, limit: Parameter, element: Element) -> Parameter:
        """A minimum belief goes with the threshold from the same place, if there is one."""
        own = self._binder.value(element, "threshold")
        option = self._run.settings.threshold
        if limit in self._rules.limits:
            threshold = option or own
        else:
            threshold = own or option
        if threshold is None:
            message = "a minimum belief needs a threshold"
            hint = "give the scenario a 'threshold' beside its 'min_belief', or use --threshold"
            raise error("threshold-missing", message, limit.source, hint)
        return threshold

    def _at_threshold(self, result: Result, threshold: Parameter) -> Result:
        """The result with its belief at this threshold, which may take another analysis."""
        if result.threshold == float(span(threshold).upper):
            return result
        again = self._run.at_threshold(threshold).analyze([self._model])
        by_place = {(other.location, other.method): other for other in again.results}
        return by_place[result.location, result.method]

    def _totals(self, analysis: Analysis) -> list[Case]:
        """The case for the model's budget, if it has one."""
        case = Case(self._model.file, "Totals", Location(self._model.file))
        # A part of the model or of a parameter file that was left out may have held a cost.
        notes = [note for note in self._model.diagnostics if note.severity == "warning"]
        requirements = []
        try:
            for limit in self._limits(SYSTEM, BUDGET):
                name = limit.quantity.removeprefix("max_")
                requirements.append(hold_total(name, self._total(analysis, name, limit), limit))
                notes += _gaps_in_total(analysis, name)
        except UmlrelError as problem:
            return [replace(case, diagnostics=problem.diagnostics)]
        if not requirements:
            return []
        objections = self._rules.objections(notes)
        return [replace(case, requirements=tuple(requirements), diagnostics=objections)]

    def _total(self, analysis: Analysis, name: str, limit: Parameter) -> Bounds:
        for totals in analysis.totals:
            total: Bounds | None = getattr(totals, name)
            if total:
                return total
        message = f"there is a maximum {name}, but nothing in {self._model.file} has a {name}"
        raise error("total-missing", message, limit.source, f"give the components a {name}")


def _gaps_in_total(analysis: Analysis, name: str) -> list[Diagnostic]:
    gaps = [note for note in analysis.diagnostics if note.code == "total-incomplete"]
    return [gap for gap in gaps if gap.message.startswith(f"the total {name}")]


def _outside_any_scenario(analysis: Analysis) -> list[Diagnostic]:
    """What belongs to no one result, such as a value that none uses. It counts against each."""
    # With a failure, the rest may be about a scenario without a result. The check fails on that.
    if analysis.failures:
        return []
    placed: set[Diagnostic] = set()
    for result in (*analysis.results, *analysis.system):
        placed.update(result.diagnostics)
    unplaced = [note for note in analysis.diagnostics if note not in placed]
    return [note for note in unplaced if note.code != "total-incomplete"]
