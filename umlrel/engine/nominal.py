"""The one value that stands for each uncertain parameter, where an analysis needs a point."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from decimal import Decimal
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
    expressions = (
        expression for node in descendants(*behaviours) for expression in node.expressions()
    )
    values = {p: middle(p) for p in walk(*expressions) if isinstance(p, Parameter) and p.uncertain}
    for decision in decisions_of(behaviours):
        gap = 1 - decision.fixed - sum((values[member] for member in decision.free), ZERO)
        room = {m: (span(m).upper if gap > 0 else span(m).lower) - values[m] for m in decision.free}
        if whole := sum(room.values(), ZERO):
            values.update(
                {member: values[member] + amount * gap / whole for member, amount in room.items()}
            )
    return values
