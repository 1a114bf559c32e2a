"""Lays out boxes in series, in parallel and in networks. Graphviz's own layouts do not draw straight rails.

Lengths are in points, and y grows downwards.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, permutations
from typing import NamedTuple

from umlrel.exports import dot

_GAP, _LINE_HEIGHT, _LETTER, _PADDING = 16.0, 13.5, 6.4, 10.0
_MOST_LINKS_TO_SORT = 6

Link = tuple[int, int, bool]
_Point = tuple[float, float]


class _Box(NamedTuple):
    centre: _Point
    attributes: dict[str, object]


class _Wire(NamedTuple):
    start: _Point
    end: _Point
    arrow: bool = False


@dataclass
class Shape:
    """A wire enters at (0, 0) and leaves at (width, 0). The shape reaches `above` and `below` that line."""

    width: float = 0.0
    above: float = 0.0
    below: float = 0.0
    boxes: list[_Box] = field(default_factory=list)
    wires: list[_Wire] = field(default_factory=list)

    def place(self, other: Shape, x: float, y: float) -> None:
        def moved(point: _Point) -> _Point:
            return point[0] + x, point[1] + y

        self.boxes += [_Box(moved(centre), attributes) for centre, attributes in other.boxes]
        self.wires += [_Wire(moved(start), moved(end), arrow) for start, end, arrow in other.wires]
        self.width = max(self.width, x + other.width)
        self.above, self.below = max(self.above, other.above - y), max(self.below, other.below + y)

    def wire(self, *points: _Point, arrow: bool = False) -> None:
        self.wires += [_Wire(a, b, arrow) for a, b in pairwise(points) if a != b]

    def joint(self, x: float, y: float, size: float = 0.07) -> None:
        self.boxes.append(
            _Box((x, y), {"shape": "point", "width": size, "fillcolor": dot.INK, "color": dot.INK})
        )

    def statements(self) -> list[str]:
        def at(point: _Point) -> str:
            return f"{point[0] / 72:.4f},{-point[1] / 72:.4f}!"

        lines = [
            f"n{n} [{dot.attributes(pos=at(centre), **more)}]"
            for n, (centre, more) in enumerate(self.boxes)
        ]
        corners = {at(point): None for wire in self.wires for point in wire[:2]}
        names = {position: f"w{number}" for number, position in enumerate(corners)}
        lines += [
            f'{name} [pos="{position}", shape=point, width=0, style=invis]'
            for position, name in names.items()
        ]
        for start, end, arrow in self.wires:
            head = "normal" if arrow else "none"
            lines.append(
                f"{names[at(start)]} -> {names[at(end)]} [arrowhead={head}, headclip=false, tailclip=false]"
            )
        return lines


def _text_width(lines: Iterable[str]) -> float:
    def letters(line: str) -> float:
        return sum(
            1.8 if unicodedata.east_asian_width(c) in "WF" or c in "MWm@%" else 1 + c.isupper() / 4
            for c in line
        )

    return _LETTER * max(map(letters, lines), default=0)


def _sized(width: float, height: float) -> dict[str, object]:
    return {"fixedsize": "shape", "width": f"{width / 72:.4f}", "height": f"{height / 72:.4f}"}


def box(look: dot.Look, **attributes: object) -> Shape:
    width, height = _text_width(look.lines) + _PADDING, _LINE_HEIGHT * len(look.lines) + _PADDING
    drawn = _Box(
        (width / 2, 0.0),
        {"label": look.lines, **_sized(width, height), **look.attributes, **attributes},
    )
    return Shape(width, height / 2, height / 2, [drawn])


def framed(inner: Shape, look: dot.Look) -> Shape:
    """The title is a box of its own above the contents, so that no wire runs over a colour."""
    width = max(inner.width + 2 * _PADDING, _text_width(look.lines) + _PADDING)
    title, top, bottom = (
        _LINE_HEIGHT * len(look.lines) + 6,
        inner.above + _PADDING,
        inner.below + _PADDING,
    )
    shape, margin = Shape(width, top + title, bottom), (width - inner.width) / 2
    frame = {"label": "", "style": "dashed", "color": "#9aa5b1", **_sized(width, top + bottom)}
    heading = {"label": look.lines, "color": "#9aa5b1", **_sized(width, title), **look.attributes}
    shape.boxes += [
        _Box((width / 2, (bottom - top) / 2), frame),
        _Box((width / 2, -top - title / 2), heading),
    ]
    shape.place(inner, margin, 0)
    shape.wire((0, 0), (margin, 0))
    shape.wire((width - margin, 0), (width, 0))
    return shape


def series(parts: Sequence[Shape]) -> Shape:
    shape = Shape(0 if parts else _GAP)
    shape.wire((0, 0), (shape.width, 0))
    for number, part in enumerate(parts):
        x = shape.width + (_GAP if number else 0)
        shape.wire((shape.width, 0), (x, 0))
        shape.place(part, x, 0)
    return shape


def parallel(parts: Sequence[Shape]) -> Shape:
    width = max(part.width for part in parts) + 2 * _GAP
    rows = _rows([(part.above, part.below) for part in parts])
    rows = [y - rows[-1] / 2 for y in rows]
    shape = Shape(width)
    for part, y in zip(parts, rows, strict=True):
        _hang(shape, part, 0, width, y, (width - part.width) / 2)
    for x in (0, width):
        shape.wire((x, rows[0]), (x, rows[-1]))
    return shape


def network(parts: Sequence[Shape], links: Sequence[Link]) -> Shape:
    """Each junction is an upright rail, and each part hangs between two. Wires meet only at a dot."""
    order = [0]
    for junction in order:  # grows, breadth first
        order += {
            j: 0
            for link in links
            if junction in link[:2]
            for j in link[:2]
            if j not in order and j != 1
        }
    order += [*{j: 0 for link in links for j in link[:2] if j not in order and j != 1}, 1]
    spans = [sorted((order.index(a), order.index(b))) for a, b, _ in links]
    orders = (
        permutations(range(len(links)))
        if len(links) <= _MOST_LINKS_TO_SORT
        else [tuple(range(len(links)))]
    )
    levels = min(
        (_levels(spans, one) for one in orders),
        key=lambda found: (_crossings(spans, found), max(found)),
    )
    # A part stands in the gap after its left rail, where no other rail can run through it.
    rails = [0.0]
    for column in range(len(order) - 1):
        widths = (part.width for part, span in zip(parts, spans, strict=True) if span[0] == column)
        rails.append(rails[-1] + max(widths, default=0) + 3 * _GAP)
    groups = [
        [p for p, its in zip(parts, levels, strict=True) if its == level]
        for level in range(max(levels) + 1)
    ]
    rows = _rows([(max(p.above for p in group), max(p.below for p in group)) for group in groups])
    rows = [y - rows[-1] / 2 for y in rows]
    shape = Shape(rails[-1])
    meetings: dict[int, list[float]] = {0: [0.0], len(order) - 1: [0.0]}
    for part, (source, _, both), (left, right), level in zip(
        parts, links, spans, levels, strict=True
    ):
        if left == right:  # a link from a junction to itself carries nothing
            continue
        x, y = rails[left] + 1.5 * _GAP, rows[level]
        _hang(shape, part, rails[left], rails[right], y, x)
        if not both:
            forwards = order.index(source) == left
            tip = x if forwards else x + part.width
            shape.wire((tip + (-_GAP if forwards else _GAP), y), (tip, y), arrow=True)
        for column in (left, right):
            shape.joint(rails[column], y)
            meetings.setdefault(column, []).append(y)
    for column, heights in meetings.items():
        shape.wire((rails[column], min(heights)), (rails[column], max(heights)))
    return shape


def lines_of(parts: Sequence[Shape], widest: float) -> Shape:
    """A whole diagram: a series between two ends, which goes on in a new line when it gets too wide."""
    lines: list[list[Shape]] = [[]]
    for part in parts:
        if lines[-1] and sum(other.width + _GAP for other in lines[-1]) + part.width > widest:
            lines.append([])
        lines[-1].append(part)
    shape, y, end = Shape(), 0.0, None
    for line in map(series, lines):
        if end is None:
            shape.joint(0, 0, 0.12)
        else:
            back = shape.below + _GAP
            y = back + _GAP + line.above
            shape.wire(end, (end[0], back), (0, back), (0, y))
        shape.wire((0, y), (_GAP, y), arrow=end is not None)
        shape.place(line, _GAP, y)
        end = (line.width + 2 * _GAP, y)
        shape.wire((line.width + _GAP, y), end)
    shape.joint(end[0] if end else 0, y, 0.12)
    return shape


def _hang(shape: Shape, part: Shape, left: float, right: float, y: float, x: float) -> None:
    shape.place(part, x, y)
    shape.wire((left, y), (x, y))
    shape.wire((x + part.width, y), (right, y))


def _rows(reaches: Sequence[tuple[float, float]]) -> list[float]:
    rows = [0.0]
    for (_, below), (above, _) in pairwise(reaches):
        rows.append(rows[-1] + below + above + _PADDING)
    return rows


def _levels(spans: list[list[int]], order: Iterable[int]) -> list[int]:
    """Each link in turn takes the first row that has room."""
    levels: dict[int, int] = {}
    for link in order:
        taken = {
            row
            for n, row in levels.items()
            if spans[n][0] < spans[link][1] and spans[link][0] < spans[n][1]
        }
        levels[link] = min(set(range(len(spans))) - taken)
    return [levels[link] for link in range(len(spans))]


def _crossings(spans: list[list[int]], levels: list[int]) -> int:
    rails: dict[int, list[int]] = {}
    for span, level in zip(spans, levels, strict=True):
        for column in span:
            rails.setdefault(column, []).append(level)
    pairs = zip(spans, levels, strict=True)
    return sum(
        a < c < b and min(rows) < level < max(rows)
        for (a, b), level in pairs
        for c, rows in rails.items()
    )
