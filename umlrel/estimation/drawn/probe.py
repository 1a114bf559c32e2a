"""How often the steps of a drawn scenario run, for any values of its branches and loops.

If some steps succeed with probability z and nothing else fails, the scenario's reliability is
E[z^N], where N counts their executions. At z = 0 this generating function tells how likely a run is
to reach them at all, and its slope at z = 1 is their mean number. So the ordinary analysis answers
both, with the very rules for forks, cycles and calls by which the model will be read.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, Literal, NamedTuple

import numpy as np

from umlrel.analyses.cheung import cheung
from umlrel.binding import Binder
from umlrel.engine.evaluator import Evaluator
from umlrel.estimation.drawn.steps import Drawing, DrawnStep
from umlrel.estimation.drawn.unknowns import Unknown
from umlrel.estimation.fitting.chains import Vector
from umlrel.model.behaviours import SKIP, Behaviour, Recover, TypedFailure, fold
from umlrel.model.design import Model
from umlrel.model.drawn import Execute, Fallible, HostsNeeded, LinkUse, Recovery, Transfer
from umlrel.model.elements import Element
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import Parameter

#: `presence`: the chance that a run has any of the steps. `mean`: how many it has on average.
Measure = Literal["presence", "mean"]
#: For each measure, how far z is below 1. The failure probability over this is the answer.
DISTANCE: dict[Measure, float] = {"presence": 1.0, "mean": 1e-7}


class Question(NamedTuple):
    steps: Collection[DrawnStep]
    measure: Measure


class Probe:
    """Raises `UmlrelError` or `UnsolvableError` if the scenario cannot be analysed."""

    def __init__(self, model: Model, drawing: Drawing, unknowns: Sequence[Unknown]) -> None:
        place = drawing.scenario.element.location
        self._markers = {step.node: Element("component", "", place) for step in drawing.steps}
        values = {}
        for marker in self._markers.values():
            values[marker, "reliability"] = Parameter("", "reliability", Decimal("0.5"), place)
        for unknown in unknowns:
            for element in unknown.free:
                values[element, unknown.quantity] = _placeholder(element, unknown)

        done: dict[Behaviour, Behaviour] = {}
        marked = {}
        for element, scenario in model.behaviours.items():
            behaviour = fold(scenario.behaviour, self._marked, done)
            marked[element] = replace(scenario, behaviour=behaviour)
        binder = Binder(Model(model.file, "", tuple(marked.values()), (), values), Settings())
        bound = binder.bind(marked[drawing.scenario.element])
        self.is_recursive = bool(bound.recursive)
        parameters = {binder.value(*slot): slot[0] for slot in values}
        self._evaluator = Evaluator(bound, cheung, [p for p in parameters if p])
        self._columns = {
            (parameters[parameter], parameter.quantity): column
            for column, parameter in enumerate(self._evaluator.parameters)
        }

    def _marked(self, node: Behaviour, parts: list[Behaviour]) -> Behaviour:
        """Each step as a component of its own, with nothing else to fail or to recover."""
        if marker := self._markers.get(node):
            return Execute(marker, ((marker,),))
        if isinstance(node, Execute | Fallible | Transfer | LinkUse | HostsNeeded):
            return SKIP
        if isinstance(node, Recover | Recovery | TypedFailure):
            return parts[0]
        rebuilt: Any = node
        return replace(rebuilt, parts=tuple(parts)) if parts else node

    def answers(
        self, questions: Sequence[Question], values: Mapping[tuple[Element, str], float]
    ) -> Vector:
        if not questions:
            return np.zeros(0)
        vectors = np.ones((len(questions), len(self._columns)))
        for slot, value in values.items():
            if slot in self._columns:
                vectors[:, self._columns[slot]] = value
        distances = np.array([DISTANCE[question.measure] for question in questions])
        for row, question in enumerate(questions):
            for step in question.steps:
                column = self._columns[self._markers[step.node], "reliability"]
                vectors[row, column] -= distances[row]
        _, failure = self._evaluator(vectors)
        return np.asarray(failure / distances)


def _placeholder(element: Element, unknown: Unknown) -> Parameter:
    """Any value that binds; it is free afterwards. As from a file, it beats a loop's bounds."""
    value = Decimal(1)
    if unknown.quantity == "probability":
        value = round(Decimal(1) / (len(unknown.free) + 1), 6)
    return Parameter(element.name, unknown.quantity, value, element.location, rank=1)
