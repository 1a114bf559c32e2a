"""The chance that a part with a lifetime is up for a whole run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from umlrel.binding.values import Values
from umlrel.model.design import SYSTEM
from umlrel.model.diagnostics import Log, UmlrelError, error
from umlrel.model.elements import Element
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import ONE, ZERO, Expression, Operation, Parameter
from umlrel.model.values.quantities import QUANTITIES, rivals
from umlrel.model.values.units import MODEL_TIME, PERCENT_OR_FRACTION

_FAILING = ("availability", *rivals("mttf"))


class Untimed(NamedTuple):
    """A part that nothing gives a time to last for, unless its steps have demands."""

    rate: Expression
    #: Whether the rate or MTTF states its unit.
    has_unit: bool
    #: The error if none has.
    refusal: UmlrelError


def survival(rate: Expression, hours: Expression) -> Expression:
    return Operation("exp", (Operation("-", (ZERO, Operation("*", (rate, hours)))),))


class Lifetimes:
    """`holders` are a host, or a component after the roles that stand for it."""

    def __init__(self, values: Values, settings: Settings, with_demands: bool = False) -> None:
        self._values = values
        self._settings = settings
        self._chances: dict[Element, Parameter] = {}
        #: Whether failures that have no lifetime count too.
        self.counts_runs = settings.view == "run"
        self._with_demands = with_demands
        #: By the stand-in for its chance, which `Demands` replaces in each execution.
        self.untimed: dict[Parameter, Untimed] = {}

    def given(self, holders: Sequence[Element]) -> bool:
        return self._values.holder(holders, *_FAILING) is not None

    def chance(self, holders: Sequence[Element], log: Log) -> Expression | None:
        """None if the part is always up."""
        view = self._settings.view
        holder = self._values.holder(holders, *_FAILING)
        if holder is None:
            return None
        availability, lifetime = (
            next(filter(None, (self._values.given(holder, name) for name in group)), None)
            for group in (["availability"], rivals("mttf"))
        )
        mission = self._settings.mission_time or self._values.given(SYSTEM, "mission_time")
        if (
            lifetime
            and mission
            and view != "steady"
            and not (availability and availability.rank > lifetime.rank)
        ):
            return self._named(
                holder, survival(self._rate(lifetime, log), self.timed(mission, log)), lifetime
            )
        if view == "survival":
            return None
        if availability and not (lifetime and lifetime.rank > availability.rank):
            return self.percentage(availability, log)
        assert lifetime
        repairer = self._values.holder(holders, *rivals("mttr"))
        repair = next(
            filter(None, (self._values.given(repairer, name) for name in rivals("mttr"))), None
        )
        if repair is None:
            refusal = error(
                "mission-time-missing",
                f"'{holder.name}' has {'an MTTF' if lifetime.quantity == 'mttf' else 'a failure rate'}, "
                "but there is no mission time and it has no repair time",
                lifetime.source,
                "give --mission-time, as in --mission-time 24h, or an MTTR; the design's MTTF is then shown too",
            )
            if not self._with_demands:
                raise refusal
            rate = self._rate(lifetime, log)
            stand_in = self._named(holder, survival(rate, ONE), lifetime)
            self.untimed[stand_in] = Untimed(rate, bool(lifetime.unit), refusal)
            return stand_in
        log = Log() if lifetime.unit == repair.unit == MODEL_TIME else log  # the unit cancels
        downtime: Expression = self.timed(repair, log)
        if repair.quantity == "repair_rate":
            downtime = Operation("/", (ONE, downtime))
        return self._named(
            holder,
            Operation("odds", (ONE, Operation("*", (self._rate(lifetime, log), downtime)))),
            lifetime,
        )

    def _named(self, holder: Element, chance: Expression, lifetime: Parameter) -> Parameter:
        """The chance as one parameter for all replicas, so that it has an importance of its own."""
        return self._chances.setdefault(
            holder, Parameter(holder.name, "availability", chance, lifetime.source)
        )

    def percentage(self, given: Parameter, log: Log) -> Parameter:
        """A value that DAM defines as a percentage."""
        bound = self._values.bind(given)
        if given.unit == PERCENT_OR_FRACTION and str(bound.value) == str(given.value):
            message = f"the {given.label} is {given}, which is read as a fraction, although DAM defines a percentage"
            log.warn("percent-as-fraction", message, given.source, "write it with %, as in 99.9%")
        return bound

    def _rate(self, lifetime: Parameter, log: Log) -> Expression:
        bound = self.timed(lifetime, log)
        return Operation("/", (ONE, bound)) if lifetime.quantity == "mttf" else bound

    def timed(self, given: Parameter, log: Log) -> Parameter:
        """A time in hours, or a rate per hour."""
        bound = self._values.bind(given)
        if given.unit in ("", MODEL_TIME):
            unit = QUANTITIES[given.quantity].unit
            message = f"the {given.label} has no unit; it is taken to be {'in hours' if unit == 'h' else 'per hour'}"
            log.assume(
                "unit-hours", message, given.source, f"write the unit, as in '{given} {unit}'"
            )
        return bound
