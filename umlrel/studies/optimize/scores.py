"""What a design is worth, by analysing it. This works for every model, one design at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.reliability import assess
from umlrel.engine.evaluator import Method
from umlrel.engine.traits import Traits
from umlrel.model.design import BoundScenario, Model
from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.settings import Settings
from umlrel.results.analysis import Bounds, Credible, Result
from umlrel.runs.run import Run
from umlrel.solve.circuit import Array
from umlrel.solve.knapsack import Choices
from umlrel.studies.optimize.means import has_distributions, mean_of
from umlrel.studies.optimize.monotony import is_monotone, rises_with_replicas
from umlrel.studies.optimize.overlap import Overlap
from umlrel.studies.optimize.space import Space

#: Stands for the hazard of a design that always fails.
_CERTAIN_FAILURE = 1e3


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
        hazards = np.where(failure < 0.5, -np.log1p(-failure), -np.log(success))
    return np.minimum(hazards, _CERTAIN_FAILURE)


def loss_of(figures: Figures) -> float:
    """Less is better. With a belief, reliability only breaks ties."""
    success, failure = figures.worst
    if figures.belief is None:
        return float(hazard(np.array(success), np.array(failure)))
    return round(1 - figures.belief, 9) + 1e-10 * failure


class Subject(NamedTuple):
    """A scenario that counts, and the method that it is analysed by."""

    scenario: BoundScenario
    method_name: str
    method: Method

    def assess(self, model: Model, settings: Settings, log: Log) -> Result:
        return assess(model.file, self.scenario, self.method_name, self.method, settings, log)


class Goal:
    """The scenarios that count, by one method: the system if there are shares, else each one."""

    def __init__(self, run: Run) -> None:
        self.run = run.without_details() if run.settings.threshold else run.bounds_only()
        self._full_settings = run.without_details().settings
        #: Whether every figure so far was exact, and not a sample or an outer bound.
        self.exact = True

    def bound(self, model: Model, log: Log) -> list[Subject]:
        found = self.run.bound(model, log)
        if errors := [note for note in (*model.diagnostics, *log) if note.severity == "error"]:
            raise UmlrelError(*errors)
        subjects = []
        for scenario, methods in found:
            if len(methods) > 1:
                message = "a design is optimised by one method"
                raise error("usage", message, Location("--method"), "name one")
            name = next(iter(methods))
            subjects.append(Subject(scenario, name, methods[name]))
        system = [subject for subject in subjects if subject.scenario.scenario.kind == "system"]
        return system or subjects

    def draw_fewer(self, samples: int) -> None:
        """For the search alone, which then cannot prove what the full draws would say."""
        if samples < self.run.settings.samples:
            self.run = self.run.with_draws(samples, self.run.settings.seed, stratified=True)
            self.exact = False

    def results(self, model: Model, log: Log) -> list[Result]:
        """Just as `analyze` gives them."""
        found = []
        for subject in self.bound(model, log):
            notes = Log()
            result = subject.assess(model, self.run.settings, notes)
            # For any other result, the full analysis of the evidence adds nothing.
            if result.outer or has_distributions(subject.scenario.parameters):
                notes = Log()
                result = subject.assess(model, self._full_settings, notes)
            log.extend(notes)
            found.append(result)
        self.exact &= all(map(_is_exact, found))
        return found

    def figures(self, model: Model) -> Figures:
        """Only what the search needs."""
        results = []
        for subject in self.bound(model, Log()):
            result = subject.assess(model, self.run.settings, Log())
            self.exact &= _is_exact(result)
            if result.mean is None and has_distributions(subject.scenario.parameters):
                bounder = Bounder(subject.scenario, subject.method)
                mean, failure, tight = mean_of(bounder, self.run.settings)
                result = replace(result, mean=mean, mean_failure_probability=failure)
                self.exact &= tight
            results.append(result)
        return weakest(results)


def weakest(results: Sequence[Result]) -> Figures:
    """Each figure at its worst among the results."""
    beliefs = [result.belief for result in results if result.belief is not None]
    figures = Figures(
        reliability=_least([result.reliability for result in results]),
        failure_probability=_greatest([result.failure_probability for result in results]),
        belief=min(beliefs, default=None),
    )
    if not any(result.mean for result in results):
        return figures
    failures = [result.headline_failure_probability for result in results]
    worst = max(results, key=lambda result: result.headline_failure_probability.upper)
    return figures._replace(
        mean=_least([result.headline for result in results]),
        mean_failure_probability=_greatest(failures),
        credible=worst.credible,
    )


def _least(ranges: list[Bounds]) -> Bounds:
    return Bounds(min(bounds.lower for bounds in ranges), min(bounds.upper for bounds in ranges))


def _greatest(ranges: list[Bounds]) -> Bounds:
    return Bounds(max(bounds.lower for bounds in ranges), max(bounds.upper for bounds in ranges))


def _is_exact(result: Result) -> bool:
    estimated_belief = result.belief is not None and result.evidence and not result.evidence.exact
    return not (result.outer or estimated_belief)


class Analysed:
    """A `Score` that analyses each design that it is asked about."""

    batch = 1
    losses: Array | None = None
    overlap: Overlap | None = None

    def __init__(
        self, space: Space, goal: Goal, scenarios: Sequence[BoundScenario], traits: Traits
    ) -> None:
        self._space = space
        self._goal = goal
        self._known: dict[bytes, Figures] = {}
        self._options = [[*own, space.perfect(row)] for row, own in enumerate(space.options)]
        self.monotone = is_monotone(space, scenarios, traits, goal.run.settings)
        self.merits = np.full(space.budget.costs.shape, np.nan)
        if rises_with_replicas(space, traits):
            for row, options in enumerate(space.options):
                if len({option.variant for option in options}) == 1:
                    self.merits[row, : len(options)] = [option.replicas for option in options]

    def figures(self, choices: Choices) -> list[Figures]:
        return [self._figures_of(choice) for choice in choices]

    def _figures_of(self, choice: Choices) -> Figures:
        key = choice.tobytes()
        if key not in self._known:
            options = [row[number] for row, number in zip(self._options, choice, strict=True)]
            self._known[key] = self._goal.figures(self._space.applied(options))
        return self._known[key]

    def __call__(self, choices: Choices) -> Array:
        return np.array([loss_of(figures) for figures in self.figures(choices)])
