"""The text report: the figures, where the failures come from, and what was assumed."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from umlrel.model.diagnostics import listing
from umlrel.reports import Report
from umlrel.reports.check import check_text
from umlrel.reports.diagnostics import grouped
from umlrel.reports.layout import (
    availability_cell,
    credible_column,
    credible_range,
    headline_failure_range,
    headline_range,
    is_outer,
    mass,
    mttf_cell,
    part_name,
    percent,
    printable,
    probability,
    reliability_point,
    split_case,
    table,
    totals_phrase,
)
from umlrel.reports.uncertainty import evidence_lines
from umlrel.results.analysis import Analysis, Result
from umlrel.results.verdicts import Check

_TOP = 5
_MOST_BLOCKS = 10


def render(analysis: Analysis) -> str:
    if isinstance(analysis, Check):
        return check_text(analysis)
    blocks: list[list[str]] = []
    for model, group in groupby(analysis.results, key=lambda result: result.model):
        results = list(group)
        system = [result for result in analysis.system if result.model == model]
        blocks += [[model], table(*figure_rows(results + system))]
        blocks += [
            [f"  {totals_phrase([totals])}"] for totals in analysis.totals if totals.model == model
        ]
        blocks += [list(evidence_lines(result)) for result in results + system if result.evidence]
        blocks += [*_contributions(results), *_diagrams(results)]
    assumed = [
        diagnostic for diagnostic in analysis.diagnostics if diagnostic.severity == "assumption"
    ]
    if assumed:
        lines = ["Assumed"]
        for diagnostic in grouped(assumed):
            lines.append(f"  {diagnostic.location}: {diagnostic.message}")
            lines += [f"    hint: {diagnostic.hint}"] if diagnostic.hint else []
        blocks.append(lines)
    return printable("\n".join("\n".join(block) + "\n" for block in blocks))


def figure_rows(results: list[Result]) -> tuple[list[str], list[list[str]]]:
    """The header and the rows, without the columns that would be empty."""
    thresholds = {result.threshold for result in results} - {None}
    common = f" of R >= {next(iter(thresholds))}" if len(thresholds) == 1 else ""
    credible = credible_column(results)
    rows = [
        {
            "Scenario": result.title,
            "Kind": result.kind.replace("system", "by shares"),
            "Share": "" if result.share is None else percent(result.share),
            "Method": result.method,
            "Reliability": headline_range(result),
            "Failure probability": headline_failure_range(result),
            credible: credible_range(result.credible) if result.credible else "",
            "Threshold": "" if common or result.threshold is None else str(result.threshold),
            f"Belief{common}": _measure(result, result.belief),
            "Plausibility": _measure(result, result.plausibility),
            "MTTF": mttf_cell(result),
            "Availability": availability_cell(result),
            "Note": ", ".join(_notes(result)),
        }
        for result in results
    ]
    header = [column for column in rows[0] if any(row[column] for row in rows)]
    return header, [[row[column] for column in header] for row in rows]


def _measure(result: Result, value: float | None) -> str:
    if value is None or not result.has_figure:
        return ""
    sampling = result.evidence and result.evidence.sampling
    return f"{value:.3f} +/- {sampling.error:.2g}" if sampling else mass(value)


def _notes(result: Result) -> Iterator[str]:
    if result.mean:
        yield "mean"
    if result.priors:
        yield f"{percent(result.priors.share)} of failures from priors"
    if is_outer(result):
        yield "outer bound"
    if count := result.values_elsewhere:
        yield f"NO VALUES USED: the model has {count}, but none in this scenario"
    elif not result.has_values:
        yield "NO VALUES IN THE MODEL: see 'umlrel init'"
    elif result.assumptions:
        yield f"{result.assumptions} assumption{'s' if result.assumptions > 1 else ''}"


def _contributions(results: list[Result]) -> Iterator[list[str]]:
    """For each scenario, by the first method that was asked for."""
    for result in results:
        if result.method != results[0].method or not result.contributions:
            continue
        case = split_case(result)
        parts = [
            (part_name(part.kind, part.name), part.failure_probability)
            for part in result.contributions
        ]
        yield [f"Where '{result.title}' fails{case}", *_shares("Part", parts)]
        if result.failure_points:
            yield _shares(
                "Failure type",
                [(f"{t.name} ({t.origin})", t.failure_probability) for t in result.failure_types],
            )
            points = [
                (f"{p.name} ({p.type_name})", p.failure_probability) for p in result.failure_points
            ]
            yield _shares("Point of failure", points)


def _shares(title: str, parts: list[tuple[str, float]]) -> list[str]:
    whole = sum(amount for _, amount in parts)
    if len(parts) > _TOP + 1:
        parts = [
            *parts[:_TOP],
            (f"{len(parts) - _TOP} others", sum(amount for _, amount in parts[_TOP:])),
        ]
    rows = [[name, probability(amount), percent(amount / whole)] for name, amount in parts]
    return table([title, "Failure probability", "Share"], rows, [2])


def _diagrams(results: list[Result]) -> Iterator[list[str]]:
    for result in {
        r.location: r for r in sorted(results, key=lambda r: r.method == "rbd") if r.diagram
    }.values():
        assert result.diagram
        blocks, cuts = result.diagram.blocks, result.diagram.cut_sets
        lines = [f"Block diagram of '{result.title}'"]
        if len(blocks) > 1:
            rows = [
                [
                    part_name(b.kind, b.name),
                    percent(b.use),
                    reliability_point(b.reliability, b.failure_probability),
                ]
                for b in sorted(blocks, key=lambda block: -block.use * block.failure_probability)[
                    :_MOST_BLOCKS
                ]
            ]
            rows += [[f"{len(blocks) - len(rows)} others", "", ""]] * (len(blocks) > len(rows))
            lines += [*table(["Block", "Needed by", "Reliability"], rows, [1]), ""]
        single = listing(result.diagram.single_points_of_failure, _MOST_BLOCKS, quote="")
        lines.append(f"  Single points of failure: {single or 'none'}")
        if larger := [f"{{{', '.join(cut)}}}" for cut in cuts if len(cut) > 1]:
            lines.append(f"  Other minimal cut sets: {listing(larger, _MOST_BLOCKS, quote='')}")
        if limit := result.diagram.cut_set_limit:
            lines.append(f"  Cut sets of more than {limit} are too many to list.")
        yield lines


REPORT = Report(render, holds=("assumption",))
