"""The doubts about an element's failure value that remain once parameter files are applied."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from umlrel.binding.values import Values
from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic
from umlrel.model.drawn import Execute
from umlrel.model.values.quantities import FAILING, rivals


def open_gaps(execute: Execute, model: Model, values: Values) -> Iterator[Diagnostic]:
    """What must be said about the elements that one execution asks for its value."""
    rated = [values.holder(group, *rivals("reliability")) is not None for group in execute.holders]
    for position, group in enumerate(execute.holders):
        has_own = values.holder(group, *FAILING) is not None
        inherits = not any(rated[: position + 1]) and any(rated[position + 1 :])
        for element in group:
            for gap in model.gaps.get(element, ()):
                if gap.code == "type-value-inherited":
                    if inherits:
                        yield gap
                elif has_own:
                    yield replace(gap, code="value-irrelevant", hint="")
                else:
                    yield gap
