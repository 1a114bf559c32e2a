"""The values of a drawn model's components and connectors.

No failure that was seen may go missing. What has no place in the model is charged to the nearest
part that has one: a service to its caller, and a connector to its callee.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from umlrel.estimation.counting.records import Operation
from umlrel.estimation.counting.tally import WEIGHTED
from umlrel.estimation.drawn.comparison import Comparison, Matches, Pairing
from umlrel.estimation.drawn.steps import DrawnStep, Pair
from umlrel.estimation.drawn.witnesses import routines_by_component
from umlrel.estimation.fitting.call_tree import CallTree, Link, Routine
from umlrel.estimation.fitting.prediction import Prediction
from umlrel.estimation.fitting.proportions import Beta, Proportion, success_among_parts
from umlrel.model.elements import Element

#: Steps and executions that differ by less than this are taken to be the same.
_ABOUT_EQUAL = 0.03


class ComponentValue(NamedTuple):
    own_failures: Proportion
    #: The chance that an execution fails by something that the model lacks.
    undrawn_failure: float
    #: How many drawn steps make one execution.
    steps: float
    #: Of `undrawn_failure`, the part that is lost on the way to it.
    loss: float

    @property
    def failure_of_a_step(self) -> float:
        success = (1 - self.own_failures.estimate) * (1 - self.undrawn_failure)
        return float(1 - success ** (1 / self.steps))

    def success(self, parts: int) -> Beta:
        trials = self.own_failures.effective_size * self.steps
        return success_among_parts(self.failure_of_a_step, trials, parts)


@dataclass
class Parts:
    components: dict[Element, ComponentValue] = field(default_factory=dict)
    connectors: dict[Pair, Proportion] = field(default_factory=dict)

    @property
    def count(self) -> int:
        measured = [value for value in self.components.values() if value.own_failures]
        return max(len(measured) + len(self.connectors), 1)


def measure_parts(comparison: Comparison) -> Parts:
    matches, tree = comparison.matches, comparison.tree
    drawn_pairs = matches.drawn_pairs()

    parts = Parts()
    #: For each component: all calls of it, of which the events are lost over undrawn connectors.
    arriving: dict[Element, Proportion] = defaultdict(Proportion)
    for (caller, callee), failures in tree.connectors.items():
        source, target = matches.components.get(caller), matches.components.get(callee)
        if source is None or target is None:
            continue
        if source is not target and (source, target) in drawn_pairs:
            earlier = parts.connectors.get((source, target), Proportion())
            parts.connectors[source, target] = earlier + failures
            arriving[target].trials += failures.trials
        else:
            arriving[target] += failures

    undrawn = Undrawn(tree, matches)
    for component in matches.drawn_components:
        if services := matches.services_of(component):
            routines = [r for r in tree.routines.values() if r.operation.service in services]
            own = sum((tree.components[service] for service in services), Proportion())
            loss = arriving[component].estimate
            success = undrawn.mean(routines) * (1 - loss)
            steps = _steps_per_execution(comparison, component)
            parts.components[component] = ComponentValue(own, 1 - success, steps, loss)
    return parts


class Undrawn(Prediction):
    """Only the services that the model lacks can fail, and the connectors to and from them."""

    def __init__(self, tree: CallTree, matches: Matches) -> None:
        super().__init__(tree)
        self._drawn = matches.components

    def own(self, routine: Routine) -> float:
        return 1.0 if routine.operation.service in self._drawn else super().own(routine)

    def link(self, link: Link) -> float:
        return 1.0 if all(end in self._drawn for end in link) else super().link(link)

    def callee(self, operation: Operation) -> float:
        return 1.0 if operation.service in self._drawn else super().callee(operation)

    def mean(self, routines: list[Routine]) -> float:
        """The success of their executions."""
        failures = 0.0
        executions = 0.0
        for routine in routines:
            weight = float(routine.executions[WEIGHTED].sum())
            executions += weight
            failures += weight * (1 - self.of(routine.operation))
        return 1 - failures / executions if failures > 1e-12 * executions else 1.0


def _steps_per_execution(comparison: Comparison, component: Element) -> float:
    """Each step costs the component's value, though a trace may show several as one execution.

    Calls that are drawn but did not run do not thin the value out. Calls that ran but are not drawn
    do thicken it.
    """
    steps = 0.0
    executions = 0.0
    for pairing in comparison.pairings:
        if pairing.probe:
            drawn, ran = steps_and_executions(comparison, pairing, component)
            steps += pairing.observed.weight * drawn
            executions += pairing.observed.weight * ran
    if min(steps, executions) < 1e-3 or abs(steps / executions - 1) < _ABOUT_EQUAL:
        return 1.0
    return steps / executions


def steps_and_executions(
    comparison: Comparison, pairing: Pairing, component: Element
) -> tuple[float, float]:
    """In one run of a scenario."""
    running = routines_by_component(pairing.observed, comparison.matches.components)
    operations = [routine.operation for routine in running.get(component, [])]
    if not operations:
        return 0.0, 0.0
    calls: list[DrawnStep] = []
    for witness in pairing.witnesses:
        if witness.component is component and witness.is_countable:
            calls += witness.steps
    steps = comparison.mean_steps(pairing, pairing.drawing.steps_of(component, "message", "work"))
    ran = pairing.observed.measure(operations, "mean")
    return steps, max(ran, comparison.mean_steps(pairing, calls))
