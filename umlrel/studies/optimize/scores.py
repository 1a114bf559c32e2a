"""What a design is worth, by analysing it. This works for every model, one design at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.reliability import assess
from umlrel.engine.evaluator import Method
from umlrel.model.design import BoundScenario, Model
from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.results.analysis import Bounds, Credible, Result
from umlrel.runs.run import Run
from umlrel.solve.circuit import Array
from umlrel.solve.knapsack import Choices
from umlrel.studies.optimize.means import has_distributions, mean_of
from umlrel.studies.optimize.monotony import is_monotone, rises_with_replicas
from umlrel.studies.optimize.space import Option, Space


class Figures(NamedTuple):
    """Those of the weakest scenario, in the order in which a `Design` has them."""

    reliability: Bounds
    failure_probability: Bounds
    belief: float | None = None
    mean: Bounds | None = None
    mean_failure_probability: Bounds | None = None
    credible: Credible | None = None

    @property
    def worst(self) -> tuple[float, float]:
        """The success and the failure that count: those of the mean, if there is one."""
        failure = self.mean_failure_probability or self.failure_probability
        return (self.mean or self.reliability).lower, failure.upper


def hazard(success: Array, failure: Array) -> Array:
    """-log(success), with all its digits at either end."""
    with np.errstate(divide="ignore"):
        return np.minimum(np.where(failure < 0.5, -np.log1p(-failure), -np.log(success)), 1e3)


def loss_of(figures: Figures) -> float:
    """Less is better. With a belief, reliability only breaks ties."""
    if figures.belief is None:
        return float(hazard(*np.array(figures.worst)))
    return round(1 - figures.belief, 9) + 1e-10 * figures.worst[1]


class Goal:
    """The scenarios that count, by one method: the system if there are shares, else each one."""

    def __init__(self, run: Run) -> None:
        self.run = run.without_details() if run.settings.threshold else run.bounds_only()
        self._full_settings = run.without_details().settings
        #: Whether every figure so far was exact, and not a sample or an outer bound.
        self.exact = True

    def bound(self, model: Model, log: Log) -> list[tuple[BoundScenario, str, Method]]:
        found = self.run.bound(model, log)
        if errors := [note for note in (*model.diagnostics, *log) if note.severity == "error"]:
            raise UmlrelError(*errors)
        if len(found[0][1]) > 1:
            raise error(
                "usage", "a design is optimised by one method", Location("--method"), "name one"
            )
        whole = [pair for pair in found if pair[0].scenario.kind == "system"]
        return [(scenario, *next(iter(methods.items()))) for scenario, methods in whole or found]

    def draw_fewer(self, samples: int) -> None:
        """For the search alone, which then cannot prove what the full draws would say."""
        if samples < self.run.settings.samples:
            self.run = self.run.with_draws(samples, self.run.settings.seed, stratified=True)
            self.exact = False

    def results(self, model: Model, log: Log) -> list[Result]:
        """Just as `analyze` gives them."""
        found = []
        for scenario, name, method in self.bound(model, log):
            notes = Log()
            result = assess(model.file, scenario, name, method, self.run.settings, notes)
            if result.outer or has_distributions(scenario.parameters):  # else evidence adds nothing
                notes = Log()
                result = assess(model.file, scenario, name, method, self._full_settings, notes)
            log.extend(notes)
            found.append(result)
        self.exact &= all(map(_is_exact, found))
        return found

    def figures(self, model: Model) -> Figures:
        """Only what the search needs."""
        results = []
        for scenario, name, method in self.bound(model, Log()):
            result = assess(model.file, scenario, name, method, self.run.settings, Log())
            self.exact &= _is_exact(result)
            if result.mean is None and has_distributions(scenario.parameters):
                mean, failure, tight = mean_of(Bounder(scenario, method), self.run.settings)
                result = replace(result, mean=mean, mean_failure_probability=failure)
                self.exact &= tight
            results.append(result)
        return weakest(results)


def weakest(results: Sequence[Result]) -> Figures:
    figures = Figures(
        _least([result.reliability for result in results]),
        _greatest([result.failure_probability for result in results]),
        min((result.belief for result in results if result.belief is not None), default=None),
    )
    if not any(result.mean for result in results):
        return figures
    return figures._replace(
        mean=_least([result.headline for result in results]),
        mean_failure_probability=_greatest(
            [result.headline_failure_probability for result in results]
        ),
        credible=max(
            results, key=lambda result: result.headline_failure_probability.upper
        ).credible,
    )


def _least(ranges: list[Bounds]) -> Bounds:
    return Bounds(min(bounds.lower for bounds in ranges), min(bounds.upper for bounds in ranges))


def _greatest(ranges: list[Bounds]) -> Bounds:
    return Bounds(max(bounds.lower for bounds in ranges), max(bounds.upper for bounds in ranges))


def _is_exact(result: Result) -> bool:
    estimated_belief = result.belief is not None and result.evidence and not result.evidence.exact
    return not (result.outer or estimated_belief)


class Analysed:
    """Past the last of a part's options comes one that is at least as good as any."""

    #: How many designs to score at once.
    batch = 1
    #: Each option's own loss, if the losses add up.
    losses: Array | None = None

    def __init__(
        self, space: Space, goal: Goal, bound: list[tuple[BoundScenario, str, Method]]
    ) -> None:
        self._space = space
        self._goal = goal
        self._known: dict[bytes, Figures] = {}
        self._options = [
            [*options, space.perfect(row)] for row, options in enumerate(space.options)
        ]
        method = bound[0][1]
        self.monotone = is_monotone(space, [entry[0] for entry in bound], method, goal.run.settings)
        #: Of two options of a part, that with the higher merit is at least as good. NaN where that is not known.
        self.merits = np.full(space.budget.costs.shape, np.nan)
        rises = rises_with_replicas(space, method)
        for row, options in enumerate(space.options):
            if len({option.variant for option in options}) == 1 and rises:
                self.merits[row, : len(options)] = [option.replicas for option in options]

    def figures(self, choices: Choices) -> list[Figures]:
        for choice in (choice for choice in choices if choice.tobytes() not in self._known):
            options: list[Option] = [
                row[number] for row, number in zip(self._options, choice, strict=True)
            ]
            self._known[choice.tobytes()] = self._goal.figures(self._space.applied(options))
        return [self._known[choice.tobytes()] for choice in choices]

    def __call__(self, choices: Choices) -> Array:
        return np.array([loss_of(figures) for figures in self.figures(choices)])
