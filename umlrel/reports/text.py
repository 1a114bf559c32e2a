"""The text report: the figures, where the failures come from, and what was assumed."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from umlrel.model.results import Analysis, Result
from umlrel.reports import Report
from umlrel.reports.diagnostics import grouped
from umlrel.reports.layout import printable, probability, probability_range, reliability_range, table

_TOP = 5


def render(analysis: Analysis) -> str:
    blocks: list[list[str]] = []
    for model, group in groupby(analysis.results, key=lambda result: result.model):
        results = list(group)
        blocks += [[model], _figures(results), *_contributions(results)]
    assumed = [diagnostic for diagnostic in analysis.diagnostics if diagnostic.severity == "assumption"]
    if assumed:
        lines = ["Assumed"]
        for diagnostic in grouped(assumed):
            lines.append(f"  {diagnostic.location}: {diagnostic.message}")
            lines += [f"    hint: {diagnostic.hint}"] if diagnostic.hint else []
        blocks.append(lines)
    return printable("\n".join("\n".join(block) + "\n" for block in blocks))


def _figures(results: list[Result]) -> list[str]:
    rows = [
        [
            result.scenario,
            result.kind,
            result.method,
            reliability_range(result.reliability, result.failure_probability),
            probability_range(result.failure_probability),
            ", ".join(_notes(result)),
        ]
        for result in results
    ]
    header = ["Scenario", "Kind", "Method", "Reliability", "Failure probability", "Note"]
    columns = len(header) if any(row[-1] for row in rows) else -1
    return table(header[:columns], [row[:columns] for row in rows])


def _notes(result: Result) -> Iterator[str]:
    if not result.has_values:
        yield "NO VALUES IN THE MODEL: see 'umlrel init'"
    elif result.assumptions:
        yield f"{result.assumptions} assumption{'s' if result.assumptions > 1 else ''}"


def _contributions(results: list[Result]) -> Iterator[list[str]]:
    """For each scenario, by the first method that was asked for."""
    for result in results:
        if result.method != results[0].method or not result.contributions:
            continue
        whole = result.failure_probability.upper
        parts = [
            (part.name if part.kind == "component" else f"{part.name} ({part.kind})", part.failure_probability)
            for part in result.contributions
        ]
        if len(parts) > _TOP + 1:
            parts[_TOP:] = [(f"{len(parts) - _TOP} others", sum(amount for _, amount in parts[_TOP:]))]
        case = ", in the worst case" if result.failure_probability.lower < whole else ""
        rows = [[name, probability(amount), f"{amount / whole:.1%}"] for name, amount in parts]
        yield [f"Where '{result.scenario}' fails{case}", *table(["Part", "Failure probability", "Share"], rows, [2])]


REPORT = Report(render, holds=("assumption",))
