"""Takes the filters out of a scenario, so that their values are no parameters of another method."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

from umlrel.model.behaviours import SKIP, Behaviour, Filter, descendants, fold, with_parts
from umlrel.model.design import BoundScenario
from umlrel.model.values.expressions import walk


def without_filters(scenario: BoundScenario) -> BoundScenario:
    done: dict[Behaviour, Behaviour] = {}
    groups = []
    for group in scenario.groups:
        groups.append({element: fold(body, _plain, done) for element, body in group.items()})
    nodes = descendants(*(done[body] for body in scenario.behaviours))
    needed = set(walk(*chain.from_iterable(node.expressions() for node in nodes)))
    notes = [note for note in scenario.diagnostics if not note.code.startswith("propagation-")]
    return replace(
        scenario,
        groups=tuple(groups),
        parameters=tuple(parameter for parameter in scenario.parameters if parameter in needed),
        diagnostics=tuple(notes),
    )


def _plain(node: Behaviour, parts: list[Behaviour]) -> Behaviour:
    """What holds no filter stays one object, as a host must."""
    if isinstance(node, Filter):
        return SKIP
    if tuple(parts) == node.parts:
        return node
    return with_parts(node, parts)
