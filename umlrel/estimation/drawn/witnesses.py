"""Pairs the steps of a drawn scenario with the operations that show when they ran."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from umlrel.estimation.counting.records import Operation
from umlrel.estimation.drawn.matching import best_fitting
from umlrel.estimation.drawn.observed import Observed
from umlrel.estimation.drawn.steps import Drawing, DrawnStep
from umlrel.estimation.fitting.call_tree import Routine
from umlrel.model.elements import Element


class Witness(NamedTuple):
    component: Element
    steps: tuple[DrawnStep, ...]
    operations: frozenset[Operation]
    #: Whether each of the steps is one execution. If not, traces only show that some of them ran.
    is_countable: bool
    #: The name of the step, if it is only a part of what the component does.
    label: str = ""

    def __str__(self) -> str:
        return f"{self.component.name} ({self.label})" if self.label else self.component.name


def routines_by_component(
    observed: Observed, components: Mapping[str, Element]
) -> dict[Element, list[Routine]]:
    found = defaultdict(list)
    for routine in observed.routines:
        if component := components.get(routine.operation.service):
            found[component].append(routine)
    return dict(found)


def find_witnesses(
    drawing: Drawing, observed: Observed, components: Mapping[str, Element]
) -> list[Witness]:
    """A component that matches no service is no witness: it may just not be traced."""
    running = routines_by_component(observed, components)
    entries = {components.get(operation.service) for operation in observed.requests}
    witnesses: list[Witness] = []
    for component in drawing.components:
        routines = running.get(component, [])
        if component not in components.values() or (observed.is_cut_short and not routines):
            continue
        operations = [routine.operation for routine in routines]
        if calls := drawing.steps_of(component, "message", "crossing"):
            witnesses += _of_calls(component, calls, operations)
        elif component not in entries:  # all the work of an entry is one execution
            witnesses += _of_work(drawing, component, routines)
    return witnesses


def _of_calls(
    component: Element, calls: Sequence[DrawnStep], operations: Sequence[Operation]
) -> Iterator[Witness]:
    named = _by_name(calls, operations)
    if not named:
        yield Witness(component, tuple(calls), frozenset(operations), is_countable=True)
        return
    rest = list(calls)
    for steps, fitting in named.items():
        yield Witness(component, steps, frozenset(fitting), True, steps[0].name)
        rest = [step for step in rest if step not in steps]
    for step in rest:  # all that ran is accounted for, so these did not run
        yield Witness(component, (step,), frozenset(), True, step.name)


def _of_work(drawing: Drawing, component: Element, routines: list[Routine]) -> Iterator[Witness]:
    work = drawing.steps_of(component, "work")
    operations = [routine.operation for routine in routines]
    if len(work) > 1 and (named := _by_name(work, operations)):
        for steps, fitting in named.items():
            yield Witness(component, steps, frozenset(fitting), True, steps[0].name)
    elif work:
        # Steps in a row, or around a call of another, may well be one execution.
        calls_others = any(routine.sites for routine in routines)
        are_apart = not calls_others and (component, component) not in drawing.pairs
        yield Witness(component, tuple(work), frozenset(operations), len(work) == 1 or are_apart)


def _by_name(
    steps: Sequence[DrawnStep], operations: Sequence[Operation]
) -> dict[tuple[DrawnStep, ...], list[Operation]]:
    """The steps that are named as each operation is; nothing unless every operation has some."""
    groups = defaultdict(list)
    for operation in operations:
        fitting = best_fitting(operation.name, [step.name for step in steps])
        if not fitting:
            return {}
        groups[tuple(steps[number] for number in fitting)].append(operation)
    are_disjoint = sum(map(len, groups)) == len(set().union(*groups))
    return dict(groups) if are_disjoint else {}
