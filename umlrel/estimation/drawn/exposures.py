"""The steps that fail more or less often than their component does on average.

One value for a component would flatter the scenario in which its weak operation runs, or in which
it calls a service that is not drawn. An exposure keeps the failures where they happened.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from umlrel.estimation.counting.records import Operation
from umlrel.estimation.drawn.comparison import Comparison, Matches, Pairing
from umlrel.estimation.drawn.parts import Parts, Undrawn, steps_and_executions
from umlrel.estimation.drawn.steps import DrawnStep
from umlrel.estimation.drawn.witnesses import routines_by_component
from umlrel.estimation.fitting.prediction import Prediction
from umlrel.model.elements import Element

#: Failure rates that differ by less than this factor are taken to be the same.
_ABOUT_EQUAL = 1.25


def find_exposures(comparison: Comparison, parts: Parts) -> dict[Element, float]:
    """A step that several scenarios share gets the greatest that any gives it."""
    found: dict[Element, float] = {}
    for pairing in comparison.pairings:
        for steps, exposure in _of_scenario(comparison, pairing, parts):
            for step in steps:
                found[step.holders[0]] = max(exposure, found.get(step.holders[0], 0.0))

    exposures = {}
    for element, exposure in found.items():
        if not 1 / _ABOUT_EQUAL < exposure < _ABOUT_EQUAL:
            exposures[element] = exposure
        elif (element, "exposure") in comparison.matches.model.values:
            exposures[element] = 1.0
    return exposures


def _of_scenario(
    comparison: Comparison, pairing: Pairing, parts: Parts
) -> Iterator[tuple[Sequence[DrawnStep], float]]:
    if not pairing.probe:
        return
    rates = _Rates(comparison, pairing, parts)
    running = routines_by_component(pairing.observed, comparison.matches.components)
    for component, routines in running.items():
        steps = pairing.drawing.steps_of(component, "message", "work")
        drawn, ran = steps_and_executions(comparison, pairing, component)
        can_be_named = all(step.name for step in steps)
        if not (can_be_named and drawn > 1e-3 and rates.is_known(component)):
            continue
        named = [w for w in pairing.witnesses if w.component is component and w.label]
        if sum(len(witness.steps) for witness in named) < len(steps):
            operations = [routine.operation for routine in routines]
            yield steps, rates.relative(pairing, component, operations) * ran / drawn
            continue
        for witness in named:
            if witness.operations:
                own = rates.relative(pairing, component, sorted(witness.operations))
                yield witness.steps, own * ran / drawn


class _Rates:
    """A failure rate is minus the logarithm of a reliability, so rates in series add up."""

    def __init__(self, comparison: Comparison, pairing: Pairing, parts: Parts) -> None:
        self._tree = comparison.tree
        self._parts = parts
        self._own = Prediction(comparison.tree)
        self._undrawn = Undrawn(comparison.tree, _as_drawn_in(pairing, comparison))

    def is_known(self, component: Element) -> bool:
        return bool(self._parts.components[component].own_failures)

    def relative(self, pairing: Pairing, component: Element, operations: list[Operation]) -> float:
        """The rate of one execution of these operations, over that of the component's step."""
        value = self._parts.components[component]
        executions = 0.0
        successes = 0.0
        for operation in operations:
            weight = pairing.observed.measure([operation], "mean") + 1e-9
            own = self._own.own(self._tree.routines[operation])
            executions += weight
            successes += weight * own * self._undrawn.of(operation) * (1 - value.loss)
        average = self._tree.success(value.own_failures).mean * (1 - value.undrawn_failure)
        return _rate(successes / executions) / (_rate(average) / value.steps)


def _as_drawn_in(pairing: Pairing, comparison: Comparison) -> Matches:
    """Without the components that never run in this drawing, though they may in another."""
    matches = comparison.matches
    stand_ins = _stand_ins(matches)
    components = {}
    for service, component in matches.components.items():
        steps = pairing.drawing.steps_of(component, "message", "work")
        if component in stand_ins or (steps and comparison.mean_steps(pairing, steps) > 1e-3):
            components[service] = component
    return matches._replace(components=components)


def _stand_ins(matches: Matches) -> set[Element]:
    """The components that have no step anywhere, such as backups."""
    found = set(matches.drawn_components)
    for drawing in matches.drawings:
        found.difference_update(drawing.components)
    return found


def _rate(reliability: float) -> float:
    return -math.log(min(max(reliability, 1e-12), 1 - 1e-15))
