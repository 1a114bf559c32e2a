"""Results as CSV. Names stay text: a spreadsheet must not run one as a formula."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence

from umlrel.reports import Report
from umlrel.reports.check import finding
from umlrel.reports.layout import sampling_of
from umlrel.results.analysis import Analysis, Result
from umlrel.results.verdicts import Check, cases_of

Cell = str | float | None
_COLUMNS = (
    "model",
    "scenario",
    "id",
    "kind",
    "method",
    "reliability_lower",
    "reliability_upper",
    "failure_probability_lower",
    "failure_probability_upper",
    "outer",
    "threshold",
    "belief",
    "plausibility",
    "sampling_error",
    "assumptions",
    "status",
    "finding",
    "qualified_name",
    "mean_lower",
    "mean_upper",
    "mean_failure_probability_lower",
    "mean_failure_probability_upper",
    "credible_level",
    "credible_lower",
    "credible_upper",
)
_FORMULA_STARTS = ("=", "+", "-", "@", "'")


def figures(result: Result) -> dict[str, Cell]:
    """The cells that every result has. The figures of a scenario with no values are empty."""
    cells: dict[str, Cell] = {
        "reliability_lower": result.reliability.lower,
        "reliability_upper": result.reliability.upper,
        "failure_probability_lower": result.failure_probability.lower,
        "failure_probability_upper": result.failure_probability.upper,
    }
    if result.threshold is not None:
        cells |= {"belief": result.belief, "plausibility": result.plausibility}
    if not result.has_figure:
        cells = dict.fromkeys(cells)
    return {"scenario": result.scenario, "method": result.method, **cells}


def means(result: Result) -> dict[str, Cell]:
    """The cells of a result that depends on a distribution."""
    if not (result.mean and result.mean_failure_probability and result.credible):
        return {}
    return {
        "mean_lower": result.mean.lower,
        "mean_upper": result.mean.upper,
        "mean_failure_probability_lower": result.mean_failure_probability.lower,
        "mean_failure_probability_upper": result.mean_failure_probability.upper,
        "credible_level": result.credible.level,
        "credible_lower": result.credible.lower,
        "credible_upper": result.credible.upper,
    }


def sheet(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(map(_inert, row))
    return output.getvalue()


def render(analysis: Analysis) -> str:
    """A row for each result, and one for each scenario or file that has none."""
    rows: list[dict[str, Cell]] = []
    checked = isinstance(analysis, Check)
    for case in cases_of(analysis):
        about: dict[str, Cell] = {
            "model": case.model,
            "scenario": case.scenario,
            "id": case.location.element,
        }
        if checked or case.status == "error":
            about |= {"status": case.status, "finding": finding(case)}
        if case.results:
            rows += [about | _cells(result) for result in case.results]
        else:
            rows.append(about)
    if not checked:
        rows += [{"model": result.model, **_cells(result)} for result in analysis.system]
    return sheet(_COLUMNS, map(_in_order, rows))


def _in_order(row: dict[str, Cell]) -> list[Cell]:
    return [row.get(column) for column in _COLUMNS]


def _cells(result: Result) -> dict[str, Cell]:
    sampling = sampling_of(result)
    return {
        **figures(result),
        **means(result),
        "kind": result.kind,
        "threshold": result.threshold,
        "assumptions": result.assumptions,
        "qualified_name": result.qualified_name,
        "outer": str(result.outer).lower(),
        "sampling_error": sampling.error if sampling else None,
    }


def _inert(cell: Cell) -> Cell:
    if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell


REPORT = Report(render)
