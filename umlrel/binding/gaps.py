"""The doubts about an element's failure value that remain once parameter files are applied."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from umlrel.binding.values import RELIABILITY, Values
from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic
from umlrel.model.drawn import Execute
from umlrel.model.values.quantities import FAILING


def open_gaps(execute: Execute, model: Model, values: Values) -> Iterator[Diagnostic]:
    """What must be said about the elements that one execution asks for its value."""
    is_rated = [values.holder(group, *RELIABILITY) is not None for group in execute.holders]
    for position, group in enumerate(execute.holders):
        has_own_value = values.holder(group, *FAILING) is not None
        inherits_value = True in is_rated and is_rated.index(True) > position
        for element in group:
            for gap in model.gaps.get(element, ()):
                if gap.code == "type-value-inherited":
                    if inherits_value:
                        yield gap
                elif has_own_value and gap.code == "value-ignored":
                    yield replace(gap, code="value-irrelevant", hint="")
                else:
                    yield gap
