"""The one value that stands for each uncertain parameter, where an analysis needs a point."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from decimal import Decimal

from umlrel.model.behaviours import Behaviour, Choice, Decision, Graph, descendants
from umlrel.model.values.expressions import ZERO, Parameter, middle, span, walk


def decisions_of(behaviours: Iterable[Behaviour]) -> Iterator[Decision]:
    """A decision comes once for each place where it is made."""
    for node in descendants(*behaviours):
        if isinstance(node, Choice):
            yield node.decision
        elif isinstance(node, Graph):
            yield from (decision for _, decision in node.exits if decision)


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
