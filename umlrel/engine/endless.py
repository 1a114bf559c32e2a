"""Cycles that the ends of interval probabilities can close, and in which nothing can fail."""

from __future__ import annotations

from typing import assert_never

from umlrel.model.behaviours import (
    Behaviour,
    Bound,
    Call,
    Choice,
    Decision,
    Exits,
    Graph,
    Leave,
    Parallel,
    PerRun,
    Recover,
    Repeat,
    Scope,
    Sequence,
    Step,
    Structure,
    TypedFailure,
    While,
    descendants,
    fold,
)
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log
from umlrel.model.values.expressions import ONE, ZERO, span


def note_endless_cycles(scenario: BoundScenario, log: Log) -> None:
    """The bounds are those of the runs that end, which leaves out this one corner."""
    known: dict[Behaviour, bool] = {}
    for node in descendants(*scenario.behaviours):
        if not isinstance(node, Graph):
            continue
        perfect = set()
        for state, part in enumerate(node.parts):
            if fold(part, _may_be_perfect, known):
                perfect.add(state)
        if decision := _first_way_out(node, _trap(node, perfect)):
            message = (
                f"the probabilities of {decision.name} allow a run that never ends "
                "and never fails; the bounds take it that every run ends"
            )
            hint = "give the way out of the cycle a lower bound above 0"
            log.assume("cycle-may-not-end", message, decision.location, hint)


def _may_be_perfect(node: Behaviour, parts: list[bool]) -> bool:
    """Whether there are values for which none of its steps can fail."""
    if not isinstance(node, Bound):  # a plugin's own form
        return all(parts)
    match node:
        case Step():
            return span(node.reliability).upper == ONE
        case Call():
            return True  # it is not followed, and a needless note is better than none
        case Sequence() | Parallel() | Choice() | Graph() | Repeat() | While():
            return all(parts)
        case TypedFailure() | Recover() | Structure() | PerRun() | Scope() | Leave():
            return all(parts)
        case _:
            assert_never(node)


def _trap(graph: Graph, states: set[int]) -> set[int]:
    """The largest part of these states that a run can stay in for ever."""
    sources: dict[int, list[int]] = {}
    for state in states:
        for target in graph.exits[state].targets:
            sources.setdefault(target, []).append(state)
    inside = set(states)
    pending = list(states)
    while pending:
        state = pending.pop()
        if state in inside and not _can_stay(graph.exits[state], inside):
            inside.remove(state)
            pending += sources.get(state, ())
    return inside


def _can_stay(exits: Exits, inside: set[int]) -> bool:
    """Whether there are probabilities with which a run is sure to stay inside."""
    if exits.decision is None:
        return exits.targets[0] in inside
    most = ZERO
    for target, weight in zip(exits.targets, exits.decision.weights, strict=True):
        if target in inside:
            most += span(weight).upper
        elif span(weight).lower > 0:
            return False
    return most >= ONE


def _first_way_out(graph: Graph, trap: set[int]) -> Decision | None:
    for state in sorted(trap):
        targets, decision = graph.exits[state]
        if decision and not trap.issuperset(targets):
            return decision
    return None
