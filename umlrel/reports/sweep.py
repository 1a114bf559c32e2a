"""The output of `sweep`."""

from __future__ import annotations

from umlrel.model.results import Sweep
from umlrel.reports.csv import figures, sheet
from umlrel.reports.json import document, result_entry
from umlrel.reports.layout import mass, printable, probability_range, reliability_range, table


def sweep_text(sweep: Sweep) -> str:
    groups: dict[tuple[str, str, str], list[list[str]]] = {}
    for values, result in ((point.values, point.result) for point in sweep.points):
        row = [
            *values,
            reliability_range(result.reliability, result.failure_probability),
            probability_range(result.failure_probability) + " (outer bound)" * result.outer,
        ]
        row += [mass(measure, 4) for measure in (result.belief, result.plausibility) if measure is not None]
        groups.setdefault((result.id, result.scenario, result.method), []).append(row)
    header = [*sweep.names, "Reliability", "Failure probability", "Belief", "Plausibility"]
    blocks = (
        [printable(f"'{name}' by {method}"), *table(header[: len(rows[0])], rows), ""]
        for (_, name, method), rows in groups.items()
    )
    return "\n".join("\n".join(block) for block in blocks)


def sweep_csv(sweep: Sweep) -> str:
    rows = [
        [*zip(sweep.names, map(_cell, point.values), strict=True), *figures(point.result)] for point in sweep.points
    ]
    if any(point.result.outer for point in sweep.points):
        rows = [[*row, ("outer", str(p.result.outer).lower())] for row, p in zip(rows, sweep.points, strict=True)]
    samplings = [point.result.evidence.sampling if point.result.evidence else None for point in sweep.points]
    if any(samplings):
        rows = [[*row, ("sampling_error", s.error if s else 0.0)] for row, s in zip(rows, samplings, strict=True)]
    return sheet([name for name, _ in rows[0]], [[value for _, value in row] for row in rows]) if rows else ""


def _cell(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def sweep_json(sweep: Sweep) -> str:
    points = [
        {"values": dict(zip(sweep.names, map(_cell, point.values), strict=True)), **result_entry(point.result)}
        for point in sweep.points
    ]
    return document({"points": points}, sweep.diagnostics)
