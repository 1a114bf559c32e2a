"""From a model and its limits to the best design."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from umlrel.analyses.evaluator import exact_point
from umlrel.binding import Binder
from umlrel.model.behaviours import Step, descendants
from umlrel.model.design import SYSTEM, BoundScenario, Model
from umlrel.model.diagnostics import Location, Log, UmlrelError, error, listing
from umlrel.model.distributions import Distribution
from umlrel.model.expressions import Parameter, show, span
from umlrel.model.quantities import REQUIREMENTS
from umlrel.model.revisions import Design, Optimum
from umlrel.optimization import DEFAULT_TIME_LIMIT
from umlrel.optimization.compiled import Compiled, compile_space
from umlrel.optimization.scores import Analysed, Figures, Goal, hazard
from umlrel.optimization.search import Search
from umlrel.optimization.space import Option, Space
from umlrel.reports.layout import reliability_range
from umlrel.runs import Run, option
from umlrel.solve.errors import UnsolvableError
from umlrel.solve.knapsack import SLACK, Budget, Choices, additive_front, cheapest, least_after, totals

_MOST_ON_FRONT = 1000


def find_optimum(model: Model, run: Run, options: dict[str, Any]) -> Optimum:
    try:
        return _optimize(model, run, options)
    except UnsolvableError as problem:
        message = f"cannot solve one of the designs: {problem}"
        raise error("unsolvable", message, Location(model.file), "allow fewer replicas, or split the model") from None


def _optimize(model: Model, run: Run, options: dict[str, Any]) -> Optimum:
    seconds, most = options.get("time_limit", DEFAULT_TIME_LIMIT), options.get("max_replicas")
    if not (seconds > 0 and (most is None or 1 <= most <= 1000)):
        raise error("usage", "this value cannot be used", Location(), "give a time above 0, and 1 to 1000 replicas")
    goal, log, binder = Goal(run), Log(model.diagnostics), Binder(model, run.settings)
    bound = goal.bound(model, Log())
    scenarios = [scenario for scenario, _, _ in bound]
    limits = [_given(options, name) or binder.value(SYSTEM, name) for name in ("max_cost", "max_weight")]
    max_cost, max_weight = (float(span(limit).lower) if limit else math.inf for limit in limits)
    steps = (node for scenario in scenarios for node in descendants(*scenario.behaviours) if isinstance(node, Step))
    used = {name for step in steps for name in (step.block.name, step.cause.name if step.cause else "")}
    used |= {element.name for element in model.alternatives}
    space = Space(model, binder, used, (max_cost, max_weight), most, log)
    wanted = _target(options, run)
    _require_a_problem(space, limits)
    # Without costs, the weight is what is traded against reliability.
    by_weight = not space.budget.costs[np.isfinite(space.budget.costs)].any()
    costs, weights, cost_room, weight_room = space.budget
    budget = Budget(weights, costs, weight_room, cost_room) if by_weight else space.budget
    start = _least(space, budget, limits)
    score = compile_space(space, goal, bound[0][1]) or Analysed(space, goal, bound)
    search = Search(budget, score, _loss_at(wanted) if wanted else None, seconds, run.settings.progress)
    search.run(start)
    run.settings.progress("Searching", 1, 1)
    if (place := search.best) is None:
        raise _out_of_reach(space, score, search, wanted)
    chosen = space.applied(space.chosen(search.front[place]))
    best = _design(space, space.chosen(search.front[place]), goal.figures(chosen, log))
    Binder(chosen, run.settings).totals(log)
    _note_choices(scenarios, run, log)
    if stated := [value for (_, quantity), value in model.values.items() if quantity in REQUIREMENTS]:
        message = f"the {stated[0].label} is no constraint on the search"
        log.warn("requirement-unheeded", message, stated[0].source, "run 'umlrel check' on the chosen design")
    if not (search.optimal and goal.exact):
        cause = "its figures are sampled or outer bounds" if search.optimal else "the search did not finish"
        hint = "" if search.optimal else "raise --time-limit, or lower 'max_replicas'"
        log.warn(
            "not-proven",
            f"this is the best design found; {cause}, so a better one may exist",
            Location(model.file),
            hint,
        )
    shown = np.union1d(np.linspace(0, len(search.front) - 1, _MOST_ON_FRONT).round(), [place]).astype(int)
    front = zip(shown, search.front[shown], score.figures(search.front[shown]), strict=True)
    return Optimum(
        model.file,
        tuple(scenario.scenario.name for scenario in scenarios),
        bound[0][1],
        ("weight" if by_weight else "cost") if wanted else "belief" if run.settings.threshold else "reliability",
        float(span(run.settings.threshold).upper) if run.settings.threshold else None,
        max_cost if limits[0] else None,
        max_weight if limits[1] else None,
        float(span(wanted).upper) if wanted else None,
        _design(space, [space.present[part] for part in space.parts], goal.figures(model)),
        best,
        search.optimal and goal.exact,
        tuple(best if n == place else _design(space, space.chosen(choice), figures) for n, choice, figures in front),
        bool(search.complete and goal.exact and len(shown) == len(search.front)),
        tuple(log),
        chosen,
    )


def _given(options: dict[str, Any], name: str) -> Parameter | None:
    return option(f"--{name.replace('_', '-')}", name, options.get(name))


def _target(options: dict[str, Any], run: Run) -> Parameter | None:
    reliability, belief = _given(options, "min_reliability"), _given(options, "min_belief")
    if belief and not run.settings.threshold:
        raise error("threshold-missing", "a minimum belief needs a threshold", belief.source, "give --threshold")
    if reliability and run.settings.threshold:
        hint = "with --threshold, give the target as --min-belief"
        raise error("usage", "the target is either a reliability or a belief", reliability.source, hint)
    return reliability or belief


def _loss_at(target: Parameter) -> float:
    success, failure = exact_point([span(target).upper])[0]
    return float((failure + 5e-10 if target.quantity == "min_belief" else hazard(success, failure) * (1 + SLACK))[0])


def _require_a_problem(space: Space, limits: list[Parameter | None]) -> None:
    for limit in filter(None, limits):
        name = limit.quantity.removeprefix("max_")
        if all(quantity != name for _, quantity in space.model.values):
            message = f"there is a maximum {name}, but nothing in the model has a {name}"
            raise error("total-missing", message, limit.source, f"give the components a {name} in a parameter file")
    if not space.parts:
        hint = "give components a cost or a weight, or 'max_replicas' or 'alternatives', in a parameter file"
        raise error(
            "nothing-to-choose", "no part of the scenarios has anything to choose", Location(space.model.file), hint
        )


def _least(space: Space, budget: Budget, limits: list[Parameter | None]) -> Choices:
    """The cheapest design within the budget."""
    floors = [fixed + least_after(table)[0] for fixed, table in zip(space.fixed, space.budget[:2], strict=True)]
    broken = [
        limit
        for limit, table, room in zip(limits, space.budget[:2], space.budget[2:], strict=True)
        if limit and least_after(table)[0] > room
    ]
    if broken:
        message = (
            f"no design is within this budget: the least possible cost is {floors[0]:.12g}, and weight {floors[1]:.12g}"
        )
        raise error("budget-impossible", message, broken[0].source, f"raise the {broken[0].quantity.replace('_', ' ')}")
    start: Choices = budget.costs.argmin(axis=1).astype(np.int16)[None]
    if budget.fits(start)[0]:
        return start
    costs, weights, cost_room, _ = space.budget
    front = additive_front(Budget(costs, weights, cost_room, math.inf), weights)
    front = cheapest(weights, [(costs, cost_room)], DEFAULT_TIME_LIMIT)[0] if front is None else front
    assert front is not None and limits[1], "the cost limit can be met, so the weight limit is what is broken"
    if (fits := space.budget.fits(front)).any():
        return np.compress(fits, front, axis=0)[:1]
    least = space.fixed[1] + totals(weights, front).min()
    message = f"no design is within both limits: within the cost, the least possible weight is {least:.12g}"
    raise error("budget-impossible", message, limits[1].source, "raise one of them")


def _out_of_reach(space: Space, score: Analysed | Compiled, search: Search, target: Parameter | None) -> UmlrelError:
    assert target
    (figures,) = score.figures(search.front[-1:])
    best = _design(space, space.chosen(search.front[-1]), figures)
    shown = (
        reliability_range(best.reliability, best.failure_probability) if best.belief is None else f"{best.belief:.6g}"
    )
    none = "no design within the limits reaches" if search.optimal else "no design was found that reaches"
    message = f"{none} {show(span(target).upper)}; the best one found has {shown}, at a cost of {best.cost:.12g}"
    return error("target-unreachable", message, target.source, "lower the target, or allow more or better parts")


def _design(space: Space, options: Sequence[Option], figures: Figures) -> Design:
    named = list(zip(space.names, space.parts, options, strict=True))
    return Design(
        {name: option.replicas for name, _, option in named},
        {name: option.variant.name for name, part, option in named if option.variant is not part},
        float(f"{math.fsum([space.fixed[0], *(option.cost for option in options)]):.15g}"),
        float(f"{math.fsum([space.fixed[1], *(option.weight for option in options)]):.15g}"),
        *figures,
    )


def _note_choices(scenarios: list[BoundScenario], run: Run, log: Log) -> None:
    place = scenarios[0].scenario.element.location
    if len(scenarios) > 1:
        message = f"{listing(s.scenario.name for s in scenarios)} are not weighed by shares, so the weakest one counts"
        log.assume("weakest-scenario", message, place, "give them shares, or name one with --scenario")
    drawn = [p for scenario in scenarios for p in scenario.parameters if isinstance(p.value, Distribution)]
    if drawn and not run.settings.threshold:
        message = f"the {drawn[0].label} is a distribution, and its far end is what counts for the lower bound"
        log.warn("distribution-end", message, drawn[0].source, "give --threshold, to weigh it by its probability")
