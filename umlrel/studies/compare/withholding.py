"""When a comparison must give no verdict, since a figure is high only for what it leaves out."""

from __future__ import annotations

from umlrel.model.codes import meaning
from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic
from umlrel.results.analysis import Result
from umlrel.results.revisions import Verdict


def why_withheld(
    verdict: Verdict, results: tuple[Result, Result], models: tuple[Model, Model]
) -> str:
    """Empty if the verdict stands. In each pair, the second is held against the first."""
    before, after = results
    if not (before.has_figure and after.has_figure):
        return "one of the designs has no values"
    old = _gaps(before, models[0], count_defaults=False)
    new = _gaps(after, models[1], count_defaults=before.has_values)
    # A gap flatters its design, so it cannot explain why that design loses.
    suspects = []
    if verdict in ("better", "same"):
        suspects += _only_in(new, _gaps(before, models[0], count_defaults=True))
    if verdict == "worse":
        suspects += _only_in(old, _gaps(after, models[1], count_defaults=False))
    return suspects[0].message if suspects else ""


def _gaps(result: Result, model: Model, count_defaults: bool) -> list[Diagnostic]:
    """The diagnostics that say that a value is missing, or that something was left out."""
    gaps = []
    for note in (*result.diagnostics, *model.diagnostics):
        left_out = note.severity == "warning" and meaning(note.code).blocks == "always"
        defaulted = count_defaults and note.code == "default-reliability"
        if (
            note.code == "missing-reliability"
            or defaulted
            or (left_out and note.code != "no-values")
        ):
            gaps.append(note)
    return gaps


def _only_in(gaps: list[Diagnostic], others: list[Diagnostic]) -> list[Diagnostic]:
    """Two designs may be two files, so gaps are matched by their words and not by their places."""
    shared = {other.message for other in others}
    return [gap for gap in gaps if gap.message not in shared]
