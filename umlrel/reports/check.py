"""The verdicts of a check, for a terminal."""

from __future__ import annotations

from umlrel.model.diagnostics import Diagnostic
from umlrel.reports.diagnostics import grouped
from umlrel.reports.layout import (
    counted,
    credible_range,
    headline_range,
    level_percent,
    printable,
    table,
)
from umlrel.results.analysis import Result
from umlrel.results.verdicts import UNMET, Case, Check, Requirement

HEADER = ["Verdict", "Model", "Scenario", "Finding"]
_STATUS_WORDS = {
    "error": "in error",
    "unchecked": "without a requirement",
    "assumed": "on assumptions",
}


def check_text(check: Check) -> str:
    lines = []
    if check.cases:
        lines += [*table(HEADER, rows(check.cases)), ""]
    lines += _assumptions(check)
    return printable("\n".join([*lines, summary(check), ""]))


def rows(cases: tuple[Case, ...]) -> list[list[str]]:
    return [[_status_cell(case), case.model, case.title, finding(case)] for case in cases]


def _status_cell(case: Case) -> str:
    if case.status in (*UNMET, "error"):
        return case.status.upper()
    return case.status


def finding(case: Case) -> str:
    """One line on a case."""
    if case.status == "error":
        return next(note.message for note in case.diagnostics if note.severity == "error")
    if not case.requirements:
        return "; ".join(map(_figure, case.results))

    unmet = [requirement for requirement in case.requirements if requirement.status != "passed"]
    shown = unmet or case.requirements
    line = "; ".join(_with_method(one, case) for one in shown)
    if case.status == "assumed":
        line += f", but on {counted(len(case.diagnostics), 'assumption', commas=False)}"
    return line


def _with_method(requirement: Requirement, case: Case) -> str:
    """A figure over time is the same by every method."""
    if requirement.method and has_several_methods(case):
        return f"{requirement.message} by {requirement.method}"
    return requirement.message


def has_several_methods(case: Case) -> bool:
    return len({result.method for result in case.results}) > 1


def _figure(result: Result) -> str:
    if result.values_elsewhere:
        lack = "no values in the scenario"
    else:
        lack = "no values in the model"
    if not result.has_figure:
        return lack
    shown = f"reliability {headline_range(result)}"
    if result.credible:
        level = level_percent(result.credible.level)
        shown = f"mean {shown}, {level} credible range {credible_range(result.credible)}"
    if result.has_values:
        return shown
    return f"{shown}, with {lack}"


def _assumptions(check: Check) -> list[str]:
    """Lines on the assumptions that keep a case from passing."""
    objections: list[Diagnostic] = []
    for case in check.cases:
        if case.status == "assumed":
            objections += case.diagnostics
    if not objections:
        return []
    lines = [
        "Assumptions that fail the check; settle them, or give --allow CODE or --allow-assumptions"
    ]
    for objection in grouped(dict.fromkeys(objections)):
        place = f"{objection.location}: " if objection.location.file else ""
        lines.append(f"  {place}{objection.message} [{objection.code}]")
    return [*lines, ""]


def summary(check: Check) -> str:
    verdict = "Passed" if check.passed else "Not passed"
    if check.ok and all(case.status == "unchecked" for case in check.cases):
        return f"{verdict}: nothing to check."
    counts = [
        f"{count} {_STATUS_WORDS.get(status, status)}"
        for status, count in reversed(check.counts.items())
        if count
    ]
    return f"{verdict}: {', '.join(counts) or 'bad input'}."
