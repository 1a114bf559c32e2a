"""Drops the warning about an unread number once a parameter file gives its element a value."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Diagnostic
from umlrel.model.elements import Element
from umlrel.model.values.quantities import LOOP_RIVALS, rivals


def without_settled(model: Model) -> Model:
    """The model without the warnings about numbers that its parameter files would overrule."""
    settled = set()
    for warning, element in model.unread_numbers.items():
        if _is_overruled(element, model):
            settled.add(warning)
    if not settled:
        return model

    def still_open(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
        return tuple(diagnostic for diagnostic in diagnostics if diagnostic not in settled)

    def cleared(scenario: Scenario) -> Scenario:
        return replace(scenario, diagnostics=still_open(scenario.diagnostics))

    return replace(
        model,
        scenarios=tuple(map(cleared, model.scenarios)),
        library=tuple(map(cleared, model.library)),
        diagnostics=still_open(model.diagnostics),
    )


def _is_overruled(element: Element, model: Model) -> bool:
    quantities = rivals("reliability")
    if element.kind in ("branch", "loop"):
        quantities = LOOP_RIVALS
    # A file's value for a component beats the model's for its lifelines and partitions.
    for holder in filter(None, (element, element.component)):
        for quantity in quantities:
            value = model.values.get((holder, quantity))
            if value and value.rank > 0:
                return True
    return False
