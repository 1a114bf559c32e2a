"""Lays out boxes in series and in parallel. Graphviz's own layouts do not draw straight rails.

Lengths are in points, and y grows downwards.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from umlrel.exports import dot

#: The length of the wire between two boxes.
GAP = 16.0
_PADDING = 10.0
_LINE_HEIGHT = 13.5
_LETTER_WIDTH = 6.4
_POINTS_PER_INCH = 72
#: In inches, the dots at the two ends of a diagram.
_TERMINAL = 0.12

_Point = tuple[float, float]


class _Box(NamedTuple):
    centre: _Point
    attributes: dot.Attributes


class _Wire(NamedTuple):
    start: _Point
    end: _Point
    arrow: bool = False


@dataclass
class Shape:
    """A wire enters at (0, 0) and leaves at (width, 0).

    The shape reaches `above` and `below` that line.
    """

    width: float = 0.0
    above: float = 0.0
    below: float = 0.0
    boxes: list[_Box] = field(default_factory=list)
    wires: list[_Wire] = field(default_factory=list)

    def place(self, other: Shape, x: float, y: float) -> None:
        """Adds a copy of another shape, which is entered at (x, y)."""

        def moved(point: _Point) -> _Point:
            return point[0] + x, point[1] + y

        self.boxes += [_Box(moved(centre), attributes) for centre, attributes in other.boxes]
        self.wires += [_Wire(moved(start), moved(end), arrow) for start, end, arrow in other.wires]
        self.width = max(self.width, x + other.width)
        self.above = max(self.above, other.above - y)
        self.below = max(self.below, other.below + y)

    def hang(self, other: Shape, x: float, y: float, left: float, right: float) -> None:
        """Places another shape, with level wires to the `left` and the `right`."""
        self.place(other, x, y)
        self.wire((left, y), (x, y))
        self.wire((x + other.width, y), (right, y))

    def wire(self, *points: _Point, arrow: bool = False) -> None:
        self.wires += [_Wire(start, end, arrow) for start, end in pairwise(points) if start != end]

    def joint(self, x: float, y: float, size: float = 0.07) -> None:
        attributes = {"shape": "point", "width": size, "fillcolor": dot.INK, "color": dot.INK}
        self.boxes.append(_Box((x, y), attributes))

    def statements(self) -> list[str]:
        """In DOT, where a wire is an edge between two invisible nodes."""
        lines = []
        for number, (centre, attributes) in enumerate(self.boxes):
            lines.append(f"n{number} [{dot.attributes(pos=_position(centre), **attributes)}]")
        corners: dict[str, str] = {}
        edges = []
        for wire in self.wires:
            tail = corners.setdefault(_position(wire.start), f"w{len(corners)}")
            head = corners.setdefault(_position(wire.end), f"w{len(corners)}")
            tip = "normal" if wire.arrow else "none"
            edges.append(f"{tail} -> {head} [arrowhead={tip}, headclip=false, tailclip=false]")
        for position, name in corners.items():
            lines.append(f'{name} [pos="{position}", shape=point, width=0, style=invis]')
        return lines + edges


def box(look: dot.Look, **attributes: object) -> Shape:
    width = _text_width(look.lines) + _PADDING
    height = _LINE_HEIGHT * len(look.lines) + _PADDING
    attributes = {"label": look.lines, **_sized(width, height), **look.attributes, **attributes}
    return Shape(width, height / 2, height / 2, [_Box((width / 2, 0.0), attributes)])


def framed(inner: Shape, look: dot.Look) -> Shape:
    """The title is a box of its own above the contents, so that no wire runs over a colour."""
    width = max(inner.width + 2 * _PADDING, _text_width(look.lines) + _PADDING)
    title_height = _LINE_HEIGHT * len(look.lines) + 6
    top = inner.above + _PADDING
    bottom = inner.below + _PADDING
    frame = {"label": "", "style": "dashed", "color": dot.FRAME, **_sized(width, top + bottom)}
    title = {"label": look.lines, "color": dot.FRAME, **_sized(width, title_height)}
    shape = Shape(width, top + title_height, bottom)
    shape.boxes.append(_Box((width / 2, (bottom - top) / 2), frame))
    shape.boxes.append(_Box((width / 2, -top - title_height / 2), title | look.attributes))
    margin = (width - inner.width) / 2
    shape.place(inner, margin, 0)
    shape.wire((0, 0), (margin, 0))
    shape.wire((width - margin, 0), (width, 0))
    return shape


def series(parts: Sequence[Shape]) -> Shape:
    if not parts:
        shape = Shape(GAP)
        shape.wire((0, 0), (GAP, 0))
        return shape
    shape = Shape(0)
    shape.place(parts[0], 0, 0)
    for part in parts[1:]:
        x = shape.width + GAP
        shape.wire((shape.width, 0), (x, 0))
        shape.place(part, x, 0)
    return shape


def parallel(parts: Sequence[Shape]) -> Shape:
    width = max(part.width for part in parts) + 2 * GAP
    heights = row_heights([[part] for part in parts])
    shape = Shape(width)
    for part, y in zip(parts, heights, strict=True):
        shape.hang(part, (width - part.width) / 2, y, left=0, right=width)
    for x in (0, width):
        shape.wire((x, heights[0]), (x, heights[-1]))
    return shape


def row_heights(rows: Sequence[Sequence[Shape]]) -> list[float]:
    """The y of each row of shapes, when the rows are stacked around y = 0."""
    heights = [0.0]
    for upper, lower in pairwise(rows):
        below = max(shape.below for shape in upper)
        above = max(shape.above for shape in lower)
        heights.append(heights[-1] + below + above + _PADDING)
    return [y - heights[-1] / 2 for y in heights]


def lines_of(parts: Sequence[Shape], widest: float) -> Shape:
    """A whole diagram: a series between two ends, in as many lines as its width needs."""
    first, *others = [series(line) for line in _break_lines(parts, widest)]
    shape = Shape()
    shape.joint(0, 0, _TERMINAL)
    end = _add_line(shape, first, 0.0, arrow=False)
    for line in others:
        way_back = shape.below + GAP
        y = way_back + GAP + line.above
        shape.wire(end, (end[0], way_back), (0, way_back), (0, y))
        end = _add_line(shape, line, y, arrow=True)
    shape.joint(*end, _TERMINAL)
    return shape


def _break_lines(parts: Sequence[Shape], widest: float) -> list[list[Shape]]:
    lines: list[list[Shape]] = [[]]
    for part in parts:
        taken = sum(other.width + GAP for other in lines[-1])
        if lines[-1] and taken + part.width > widest:
            lines.append([])
        lines[-1].append(part)
    return lines


def _add_line(shape: Shape, line: Shape, y: float, arrow: bool) -> _Point:
    """Places one line of a diagram, and returns where its wire ends."""
    end = (line.width + 2 * GAP, y)
    shape.wire((0, y), (GAP, y), arrow=arrow)
    shape.place(line, GAP, y)
    shape.wire((line.width + GAP, y), end)
    return end


def _text_width(lines: Iterable[str]) -> float:
    """An estimate, since only Graphviz knows the font."""
    widths = [sum(map(_relative_width, line)) for line in lines]
    return _LETTER_WIDTH * max(widths, default=0)


def _relative_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in ("W", "F") or letter in "MWm@%":
        return 1.8
    if letter.isupper():
        return 1.25
    return 1.0


def _inches(points: float) -> str:
    return f"{points / _POINTS_PER_INCH:.4f}"


def _position(point: _Point) -> str:
    """Graphviz's y grows upwards, and "!" pins a node."""
    x, y = point
    return f"{_inches(x)},{_inches(-y)}!"


def _sized(width: float, height: float) -> dot.Attributes:
    return {"fixedsize": "shape", "width": _inches(width), "height": _inches(height)}
