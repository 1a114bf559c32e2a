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
from umlrel.studies.optimize.space import Price, Space

_MOST_REPLICAS = 1000


class Limits(NamedTuple):
    cost: Parameter | None
    weight: Parameter | None

    def as_price(self) -> Price:
        """An uncertain limit counts at its least, and a missing one as infinite."""
        return Price(_least(self.cost), _least(self.weight))


def _least(limit: Parameter | None) -> float:
    if limit is None:
        return math.inf
    return float(span(limit).lower)


def read_effort(options: dict[str, Any]) -> tuple[float, int | None]:
    """The seconds that the search may take, and the most replicas of a part that states none."""
    seconds = options.get("time_limit", DEFAULT_TIME_LIMIT)
    replicas = options.get("max_replicas")
    if seconds > 0 and (replicas is None or 1 <= replicas <= _MOST_REPLICAS):
        return seconds, replicas
    hint = f"give a time above 0, and 1 to {_MOST_REPLICAS} replicas"
    raise error("usage", "this value cannot be used", Location(), hint)


def read_limits(options: dict[str, Any], binder: Binder) -> Limits:
    """An option wins over the model's own limit."""
    return Limits(
        cost=_given(options, "max_cost") or binder.value(SYSTEM, "max_cost"),
        weight=_given(options, "max_weight") or binder.value(SYSTEM, "max_weight"),
    )


def _given(options: dict[str, Any], name: str) -> Parameter | None:
    return option(f"--{name.replace('_', '-')}", name, options.get(name))


def read_target(options: dict[str, Any], run: Run) -> Parameter | None:
    reliability = _given(options, "min_reliability")
    belief = _given(options, "min_belief")
    if belief and not run.settings.threshold:
        message = "a minimum belief needs a threshold"
        raise error("threshold-missing", message, belief.source, "give --threshold")
    if reliability and run.settings.threshold:
        message = "the target is either a reliability or a belief"
        hint = "with --threshold, give the target as --min-belief"
        raise error("usage", message, reliability.source, hint)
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
            hint = f"give the components a {name} in a parameter file"
            raise error("total-missing", message, limit.source, hint)
    if not space.parts:
        message = "no part of the scenarios has anything to choose"
        hint = (
            "give components a cost or a weight, or 'max_replicas' or 'alternatives', "
            "in a parameter file"
        )
        raise error("nothing-to-choose", message, Location(space.model.file), hint)


def cheapest_design(space: Space, budget: Budget, limits: Limits) -> Choices:
    """The cheapest design within the budget, which is the space's own or has weights for costs."""
    _require_each_limit_alone(space, limits)
    start: Choices = budget.costs.argmin(axis=1).astype(np.int16)[None]
    if budget.fits(start)[0]:
        return start
    front = _lightest_within_cost(space.budget)
    fits = space.budget.fits(front)
    if fits.any():
        return np.compress(fits, front, axis=0)[:1]
    assert limits.weight, "the cost limit can be met, so the weight limit is what is broken"
    least = space.fixed.weight + totals(space.budget.weights, front).min()
    message = (
        "no design is within both limits: "
        f"within the cost, the least possible weight is {least:.12g}"
    )
    raise error("budget-impossible", message, limits.weight.source, "raise one of them")


def _require_each_limit_alone(space: Space, limits: Limits) -> None:
    least_cost = least_after(space.budget.costs)[0]
    least_weight = least_after(space.budget.weights)[0]
    if limits.cost and least_cost > space.budget.max_cost:
        broken = limits.cost
    elif limits.weight and least_weight > space.budget.max_weight:
        broken = limits.weight
    else:
        return
    cost = space.fixed.cost + least_cost
    weight = space.fixed.weight + least_weight
    message = (
        "no design is within this budget: "
        f"the least possible cost is {cost:.12g}, and weight {weight:.12g}"
    )
    hint = f"raise the {broken.quantity.replace('_', ' ')}"
    raise error("budget-impossible", message, broken.source, hint)


def _lightest_within_cost(budget: Budget) -> Choices:
    """The lightest design at each cost; or if those are too many, the lightest of all."""
    front = additive_front(budget._replace(max_weight=math.inf), losses=budget.weights)
    if front is None:
        front, _ = cheapest(budget.weights, [(budget.costs, budget.max_cost)], DEFAULT_TIME_LIMIT)
    assert front is not None, "the cost limit can be met"
    return front
