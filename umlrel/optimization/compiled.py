"""What a design is worth, from one circuit in which each part, with all its replicas, is one number."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from itertools import chain

import numpy as np

from umlrel.analyses.bounds import Bounder
from umlrel.analyses.cheung import cheung
from umlrel.analyses.numbers import Numbers
from umlrel.binding import Binder
from umlrel.model.behaviours import (
    END,
    Behaviour,
    Call,
    Choice,
    Graph,
    Leave,
    Once,
    Parallel,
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
from umlrel.model.expressions import Parameter, walk
from umlrel.model.quantities import LIFETIME, REDUNDANCY, rivals
from umlrel.model.results import Bounds
from umlrel.optimization.scores import Figures, Goal, hazard
from umlrel.optimization.space import FAILING, Option, Space
from umlrel.solve.boxes import Boxes
from umlrel.solve.circuit import Array
from umlrel.solve.knapsack import Choices


def compile_space(space: Space, goal: Goal, method: str) -> Compiled | None:
    """None if some part's replicas share more with the rest of the design than the part itself would."""
    model, parts = space.model, set(space.parts)
    if model.typed or goal.run.settings.threshold or method not in ("cheung", "visits", "rbd"):
        return None
    if model.failure_steps or (model.demands and _has_lifetimes(space)):
        return None
    grouped = {*model.backups, *model.variants, *(backup for found in model.backups.values() for backup in found)}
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
    found = Compiled(space, goal, quantities)
    return found if found.sound else None


def _has_lifetimes(space: Space) -> bool:
    """With a demand, such a part may fail at each execution, and not once for a run."""
    return any(option.values.keys() & rivals("mttf") for option in chain(*space.options))


def _quantity(options: list[Option], method: str) -> str:
    """What stands for a part: a chance at each execution, or one for the whole run; never both."""
    given = {quantity for option in options for quantity in option.values if quantity in (*FAILING, "coverage")}
    if not all(option.values.keys() & FAILING for option in options):
        return ""
    if given <= {*rivals("reliability"), "coverage"}:
        return "reliability"
    return "availability" if given <= set(LIFETIME) and method != "visits" else ""


def _alone(space: Space, goal: Goal) -> Iterator[tuple[int, int, BoundScenario]]:
    """One execution of each option."""
    values = {slot: parameter for slot, parameter in space.model.values.items() if slot[0] is SYSTEM}
    scenarios = {}
    for row, options in enumerate(space.options):
        for column, option in enumerate(options):
            part = Element("component", option.variant.name, option.variant.location)
            values.update({(part, quantity): parameter for quantity, parameter in option.values.items()})
            scenarios[row, column] = Scenario(part, "option", Execute(part, ((part,),)))
    model = Model("", "", tuple(scenarios.values()), (), values, variables=space.model.variables)
    binder = Binder(model, goal.run.settings)
    return ((*place, binder.bind(scenario)) for place, scenario in scenarios.items())


class Compiled:
    batch = 4096
    monotone = True

    def __init__(self, space: Space, goal: Goal, quantities: list[str]) -> None:
        self._goal = goal
        #: The worst and the best case of each option, as success beside failure.
        self._ends = np.zeros((2, *space.budget.costs.shape, 2))
        self._ends[..., 1] = 1.0
        self.sound = True
        for row, column, scenario in _alone(space, goal):
            self._ends[:, row, column] = self._extremes(scenario)
        self.merits = -hazard(*np.moveaxis(self._ends[0], -1, 0))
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
        (scenario, name, _), *others = bound
        # A system is a mean over its scenarios, and so no product, whatever the method.
        product = not others and scenario.scenario.kind != "system" and self._bounders[0].monotone
        self.losses = self._own_losses() if product and _in_series(scenario, name, set(free)) else None

    def _extremes(self, scenario: BoundScenario) -> Array:
        uncertain = [parameter for parameter in scenario.parameters if parameter.uncertain]
        if not uncertain:
            numbers = Numbers()
            outcome = cheung(scenario, numbers)
            return np.array(numbers.averaged(outcome.success, outcome.stopped), dtype=float)
        # Parts that share an uncertain value need not have their worst cases together.
        self.sound &= all(parameter.quantity not in ("variable", "mission_time") for parameter in uncertain)
        bounder = Bounder(scenario, cheung)
        extremes = bounder.extremes(bounder.hull())
        self.sound &= all(extreme.exact for extreme in extremes)
        return np.array([extreme.bound[:, 0] for extreme in extremes])

    def _solve(self, points: Array, best: bool) -> Array:
        """Success and failure of the weakest scenario."""
        found = []
        for bounder in self._bounders:
            hull = (np.broadcast_to(end, (len(end), *points.shape[1:])) for end in bounder.hull())
            extreme = bounder.extreme(Boxes(*(np.concatenate([end, points]) for end in hull)), 1 if best else -1)
            self._goal.exact &= extreme.exact
            found.append(extreme.bound)
        return np.array([np.min(found, axis=0)[0], np.max(found, axis=0)[1]])

    def _case(self, choices: Choices, best: bool) -> Array:
        """Success and failure of each design, in its best case or its worst."""
        ends = self._ends[int(best)][np.arange(choices.shape[1]), choices]
        return self._solve(np.transpose(ends, (1, 2, 0)), best)  # by part, success or failure, and design

    def __call__(self, choices: Choices) -> Array:
        return hazard(*self._case(choices, best=False))

    def figures(self, choices: Choices) -> list[Figures]:
        least, most_failure = self._case(choices, best=False).tolist()
        most, least_failure = self._case(choices, best=True).tolist()
        return list(map(Figures, map(Bounds, least, most), map(Bounds, least_failure, most_failure)))

    def _own_losses(self) -> Array:
        """What each option adds to the loss of a design whose other parts are perfect."""
        parts, options, _ = self._ends[0].shape
        points = np.zeros((parts, 2, parts * options + 1))
        points[:, 0] = 1.0
        for row in range(parts):
            points[row, :, row * options : (row + 1) * options] = self._ends[0, row].T
        found = hazard(*self._solve(points, best=False))
        return np.reshape(np.maximum(found[:-1] - found[-1], 0.0), (parts, options))


def _in_series(scenario: BoundScenario, method: str, free: set[Parameter]) -> bool:
    """Whether the reliability is a product with a factor for each part."""
    nodes = list(descendants(*scenario.behaviours))
    hosts = any(isinstance(node, Once) for node in nodes)
    if scenario.recursive or any(isinstance(node, Leave) for node in nodes):
        return False

    def multiplies(node: Behaviour) -> bool:
        if isinstance(node, Structure):
            return all(rule == len(inputs) for rule, inputs in node.gates)
        if method != "cheung" and not hosts and isinstance(node, Choice | Graph | While):
            return True  # both approximations are products
        if isinstance(node, Graph):
            return all(exits.decision is None for exits in node.exits) and any(END in e.targets for e in node.exits)
        return isinstance(node, Step | Sequence | Parallel | Repeat | Once | Call)

    others = (node for node in nodes if not multiplies(node))
    below = descendants(*others, parts=scenario.below)
    return free.isdisjoint(walk(*(expression for node in below for expression in node.expressions())))
