"""Cuts a scenario into parts that every successful run passes once each."""

from __future__ import annotations

from collections.abc import Iterator

from umlrel.model.behaviours import (
    END,
    Behaviour,
    Call,
    Exits,
    Graph,
    Parallel,
    Sequence,
)
from umlrel.model.design import BoundScenario
from umlrel.solve.graphs import strong_components


def series_parts(scenario: BoundScenario) -> list[Behaviour]:
    """A run succeeds if, and only if, all of them do."""
    found = []
    seen = set()
    pending = [scenario.body]
    while pending:
        node = pending.pop()
        # What is met again stays whole, since calls of calls can multiply without bound.
        parts = None if node in seen else _opened(node, scenario)
        seen.add(node)
        if parts is None:
            found.append(node)
        else:
            pending.extend(reversed(parts))
    return found


def _opened(node: Behaviour, scenario: BoundScenario) -> tuple[Behaviour, ...] | None:
    """The parts that it is a series of, if it is one."""
    if isinstance(node, Sequence | Parallel) and node.parts:
        return node.parts
    if isinstance(node, Call) and node.target not in scenario.recursive:
        return scenario.below(node)
    if not isinstance(node, Graph):
        return None
    if node.exits[0] == Exits((END,)):
        return node.parts[:1]
    stretches = list(_stretches(node))
    if len(stretches) == 1:
        return None
    return tuple(_subgraph(node, states) for states in stretches)


def _stretches(graph: Graph) -> Iterator[list[int]]:
    """Its states, cut wherever all runs enter one state and never come back to an earlier one.

    Each stretch begins with the state by which it is entered.
    """
    successors = [set(exits.targets) - {END} for exits in graph.exits]
    stretch = [0]
    #: Where the states so far lead, apart from each other.
    ahead = {0}
    for component in reversed(strong_components(successors)):
        if len(ahead) == 1 and ahead != {0}:
            yield list(dict.fromkeys(stretch))
            stretch = list(ahead)
        stretch += component
        for state in component:
            ahead.update(graph.exits[state].targets)
        ahead.difference_update(component)
    yield list(dict.fromkeys(stretch))


def _subgraph(graph: Graph, states: list[int]) -> Graph:
    """It ends where it leaves these states."""
    numbers = {state: number for number, state in enumerate(states)}
    exits = []
    for state in states:
        targets, decision = graph.exits[state]
        exits.append(Exits(tuple(numbers.get(target, END) for target in targets), decision))
    return Graph(tuple(graph.parts[state] for state in states), tuple(exits))
