"""What text models and parameter files have in common: the heading, and a value's evidence."""

from __future__ import annotations

from umlrel.estimation.fitting.proportions import LEVEL, Proportion
from umlrel.estimation.writing.outline import comment_line, out_of
from umlrel.reports.layout import counted
from umlrel.results.estimates import DataSummary

#: How every file that `estimate` writes begins.
SIGNATURE = "# Estimated by umlrel"
COMPONENTS = "The chance that one execution does not fail by itself. Failed calls count apart."
CONNECTORS = "The chance that a call and its answer get through."


def heading(data: DataSummary, format_version: int) -> list[str]:
    lines = [f"{SIGNATURE} from {counted(data.traces, 'trace')}, {counted(data.spans, 'span')}."]
    if data.start:
        lines.append(comment_line(f"They cover {data.start} to {data.end}."))
    return [*lines, f"format_version: {format_version}"]


def evidence(failures: Proportion, noun: str) -> str:
    lower, upper = failures.interval()
    return f"{out_of(failures)} {noun} failed; {LEVEL:.0%}: {1 - upper:.6g} to {1 - lower:.6g}"
