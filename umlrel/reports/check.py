"""The verdicts of a check, for a terminal."""

from __future__ import annotations

from umlrel.reports.diagnostics import grouped
from umlrel.reports.layout import credible_range, headline_range, level_percent, printable, table
from umlrel.results.analysis import Result
from umlrel.results.verdicts import UNMET, Case, Check

HEADER = ["Verdict", "Model", "Scenario", "Finding"]


def _figure(result: Result) -> str:
    lack = f"no values in the {'scenario' if result.values_elsewhere else 'model'}"
    if not result.has_figure:
        return lack
    shown = f"reliability {headline_range(result)}"
    if result.credible:
        credible = result.credible
        shown = f"mean {shown}, {level_percent(credible.level)} credible range {credible_range(credible)}"
    if result.has_values:
        return shown
    return f"{shown}, with {lack}"


def finding(case: Case) -> str:
    """One line on a case."""
    if case.status == "error":
        return next(
            diagnostic.message for diagnostic in case.diagnostics if diagnostic.severity == "error"
        )
    several = len({result.method for result in case.results}) > 1
    shown = [r for r in case.requirements if r.status != "passed"] or case.requirements
    found = [f"{r.message} by {r.method}" if several else r.message for r in shown]
    found = found or list(map(_figure, case.results))
    count = len(case.diagnostics) if case.status == "assumed" else 0
    return "; ".join(found) + (f", but on {count} assumption{'s' * (count > 1)}" if count else "")


def rows(cases: tuple[Case, ...]) -> list[list[str]]:
    return [
        [
            c.status.upper() if c.status in (*UNMET, "error") else c.status,
            c.model,
            c.title,
            finding(c),
        ]
        for c in cases
    ]


def summary(check: Check) -> str:
    words = {"error": "in error", "unchecked": "without a requirement", "assumed": "on assumptions"}
    counts = ", ".join(
        f"{n} {words.get(status, status)}" for status, n in reversed(check.counts.items()) if n
    )
    idle = check.ok and all(case.status == "unchecked" for case in check.cases)
    return f"{'Passed' if check.passed else 'Not passed'}: {'nothing to check' if idle else counts or 'bad input'}."


def check_text(check: Check) -> str:
    lines = [*table(HEADER, rows(check.cases)), ""] if check.cases else []
    if objections := list(
        dict.fromkeys(
            d for case in check.cases if case.status == "assumed" for d in case.diagnostics
        )
    ):
        lines.append(
            "Assumptions that fail the check; settle them, or give --allow CODE or --allow-assumptions"
        )
        for objection in grouped(objections):
            place = f"{objection.location}: " if objection.location.file else ""
            lines.append(f"  {place}{objection.message} [{objection.code}]")
        lines.append("")
    return printable("\n".join([*lines, summary(check), ""]))
