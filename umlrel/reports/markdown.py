"""Markdown, for a merge request or a build's summary."""

from __future__ import annotations

import re
from collections.abc import Sequence

from umlrel.reports import Report, check
from umlrel.reports.diagnostics import grouped
from umlrel.reports.layout import printable
from umlrel.reports.text import figure_rows
from umlrel.results.analysis import Analysis
from umlrel.results.verdicts import Check

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;", "\n": " "}


def _text(text: str) -> str:
    """No markup, HTML, link or mention comes of a name."""
    text = re.sub(r"[\\`*_\[\]|~#$!@]|:(?=//|\w+:)|(?<=www)\.", r"\\\g<0>", printable(text))
    return re.sub("[<>&\n]", lambda match: _ENTITIES[match[0]], text)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    lines = [f"| {' | '.join(map(_text, row))} |" for row in (header, ["---"] * len(header), *rows)]
    return [*lines, ""] if rows else []


def render(analysis: Analysis) -> str:
    lines = ["## Reliability", ""]
    if isinstance(analysis, Check):
        lines += [
            f"**{check.summary(analysis)}**",
            "",
            *_table(check.HEADER, check.rows(analysis.cases)),
        ]
    elif results := [*analysis.results, *analysis.system]:
        header, rows = figure_rows(results)
        lines += _table(
            ["Model", *header],
            [[result.model, *row] for result, row in zip(results, rows, strict=True)],
        )
    notes = [
        [d.severity, str(d.location), d.message, d.hint] for d in grouped(analysis.diagnostics)
    ]
    return "\n".join([*lines, *_table(["Severity", "Where", "What", "Hint"], notes[::-1])])


REPORT = Report(render, holds=("assumption",))
