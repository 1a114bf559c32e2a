"""The `kind` of a «DaStep», which says that the step is a failure, a hazard or the like."""

from __future__ import annotations

#: DAM's `StepKind`. The first is also the default, so on a step it means nothing.
KINDS = ("error", "failure", "hazard", "reallocation", "replacement", "activation", "fault")


def step_kind(text: str) -> str | None:
    """The literal that a text names, with or without its enumeration."""
    literal = text.rpartition("::")[2].rpartition(".")[2].strip().lower()
    return literal if literal in KINDS else None
