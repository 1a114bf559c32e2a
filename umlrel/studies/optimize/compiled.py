"""What a design is worth, from one circuit in which each part, with all its replicas, is one number."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.cheung import cheung
from umlrel.analyses.envelope import envelope
from umlrel.binding import Binder
from umlrel.engine.numbers import Numbers
from umlrel.model.behaviours import (
    END,
    Behaviour,
    Call,
    Choice,
    Graph,
    Leave,
    Parallel,
    PerRun,
    Repeat,
    Sequence,
    Step,
    Structure,
    While,
    descendants,
)
from umlrel.model.design import SYSTEM, BoundScenario, Model, Scenario
from umlrel.model.diagnostics import Log
from umlrel.model.drawn import Execute
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Parameter, walk
from umlrel.model.values.quantities import LIFETIME, REDUNDANCY, rivals
from umlrel.results.analysis import Bounds
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array
from umlrel.solve.knapsack import Choices
from umlrel.studies.optimize.alternatives import has_links
from umlrel.studies.optimize.means import all_values, drawn_boxes, has_distributions, has_evidence
from umlrel.studies.optimize.scores import Figures, Goal, hazard
from umlrel.studies.optimize.space import FAILING, Option, Space

#: How many numbers the designs that are solved at once may take.
_CELLS = 1 << 22


def compile_space(space: Space, goal: Goal, method: str, drawn: bool) -> Compiled | None:
    """None if some part's replicas share more with the rest of the design than the part itself would.

    If `drawn`, a design is worth its mean over the draws of the model's distributions.
    """
    model, parts = space.model, set(space.parts)
    if model.typed or goal.run.settings.threshold or method not in ("cheung", "visits", "rbd"):
        return None
    if model.failure_steps or (model.demands and _has_lifetimes(space)):
        return None
    if any(has_links(model, other) for other in chain(*model.alternatives.values())):
        return None
    grouped = {
        *model.backups,
        *model.variants,
        *(backup for found in model.backups.values() for backup in found),
    }
    grouped.update(manager for variants in model.variants.values() for manager in variants.managers)
    valued = {element for element, quantity in model.values if quantity in (*FAILING, *REDUNDANCY)}
    for node in descendants(*(scenario.behaviour for scenario in model.behaviours.values())):
        if isinstance(node, Execute) and not node.optional:
            holders = {element for group in node.holders for element in group}
            spread = any(len(model.placements.get(holder, ())) > 1 for holder in holders)
            if holders & parts and (spread or (holders & (valued | parts)) != {node.component}):
                return None
    quantities = [_quantity(options, method) for options in space.options]
    if parts & grouped or not all(quantities) or any(part.kind != "component" for part in parts):
        return None
    if drawn and has_evidence(all_values(model, goal.run.settings)):
        return None
    found = Compiled(space, goal, quantities, drawn)
    return found if found.sound else None


def _has_lifetimes(space: Space) -> bool:
    """With a demand, such a part may fail at each execution, and not once for a run."""
    return any(option.values.keys() & rivals("mttf") for option in chain(*space.options))


def _quantity(options: list[Option], method: str) -> str:
    """What stands for a part: a chance at each execution, or one for the whole run; never both."""
    given = {
        quantity
        for option in options
        for quantity in option.values
        if quantity in (*FAILING, "coverage")
    }
    if not all(option.values.keys() & FAILING for option in options):
        return ""
    if given <= {*rivals("reliability"), "coverage"}:
        return "reliability"
    return "availability" if given <= set(LIFETIME) and method != "visits" else ""


def _alone(space: Space, goal: Goal) -> Iterator[tuple[int, int, BoundScenario]]:
    """One execution of each option."""
    values = {
        slot: parameter for slot, parameter in space.model.values.items() if slot[0] is SYSTEM
    }
    scenarios = {}
    for row, options in enumerate(space.options):
        for column, option in enumerate(options):
            part = Element("component", option.variant.name, option.variant.location)
            values.update(
                {(part, quantity): parameter for quantity, parameter in option.values.items()}
            )
            scenarios[row, column] = Scenario(part, "option", Execute(part, ((part,),)))
    model = Model("", "", tuple(scenarios.values()), (), values, variables=space.model.variables)
    binder = Binder(model, goal.run.settings)
    return ((*place, binder.bind(scenario)) for place, scenario in scenarios.items())


class _Cases(NamedTuple):
    """The values at which designs are solved: the draws of distributions, or one case for the envelope."""

    #: By worst or best, part, option, success or failure, and case. The last option is a perfect one.
    options: Array
    #: For each scenario, the values of its own parameters.
    others: list[Boxes]


def _no_options(space: Space, cases: int) -> Array:
    """A table for `_Cases`, in which all but the perfect options always fail."""
    parts, options = space.budget.costs.shape
    table = np.zeros((2, parts, options + 1, 2, cases))
    table[:, :, :-1, 1] = 1.0
    table[:, :, -1, 0] = 1.0
    return table


class Compiled:
    monotone = True

    def __init__(self, space: Space, goal: Goal, quantities: list[str], drawn: bool) -> None:
        self._goal = goal
        self.batch = 64 if drawn else 4096
        self.sound = True
        self._envelopes = _Cases(_no_options(space, 1), [])
        self._draws = _Cases(_no_options(space, goal.run.settings.samples), []) if drawn else None
        #: Whether each option depends on a distribution.
        self._drawn_options = np.zeros(space.budget.costs.shape, dtype=bool)
        for row, column, scenario in _alone(space, goal):
            self._add_option(row, column, scenario)
        #: What the search goes by.
        self._cases = self._draws or self._envelopes
        self.merits = -hazard(*np.moveaxis(self._cases.options[0, :, :-1].mean(axis=-1), -1, 0))
        # Each part is one free number. When a design is solved, its option takes the place of the 0.5.
        free = [
            Parameter(part.name, quantity, Decimal("0.5"), part.location)
            for part, quantity in zip(space.parts, quantities, strict=True)
        ]
        stand_ins = (
            Option(part, replicas=1, values={number.quantity: number}, cost=0, weight=0)
            for part, number in zip(space.parts, free, strict=True)
        )
        bound = goal.bound(space.applied(stand_ins), Log())
        self._bounders = [Bounder(scenario, method, extra=free) for scenario, _, method in bound]
        for bounder in self._bounders:
            self._add_scenario(bounder)
        (scenario, name, _), *others = bound
        # A system is a mean over its scenarios, and so no product, whatever the method.
        product = not others and scenario.scenario.kind != "system" and self._bounders[0].monotone
        self.losses = (
            self._own_losses() if product and _in_series(scenario, name, set(free)) else None
        )

    def _add_option(self, row: int, column: int, scenario: BoundScenario) -> None:
        uncertain = [parameter for parameter in scenario.parameters if parameter.uncertain]
        if not uncertain:
            numbers = Numbers()
            outcome = cheung(scenario, numbers)
            chances = np.array(numbers.averaged(outcome.success, outcome.stopped), dtype=float)
            for cases in filter(None, [self._envelopes, self._draws]):
                cases.options[:, row, column] = chances[:, None]
            return
        # Parts that share an uncertain value need not have their worst cases together.
        self.sound &= all(
            parameter.quantity not in ("variable", "mission_time") for parameter in uncertain
        )
        bounder = Bounder(scenario, cheung)
        extremes = envelope(bounder)
        self.sound &= all(extreme.exact for extreme in extremes)
        self._envelopes.options[:, row, column] = [extreme.bound for extreme in extremes]
        if self._draws:
            extremes = bounder.extremes(drawn_boxes(bounder, self._goal.run.settings))
            self._draws.options[:, row, column] = [extreme.bound for extreme in extremes]
            self._drawn_options[row, column] = has_distributions(uncertain)

    def _add_scenario(self, bounder: Bounder) -> None:
        # Its extremes might lie in a gap of the evidence, which one box for all designs cannot avoid.
        self.sound &= bounder.monotone or not has_evidence(bounder.parameters)
        self._envelopes.others.append(bounder.hull())
        if self._draws:
            self._draws.others.append(drawn_boxes(bounder, self._goal.run.settings))

    def _solve(self, choices: Choices, cases: _Cases, best: bool) -> Array:
        """Success and failure of each design, in its best case or its worst."""
        rows = choices.shape[1] + max(len(bounder.parameters) for bounder in self._bounders)
        size = max(1, _CELLS // (rows * cases.options.shape[-1]))
        found = [np.zeros((2, 0))]
        for start in range(0, len(choices), size):
            found.append(self._solve_at_once(choices[start : start + size], cases, best))
        return np.hstack(found)

    def _solve_at_once(self, choices: Choices, cases: _Cases, best: bool) -> Array:
        """Those of the weakest scenario, each as the mean over the cases."""
        designs, parts = choices.shape
        chosen = cases.options[int(best)][np.arange(parts), choices]
        points = np.transpose(chosen, (1, 2, 0, 3)).reshape(parts, 2, -1)
        found = []
        for bounder, others in zip(self._bounders, cases.others, strict=True):
            boxes = Boxes(*(np.concatenate([np.tile(end, designs), points]) for end in others))
            extreme = bounder.extreme(boxes, 1 if best else -1)
            self._goal.exact &= extreme.exact
            found.append(extreme.bound.reshape(2, designs, -1).mean(axis=2))
        return np.array([np.min(found, axis=0)[0], np.max(found, axis=0)[1]])

    def __call__(self, choices: Choices) -> Array:
        return hazard(*self._solve(choices, self._cases, best=False))

    def figures(self, choices: Choices) -> list[Figures]:
        figures = [Figures(*ranges) for ranges in self._ranges(choices, self._envelopes)]
        if self._draws is None:
            return figures
        always_drawn = any(has_distributions(bounder.parameters) for bounder in self._bounders)
        drawn = self._drawn_options[np.arange(choices.shape[1]), choices]
        for number, (mean, failure) in enumerate(self._ranges(choices, self._draws)):
            if always_drawn or drawn[number].any():
                figures[number] = figures[number]._replace(
                    mean=mean, mean_failure_probability=failure
                )
        return figures

    def _ranges(self, choices: Choices, cases: _Cases) -> Iterator[tuple[Bounds, Bounds]]:
        least, most_failure = self._solve(choices, cases, best=False).tolist()
        most, least_failure = self._solve(choices, cases, best=True).tolist()
        return zip(map(Bounds, least, most), map(Bounds, least_failure, most_failure), strict=True)

    def _own_losses(self) -> Array:
        """What each option adds to the loss of a design whose other parts are perfect."""
        parts, options = self.merits.shape
        choices = np.full((parts * options + 1, parts), options, dtype=np.int16)
        for row in range(parts):
            choices[row * options : (row + 1) * options, row] = np.arange(options)
        found = self(choices)
        return np.reshape(np.maximum(found[:-1] - found[-1], 0.0), (parts, options))


def _in_series(scenario: BoundScenario, method: str, free: set[Parameter]) -> bool:
    """Whether the reliability is a product with a factor for each part."""
    nodes = list(descendants(*scenario.behaviours))
    hosts = any(isinstance(node, PerRun) for node in nodes)
    if scenario.recursive or any(isinstance(node, Leave) for node in nodes):
        return False

    def multiplies(node: Behaviour) -> bool:
        if isinstance(node, Structure):
            return all(rule == len(inputs) for rule, inputs in node.gates)
        if method != "cheung" and not hosts and isinstance(node, Choice | Graph | While):
            return True  # both approximations are products
        if isinstance(node, Graph):
            return all(exits.decision is None for exits in node.exits) and any(
                END in e.targets for e in node.exits
            )
        return isinstance(node, Step | Sequence | Parallel | Repeat | PerRun | Call)

    others = (node for node in nodes if not multiplies(node))
    below = descendants(*others, parts=scenario.below)
    return free.isdisjoint(
        walk(*(expression for node in below for expression in node.expressions()))
    )
