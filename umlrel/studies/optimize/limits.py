"""The budget and the target of a search, and whether any design can keep to the budget."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from umlrel.binding import Binder
from umlrel.engine.evaluator import exact_point
from umlrel.model.design import SYSTEM
from umlrel.model.diagnostics import Location, error
from umlrel.model.values.expressions import Parameter, span
from umlrel.runs.run import Run, option
from umlrel.solve.integer_program import cheapest
from umlrel.solve.knapsack import (
    SLACK,
    Budget,
    Choices,
    additive_front,
    least_after,
    totals,
)
from umlrel.studies.optimize import DEFAULT_TIME_LIMIT
from umlrel.studies.optimize.scores import hazard
from umlrel.studies.optimize.space import Space


class Limits(NamedTuple):
    cost: Parameter | None
    weight: Parameter | None


def read_limits(options: dict[str, Any], binder: Binder) -> Limits:
    """An option wins over the model's own limit."""
    return Limits(
        *(
            _given(options, name) or binder.value(SYSTEM, name)
            for name in ("max_cost", "max_weight")
        )
    )


def _given(options: dict[str, Any], name: str) -> Parameter | None:
    return option(f"--{name.replace('_', '-')}", name, options.get(name))


def read_target(options: dict[str, Any], run: Run) -> Parameter | None:
    reliability, belief = _given(options, "min_reliability"), _given(options, "min_belief")
    if belief and not run.settings.threshold:
        raise error(
            "threshold-missing",
            "a minimum belief needs a threshold",
            belief.source,
            "give --threshold",
        )
    if reliability and run.settings.threshold:
        hint = "with --threshold, give the target as --min-belief"
        raise error(
            "usage", "the target is either a reliability or a belief", reliability.source, hint
        )
    return reliability or belief


def loss_at(target: Parameter) -> float:
    """The greatest loss that reaches the target, on the scale of `loss_of`."""
    success, failure = exact_point([span(target).upper])[0]
    if target.quantity == "min_belief":  # half of the last digit that `loss_of` keeps of a belief
        return float(failure[0] + 5e-10)
    return float(hazard(success, failure)[0] * (1 + SLACK))


def require_a_problem(space: Space, limits: Limits) -> None:
    for limit in filter(None, limits):
        name = limit.quantity.removeprefix("max_")
        if all(quantity != name for _, quantity in space.model.values):
            message = f"there is a maximum {name}, but nothing in the model has a {name}"
            raise error(
                "total-missing",
                message,
                limit.source,
                f"give the components a {name} in a parameter file",
            )
    if not space.parts:
        hint = "give components a cost or a weight, or 'max_replicas' or 'alternatives', in a parameter file"
        message = "no part of the scenarios has anything to choose"
        raise error("nothing-to-choose", message, Location(space.model.file), hint)


def cheapest_design(space: Space, budget: Budget, limits: Limits) -> Choices:
    """The cheapest design within the budget."""
    costs, weights, cost_room, weight_room = space.budget
    least_cost, least_weight = least_after(costs)[0], least_after(weights)[0]
    for limit, exceeded in (
        (limits.cost, least_cost > cost_room),
        (limits.weight, least_weight > weight_room),
    ):
        if limit and exceeded:
            cost, weight = space.fixed[0] + least_cost, space.fixed[1] + least_weight
            message = f"no design is within this budget: the least possible cost is {cost:.12g}, and weight {weight:.12g}"
            raise error(
                "budget-impossible",
                message,
                limit.source,
                f"raise the {limit.quantity.replace('_', ' ')}",
            )
    start: Choices = budget.costs.argmin(axis=1).astype(np.int16)[None]
    if budget.fits(start)[0]:
        return start
    front = additive_front(Budget(costs, weights, cost_room, math.inf), weights)
    if front is None:
        front, _ = cheapest(weights, [(costs, cost_room)], DEFAULT_TIME_LIMIT)
    assert front is not None and limits.weight, (
        "the cost limit can be met, so the weight limit is what is broken"
    )
    if (fits := space.budget.fits(front)).any():
        return np.compress(fits, front, axis=0)[:1]
    least = space.fixed[1] + totals(weights, front).min()
    message = f"no design is within both limits: within the cost, the least possible weight is {least:.12g}"
    raise error("budget-impossible", message, limits.weight.source, "raise one of them")
