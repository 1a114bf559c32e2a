"""From a model and its limits to the best design."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from umlrel.binding import Binder
from umlrel.engine.evaluator import Method
from umlrel.model.behaviours import Step, descendants
from umlrel.model.design import BoundScenario, Model
from umlrel.model.diagnostics import Location, Log, UmlrelError, error, listing
from umlrel.model.titles import titles
from umlrel.model.values.expressions import Parameter, show, span
from umlrel.model.values.quantities import REQUIREMENTS
from umlrel.reports.layout import level_percent, mass, reliability_range
from umlrel.results.analysis import Bounds, Result
from umlrel.results.revisions import Design, Optimum
from umlrel.runs.run import Run
from umlrel.solve.errors import UnsolvableError
from umlrel.solve.knapsack import Budget
from umlrel.studies.optimize import DEFAULT_TIME_LIMIT
from umlrel.studies.optimize.compiled import Compiled, compile_space
from umlrel.studies.optimize.design_file import writable
from umlrel.studies.optimize.limits import (
    cheapest_design,
    loss_at,
    read_limits,
    read_target,
    require_a_problem,
)
from umlrel.studies.optimize.means import all_values, has_distributions
from umlrel.studies.optimize.scores import Analysed, Figures, Goal, loss_of, weakest
from umlrel.studies.optimize.search import Search
from umlrel.studies.optimize.space import Option, Space
from umlrel.studies.optimize.unused import note_unused

_MOST_ON_FRONT = 1000
#: With distributions and more designs than this, the search takes fewer draws than an analysis.
_FEW_DESIGNS = 200
_DRAWS_IN_SEARCH = 2048


def find_optimum(model: Model, run: Run, options: dict[str, Any]) -> Optimum:
    try:
        return _optimize(model, run, options)
    except UnsolvableError as problem:
        message = f"cannot solve one of the designs: {problem}"
        raise error(
            "unsolvable", message, Location(model.file), "allow fewer replicas, or split the model"
        ) from None


def _optimize(model: Model, run: Run, options: dict[str, Any]) -> Optimum:
    seconds, most = options.get("time_limit", DEFAULT_TIME_LIMIT), options.get("max_replicas")
    if not (seconds > 0 and (most is None or 1 <= most <= 1000)):
        raise error(
            "usage",
            "this value cannot be used",
            Location(),
            "give a time above 0, and 1 to 1000 replicas",
        )
    goal, log, binder = Goal(run), Log(model.diagnostics), Binder(model, run.settings)
    bound = goal.bound(model, Log())
    scenarios, method = [scenario for scenario, _, _ in bound], bound[0][1]
    limits = read_limits(options, binder)
    max_cost, max_weight = (float(span(limit).lower) if limit else math.inf for limit in limits)
    used = _names_in_use(scenarios) | _names_of_choices(model)
    space = Space(model, binder, used, (max_cost, max_weight), most, log)
    target, threshold = read_target(options, run), run.settings.threshold
    require_a_problem(space, limits)
    note_unused(space, run.settings, log)
    # Without costs, the weight is what is traded against reliability.
    by_weight = not space.budget.costs[np.isfinite(space.budget.costs)].any()
    costs, weights, cost_room, weight_room = space.budget
    budget = Budget(weights, costs, weight_room, cost_room) if by_weight else space.budget
    start = cheapest_design(space, budget, limits)
    score = _scorer(space, goal, bound, log)
    search = Search(
        budget, score, loss_at(target) if target else None, seconds, run.settings.progress
    )
    search.run(start)
    run.settings.progress("Searching", 1, 1)
    place, results = _confirmed(space, goal, search, target, log)
    _require_values(results)
    best_options = space.chosen(search.front[place])
    chosen = writable(space.applied(best_options), model)
    best = _design(space, best_options, weakest(results))
    Binder(chosen, run.settings).totals(log)
    _note_choices(scenarios, log)
    if target and not threshold:
        _note_mean_target(results, target, log)
    _note_doubts(model, search, goal, log)
    # Evenly spaced along the front, and the best among them.
    shown = np.union1d(
        np.linspace(0, len(search.front) - 1, _MOST_ON_FRONT).round(), [place]
    ).astype(int)
    pareto = tuple(
        best if number == place else _design(space, space.chosen(search.front[number]), figures)
        for number, figures in zip(shown, score.figures(search.front[shown]), strict=True)
    )
    present = _design(
        space, [space.present[part] for part in space.parts], weakest(goal.results(model, Log()))
    )
    traded, gained = "weight" if by_weight else "cost", "belief" if threshold else "reliability"
    return Optimum(
        model=model.file,
        scenarios=_titles(model, scenarios),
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


def _scorer(
    space: Space, goal: Goal, bound: list[tuple[BoundScenario, str, Method]], log: Log
) -> Analysed | Compiled:
    settings = goal.run.settings
    drawn = not settings.threshold and _may_be_drawn(space, goal)
    if drawn and math.prod(map(len, space.options)) <= _FEW_DESIGNS:
        return Analysed(space, goal, bound)
    if drawn and settings.samples > _DRAWS_IN_SEARCH:
        goal.draw_fewer(_DRAWS_IN_SEARCH)
        message = (
            f"the search and the front use {_DRAWS_IN_SEARCH:,} draws; "
            f"the best and the present design have all {settings.samples:,}"
        )
        log.warn("search-sampled", message, Location(space.model.file))
    compiled = compile_space(space, goal, bound[0][1], drawn)
    if compiled and drawn:  # its bounds rank a part's options by their means
        goal.exact = False
    return compiled or Analysed(space, goal, bound)


def _may_be_drawn(space: Space, goal: Goal) -> bool:
    """Whether some design depends on a distribution."""
    if not has_distributions(all_values(space.model, goal.run.settings)):
        return False
    for options in space.trials():
        for scenario, _, _ in goal.bound(space.applied(options), Log()):
            if has_distributions(scenario.parameters):
                return True
    return False


def _confirmed(
    space: Space, goal: Goal, search: Search, target: Parameter | None, log: Log
) -> tuple[int, list[Result]]:
    """The best design's place in the front, and its analysis, by which it must reach the target too."""
    last = len(search.front) - 1
    for place in range(last if search.best is None else search.best, last + 1):
        notes = Log()
        results = goal.results(space.applied(space.chosen(search.front[place])), notes)
        figures = weakest(results)
        if target is None:
            reached = True
        elif figures.mean:  # the search may have had fewer draws
            reached = loss_of(figures) <= loss_at(target)
        else:
            reached = search.best is not None
        if reached:
            log.extend(notes)
            return place, results
    raise _out_of_reach(_design(space, space.chosen(search.front[last]), figures), search, target)


