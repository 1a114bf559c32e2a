"""The text report: the figures, where the failures come from, and what was assumed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby

from umlrel.model.diagnostics import Diagnostic, Location, listing
from umlrel.reports import Report, failures
from umlrel.reports.check import check_text
from umlrel.reports.diagnostics import grouped
from umlrel.reports.layout import (
    availability_cell,
    belief_column,
    cell,
    common_threshold,
    counted,
    credible_column,
    credible_range,
    filled_columns,
    headline_failure_range,
    headline_range,
    is_outer,
    mass,
    mttf_cell,
    paragraphs,
    percent,
    probability,
    reliability_point,
    sampling_of,
    split_case,
    table,
    totals_phrase,
)
from umlrel.reports.uncertainty import evidence_lines
from umlrel.results.analysis import Analysis, Block, BlockDiagram, Result
from umlrel.results.verdicts import Check

_TOP = 5
_MOST_BLOCKS = 10


def render(analysis: Analysis) -> str:
    if isinstance(analysis, Check):
        return check_text(analysis)
    blocks: list[list[str]] = []
    for model, results in groupby(analysis.results, key=lambda result: result.model):
        blocks += _model_blocks(analysis, model, list(results))
    if analysis.over_time:
        from umlrel.reports.lifetime.text import result_blocks  # here, for start-up time

        blocks += result_blocks(analysis.over_time)
    return paragraphs([*blocks, *assumed(analysis.diagnostics)])


def _model_blocks(analysis: Analysis, model: str, results: list[Result]) -> Iterator[list[str]]:
    system = [result for result in analysis.system if result.model == model]
    yield [model]
    yield table(*figure_rows(results + system))
    for totals in analysis.totals:
        if totals.model == model:
            yield [f"  {totals_phrase([totals])}"]
    for result in results + system:
        if result.evidence:
            yield list(evidence_lines(result))
    yield from _contributions(results)
    yield from _diagrams(results)


def assumed(diagnostics: Iterable[Diagnostic]) -> Iterator[list[str]]:
    """The block that lists the assumptions, if there are any."""
    assumptions = [note for note in diagnostics if note.severity == "assumption"]
    if not assumptions:
        return
    lines = ["Assumed"]
    for assumption in grouped(assumptions):
        lines.append(f"  {assumption.location}: {assumption.message}")
        if assumption.hint:
            lines.append(f"    hint: {assumption.hint}")
    yield lines


def figure_rows(results: list[Result]) -> tuple[list[str], list[list[str]]]:
    """The header and the rows, without the columns that would be empty."""
    threshold = common_threshold(results)
    belief = belief_column(threshold, ">=")
    credible = credible_column(results)
    rows = [
        {
            "Scenario": result.title,
            "Kind": result.kind.replace("system", "by shares"),
            "Share": cell(result.share, percent),
            "Method": result.method,
            "Reliability": headline_range(result),
            "Failure probability": headline_failure_range(result),
            credible: credible_range(result.credible),
            "Threshold": cell(result.threshold, str) if threshold is None else "",
            belief: _measure(result, result.belief),
            "Plausibility": _measure(result, result.plausibility),
            "MTTF": mttf_cell(result),
            "Availability": availability_cell(result),
            "Note": ", ".join(_notes(result)),
        }
        for result in results
    ]
    return filled_columns(rows)


def _measure(result: Result, value: float | None) -> str:
    """A belief or a plausibility."""
    if value is None or not result.has_figure:
        return ""
    if sampling := sampling_of(result):
        return f"{value:.3f} +/- {sampling.error:.2g}"
    return mass(value)


def _notes(result: Result) -> Iterator[str]:
    if result.mean:
        yield "mean"
    if result.priors:
        yield f"{percent(result.priors.share)} of failures from priors"
    if is_outer(result):
        yield "outer bound"
    if result.repair:
        yield "with repair"
    if count := result.values_elsewhere:
        yield f"NO VALUES USED: the model has {count}, but none in this scenario"
    elif not result.has_values:
        yield "NO VALUES IN THE MODEL: see 'umlrel init'"
    elif result.assumptions:
        yield counted(result.assumptions, "assumption", commas=False)


def _contributions(results: list[Result]) -> Iterator[list[str]]:
    """For each scenario, by the first method that was asked for."""
    for result in results:
        if result.method != results[0].method or not result.contributions:
            continue
        title = f"Where '{result.title}' fails{split_case(result)}"
        yield [title, *_shares("Part", failures.by_part(result))]
        if result.failure_points:
            yield _shares("Failure type", failures.by_type(result))
            yield _shares("Point of failure", failures.by_point(result))


def _shares(title: str, causes: list[failures.Cause]) -> list[str]:
    whole = failures.total(causes)
    others = causes[_TOP:]
    if len(others) > 1:
        rest = failures.Cause(f"{len(others)} others", failures.total(others))
        causes = [*causes[:_TOP], rest]
    rows = [[name, probability(amount), percent(amount / whole)] for name, amount in causes]
    return table([title, "Failure probability", "Share"], rows, right=[2])


def _diagrams(results: list[Result]) -> Iterator[list[str]]:
    """One for each scenario: that of the method `rbd`, if it was asked for."""
    by_scenario: dict[Location, tuple[str, BlockDiagram]] = {}
    rbd_last = sorted(results, key=lambda result: result.method == "rbd")
    for result in rbd_last:
        if result.diagram:
            by_scenario[result.location] = (result.title, result.diagram)
    for title, diagram in by_scenario.values():
        lines = [f"Block diagram of '{title}'"]
        if len(diagram.blocks) > 1:
            lines += [*_block_table(diagram.blocks), ""]
        yield [*lines, *_cut_sets(diagram)]


def _block_table(blocks: tuple[Block, ...]) -> list[str]:
    weakest_first = sorted(blocks, key=lambda block: -block.use * block.failure_probability)
    rows = []
    for block in weakest_first[:_MOST_BLOCKS]:
        reliability = reliability_point(block.reliability, block.failure_probability)
        rows.append([failures.part_name(block.kind, block.name), percent(block.use), reliability])
    if len(blocks) > _MOST_BLOCKS:
        rows.append([f"{len(blocks) - _MOST_BLOCKS} others", "", ""])
    return table(["Block", "Needed by", "Reliability"], rows, right=[1])


def _cut_sets(diagram: BlockDiagram) -> Iterator[str]:
    single = listing(diagram.single_points_of_failure, _MOST_BLOCKS, quote="")
    yield f"  Single points of failure: {single or 'none'}"
    if larger := failures.larger_cut_sets(diagram):
        yield f"  Other minimal cut sets: {listing(larger, _MOST_BLOCKS, quote='')}"
    if diagram.cut_set_limit:
        yield f"  Cut sets of more than {diagram.cut_set_limit} are too many to list."


REPORT = Report(render, holds=("assumption",))
