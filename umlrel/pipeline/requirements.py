"""Holds a model's results against its requirements."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal

from umlrel.binding import Binder
from umlrel.model.design import SYSTEM, Model
from umlrel.model.diagnostics import Diagnostic, Location, UmlrelError, error
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Parameter, one_minus, show, span
from umlrel.pipeline.gate import Rules
from umlrel.reports.layout import credible_range, headline_range, level_percent, mass, percent
from umlrel.results.analysis import Analysis, Bounds, Result
from umlrel.results.verdicts import Case, Requirement, Status, cases_of
from umlrel.runs.run import Run

# A figure that equals its limit but for the rounding of floats meets it.
SLACK = 1e-12


def verdict(surely: bool, possibly: bool) -> Status:
    return "passed" if surely else "undecided" if possibly else "failed"


class Judge:
    def __init__(self, model: Model, run: Run, rules: Rules) -> None:
        self._model = model
        self._run = run
        self._rules = rules
        self._binder = Binder(model, run.settings)

    def cases(self, analysis: Analysis) -> Iterator[Case]:
        elements = {
            scenario.element.location: scenario.element for scenario in self._model.scenarios
        }
        order = {location: position for position, location in enumerate(elements)}
        shared = _of_the_whole_model(analysis)
        for case in sorted(
            cases_of(analysis), key=lambda case: order.get(case.location, len(order))
        ):
            if case.results:
                yield self._scenario(case, elements[case.location], shared)
            else:
                yield replace(case, model=self._model.file)
        if analysis.results:
            yield from self._totals(analysis)

    def _limits(self, element: Element, *quantities: str) -> list[Parameter]:
        own = (self._binder.value(element, quantity) for quantity in quantities)
        return [
            *filter(None, own),
            *(limit for limit in self._rules.limits if limit.quantity in quantities),
        ]

    def _scenario(self, case: Case, element: Element, shared: list[Diagnostic]) -> Case:
        found = []
        try:
            for limit in self._limits(
                element, "min_reliability", "max_failure_probability", "min_belief"
            ):
                found += [self._requirement(result, limit, element) for result in case.results]
        except UmlrelError as problem:
            return replace(case, diagnostics=problem.diagnostics)
        notes = [*self._model.diagnostics, *shared]
        for result in case.results:
            notes += result.diagnostics
        return replace(case, requirements=tuple(found), diagnostics=self._rules.objections(notes))

    def _requirement(self, result: Result, limit: Parameter, element: Element) -> Requirement:
        if limit.quantity == "min_belief":
            found = self._belief(result, limit, element)
        else:
            found = _reliability(result, limit)
        if result.has_figure:
            return found
        return replace(
            found, status="undecided", message=f"there are no values to hold against {found.limit}"
        )

    def _belief(self, result: Result, limit: Parameter, element: Element) -> Requirement:
        own, given = self._binder.value(element, "threshold"), self._run.settings.threshold
        # A minimum goes with the threshold from the same place, if there is one.
        threshold = (given or own) if limit in self._rules.limits else (own or given)
        if threshold is None:
            hint = "give the scenario a 'threshold' beside its 'min_belief', or use --threshold"
            raise error(
                "threshold-missing", "a minimum belief needs a threshold", limit.source, hint
            )
        level = span(threshold).upper
        if result.threshold != float(level):
            again = self._run.at_threshold(threshold).analyze([self._model]).results
            result = next(
                r for r in again if (r.location, r.method) == (result.location, result.method)
            )
        assert result.belief is not None and result.plausibility is not None
        sampling = result.evidence.sampling if result.evidence else None
        margin, least = sampling.error if sampling else 0.0, float(span(limit).upper)
        outer = result.evidence.outer if result.evidence else result.outer
        most = (result.plausibility if outer else result.belief) + margin
        value = Bounds(max(result.belief - margin, 0.0), min(most, 1.0))
        status = verdict(value.lower >= least - SLACK, value.upper >= least - SLACK)
        message = f"belief {_range(value, mass)} of R >= {show(level)} {_MINIMUM[status]} {show(span(limit).upper)}"
        return Requirement("min_belief", least, value, status, message, limit.source, result.method)

    def _totals(self, analysis: Analysis) -> Iterator[Case]:
        case = Case(self._model.file, "Totals", Location(self._model.file))
        found = []
        try:
            for limit in self._limits(SYSTEM, "max_cost", "max_weight"):
                name, most = limit.quantity.removeprefix("max_"), float(span(limit).lower)
                total = next((getattr(totals, name) for totals in analysis.totals), None)
                if total is None:
                    message = (
                        f"there is a maximum {name}, but nothing in {self._model.file} has a {name}"
                    )
                    raise error(
                        "total-missing", message, limit.source, f"give the components a {name}"
                    )
                status = verdict(
                    total.upper <= most * (1 + SLACK), total.lower <= most * (1 + SLACK)
                )
                message = (
                    f"{name} {_range(total, _amount)} {_MAXIMUM[status]} {show(span(limit).lower)}"
                )
                found.append(
                    Requirement(limit.quantity, most, total, status, message, limit.source)
                )
        except UmlrelError as problem:
            yield replace(case, diagnostics=problem.diagnostics)
            return
        gaps = [d for d in analysis.diagnostics if d.code == "total-incomplete"]
        relevant = tuple(
            d
            for d in gaps
            if any(d.message.startswith(f"the total {r.kind.removeprefix('max_')}") for r in found)
        )
        # A part of the model or of a parameter file that was left out may have held a cost.
        left_out = [note for note in self._model.diagnostics if note.severity == "warning"]
        if found:
            objections = self._rules.objections([*left_out, *relevant])
            yield replace(case, requirements=tuple(found), diagnostics=objections)


def _of_the_whole_model(analysis: Analysis) -> list[Diagnostic]:
    """What was noticed outside any one scenario, such as a value that none uses. It counts against each."""
    own: set[Diagnostic] = set()
    for result in (*analysis.results, *analysis.system):
        own.update(result.diagnostics)
    if (
        analysis.failures
    ):  # the rest may be about a scenario that has no result; the check fails on that
        return []
    return [
        note for note in analysis.diagnostics if note not in own and note.code != "total-incomplete"
    ]


_MINIMUM = {"passed": "meets", "undecided": "may be below", "failed": "is below"}
_MAXIMUM = {"passed": "is within", "undecided": "may exceed", "failed": "exceeds"}


def _amount(number: float) -> str:
    return f"{number:.12g}"


def _range(value: Bounds, shown: Callable[[float], str]) -> str:
    return (
        shown(value.lower)
        if value.lower == value.upper
        else f"[{shown(value.lower)}, {shown(value.upper)}]"
    )


def _reliability(result: Result, limit: Parameter) -> Requirement:
    least = (
        span(limit).upper if limit.quantity == "min_reliability" else one_minus(span(limit).lower)
    )
    success, failure = result.reliability, result.failure_probability
    if result.spread:
        success, failure = (
            result.spread.assured.reliability,
            result.spread.assured.failure_probability,
        )
    status = _reaches(success, failure, least)
    message = f"reliability {headline_range(result)} {_MINIMUM[status]} {show(least)}"
    if result.spread:
        message = _in_terms_of_probability(result, result.spread.assured.level, status, least)
    return Requirement(
        "min_reliability", float(least), success, status, message, limit.source, result.method
    )


def _reaches(success: Bounds, failure: Bounds, least: Decimal) -> Status:
    """Near 1 the failure probabilities are compared, since only they hold the digits."""
    if least > 0.5:
        most = float(one_minus(least)) * (1 + SLACK)
        return verdict(failure.upper <= most, failure.lower <= most)
    floor = float(least) * (1 - SLACK)
    return verdict(success.lower >= floor, success.upper >= floor)


def _in_terms_of_probability(
    result: Result, confidence: float, status: Status, least: Decimal
) -> str:
    assert result.credible
    figure = f"mean {headline_range(result)}, {level_percent(result.credible.level)} in {credible_range(result.credible)}"
    claim = f"{_MINIMUM[status]} {show(least)} with {level_percent(confidence)} probability"
    if status == "undecided":
        claim = (
            f"is neither above nor below {show(least)} with {level_percent(confidence)} probability"
        )
    if result.priors:
        claim += f"; {percent(result.priors.share)} of its failure probability comes from priors"
    return f"reliability ({figure}) {claim}"
