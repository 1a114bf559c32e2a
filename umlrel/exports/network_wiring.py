"""Lays out a network: each junction is an upright rail, and each part hangs between two.

Wires meet only at a dot.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import NamedTuple

from umlrel.exports.wiring import GAP, Shape, row_heights

_ENTRY, _EXIT = 0, 1
#: Up to this many links, every order of them is tried for the fewest crossings.
_MOST_LINKS_TO_SORT = 6

#: The two junctions that a part joins, and whether it does so both ways.
Link = tuple[int, int, bool]


class _Span(NamedTuple):
    """The columns of the two rails that a link joins."""

    left: int
    right: int

    def overlaps(self, other: _Span) -> bool:
        return self.left < other.right and other.left < self.right


def network(parts: Sequence[Shape], links: Sequence[Link]) -> Shape:
    column_of = {junction: column for column, junction in enumerate(_junctions_in_order(links))}
    spans = []
    for source, target, _ in links:
        spans.append(_Span(*sorted((column_of[source], column_of[target]))))
    rails = _rail_positions(parts, spans, len(column_of))
    heights = _link_heights(parts, spans)
    shape = Shape(rails[-1])
    # The heights at which wires meet each rail.
    meetings = {column_of[_ENTRY]: [0.0], column_of[_EXIT]: [0.0]}
    for part, (source, _, both_ways), span, y in zip(parts, links, spans, heights, strict=True):
        if span.left == span.right:  # a link from a junction to itself carries nothing
            continue
        x = rails[span.left] + 1.5 * GAP
        shape.hang(part, x, y, rails[span.left], rails[span.right])
        if not both_ways:
            _add_arrow(shape, part, x, y, forwards=column_of[source] == span.left)
        for column in span:
            shape.joint(rails[column], y)
            meetings.setdefault(column, []).append(y)
    for column, met in meetings.items():
        shape.wire((rails[column], min(met)), (rails[column], max(met)))
    return shape


def _add_arrow(shape: Shape, part: Shape, x: float, y: float, forwards: bool) -> None:
    """Points into the part that stands at (x, y)."""
    if forwards:
        shape.wire((x - GAP, y), (x, y), arrow=True)
    else:
        tip = x + part.width
        shape.wire((tip + GAP, y), (tip, y), arrow=True)


def _junctions_in_order(links: Sequence[Link]) -> list[int]:
    """Breadth first from the entry, then those that it does not reach, and last the exit."""
    order = [_ENTRY]

    def add(*junctions: int) -> None:
        for junction in junctions:
            if junction not in order and junction != _EXIT:
                order.append(junction)

    for junction in order:  # grows as junctions are found
        for source, target, _ in links:
            if junction in (source, target):
                add(source, target)
    for source, target, _ in links:
        add(source, target)
    return [*order, _EXIT]


def _rail_positions(parts: Sequence[Shape], spans: list[_Span], count: int) -> list[float]:
    """A part stands in the gap after its left rail, where no other rail can run through it."""
    rails = [0.0]
    for column in range(count - 1):
        pairs = zip(parts, spans, strict=True)
        widest = max((part.width for part, span in pairs if span.left == column), default=0)
        rails.append(rails[-1] + widest + 3 * GAP)
    return rails


def _link_heights(parts: Sequence[Shape], spans: list[_Span]) -> list[float]:
    levels = _best_levels(spans)
    rows: list[list[Shape]] = [[] for _ in range(max(levels) + 1)]
    for part, level in zip(parts, levels, strict=True):
        rows[level].append(part)
    heights = row_heights(rows)
    return [heights[level] for level in levels]


def _best_levels(spans: list[_Span]) -> list[int]:
    """The row of each link: with the fewest crossings, and then the fewest rows."""
    links = range(len(spans))
    if len(links) > _MOST_LINKS_TO_SORT:
        return _first_fit(spans, links)
    candidates = (_first_fit(spans, order) for order in permutations(links))
    return min(candidates, key=lambda levels: (_crossings(spans, levels), max(levels)))


def _first_fit(spans: list[_Span], order: Iterable[int]) -> list[int]:
    """Each link in turn takes the first row that has room."""
    levels: dict[int, int] = {}
    for link in order:
        taken = {level for other, level in levels.items() if spans[other].overlaps(spans[link])}
        levels[link] = min(set(range(len(spans))) - taken)
    return [levels[link] for link in range(len(spans))]


def _crossings(spans: list[_Span], levels: list[int]) -> int:
    """How often a link runs through a rail that it does not join."""
    levels_on_rail = defaultdict(list)
    for span, level in zip(spans, levels, strict=True):
        for column in span:
            levels_on_rail[column].append(level)
    count = 0
    for span, level in zip(spans, levels, strict=True):
        for column, met in levels_on_rail.items():
            if span.left < column < span.right and min(met) < level < max(met):
                count += 1
    return count
