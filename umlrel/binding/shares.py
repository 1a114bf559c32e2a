"""Which scenarios make up the system, and each one's share of all runs."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from umlrel.binding.decisions import decide
from umlrel.binding.values import Values
from umlrel.model.behaviours import Call, Decision, descendants
from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Log
from umlrel.model.values.expressions import Operation, show, span, total


def decide_shares(model: Model, values: Values, log: Log) -> tuple[list[Scenario], Decision] | None:
    """What the given shares leave goes to the scenarios that have none and that no other calls."""
    given = {
        scenario: share
        for scenario in model.scenarios
        if (share := values.get(scenario.element, "share"))
    }
    if not given:
        return None
    called = {
        node.target
        for caller in model.behaviours.values()
        for node in descendants(caller.behaviour)
        if isinstance(node, Call) and node.target is not caller.element
    }
    others = [
        scenario
        for scenario in model.scenarios
        if scenario not in given and scenario.element not in called
    ]
    if span(total(list(given.values()))).lower >= 1:
        for scenario in others:
            message = f"'{scenario.name}' has no share and the others add up to 1, so the system's figure leaves it out"
            log.warn("share-none", message, scenario.element.location)
        others = []
    members = [scenario for scenario in model.scenarios if scenario in given or scenario in others]
    place = next(iter(given.values())).source
    whole = total(list(given.values()))
    if not others and 0 < span(whole).lower == span(whole).upper < Decimal("0.99"):
        message = f"the scenarios' shares add up to only {show(span(whole).lower)}; they are scaled to add up to 1"
        log.assume("share-scaled", message, place, "model the remaining runs as a scenario too")
        return members, Decision(
            "the system",
            tuple(Operation("/", (share, whole)) for share in given.values()),
            place,
            kind="scenario",
        )
    decision = decide("the system", place, [s.element for s in members], values, log, "share")
    return members, replace(decision, kind="scenario")
