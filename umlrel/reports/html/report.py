"""The report on one model."""

from __future__ import annotations

import os
from typing import Any

from umlrel.reports.html import chapters, verdict
from umlrel.reports.html.figures import (
    Table,
    both_sides,
    credible_cell,
    flags,
    is_blank,
    measure,
    table_of,
)
from umlrel.reports.html.rendering import TEMPLATES
from umlrel.reports.html.values import value_rows
from umlrel.reports.layout import availability_cell, mttf_cell, percent, totals_phrase
from umlrel.results.analysis import Result
from umlrel.results.dossier import Dossier

_WORDS = ("Scenario", "Method", "Note")
_MAIN = ("Scenario", "Method", "Share", "Reliability", "Failure probability", "Note")
_MOST_COLUMNS = 6


def report_page(dossier: Dossier) -> str:
    return TEMPLATES.get_template("report.html").render(_context(dossier))


def report_body(dossier: Dossier) -> str:
    """For a page that has the style sheets."""
    return TEMPLATES.get_template("report_body.html").render(_context(dossier))


def _context(dossier: Dossier) -> dict[str, Any]:
    check = dossier.check
    return {
        "dossier": dossier,
        "name": os.path.basename(dossier.inventory.model.rstrip("/")) or dossier.inventory.model,
        "verdict": verdict.verdict(check),
        "caveats": list(verdict.caveats(dossier)),
        "findings": list(verdict.findings(check)),
        "figures": _figures(dossier),
        "totals": totals_phrase(check.totals),
        "intervals": any(map(_is_interval, check.results)),
        "means": any(result.mean for result in check.results),
        "chapters": [
            {
                "result": chapter.results[0],
                "name": _name(chapter.results[0]),
                "figures": _summary(chapter.results[0]),
                "flags": list(flags(chapter.results[0])),
                "drawings": chapters.drawings(chapter),
                "panels": chapters.panels(chapter),
                "gaps": chapter.gaps,
            }
            for chapter in dossier.chapters
        ],
        "values": value_rows(dossier.inventory),
    }


def _is_interval(result: Result) -> bool:
    return result.headline_failure_probability.lower != result.headline_failure_probability.upper


def _name(result: Result) -> str:
    return "System, by shares" if result.kind == "system" else result.title


def _summary(result: Result) -> dict[str, str]:
    figures = both_sides(result)
    if result.credible:
        figures |= credible_cell(result, [result])
    return figures


def _figures(dossier: Dossier) -> list[Table]:
    """Two tables where one would be too wide for the page."""
    results = (*dossier.check.results, *dossier.check.system)
    thresholds = {result.threshold for result in results} - {None}
    common = f" of R ≥ {next(iter(thresholds))}" if len(thresholds) == 1 else ""
    several = len({result.method for result in results}) > 1
    rows = [
        {
            "Scenario": _name(result),
            "Method": result.method if several else "",
            "Share": "" if result.share is None else percent(result.share),
            **both_sides(result),
            **credible_cell(result, results),
            "Threshold": ""
            if common or result.threshold is None or is_blank(result)
            else str(result.threshold),
            f"Belief{common}": measure(result, result.belief),
            "Plausibility": measure(result, result.plausibility),
            "MTTF": mttf_cell(result),
            "Availability": availability_cell(result),
            "Note": ", ".join(flags(result)),
        }
        for result in results
    ]
    for failure in dossier.check.failures if rows else ():
        lost = {
            "Scenario": failure.title,
            "Reliability": "no result",
            "Failure probability": "no result",
        }
        rows.append(dict.fromkeys(rows[0], "") | lost | {"Note": "error"})
    whole = table_of(rows, _WORDS)
    if len(whole.header) <= _MOST_COLUMNS:
        return [whole] if rows else []
    first = [{column: row[column] for column in row if column in _MAIN} for row in rows]
    second = [
        {column: row[column] for column in row if column not in _MAIN[2:]}
        for row in rows[: len(results)]
    ]
    return [table_of(first, _WORDS), table_of(second, _WORDS)]
