"""Cycles that the ends of interval probabilities can close, and in which nothing can fail."""

from __future__ import annotations

from umlrel.model.behaviours import Behaviour, Call, Exits, Graph, Step, descendants, fold
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log
from umlrel.model.values.expressions import ONE, ZERO, span


def note_endless_cycles(scenario: BoundScenario, log: Log) -> None:
    """The bounds are those of the runs that end, which leaves out this one corner."""
    perfect: dict[Behaviour, bool] = {}

    def never_fails(node: Behaviour, parts: list[bool]) -> bool:
        return (
            span(node.reliability).upper == ONE
            if isinstance(node, Step)
            else all(parts) or isinstance(node, Call)
        )

    for graph in (node for node in descendants(*scenario.behaviours) if isinstance(node, Graph)):
        inside = {
            state for state, part in enumerate(graph.parts) if fold(part, never_fails, perfect)
        }
        senders: dict[int, list[int]] = {}
        for state in inside:
            for target in graph.exits[state].targets:
                senders.setdefault(target, []).append(state)
        pending = list(inside)
        while pending:
            if (state := pending.pop()) in inside and not _can_stay(graph.exits[state], inside):
                inside.remove(state)
                pending += senders.get(state, ())
        for state in sorted(inside):
            if (decision := graph.exits[state].decision) and not inside.issuperset(
                graph.exits[state].targets
            ):
                log.assume(
                    "cycle-may-not-end",
                    f"the probabilities of {decision.name} allow a run that never ends and never fails; "
                    "the bounds take it that every run ends",
                    decision.location,
                    "give the way out of the cycle a lower bound above 0",
                )
                break


def _can_stay(exits: Exits, inside: set[int]) -> bool:
    if exits.decision is None:
        return exits.targets[0] in inside
    pairs = [
        (target in inside, span(w))
        for target, w in zip(exits.targets, exits.decision.weights, strict=True)
    ]
    most = sum((reach.upper for stays, reach in pairs if stays), ZERO)
    return most >= ONE and not any(reach.lower > 0 for stays, reach in pairs if not stays)
