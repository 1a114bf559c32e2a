"""What a design is worth, from one circuit in which each part, with its replicas, is one number."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from umlrel.analyses.bounds import WORST, Bounder
from umlrel.analyses.cheung import cheung
from umlrel.analyses.envelope import envelope
from umlrel.engine.numbers import Numbers
from umlrel.engine.traits import Traits
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Parameter
from umlrel.results.analysis import Bounds
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array
from umlrel.solve.knapsack import Choices
from umlrel.studies.optimize.alone import each_alone, mixes_at_once
from umlrel.studies.optimize.means import all_values, drawn_boxes, has_distributions, has_evidence
from umlrel.studies.optimize.overlap import Losses, Overlap, parts_to_hold
from umlrel.studies.optimize.scores import Figures, Goal, hazard
from umlrel.studies.optimize.separability import depend_over_time, is_product, stand_in_quantities
from umlrel.studies.optimize.space import Option, Space

#: How many numbers the designs that are solved at once may take.
_CELLS = 1 << 22
_WORST, _BEST = 0, 1
#: The quantities that several parts can depend on.
_SHARED = ("variable", "mission_time")
#: The row and the column of an option.
_Place = tuple[int, int]


def compile_space(space: Space, goal: Goal, traits: Traits, drawn: bool) -> Compiled | None:
    """None where one circuit would not give what an analysis of each design does.

    If `drawn`, a design is worth its mean over the draws of the model's distributions.
    """
    settings = goal.run.settings
    if settings.threshold or (drawn and has_evidence(all_values(space.model, settings))):
        return None
    quantities = stand_in_quantities(space, traits)
    if quantities is None:
        return None
    compiled = Compiled(space, goal, traits, quantities, drawn)
    return compiled if compiled.sound else None


class _Cases(NamedTuple):
    """The values at which designs are solved: the draws, or one case for the envelope."""

    #: By worst or best, part, option, success or failure, and case.
    #: The last option is a perfect one.
    options: Array
    #: For each scenario, the values of its own parameters.
    others: list[Boxes]


def _blank_cases(space: Space, count: int) -> _Cases:
    """All but the perfect options always fail, until their figures are filled in."""
    parts, options = space.budget.costs.shape
    table = np.zeros((2, parts, options + 1, 2, count))
    table[:, :, :-1, 1] = 1.0
    table[:, :, -1, 0] = 1.0
    return _Cases(table, [])


class Compiled:
    """A `Score` that solves each option once, and then many designs at a time."""

    monotone = True

    def __init__(
        self, space: Space, goal: Goal, traits: Traits, quantities: list[str], drawn: bool
    ) -> None:
        self._goal = goal
        self.batch = 64 if drawn else 4096
        #: Whether the worst case of a design is that of its options.
        self.sound = True
        self._envelopes = _blank_cases(space, 1)
        self._draws = _blank_cases(space, goal.run.settings.samples) if drawn else None
        #: What the search goes by.
        self._cases = self._draws or self._envelopes
        #: Whether each option depends on a distribution.
        self._drawn_options = np.zeros(space.budget.costs.shape, dtype=bool)
        self._add_options(space, quantities)
        worst = self._cases.options[_WORST, :, :-1].mean(axis=-1)
        self.merits = -hazard(success=worst[..., 0], failure=worst[..., 1])

        free = list(map(_free_number, space.parts, quantities))
        subjects = goal.bound(space.applied(map(_stand_in, space.parts, free)), Log())
        self._bounders = [Bounder(one.scenario, one.method, extra=free) for one in subjects]
        for bounder in self._bounders:
            self._add_scenario(bounder)
        scenarios = [subject.scenario for subject in subjects]
        self.sound &= not depend_over_time(space, scenarios, set(free), goal.run.settings)
        self.losses: Array | None = None
        if len(subjects) == 1 and self._is_product(subjects[0].scenario, traits, free):
            self.losses = self._own_losses()
        self.overlap: Overlap | None = None
        if len(subjects) == 1 and traits.exact:  # the least of several is not supermodular
            self.overlap = self._overlap(subjects[0].scenario, free)

    def __call__(self, choices: Choices) -> Array:
        success, failure = self._solve(choices, self._cases, _WORST)
        return hazard(success, failure)

    def figures(self, choices: Choices) -> list[Figures]:
        figures = [Figures(*ranges) for ranges in self._ranges(choices, self._envelopes)]
        if self._draws is None:
            return figures
        always_drawn = any(has_distributions(bounder.parameters) for bounder in self._bounders)
        drawn = self._drawn_options[np.arange(choices.shape[1]), choices]
        for number, (mean, failure) in enumerate(self._ranges(choices, self._draws)):
            if always_drawn or drawn[number].any():
                plain = figures[number]
                figures[number] = plain._replace(mean=mean, mean_failure_probability=failure)
        return figures

    def _add_options(self, space: Space, quantities: list[str]) -> None:
        plain: list[_Place] = []
        mixed: dict[tuple[int, int], list[int]] = defaultdict(list)
        for row, options in enumerate(space.options):
            for column, option in enumerate(options):
                if option.types:
                    mixed[row, option.replicas].append(column)
                else:
                    plain.append((row, column))
        self._add_each(space, plain)
        for (row, _), columns in mixed.items():
            chances = None
            if quantities[row] == "reliability":
                mixes = [space.options[row][column] for column in columns]
                chances = mixes_at_once(space.model, mixes, self._goal.run.settings)
            if chances is None:
                self._add_each(space, [(row, column) for column in columns])
                continue
            for column, chance in zip(columns, chances.T, strict=True):
                self._set_certain(row, column, chance)

    def _add_each(self, space: Space, places: list[_Place]) -> None:
        options = [space.options[row][column] for row, column in places]
        scenarios = each_alone(space.model, options, self._goal.run.settings)
        for (row, column), scenario in zip(places, scenarios, strict=True):
            self._add_option(row, column, scenario)

    def _add_option(self, row: int, column: int, scenario: BoundScenario) -> None:
        uncertain = [parameter for parameter in scenario.parameters if parameter.uncertain]
        if not uncertain:
            self._add_certain_option(row, column, scenario)
            return
        bounder = Bounder(scenario, cheung)
        extremes = envelope(bounder)
        # Parts that share an uncertain value need not have their worst cases together.
        may_share = any(parameter.quantity in _SHARED for parameter in uncertain)
        if may_share or not all(extreme.exact for extreme in extremes):
            self.sound = False
        self._envelopes.options[:, row, column] = [extreme.bound for extreme in extremes]
        if self._draws:
            extremes = bounder.extremes(drawn_boxes(bounder, self._goal.run.settings))
            self._draws.options[:, row, column] = [extreme.bound for extreme in extremes]
            self._drawn_options[row, column] = has_distributions(uncertain)

    def _add_certain_option(self, row: int, column: int, scenario: BoundScenario) -> None:
        numbers = Numbers()
        outcome = cheung(scenario, numbers)
        chances = np.array(numbers.averaged(outcome.success, outcome.stopped), dtype=float)
        self._set_certain(row, column, chances)

    def _set_certain(self, row: int, column: int, chances: Array) -> None:
        self._envelopes.options[:, row, column] = chances[:, None]
        if self._draws:
            self._draws.options[:, row, column] = chances[:, None]

    def _add_scenario(self, bounder: Bounder) -> None:
        # Its extremes might lie in a gap of the evidence, which one box for all designs includes.
        if not bounder.monotone and has_evidence(bounder.parameters):
            self.sound = False
        self._envelopes.others.append(bounder.hull())
        if self._draws:
            self._draws.others.append(drawn_boxes(bounder, self._goal.run.settings))

    def _is_product(self, scenario: BoundScenario, traits: Traits, free: list[Parameter]) -> bool:
        # A system is a mean over its scenarios, and so no product, whatever the method.
        if scenario.scenario.kind == "system":
            return False
        return self._bounders[0].monotone and is_product(scenario, traits, set(free))

    def _overlap(self, scenario: BoundScenario, free: list[Parameter]) -> Overlap | None:
        held = parts_to_hold(scenario, free)
        if held is None:
            return None
        if self._bounders[0].monotone:
            return Overlap(held, lambda near: self)
        return None if self._draws else Overlap(held, self._in_worst_case_of)

    def _in_worst_case_of(self, near: Choices) -> Losses:
        """With uncertain branches as they are worst for one design, which flatters all others."""
        (bounder,) = self._bounders
        (hull,) = self._envelopes.others
        options = self._envelopes.options[_WORST, ..., 0]

        def beside(others: Array, choices: Choices) -> Array:
            chosen = np.transpose(options[np.arange(len(near)), choices], (1, 2, 0))
            return np.concatenate([np.tile(others, len(choices)), chosen])

        box = Boxes(beside(hull.lower, near[None]), beside(hull.upper, near[None]))
        worst = bounder.extreme(box, WORST).point[: len(hull.lower)]
        return lambda choices: hazard(*bounder.evaluator.at(beside(worst, choices)))

    def _solve(self, choices: Choices, cases: _Cases, end: int) -> Array:
        """Rows of success and failure, with each design at its `_WORST` or its `_BEST`."""
        rows = choices.shape[1] + max(len(bounder.parameters) for bounder in self._bounders)
        size = max(1, _CELLS // (rows * cases.options.shape[-1]))
        found = [np.zeros((2, 0))]
        for start in range(0, len(choices), size):
            found.append(self._solve_at_once(choices[start : start + size], cases, end))
        return np.hstack(found)

    def _solve_at_once(self, choices: Choices, cases: _Cases, end: int) -> Array:
        """Those of the weakest scenario, each as the mean over the cases."""
        designs, parts = choices.shape
        chosen = cases.options[end][np.arange(parts), choices]
        # A point array, with a column for each case of each design.
        points = np.transpose(chosen, (1, 2, 0, 3)).reshape(parts, 2, -1)
        sense = 1 if end == _BEST else -1
        successes = []
        failures = []
        for bounder, others in zip(self._bounders, cases.others, strict=True):
            lower = np.concatenate([np.tile(others.lower, designs), points])
            upper = np.concatenate([np.tile(others.upper, designs), points])
            extreme = bounder.extreme(Boxes(lower, upper), sense)
            self._goal.exact &= extreme.exact
            success, failure = extreme.bound.reshape(2, designs, -1).mean(axis=2)
            successes.append(success)
            failures.append(failure)
        return np.array([np.min(successes, axis=0), np.max(failures, axis=0)])

    def _ranges(self, choices: Choices, cases: _Cases) -> Iterator[tuple[Bounds, Bounds]]:
        """Each design's reliability and failure probability."""
        least, most_failure = self._solve(choices, cases, _WORST).tolist()
        most, least_failure = self._solve(choices, cases, _BEST).tolist()
        return zip(map(Bounds, least, most), map(Bounds, least_failure, most_failure), strict=True)

    def _own_losses(self) -> Array:
        """What each option adds to the loss of a design whose other parts are perfect."""
        parts, options = self.merits.shape
        perfect = options
        # One design for each option, and a last one that is perfect throughout.
        choices = np.full((parts * options + 1, parts), perfect, dtype=np.int16)
        for row in range(parts):
            choices[row * options : (row + 1) * options, row] = np.arange(options)
        losses = self(choices)
        return np.reshape(np.maximum(losses[:-1] - losses[-1], 0.0), (parts, options))


def _free_number(part: Element, quantity: str) -> Parameter:
    """When a design is solved, the part's option takes the place of the 0.5."""
    return Parameter(part.name, quantity, Decimal("0.5"), part.location)


def _stand_in(part: Element, number: Parameter) -> Option:
    return Option(part, replicas=1, values={number.quantity: number}, cost=0, weight=0)
