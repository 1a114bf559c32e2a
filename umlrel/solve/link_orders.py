"""The order in which a network's links are decided, on which its diagram's size depends.

The size is exponential in the frontier: the junctions with links both decided and to come.
"""

from __future__ import annotations

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate

SOURCE, SINK = 0, 1
#: With a frontier of up to so many junctions, no better order is looked for.
_NARROW = 5

_Links = Sequence[tuple[int, int, bool]]


def link_order(links: _Links) -> list[int]:
    """Outwards from the source; or downstream, if that way is open and the frontier is wide."""
    outwards = _outwards(links)
    if _widest_frontier(links, outwards) <= _NARROW:
        return outwards
    downstream = _downstream(links, outwards)
    # Downstream, a state is only which junctions are reached. Otherwise it is who reaches whom.
    if downstream and _widest_frontier(links, downstream) <= 2 * _widest_frontier(links, outwards):
        return downstream
    return outwards


def _widest_frontier(links: _Links, order: list[int]) -> int:
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    for step, index in enumerate(order):
        for junction in links[index][:2]:
            first.setdefault(junction, step)
            last[junction] = step
    changes = [0] * len(order)
    for junction, step in first.items():
        changes[step] += 1
        changes[last[junction]] -= 1
    return max(accumulate(changes), default=0)


def _outwards(links: _Links) -> list[int]:
    """The links breadth first from the source."""
    touching: dict[int, list[int]] = {}
    for index, (start, end, _) in enumerate(links):
        touching.setdefault(start, []).append(index)
        touching.setdefault(end, []).append(index)
    junctions = [SOURCE]
    seen = {SOURCE}
    order = []
    for junction in junctions:  # grows as junctions are found
        for index in touching[junction]:
            order.append(index)
            start, end, _ = links[index]
            junctions += [other for other in (start, end) if other not in seen]
            seen.update((start, end))
    return list(dict.fromkeys(order))


def _downstream(links: _Links, wanted: list[int]) -> list[int] | None:
    """Each link after all that lead to it. None if some lead both ways, or round a cycle."""
    junctions: TopologicalSorter[int] = TopologicalSorter()
    for index in wanted:
        start, end, both_ways = links[index]
        if both_ways:
            return None
        junctions.add(end, start)
    try:
        rank = {junction: place for place, junction in enumerate(junctions.static_order())}
    except CycleError:
        return None
    return sorted(wanted, key=lambda index: rank[links[index][1]])
