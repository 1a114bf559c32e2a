"""The output of `sweep`."""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.reports.csv import figures, means, sheet
from umlrel.reports.json import document, result_entry
from umlrel.reports.layout import (
    credible_column,
    credible_range,
    headline_failure_range,
    headline_range,
    is_outer,
    mass,
    printable,
    table,
)
from umlrel.results.analysis import Sweep, SweepPoint


def sweep_text(sweep: Sweep) -> str:
    groups: dict[tuple[str, str, str], list[SweepPoint]] = {}
    for point in sweep.points:
        groups.setdefault((point.result.id, point.result.title, point.result.method), []).append(
            point
        )
    blocks = []
    for (_, title, method), points in groups.items():
        blocks.append(
            "\n".join([printable(f"'{title}' by {method}"), *_table(sweep.names, points), ""])
        )
    return "\n".join(blocks)


def _table(names: Sequence[str], points: list[SweepPoint]) -> list[str]:
    results = [point.result for point in points]
    has_means = any(result.mean for result in results)
    header = [*names, "Mean reliability" if has_means else "Reliability", "Failure probability"]
    if has_means:
        header.append(credible_column(results))
    if results[0].belief is not None:
        header += ["Belief", "Plausibility"]
    rows = []
    for point, result in zip(points, results, strict=True):
        note = " (outer bound)" if is_outer(result) else ""
        row = [*point.values, headline_range(result), headline_failure_range(result) + note]
        if has_means:
            row.append(credible_range(result.credible) if result.credible else "")
        for measure in (result.belief, result.plausibility):
            if measure is not None:
                row.append(mass(measure, 4) if result.has_figure else "")
        rows.append(row)
    return table(header, rows)


def sweep_csv(sweep: Sweep) -> str:
    rows = [
        [*zip(sweep.names, map(_cell, point.values), strict=True), *figures(point.result)]
        for point in sweep.points
    ]
    if any(point.result.outer for point in sweep.points):
        rows = [
            [*row, ("outer", str(p.result.outer).lower())]
            for row, p in zip(rows, sweep.points, strict=True)
        ]
    samplings = [
        point.result.evidence.sampling if point.result.evidence else None for point in sweep.points
    ]
    if any(samplings):
        rows = [
            [*row, ("sampling_error", s.error if s else 0.0)]
            for row, s in zip(rows, samplings, strict=True)
        ]
    drawn = [means(point.result) for point in sweep.points]
    columns = max(drawn, key=len, default={})
    for row, cells in zip(rows, drawn, strict=True):
        row += [(column, cells.get(column)) for column in columns]
    return (
        sheet([name for name, _ in rows[0]], [[value for _, value in row] for row in rows])
        if rows
        else ""
    )


def _cell(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def sweep_json(sweep: Sweep) -> str:
    points = [
        {
            "values": dict(zip(sweep.names, map(_cell, point.values), strict=True)),
            **result_entry(point.result),
        }
        for point in sweep.points
    ]
    return document({"points": points}, sweep.diagnostics)
