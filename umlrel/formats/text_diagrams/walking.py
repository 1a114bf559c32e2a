"""Visits all the parts of a sketch, however deeply they are nested."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

from umlrel.formats.text_diagrams.sketches import (
    ActivitySketch,
    Fragment,
    Item,
    Operand,
    Partition,
    Remark,
    SequenceSketch,
    Sketch,
    State,
    StateSketch,
)

#: Of fragments, states or partitions. UML's rules call themselves for each level.
MAX_NESTING = 60


def items(sketch: Sketch) -> Iterator[Item]:
    """The sketch and all that it holds, each before its parts."""
    return (item for item, _ in _with_depths(sketch))


def remarks(sketch: Sketch) -> Iterator[Remark]:
    return chain.from_iterable(item.remarks for item in items(sketch))


def too_deep(sketch: Sketch) -> Item | None:
    """The first part that is nested past the limit."""
    for item, depth in _with_depths(sketch):
        if depth > MAX_NESTING and isinstance(item, Fragment | State):
            return item
        if isinstance(item, Partition) and len(nesting(item)) > MAX_NESTING:
            return item
    return None


def nesting(partition: Partition) -> list[Partition]:
    """A partition and those around it, as far as one past the limit."""
    found = [partition]
    while found[-1].outer is not None and len(found) <= MAX_NESTING:
        found.append(found[-1].outer)
    return found


def _with_depths(sketch: Sketch) -> Iterator[tuple[Item, int]]:
    pending: list[tuple[Item, int]] = [(sketch, 0)]
    while pending:
        item, depth = pending.pop()
        yield item, depth
        if parts := _parts(item):
            if not isinstance(item, Fragment):  # with its operands it is one level
                depth += 1
            pending += [(part, depth) for part in reversed(parts)]


def _parts(item: Item) -> Sequence[Item]:
    match item:
        case Fragment():
            return item.operands
        case Operand():
            return item.items
        case State():
            return list(chain.from_iterable(item.regions))
        case SequenceSketch():
            return [*item.participants, *item.items]
        case ActivitySketch():
            return [*item.partitions, *item.nodes, *item.arrows]
        case StateSketch():
            return [*chain.from_iterable(item.regions), *item.arrows]
    return ()
