"""What a design is worth, by analysing it. This works for every model, one design at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from umlrel.analyses.evaluator import Method
from umlrel.analyses.reliability import assess
from umlrel.model.behaviours import Recover, descendants
from umlrel.model.design import BoundScenario, Model
from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.results import Bounds, Result
from umlrel.optimization.space import Option, Space
from umlrel.runs import Run
from umlrel.solve.circuit import Array
from umlrel.solve.knapsack import Choices


class Figures(NamedTuple):
    """Those of the weakest scenario."""

    reliability: Bounds
    failure_probability: Bounds
    belief: float | None = None


def hazard(success: Array, failure: Array) -> Array:
    """-log(success), with all its digits at either end."""
    with np.errstate(divide="ignore"):
        return np.minimum(np.where(failure < 0.5, -np.log1p(-failure), -np.log(success)), 1e3)


def loss_of(figures: Figures) -> float:
    """Less is better. With a belief, reliability only breaks ties."""
    worst = figures.reliability.lower, figures.failure_probability.upper
    if figures.belief is None:
        return float(hazard(*np.array(worst)))
    return round(1 - figures.belief, 9) + 1e-10 * worst[1]


class Goal:
    """The scenarios that count, by one method: the system if there are shares, else each one."""

    def __init__(self, run: Run) -> None:
        self.run = run.without_details() if run.settings.threshold else run.bounds_only()
        #: Whether every figure so far was exact, and not a sample or an outer bound.
        self.exact = True

    def bound(self, model: Model, log: Log) -> list[tuple[BoundScenario, str, Method]]:
        found = self.run.bound(model, log)
        if errors := [note for note in (*model.diagnostics, *log) if note.severity == "error"]:
            raise UmlrelError(*errors)
        if len(found[0][1]) > 1:
            raise error("usage", "a design is optimised by one method", Location("--method"), "name one")
        whole = [pair for pair in found if pair[0].scenario.kind == "system"]
        return [(scenario, *next(iter(methods.items()))) for scenario, methods in whole or found]

    def results(self, model: Model, log: Log) -> list[Result]:
        return [assess(model.file, *entry, self.run.settings, log) for entry in self.bound(model, log)]

    def figures(self, model: Model, log: Log | None = None) -> Figures:
        results = self.results(model, log or Log())
        self.exact &= all(map(_is_exact, results))
        reliability = Bounds(min(r.reliability.lower for r in results), min(r.reliability.upper for r in results))
        failures = [result.failure_probability for result in results]
        failure = Bounds(max(bounds.lower for bounds in failures), max(bounds.upper for bounds in failures))
        return Figures(reliability, failure, min((r.belief for r in results if r.belief is not None), default=None))


def _is_exact(result: Result) -> bool:
    estimated_belief = result.belief is not None and result.evidence and not result.evidence.exact
    return not (result.outer or estimated_belief)


def _helps_to_improve(scenarios: Sequence[BoundScenario]) -> bool:
    """Under handlers for some failure types, a part that fails less can make a run fail more."""
    nodes = descendants(*(behaviour for scenario in scenarios for behaviour in scenario.behaviours))
    return not any(isinstance(node, Recover) and node.catches for node in nodes)


class Analysed:
    """Past the last of a part's options comes one that is at least as good as any."""

    #: How many designs to score at once.
    batch = 1
    #: Each option's own loss, if the losses add up.
    losses: Array | None = None

    def __init__(self, space: Space, goal: Goal, bound: list[tuple[BoundScenario, str, Method]]) -> None:
        self._space = space
        self._goal = goal
        self._known: dict[bytes, Figures] = {}
        self._options = [[*options, space.perfect(row)] for row, options in enumerate(space.options)]
        spread = any(len(places) > 1 for places in space.model.placements.values())
        # The approximations count a host inside a group otherwise than one before it.
        self.monotone = _helps_to_improve([entry[0] for entry in bound]) and (bound[0][1] == "cheung" or not spread)
        #: Of two options of a part, that with the higher merit is at least as good. NaN where that is not known.
        self.merits = np.full(space.budget.costs.shape, np.nan)
        covered = any(quantity == "coverage" for _, quantity in space.model.values)
        for row, options in enumerate(space.options):
            if len({option.variant for option in options}) == 1 and not covered:
                self.merits[row, : len(options)] = [option.replicas for option in options]

    def figures(self, choices: Choices) -> list[Figures]:
        for choice in (choice for choice in choices if choice.tobytes() not in self._known):
            options: list[Option] = [row[number] for row, number in zip(self._options, choice, strict=True)]
            self._known[choice.tobytes()] = self._goal.figures(self._space.applied(options))
        return [self._known[choice.tobytes()] for choice in choices]

    def __call__(self, choices: Choices) -> Array:
        return np.array([loss_of(figures) for figures in self.figures(choices)])
