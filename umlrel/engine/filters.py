"""Takes the filters out of a scenario, so that their values are no parameters of another method."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

from umlrel.model.behaviours import SKIP, Behaviour, Filter, descendants, fold, with_parts
from umlrel.model.design import BoundScenario
from umlrel.model.values.expressions import Value, walk


def without_filters(scenario: BoundScenario) -> BoundScenario:
    done: dict[Behaviour, Behaviour] = {}
    groups = []
    for group in scenario.groups:
        groups.append({element: fold(body, _plain, done) for element, body in group.items()})
    nodes = list(descendants(*scenario.behaviours))
    of_filters = _values_in([node for node in nodes if isinstance(node, Filter)])
    idle = of_filters - _values_in([node for node in nodes if not isinstance(node, Filter)])
    notes = [note for note in scenario.diagnostics if not note.code.startswith("propagation-")]
    return replace(
        scenario,
        groups=tuple(groups),
        parameters=tuple(parameter for parameter in scenario.parameters if parameter not in idle),
        diagnostics=tuple(notes),
    )


def _values_in(nodes: list[Behaviour]) -> set[Value]:
    return set(walk(*chain.from_iterable(node.expressions() for node in nodes)))


def _plain(node: Behaviour, parts: list[Behaviour]) -> Behaviour:
    """What holds no filter stays one object, as a host must."""
    if isinstance(node, Filter):
        return SKIP
    if tuple(parts) == node.parts:
        return node
    return with_parts(node, parts)