def _require_values(results: list[Result]) -> None:
    if any(result.has_figure for result in results):
        return
    message = f"nothing in '{results[0].title}' has a reliability value, so no design is better than another"
    hint = "give values, or use --default-reliability"
    raise error("nothing-to-improve", message, results[0].location, hint)


def _titles(model: Model, scenarios: list[BoundScenario]) -> tuple[str, ...]:
    title_of = titles(scenario.element for scenario in model.scenarios)
    return tuple(title_of.get(bound.scenario.element, bound.scenario.name) for bound in scenarios)


def _names_in_use(scenarios: list[BoundScenario]) -> set[str]:
    """Of the parts that a scenario can fail by."""
    steps = (
        node
        for scenario in scenarios
        for node in descendants(*scenario.behaviours)
        if isinstance(node, Step)
    )
    return {
        name for step in steps for name in (step.block.name, step.cause.name if step.cause else "")
    }


def _names_of_choices(model: Model) -> set[str]:
    """Of the parts that have alternatives, and of the hosts and backups that those bring."""
    elements = list(model.alternatives)
    for other in chain(*model.alternatives.values()):
        for component in (other, *model.backups.get(other, ())):
            elements += chain(*model.placements.get(component, ()))
        elements += model.backups.get(other, ())
    return {element.name for element in elements}


def _out_of_reach(best: Design, search: Search, target: Parameter | None) -> UmlrelError:
    assert target
    reliability = reliability_range(best.headline, best.headline_failure_probability)
    if best.mean:
        reliability = f"a mean of {reliability}"
    shown = reliability if best.belief is None else mass(best.belief)
    none = (
        "no design within the limits reaches"
        if search.optimal
        else "no design was found that reaches"
    )
    message = f"{none} {show(span(target).upper)}; the best one found has {shown}, at a cost of {best.cost:.12g}"
    return error(
        "target-unreachable",
        message,
        target.source,
        "lower the target, or allow more or better parts",
    )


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
    if stated := [
        value for (_, quantity), value in model.values.items() if quantity in REQUIREMENTS
    ]:
        message = f"the {stated[0].label} is no constraint on the search"
        log.warn(
            "requirement-unheeded",
            message,
            stated[0].source,
            "run 'umlrel check' on the chosen design",
        )
    if not (search.optimal and goal.exact):
        cause = (
            "its figures are sampled or outer bounds"
            if search.optimal
            else "the search did not finish"
        )
        hint = "" if search.optimal else "raise --time-limit, or lower 'max_replicas'"
        message = f"this is the best design found; {cause}, so a better one may exist"
        log.warn("not-proven", message, Location(model.file), hint)


def _note_choices(scenarios: list[BoundScenario], log: Log) -> None:
    place = scenarios[0].scenario.element.location
    if len(scenarios) > 1:
        message = f"{listing(s.scenario.name for s in scenarios)} are not weighed by shares, so the weakest one counts"
        log.assume(
            "weakest-scenario", message, place, "give them shares, or name one with --scenario"
        )


def _note_mean_target(results: list[Result], target: Parameter, log: Log) -> None:
    """A check asks for more than the mean."""
    for result in results:
        if result.spread is None:
            continue
        assured = result.spread.assured
        if loss_of(Figures(assured.reliability, assured.failure_probability)) <= loss_at(target):
            continue
        least = Bounds(assured.lower, assured.lower)
        most_failure = Bounds(assured.failure_probability.upper, assured.failure_probability.upper)
        message = (
            f"only the mean of '{result.scenario}' reaches {show(span(target).upper)}, so 'check' would not pass it: "
            f"with probability {level_percent(assured.level)} it is at least {reliability_range(least, most_failure)}"
        )
        log.warn("target-by-mean", message, target.source, _hint_at_belief(target, assured.level))


def _hint_at_belief(target: Parameter, confidence: float) -> str:
    return f"to ask for that probability, give --threshold {show(span(target).upper)} --min-belief {confidence:g}"
