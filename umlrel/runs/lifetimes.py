"""Adds the mean time to failure and the availability to results whose parts have lifetimes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from umlrel.analyses.reliability import availability, expected_availability
from umlrel.binding import Binder
from umlrel.engine.evaluator import Method
from umlrel.model.design import BoundScenario, Scenario
from umlrel.model.diagnostics import Location, Log, UmlrelError
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import ZERO, Interval, Parameter
from umlrel.model.values.quantities import LIFETIME
from umlrel.results.analysis import Result

#: Which end of another value is the worse can depend on the time, as for a Weibull shape.
_ANY_TIME = Interval(ZERO, Decimal("1e300"))


def has_lifetimes(scenario: BoundScenario) -> bool:
    """Whether any of a scenario's parts has a lifetime."""
    return any(parameter.quantity in LIFETIME for parameter in scenario.parameters)


class Lifetimes:
    """Binds scenarios twice more: with no repair for the MTTF, and with it for the availability."""

    def __init__(self, binder: Binder, settings: Settings) -> None:
        self._settings = settings
        #: Stands for the time, over which the MTTF is an integral.
        self._time = Parameter("the mission", "mission_time", _ANY_TIME, Location(), "h")
        survival = replace(settings, mission_time=self._time, view="survival")
        self._survival = binder.with_settings(survival)
        self._steady = binder.with_settings(replace(settings, view="steady"))

    def added_to(
        self, results: list[Result], methods: Iterable[Method], scenario: Scenario, log: Log
    ) -> list[Result]:
        """A scenario's results, one for each method, with the figures over time."""
        from umlrel.analyses.lifetime import mean_time_to_failure  # here, for start-up time

        unrepaired = self._survival.bind(scenario)
        repaired = self._repaired(scenario)
        time = self._time_in(unrepaired)
        extended = []
        for result, method in zip(results, methods, strict=True):
            result = replace(result, mttf=mean_time_to_failure(unrepaired, method, time, log))
            if repaired:
                result = replace(
                    result,
                    availability=availability(repaired, method, log),
                    expected_availability=expected_availability(repaired, method, self._settings),
                )
            extended.append(result)
        return extended

    def _repaired(self, scenario: Scenario) -> BoundScenario | None:
        """The scenario in its steady state; None if some part is never repaired."""
        try:
            return self._steady.bind(scenario)
        except UmlrelError as problem:
            if any(cause.code != "mission-time-missing" for cause in problem.diagnostics):
                raise
            return None

    def _time_in(self, scenario: BoundScenario) -> Parameter:
        """The parameter that binding has made of the time."""
        for parameter in scenario.parameters:
            if parameter.quantity == self._time.quantity:
                return parameter
        return self._time
