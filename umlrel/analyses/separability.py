"""Whether the best weights of each decision can be chosen alone, as policy iteration needs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from umlrel.engine.monotonicity import influences, masks
from umlrel.model.behaviours import (
    Behaviour,
    Choice,
    Decision,
    Graph,
    Leave,
    Recover,
    Repeat,
    Scope,
    descendants,
    fold,
)
from umlrel.model.design import BoundScenario
from umlrel.model.values.affine import affine
from umlrel.model.values.expressions import Expression, Parameter


def is_separable(
    scenario: BoundScenario, decisions: list[Decision], undecided: set[Parameter]
) -> bool:
    """Whether each undecided parameter has one best value, whatever came before in a run.

    For that it must enter one decision, linearly, and nothing else. `decisions` has each
    decision once for every place where it is made.
    """
    nodes = list(descendants(*scenario.behaviours))
    if any(isinstance(node, Recover) and node.catches for node in nodes):
        return False  # which branch is best depends on the handlers around it
    if any(map(masks, nodes)):
        return False  # it depends on whether the value is wrong by then

    places: Counter[Parameter] = Counter()
    entangled: set[Parameter] = set()
    for decision in decisions:
        places.update(_uncertain_in(decision.weights))
        entangled |= _uncertain_in(_nonlinear_terms(decision))
    for node in nodes:
        if not isinstance(node, Choice | Graph):
            entangled |= _uncertain_in(node.expressions())
    # In a counted loop, what a break is worth depends on the passes that are left.
    for node in _around_counted_breaks(scenario):
        entangled |= _uncertain_in(node.expressions())

    is_in_one_place = all(places[parameter] == 1 for parameter in undecided)
    return is_in_one_place and undecided.isdisjoint(entangled)


def _uncertain_in(expressions: Iterable[Expression]) -> set[Parameter]:
    found: set[Parameter] = set()
    for expression in expressions:
        found.update(parameter for parameter, _ in influences(expression))
    return found


def _nonlinear_terms(decision: Decision) -> Iterator[Expression]:
    for weight in decision.weights:
        _, terms = affine(weight)
        yield from (term for term in terms if not isinstance(term, Parameter))


def _around_counted_breaks(scenario: BoundScenario) -> list[Behaviour]:
    """The behaviours, inside a counted loop, from which a run may break out."""
    may_leave: dict[Behaviour, bool] = {}
    for body in scenario.behaviours:
        fold(body, _may_leave, may_leave)
    loops = [node for node in may_leave if isinstance(node, Repeat) and may_leave[node]]
    return [node for node in descendants(*loops) if may_leave[node]]


def _may_leave(node: Behaviour, parts: list[bool]) -> bool:
    """Whether a `Leave` in it can jump past its end."""
    if isinstance(node, Leave):
        return True
    return any(parts) and not isinstance(node, Scope)
