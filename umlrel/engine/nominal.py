"""The one value that stands for each uncertain parameter, where an analysis needs a point."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import chain
from typing import assert_never

from umlrel.model.behaviours import (
    Behaviour,
    Bound,
    Call,
    Choice,
    Decision,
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
)
from umlrel.model.values.expressions import ZERO, Parameter, middle, span, walk


def decisions_of(behaviours: Iterable[Behaviour]) -> Iterator[Decision]:
    """A decision comes once for each place where it is made."""
    for node in descendants(*behaviours):
        if not isinstance(node, Bound):  # a plugin's own form, which cannot hold a decision
            continue
        match node:
            case Step() | Sequence() | Parallel() | TypedFailure() | Repeat() | While():
                pass
            case Recover() | Structure() | PerRun() | Scope() | Leave() | Call():
                pass
            case Choice():
                yield node.decision
            case Graph():
                yield from (exits.decision for exits in node.exits if exits.decision)
            case _:
                assert_never(node)


def nominal_values(behaviours: Iterable[Behaviour]) -> dict[Parameter, Decimal]:
    """Mean midpoints. Those of one decision are then moved, within their ranges, to add up to 1."""
    behaviours = list(behaviours)
    expressions = chain.from_iterable(node.expressions() for node in descendants(*behaviours))
    values = {}
    for value in walk(*expressions):
        if isinstance(value, Parameter) and value.uncertain:
            values[value] = middle(value)
    for decision in decisions_of(behaviours):
        _close_gap(decision, values)
    return values


def _close_gap(decision: Decision, values: dict[Parameter, Decimal]) -> None:
    """Each free weight moves towards one end of its range, in proportion to the room it has."""
    gap = 1 - decision.fixed - sum((values[member] for member in decision.free), ZERO)
    rooms = {}
    for member in decision.free:
        reach = span(member)
        end = reach.upper if gap > 0 else reach.lower
        rooms[member] = end - values[member]
    all_room = sum(rooms.values(), ZERO)
    if all_room == 0:
        return
    for member, room in rooms.items():
        values[member] += room * gap / all_room
