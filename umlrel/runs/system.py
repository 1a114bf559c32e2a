"""The system: all scenarios of a model as one, each weighted by its share of the runs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple, cast

from umlrel.analyses.system import system_method, system_scenario
from umlrel.binding import Binder
from umlrel.engine.evaluator import Method
from umlrel.engine.nominal import nominal_values
from umlrel.engine.numbers import Numbers
from umlrel.model.design import BoundScenario, Scenario
from umlrel.model.diagnostics import Log


class System(NamedTuple):
    """The system, ready to analyse like any scenario."""

    scenario: BoundScenario
    methods: dict[str, Method]
    #: The nominal share of each member.
    shares: dict[Scenario, float]


def bind_system(
    binder: Binder, bound: Mapping[Scenario, BoundScenario], methods: Mapping[str, Method], log: Log
) -> System | None:
    """The system, if the scenarios have shares and every member is among the `bound`."""
    own_log = Log()
    weighted = binder.shares(own_log)
    log.extend(own_log)
    if not weighted:
        return None
    scenarios, shares = weighted
    if any(scenario not in bound for scenario in scenarios):
        return None

    members = [bound[scenario] for scenario in scenarios]
    whole = system_scenario(members, shares)
    system_methods = {
        name: system_method(members, shares, method) for name, method in methods.items()
    }
    nominal = Numbers(pinned=nominal_values(whole.groups[-1].values()))
    nominal_shares = {}
    for scenario, weight in zip(scenarios, shares.weights, strict=True):
        nominal_shares[scenario] = cast(float, nominal[weight].value)
    whole = replace(whole, diagnostics=(*whole.diagnostics, *own_log))
    return System(whole, system_methods, nominal_shares)
