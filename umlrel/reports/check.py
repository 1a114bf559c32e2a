"""The verdicts of a check, for a terminal."""

from __future__ import annotations

from umlrel.model.results import Result
from umlrel.model.verdicts import UNMET, Case, Check
from umlrel.reports.diagnostics import grouped
from umlrel.reports.layout import printable, reliability_range, table

HEADER = ["Verdict", "Model", "Scenario", "Finding"]


def _figure(result: Result) -> str:
    shown = f"reliability {reliability_range(result.reliability, result.failure_probability)}"
    return shown if result.has_values else f"{shown}, with no values in the model"


def finding(case: Case) -> str:
    """One line on a case."""
    if case.status == "error":
        return next(diagnostic.message for diagnostic in case.diagnostics if diagnostic.severity == "error")
    several = len({result.method for result in case.results}) > 1
    shown = [r for r in case.requirements if r.status != "passed"] or case.requirements
    found = [f"{r.message} by {r.method}" if several else r.message for r in shown]
    found = found or list(map(_figure, case.results))
    count = len(case.diagnostics) if case.status == "assumed" else 0
    return "; ".join(found) + (f", but on {count} assumption{'s' * (count > 1)}" if count else "")


def rows(cases: tuple[Case, ...]) -> list[list[str]]:
    return [
        [c.status.upper() if c.status in (*UNMET, "error") else c.status, c.model, c.scenario, finding(c)]
        for c in cases
    ]


def summary(check: Check) -> str:
    words = {"error": "in error", "unchecked": "without a requirement", "assumed": "on assumptions"}
    counts = ", ".join(f"{n} {words.get(status, status)}" for status, n in reversed(check.counts.items()) if n)
    idle = check.ok and all(case.status == "unchecked" for case in check.cases)
    return f"{'Passed' if check.passed else 'Not passed'}: {'nothing to check' if idle else counts or 'bad input'}."


def check_text(check: Check) -> str:
    lines = [*table(HEADER, rows(check.cases)), ""] if check.cases else []
    if objections := list(
        dict.fromkeys(d for case in check.cases if case.status == "assumed" for d in case.diagnostics)
    ):
        lines.append("Assumptions that fail the check; settle them, or give --allow CODE or --allow-assumptions")
        lines += [*(f"  {d.location}: {d.message} [{d.code}]" for d in grouped(objections)), ""]
    return printable("\n".join([*lines, summary(check), ""]))
