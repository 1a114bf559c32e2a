"""Each option of each part as a scenario of its own: one execution, with all its replicas."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import chain

import numpy as np

from umlrel.analyses.bounds import WORST
from umlrel.analyses.cheung import cheung
from umlrel.binding import Binder
from umlrel.binding.values import Values
from umlrel.engine.evaluator import Evaluator
from umlrel.engine.numbers import Numbers
from umlrel.model.design import SYSTEM, BoundScenario, Model, Scenario
from umlrel.model.drawn import Execute
from umlrel.model.elements import Element
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import Parameter, walk
from umlrel.solve.circuit import Array
from umlrel.studies.optimize.space import Option

#: What a free number holds until it is given its values.
_ANY = Decimal("0.5")


def each_alone(
    model: Model, options: Iterable[Option], settings: Settings
) -> Iterator[BoundScenario]:
    values = {}
    for (element, quantity), value in model.values.items():
        if element is SYSTEM or element in model.spares:  # which may be the types in a mix
            values[element, quantity] = value
    scenarios = []
    replica_types = {}
    for option in options:
        own = option.variant
        part = Element("component", own.name, own.location)
        for quantity, value in option.values.items():
            values[part, quantity] = value
        if option.types:
            replica_types[part] = tuple(part if kind is own else kind for kind in option.types)
        scenarios.append(Scenario(part, "option", Execute(part, ((part,),))))
    bare = Model("", "", tuple(scenarios), (), values, variables=model.variables)
    return map(Binder(replace(bare, replica_types=replica_types), settings).bind, scenarios)


def mixes_at_once(model: Model, mixes: list[Option], settings: Settings) -> Array | None:
    """Rows of success and failure, for mixes of one part and size whose types have no lifetime.

    They are one circuit with a free number for each replica. None if some value is uncertain, or
    if states of the hosts were left out.
    """
    scenario, free = _with_free_replicas(model, mixes[0], settings)
    values = Values(model, settings)
    reliabilities = {}
    for kind in set(chain.from_iterable(mix.types for mix in mixes)):
        reliability = values.reliability([kind])
        assert reliability is not None
        reliabilities[kind] = reliability
    used = walk(*scenario.parameters, *reliabilities.values())
    if any(isinstance(value, Parameter) and value.uncertain for value in used):
        return None

    numbers = Numbers()
    chances = {kind: numbers[reliability] for kind, reliability in reliabilities.items()}
    points = np.empty((len(free), 2, len(mixes)))
    for column, mix in enumerate(mixes):
        points[:, :, column] = np.array([chances[kind] for kind in mix.types])
    found = Evaluator(scenario, cheung, free).bound_at(points, WORST)
    return found.bound if found.exact else None


def _with_free_replicas(
    model: Model, mix: Option, settings: Settings
) -> tuple[BoundScenario, list[Parameter]]:
    """The group with a type of its own for each replica, and the reliabilities of those."""
    part = mix.variant
    kinds = tuple(Element("component", part.name, part.location) for _ in mix.types)
    free = {}
    for kind in kinds:
        free[kind, "reliability"] = Parameter(part.name, "reliability", _ANY, part.location)
    bare = Model("", "", (), (), free, variables=model.variables, alternatives={part: kinds})
    (scenario,) = each_alone(bare, [mix._replace(types=kinds)], settings)
    return scenario, list(free.values())
