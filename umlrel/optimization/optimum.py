"""From a model and its limits to the best design."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from umlrel.binding import Binder
from umlrel.model.behaviours import Step, descendants
from umlrel.model.design import BoundScenario, Model
from umlrel.model.diagnostics import Location, Log, UmlrelError, error, listing
from umlrel.model.distributions import Distribution
from umlrel.model.expressions import Parameter, show, span
from umlrel.model.quantities import REQUIREMENTS
from umlrel.model.revisions import Design, Optimum
from umlrel.optimization import DEFAULT_TIME_LIMIT
from umlrel.optimization.compiled import Compiled, compile_space
from umlrel.optimization.limits import cheapest_design, loss_at, read_limits, read_target, require_a_problem
from umlrel.optimization.scores import Analysed, Figures, Goal
from umlrel.optimization.search import Search
from umlrel.optimization.space import Option, Space
from umlrel.reports.layout import mass, reliability_range
from umlrel.runs import Run
from umlrel.solve.errors import UnsolvableError
from umlrel.solve.knapsack import Budget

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
    scenarios, method = [scenario for scenario, _, _ in bound], bound[0][1]
    limits = read_limits(options, binder)
    max_cost, max_weight = (float(span(limit).lower) if limit else math.inf for limit in limits)
    space = Space(model, binder, _names_in_use(model, scenarios), (max_cost, max_weight), most, log)
    target, threshold = read_target(options, run), run.settings.threshold
    require_a_problem(space, limits)
    # Without costs, the weight is what is traded against reliability.
    by_weight = not space.budget.costs[np.isfinite(space.budget.costs)].any()
    costs, weights, cost_room, weight_room = space.budget
    budget = Budget(weights, costs, weight_room, cost_room) if by_weight else space.budget
    start = cheapest_design(space, budget, limits)
    score = compile_space(space, goal, method) or Analysed(space, goal, bound)
    search = Search(budget, score, loss_at(target) if target else None, seconds, run.settings.progress)
    search.run(start)
    run.settings.progress("Searching", 1, 1)
    if (place := search.best) is None:
        raise _out_of_reach(space, score, search, target)
    best_options = space.chosen(search.front[place])
    chosen = space.applied(best_options)
    best = _design(space, best_options, goal.figures(chosen, log))
    Binder(chosen, run.settings).totals(log)
    _note_choices(scenarios, run, log)
    _note_doubts(model, search, goal, log)
    # Evenly spaced along the front, and the best among them.
    shown = np.union1d(np.linspace(0, len(search.front) - 1, _MOST_ON_FRONT).round(), [place]).astype(int)
    pareto = tuple(
        best if number == place else _design(space, space.chosen(search.front[number]), figures)
        for number, figures in zip(shown, score.figures(search.front[shown]), strict=True)
    )
    present = _design(space, [space.present[part] for part in space.parts], goal.figures(model))
    traded, gained = "weight" if by_weight else "cost", "belief" if threshold else "reliability"
    return Optimum(
        model=model.file,
        scenarios=tuple(scenario.scenario.name for scenario in scenarios),
        method=method,
        objective=traded if target else gained,
        threshold=float(span(threshold).upper) if threshold else None,
        max_cost=max_cost if limits.cost else None,
        max_weight=max_weight if limits.weight else None,
        target=float(span(target).upper) if target else None,
        present=present,
        best=best,
        optimal=search.optimal and goal.exact,
        pareto=pareto,
        pareto_complete=bool(search.complete and goal.exact and len(shown) == len(search.front)),
        diagnostics=tuple(log),
        chosen=chosen,
    )


def _names_in_use(model: Model, scenarios: list[BoundScenario]) -> set[str]:
    """Of the parts that a scenario can fail by, and of those that have alternatives."""
    steps = (node for scenario in scenarios for node in descendants(*scenario.behaviours) if isinstance(node, Step))
    used = {name for step in steps for name in (step.block.name, step.cause.name if step.cause else "")}
    return used | {element.name for element in model.alternatives}


def _out_of_reach(space: Space, score: Analysed | Compiled, search: Search, target: Parameter | None) -> UmlrelError:
    assert target
    (figures,) = score.figures(search.front[-1:])
    best = _design(space, space.chosen(search.front[-1]), figures)
    reliability = reliability_range(best.reliability, best.failure_probability)
    shown = reliability if best.belief is None else mass(best.belief)
    none = "no design within the limits reaches" if search.optimal else "no design was found that reaches"
    message = f"{none} {show(span(target).upper)}; the best one found has {shown}, at a cost of {best.cost:.12g}"
    return error("target-unreachable", message, target.source, "lower the target, or allow more or better parts")


def _design(space: Space, options: Sequence[Option], figures: Figures) -> Design:
    named = list(zip(space.names, space.parts, options, strict=True))
    return Design(
        {name: option.replicas for name, _, option in named},
        {name: option.variant.name for name, part, option in named if option.variant is not part},
        _total([space.fixed[0], *(option.cost for option in options)]),
        _total([space.fixed[1], *(option.weight for option in options)]),
        *figures,
    )


def _total(amounts: list[float]) -> float:
    """To 15 digits, so that 0.1 and 0.2 make 0.3."""
    return float(f"{math.fsum(amounts):.15g}")


def _note_doubts(model: Model, search: Search, goal: Goal, log: Log) -> None:
    if stated := [value for (_, quantity), value in model.values.items() if quantity in REQUIREMENTS]:
        message = f"the {stated[0].label} is no constraint on the search"
        log.warn("requirement-unheeded", message, stated[0].source, "run 'umlrel check' on the chosen design")
    if not (search.optimal and goal.exact):
        cause = "its figures are sampled or outer bounds" if search.optimal else "the search did not finish"
        hint = "" if search.optimal else "raise --time-limit, or lower 'max_replicas'"
        message = f"this is the best design found; {cause}, so a better one may exist"
        log.warn("not-proven", message, Location(model.file), hint)


def _note_choices(scenarios: list[BoundScenario], run: Run, log: Log) -> None:
    place = scenarios[0].scenario.element.location
    if len(scenarios) > 1:
        message = f"{listing(s.scenario.name for s in scenarios)} are not weighed by shares, so the weakest one counts"
        log.assume("weakest-scenario", message, place, "give them shares, or name one with --scenario")
    drawn = [p for scenario in scenarios for p in scenario.parameters if isinstance(p.value, Distribution)]
    if drawn and not run.settings.threshold:
        message = f"the {drawn[0].label} is a distribution, and its far end is what counts for the lower bound"
        log.warn("distribution-end", message, drawn[0].source, "give --threshold, to weigh it by its probability")
