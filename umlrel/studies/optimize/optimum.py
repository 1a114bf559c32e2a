"""From a model and its limits to the best design."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from umlrel.binding import Binder
from umlrel.engine.traits import traits_of
from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.values.expressions import Parameter, show, span
from umlrel.reports.layout import mass, reliability_range
from umlrel.results.analysis import Result
from umlrel.results.revisions import Design, Optimum
from umlrel.runs import lookup
from umlrel.runs.run import Run
from umlrel.solve.errors import UnsolvableError
from umlrel.solve.knapsack import Budget
from umlrel.studies.optimize import caveats
from umlrel.studies.optimize.compiled import Compiled, compile_space
from umlrel.studies.optimize.design_file import writable
from umlrel.studies.optimize.limits import (
    cheapest_design,
    loss_at,
    read_effort,
    read_limits,
    read_target,
    require_a_problem,
)
from umlrel.studies.optimize.means import all_values, has_distributions
from umlrel.studies.optimize.mixing import with_types_as_alternatives
from umlrel.studies.optimize.scores import Analysed, Figures, Goal, loss_of, weakest
from umlrel.studies.optimize.search import Search
from umlrel.studies.optimize.space import Freedom, Option, Space
from umlrel.studies.optimize.unused import note_unused

_MOST_ON_FRONT = 1000
#: With distributions and more designs than this, the search takes fewer draws than an analysis.
_FEW_DESIGNS = 200
_DRAWS_IN_SEARCH = 2048
#: Each option keeps its draws, and mixes are many. So there are only this many for all options.
_DRAWS_OF_MIXES = 1 << 22
_FEWEST_DRAWS = 64


def find_optimum(model: Model, run: Run, options: dict[str, Any]) -> Optimum:
    try:
        return _Optimiser(model, run, options).optimum()
    except UnsolvableError as problem:
        message = f"cannot solve one of the designs: {problem}"
        hint = "allow fewer replicas, or split the model"
        raise error("unsolvable", message, Location(model.file), hint) from None


class _Optimiser:
    def __init__(self, model: Model, run: Run, options: dict[str, Any]) -> None:
        """Reads and checks the problem."""
        model = with_types_as_alternatives(model)
        self._model = model
        self._settings = run.settings
        self._seconds, max_replicas = read_effort(options)
        self._log = Log(model.diagnostics)
        if not options.get("scenarios"):
            caveats.note_cycles_left_out(model, self._log)
        self._goal = Goal(run.preferring_runs())
        binder = Binder(model, run.settings)
        subjects = self._goal.bound(model, Log())
        self._scenarios = [subject.scenario for subject in subjects]
        self._method_name = subjects[0].method_name
        self._limits = read_limits(options, binder)
        most = self._limits.as_price()
        freedom = Freedom(max_replicas, bool(options.get("mix")))
        self._space = Space(model, binder, self._scenarios, most, freedom, self._log)
        self._target = read_target(options, run)
        require_a_problem(self._space, self._limits)
        note_unused(self._space, run.settings, self._log)
        # Without costs, the weight is what is traded against reliability.
        costs = self._space.budget.costs
        self._trades_weight = not costs[np.isfinite(costs)].any()

    def optimum(self) -> Optimum:
        search, score = self._search()
        place, results = self._confirmed(search)
        _require_values(results)
        options = self._space.chosen(search.front[place])
        chosen = writable(self._space.applied(options), self._model)
        best = self._design(options, weakest(results))
        Binder(chosen, self._settings).totals(self._log)
        self._note_caveats(search, results)
        pareto = self._pareto(search, score, place, best)
        present = self._present()
        most = self._limits.as_price()
        shows_whole_front = len(pareto) == len(search.front)
        return Optimum(
            model=self._model.file,
            scenarios=self._titles(),
            method=self._method_name,
            objective=self._objective(),
            threshold=_upper(self._settings.threshold),
            max_cost=most.cost if self._limits.cost else None,
            max_weight=most.weight if self._limits.weight else None,
            target=_upper(self._target),
            present=present,
            best=best,
            optimal=search.optimal and self._goal.exact,
            pareto=pareto,
            pareto_complete=bool(search.complete and self._goal.exact and shows_whole_front),
            diagnostics=tuple(self._log),
            chosen=chosen,
        )

    def _search(self) -> tuple[Search, Analysed | Compiled]:
        budget = self._space.budget
        if self._trades_weight:
            budget = Budget(budget.weights, budget.costs, budget.max_weight, budget.max_cost)
        start = cheapest_design(self._space, budget, self._limits)
        score = self._score()
        enough = loss_at(self._target) if self._target else None
        search = Search(budget, score, enough, self._seconds, self._settings.progress)
        search.run(start)
        self._settings.progress("Searching", 1, 1)
        return search, score

    def _score(self) -> Analysed | Compiled:
        """The fastest way to tell what a design is worth that suits the model and the method."""
        space, goal = self._space, self._goal
        # Those of the method itself, since a system's mean over its scenarios declares fewer.
        traits = traits_of(lookup.method(self._method_name))
        drawn = not self._settings.threshold and self._may_be_drawn()
        if drawn and math.prod(map(len, space.options)) <= _FEW_DESIGNS:
            return Analysed(space, goal, self._scenarios, traits)
        if drawn:
            self._draw_fewer()
        compiled = compile_space(space, goal, traits, drawn)
        if compiled is None:
            return Analysed(space, goal, self._scenarios, traits)
        if drawn:  # its bounds rank a part's options by their means
            goal.exact = False
        return compiled

    def _may_be_drawn(self) -> bool:
        """Whether some design depends on a distribution."""
        if not has_distributions(all_values(self._model, self._settings)):
            return False
        for options in self._space.trials():
            subjects = self._goal.bound(self._space.applied(options), Log())
            if any(has_distributions(subject.scenario.parameters) for subject in subjects):
                return True
        return False

    def _draw_fewer(self) -> None:
        draws = _DRAWS_IN_SEARCH
        if self._space.mix:
            draws = min(draws, max(_FEWEST_DRAWS, _DRAWS_OF_MIXES // self._space.budget.costs.size))
        if self._settings.samples <= draws:
            return
        self._goal.draw_fewer(draws)
        message = (
            f"the search and the front use {draws:,} draws; "
            f"the best and the present design have all {self._settings.samples:,}"
        )
        self._log.warn("search-sampled", message, Location(self._model.file))

    def _confirmed(self, search: Search) -> tuple[int, list[Result]]:
        """The best design's place in the front, and its analysis, which must reach the target."""
        first = search.best
        if first is None:
            first = len(search.front) - 1
        for place in range(first, len(search.front)):
            options = self._space.chosen(search.front[place])
            notes = Log()
            results = self._goal.results(self._space.applied(options), notes)
            if self._reaches_target(weakest(results), search):
                self._log.extend(notes)
                return place, results
        assert self._target
        raise _out_of_reach(self._target, self._design(options, weakest(results)), search.optimal)

    def _reaches_target(self, figures: Figures, search: Search) -> bool:
        if self._target is None:
            return True
        if figures.mean:  # the search may have had fewer draws
            return loss_of(figures) <= loss_at(self._target)
        return search.best is not None

    def _note_caveats(self, search: Search, results: list[Result]) -> None:
        caveats.note_weakest_scenario(self._scenarios, self._log)
        if self._target and not self._settings.threshold:
            for result in results:
                caveats.note_mean_target(result, self._target, self._log)
        caveats.note_unheeded_requirement(self._model, self._log)
        if not (search.optimal and self._goal.exact):
            caveats.note_not_proven(self._model, search.optimal, self._log)

    def _pareto(
        self, search: Search, score: Analysed | Compiled, best_place: int, best: Design
    ) -> tuple[Design, ...]:
        """Designs that are evenly spaced along the front, and the best among them."""
        spaced = np.linspace(0, len(search.front) - 1, _MOST_ON_FRONT).round()
        places = np.union1d(spaced, [best_place]).astype(int)
        designs = []
        for place, figures in zip(places, score.figures(search.front[places]), strict=True):
            if place == best_place:
                designs.append(best)
            else:
                designs.append(self._design(self._space.chosen(search.front[place]), figures))
        return tuple(designs)

    def _present(self) -> Design:
        options = [self._space.present[part] for part in self._space.parts]
        return self._design(options, weakest(self._goal.results(self._model, Log())))

    def _design(self, options: Sequence[Option], figures: Figures) -> Design:
        space = self._space
        replicas = {}
        alternatives = {}
        for name, part, option in zip(space.names, space.parts, options, strict=True):
            replicas[name] = option.replicas
            if option.variant is not part:
                alternatives[name] = option.variant.name
        cost = _total([space.fixed.cost, *(option.cost for option in options)])
        weight = _total([space.fixed.weight, *(option.weight for option in options)])
        design = Design(replicas, alternatives, cost, weight, *figures)
        if space.mix or any(option.types for option in options):
            return self._with_mix(design, options)
        return design

    def _with_mix(self, design: Design, options: Sequence[Option]) -> Design:
        space = self._space
        mix = {}
        replica_types = {}
        for name, part, option in zip(space.names, space.parts, options, strict=True):
            if part.kind == "host":
                continue
            types = option.types or [option.variant] * option.replicas
            names = tuple(space.name_of[kind] for kind in types)
            mix[name] = dict(Counter(names))
            if option.types:
                replica_types[name] = names
        return replace(design, mix=mix, replica_types=replica_types)

    def _objective(self) -> str:
        if self._target:
            return "weight" if self._trades_weight else "cost"
        return "belief" if self._settings.threshold else "reliability"

    def _titles(self) -> tuple[str, ...]:
        title_of = self._model.titles()
        scenarios = [bound.scenario for bound in self._scenarios]
        return tuple(title_of.get(scenario.element, scenario.name) for scenario in scenarios)


def _require_values(results: list[Result]) -> None:
    if any(result.has_figure for result in results):
        return
    message = (
        f"nothing in '{results[0].title}' has a reliability value, "
        "so no design is better than another"
    )
    hint = "give values, or use --default-reliability"
    raise error("nothing-to-improve", message, results[0].location, hint)


def _out_of_reach(target: Parameter, best: Design, proven: bool) -> UmlrelError:
    if best.belief is not None:
        reached = mass(best.belief)
    else:
        reached = reliability_range(best.headline, best.headline_failure_probability)
        if best.mean:
            reached = f"a mean of {reached}"
    if proven:
        verdict = "no design within the limits reaches"
    else:
        verdict = "no design was found that reaches"
    message = (
        f"{verdict} {show(span(target).upper)}; "
        f"the best one found has {reached}, at a cost of {best.cost:.12g}"
    )
    hint = "lower the target, or allow more or better parts"
    return error("target-unreachable", message, target.source, hint)


def _upper(parameter: Parameter | None) -> float | None:
    return float(span(parameter).upper) if parameter else None


def _total(amounts: list[float]) -> float:
    """To 15 digits, so that 0.1 and 0.2 make 0.3."""
    return float(f"{math.fsum(amounts):.15g}")
