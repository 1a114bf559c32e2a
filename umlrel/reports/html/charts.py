"""The two kinds of chart: named rows along one axis, and series over two.

Each draws itself at any width. Lengths are in pixels, and y grows downwards.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from umlrel.reports.html.axes import Axis
from umlrel.reports.html.canvas import LINE, Element, label, shape, shortened, text_width
from umlrel.results.analysis import Bounds

#: How many series the style sheet can tell apart.
COLOURS = 8
_MOST_DOTS = 60
#: With less room than this between the words of a row, they go above its marks.
_LEAST_TRACK = 280


class _Track(NamedTuple):
    """An axis, laid out between two places on the image."""

    axis: Axis
    start: float
    end: float

    def at(self, value: float) -> float:
        return self.start + (self.end - self.start) * self.axis.place(value)


class Row(NamedTuple):
    name: str
    value: Bounds
    text: str
    colour: int = 0


@dataclass(frozen=True)
class Rows:
    """Bars from 0; or else a dot for each single value, and a span for each interval."""

    title: str
    axis: Axis
    rows: Sequence[Row]
    bars: bool = False

    def draw(self, parent: Element, width: float) -> float:
        """Returns the height."""
        names = max(text_width(row.name) for row in self.rows)
        texts = max(text_width(row.text) for row in self.rows)
        words_beside = width - names - texts - 40 >= _LEAST_TRACK
        if words_beside:
            track = _Track(self.axis, names + 16, width - texts - 24)
        else:
            track = _Track(self.axis, 8, width - 8)

        grid = shape(parent, "g", "")
        y = -11.0
        for row in self.rows:
            group = shape(parent, "g", f"row c{row.colour}", f"{row.name}: {row.text}")
            if words_beside:
                y += 26
                _write_row(group, [row.name], row.text, y + 4, width)
            else:
                lines = _name_lines(row.name, width, width - text_width(row.text) - 12)
                y += 23 + LINE * len(lines)
                _write_row(group, lines, row.text, y - 12, width)
            if not (words_beside and self.bars):
                shape(group, "line", "grid", x1=track.start, x2=track.end, y1=y, y2=y)
            self._mark(group, row.value, track, y)

        bottom = y + 15
        # Grid lines would run through words that stand above the marks.
        top = 0 if words_beside else bottom
        _draw_x_axis(grid, track, top, bottom, width)
        return bottom + 2 * LINE + 8

    def _mark(self, group: Element, value: Bounds, track: _Track, y: float) -> None:
        left = track.start
        low, high = track.at(value.lower), track.at(value.upper)
        if self.bars:
            shape(group, "rect", "bar", x=left, y=y - 6, width=max(high - left, 0), height=12)
        elif value.lower == value.upper:
            shape(group, "circle", "dot", cx=low, cy=y, r=4.5)
        else:
            shape(group, "line", "span thick", x1=low, x2=high, y1=y, y2=y)
            shape(group, "path", "cap", d=f"M{low:.1f} {y - 7}v14M{high:.1f} {y - 7}v14")


def _write_row(group: Element, name: list[str], text: str, baseline: float, width: float) -> None:
    """The last line of the name stands on the baseline, and so does the text, at the right."""
    for number, line in enumerate(name, 1):
        label(group, line, 0, baseline - LINE * (len(name) - number))
    label(group, text, width, baseline, "soft", "end")


def _name_lines(name: str, first_width: float, last_width: float) -> list[str]:
    """One line if it fits beside the figure; else it runs on from the line above."""
    if text_width(name) <= last_width:
        return [name]
    name = shortened(name, 0.8 * (first_width + last_width))
    cut = max(end for end in range(len(name) + 1) if text_width(name[:end]) <= first_width)
    if cut < len(name):
        space = name.rfind(" ", 0, cut + 1)
        if space > 0 and text_width(name[space:]) <= last_width:
            cut = space
    return [name[:cut], shortened(name[cut:], last_width)]


class Point(NamedTuple):
    x: float
    y: Bounds
    tip: str = ""


@dataclass(frozen=True)
class Series:
    name: str
    #: None breaks the line.
    points: Sequence[Point | None]
    colour: int = 0
    #: `steps` hold each value up to the next point, and have no marks; `chosen` are larger marks;
    #: a `band` is only the area between the ends.
    style: Literal["line", "steps", "marks", "chosen", "band"] = "line"
    #: How far its marks stand aside, so that those of other series at one place stay in sight.
    aside: float = 0


class Rule(NamedTuple):
    """A dashed line across the plot, at a threshold or a limit."""

    along: Literal["x", "y"]
    value: float
    name: str


@dataclass(frozen=True)
class Plot:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    rules: Sequence[Rule] = ()

    def draw(self, parent: Element, width: float) -> float:
        """Returns the height."""
        label(parent, shortened(self.y.title, width), 0, 12, "soft")
        left = max(text_width(tick.text) for tick in self.y.ticks) + 10
        inset = max(abs(series.aside) for series in self.series)
        right = width - 12 - inset
        top = 28
        bottom = top + min(250, 0.56 * width)
        frame = _Frame(_Track(self.x, left + inset, right), _Track(self.y, bottom, top))

        for tick in self.y.ticks:
            y = frame.y.at(tick.value)
            shape(parent, "line", "grid y", x1=left, x2=right, y1=y, y2=y)
            label(parent, tick.text, left - 8, y + 4, "soft y", "end")
        _draw_x_axis(parent, frame.x, top, bottom, width)
        for rule in self.rules:
            if rule.along == "x":
                x = frame.x.at(rule.value)
                shape(parent, "line", "rule", rule.name, x1=x, x2=x, y1=top, y2=bottom)
            else:
                y = frame.y.at(rule.value)
                shape(parent, "line", "rule", rule.name, x1=left, x2=right, y1=y, y2=y)
        for series in self.series:
            frame.draw(shape(parent, "g", f"series c{series.colour}", series.name), series)
        return self._legend(parent, bottom + 3 * LINE + 12, width)

    def _legend(self, parent: Element, y: float, width: float) -> float:
        """Returns the height of the plot with its legend."""
        keys = [_Key(one.name, one.style, one.colour) for one in self.series if one.name]
        keys += [_Key(rule.name, rule.along, 0) for rule in self.rules]
        if not keys:
            return y - LINE
        x = 0.0
        for key in keys:
            text = shortened(key.name, width - 30)
            if x and x + 28 + text_width(text) > width:
                x, y = 0, y + LINE + 2
            key.draw(parent, text, x, y)
            x += 46 + text_width(text)
        return y + 8


Chart = Rows | Plot


class _Key(NamedTuple):
    """One entry of a legend."""

    name: str
    #: A series' `style`, or a rule's `along`.
    style: str
    colour: int

    def draw(self, parent: Element, text: str, x: float, y: float) -> None:
        group = shape(parent, "g", f"key c{self.colour}", self.name)
        if self.style in ("marks", "chosen"):
            shape(group, "circle", "dot", cx=x + 14, cy=y - 4, r=_radius(self.style))
        elif self.style == "band":
            shape(group, "rect", "band", x=x, y=y - 10, width=22, height=12)
        elif self.style == "x":
            shape(group, "line", "rule", x1=x + 16, x2=x + 16, y1=y - 13, y2=y + 5)
        else:
            kind = "rule" if self.style == "y" else "curve"
            shape(group, "line", kind, x1=x, x2=x + 22, y1=y - 4, y2=y - 4)
        label(group, text, x + 28, y)


def _radius(style: str) -> float:
    return 5.5 if style == "chosen" else 3


class _Frame(NamedTuple):
    """The part of a plot in which its series are drawn."""

    x: _Track
    y: _Track

    def draw(self, group: Element, series: Series) -> None:
        points = [point for point in series.points if point]
        if series.style == "steps":
            self._steps(group, points)
            return
        if series.style == "band":
            self._line(group, points, has_edges=False)
            return
        if series.style == "line":
            for is_present, run in groupby(series.points, bool):
                if is_present:
                    self._line(group, [point for point in run if point])
            # A broken line keeps its marks, since a point between two breaks has no line.
            if len(points) > _MOST_DOTS and None not in series.points:
                return
        for point in points:
            self._mark(group, point, series)

    def _mark(self, group: Element, point: Point, series: Series) -> None:
        """A dot for a single value, or a span with a cap at each end."""
        x = self.x.at(point.x) + series.aside
        low, high = self.y.at(point.y.lower), self.y.at(point.y.upper)
        if point.y.lower == point.y.upper:
            shape(group, "circle", "dot", point.tip, cx=x, cy=low, r=_radius(series.style))
            return
        if series.style == "chosen":
            kind, half = "span thick", 7
        else:
            kind, half = "span", 3
        shape(group, "line", kind, point.tip, x1=x, x2=x, y1=low, y2=high)
        caps = "".join(f"M{x - half:.1f} {y:.1f}h{2 * half}" for y in (low, high))
        shape(group, "path", "cap", d=caps)

    def _line(self, group: Element, points: list[Point], has_edges: bool = True) -> None:
        """One line, or for intervals a band between two."""
        lower = [self._pair(point.x, point.y.lower) for point in points]
        upper = [self._pair(point.x, point.y.upper) for point in points]
        edges = [lower]
        if lower != upper:
            shape(group, "polygon", "band", points=" ".join([*lower, *reversed(upper)]))
            edges.append(upper)
        if not has_edges:
            return
        for edge in edges:
            shape(group, "polyline", "curve", points=" ".join(edge))

    def _pair(self, x: float, y: float) -> str:
        return f"{self.x.at(x):.1f},{self.y.at(y):.1f}"

    def _steps(self, group: Element, points: list[Point]) -> None:
        first, *others = points
        start = f"M{self.x.at(first.x):.1f} {self.y.at(first.y.lower):.1f}"
        # Of the steps that fall on one spot, the last gives the height to go on with.
        heights = {f"{self.x.at(point.x):.1f}": self.y.at(point.y.lower) for point in others}
        steps = "".join(f"H{x}V{y:.1f}" for x, y in heights.items())
        shape(group, "path", "curve", d=start + steps)


class _TickLabel(NamedTuple):
    text: str
    tick: float
    #: A label at either end moves inwards from its tick, rather than off the image.
    centre: float


def _draw_x_axis(parent: Element, track: _Track, top: float, bottom: float, width: float) -> None:
    """With as many evenly spaced ticks as have room for their labels."""
    labels = []
    for tick in track.axis.ticks:
        text = shortened(tick.text, 130)
        x = track.at(tick.value)
        half = text_width(text) / 2
        labels.append(_TickLabel(text, x, min(max(x, half), width - half)))
    stride = 1
    while not _apart(labels[::stride]):
        stride += 1
    for text, x, centre in labels[::stride]:
        shape(parent, "line", "grid x", x1=x, x2=x, y1=top, y2=bottom + 5)
        label(parent, text, centre, bottom + LINE + 2, "soft x", "middle")

    left, right = track.start, track.end
    shape(parent, "line", "axis", x1=left, x2=right, y1=bottom, y2=bottom)
    title = shortened(track.axis.title, right - left)
    label(parent, title, (left + right) / 2, bottom + 2 * LINE + 3, "soft", "middle")


def _apart(labels: Sequence[_TickLabel]) -> bool:
    for one, other in pairwise(labels):
        needed = (text_width(one.text) + text_width(other.text)) / 2 + 8
        if other.centre - one.centre < needed:
            return False
    return True
