"""Tells where a spare that one scenario takes to wait is put to work by another."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress

from umlrel.dependability import caveats
from umlrel.dependability.structure import PartsOverTime
from umlrel.model.design import BoundScenario, Scenario
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.model.elements import Element


class Spares:
    """Those of every scenario, chosen or not. `bind` binds one for the view over time."""

    def __init__(
        self, scenarios: Iterable[Scenario], bind: Callable[[Scenario], BoundScenario]
    ) -> None:
        self._calls: dict[Element, caveats.Calls] = {}
        for scenario in scenarios:
            with suppress(UmlrelError):  # a broken one puts nothing to work
                system = PartsOverTime(bind(scenario), (), across_blocks=False)
                self._calls[scenario.element] = caveats.calls_on_spares(system.coupling)

    def note_those_in_use(self, scenario: Scenario, log: Log) -> None:
        caveats.note_spares_in_use(self._calls.get(scenario.element, {}), self._calls, log)
