"""The two kinds of chart: named rows along one axis, and series over two. Each draws itself at any width."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from umlrel.reports.html.axes import Axis, Tick
from umlrel.reports.html.canvas import LINE, Element, label, shape, shortened, text_width
from umlrel.results.analysis import Bounds

#: How many series the style sheet can tell apart.
COLOURS = 8
_MOST_DOTS = 60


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
        names, texts = (
            max(text_width(getattr(row, key)) for row in self.rows) for key in ("name", "text")
        )
        # Where there is no room beside the marks, the words go above them.
        beside = width - names - texts - 40 >= 280
        left, right = (names + 16, width - texts - 24) if beside else (8, width - 8)
        grid, y = shape(parent, "g", ""), -11.0
        for row in self.rows:
            group = shape(parent, "g", f"row c{row.colour}", f"{row.name}: {row.text}")
            lines = (
                [row.name]
                if beside
                else _two_lines(row.name, width, width - text_width(row.text) - 12)
            )
            y += 26 if beside else 23 + LINE * len(lines)
            baseline = y + 4 if beside else y - 12
            for number, line in enumerate(lines, 1):
                label(group, line, 0, baseline - LINE * (len(lines) - number))
            label(group, row.text, width, baseline, "soft", "end")
            if not (beside and self.bars):
                shape(group, "line", "grid", x1=left, x2=right, y1=y, y2=y)
            self._mark(group, row.value, left, right, y)
        bottom = y + 15
        _horizontal(grid, self.axis, left, right, 0 if beside else bottom, bottom, width)
        return bottom + 2 * LINE + 8

    def _mark(self, group: Element, value: Bounds, left: float, right: float, y: float) -> None:
        low, high = (
            left + (right - left) * self.axis.place(end) for end in (value.lower, value.upper)
        )
        if self.bars:
            shape(group, "rect", "bar", x=left, y=y - 6, width=max(high - left, 0), height=12)
        elif value.lower == value.upper:
            shape(group, "circle", "dot", cx=low, cy=y, r=4.5)
        else:
            shape(group, "line", "span thick", x1=low, x2=high, y1=y, y2=y)
            shape(group, "path", "cap", d=f"M{low:.1f} {y - 7}v14M{high:.1f} {y - 7}v14")


def _two_lines(name: str, first: float, last: float) -> list[str]:
    """One line if it fits beside the figure; else it runs on from the line above."""
    if text_width(name) <= last:
        return [name]
    name = shortened(name, 0.8 * (first + last))
    fits = max(n for n in range(len(name) + 1) if text_width(name[:n]) <= first)
    space = name.rfind(" ", 0, fits + 1) if fits < len(name) else -1
    cut = space if space > 0 and text_width(name[space:]) <= last else fits
    return [name[:cut], shortened(name[cut:], last)]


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
    #: `steps` hold each value up to the next point, and have no marks; `chosen` are larger marks.
    style: Literal["line", "steps", "marks", "chosen"] = "line"
    #: Pixels by which its marks stand aside, so that those of other series at the same place stay in sight.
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
        left = max(text_width(text) for _, text in self.y.ticks) + 10
        inset = max(abs(series.aside) for series in self.series)
        frame = _Frame(self, left + inset, width - 12 - inset, 28, 28 + min(250, 0.56 * width))
        for value, text in self.y.ticks:
            shape(
                parent,
                "line",
                "grid y",
                x1=left,
                x2=frame.right,
                y1=frame.y(value),
                y2=frame.y(value),
            )
            label(parent, text, left - 8, frame.y(value) + 4, "soft y", "end")
        _horizontal(parent, self.x, frame.left, frame.right, frame.top, frame.bottom, width)
        for rule in self.rules:
            x, y = (frame.x(rule.value), None) if rule.along == "x" else (None, frame.y(rule.value))
            ends = {
                "x1": x or left,
                "x2": x or frame.right,
                "y1": y or frame.top,
                "y2": y or frame.bottom,
            }
            shape(parent, "line", "rule", rule.name, **ends)
        for series in self.series:
            frame.draw(shape(parent, "g", f"series c{series.colour}", series.name), series)
        return self._legend(parent, frame.bottom + 3 * LINE + 12, width)

    def _legend(self, parent: Element, y: float, width: float) -> float:
        entries = [
            (series.name, series.style, series.colour) for series in self.series if series.name
        ]
        x = 0.0
        for name, style, colour in (*entries, *((rule.name, rule.along, 0) for rule in self.rules)):
            text = shortened(name, width - 30)
            if x and x + 28 + text_width(text) > width:
                x, y = 0, y + LINE + 2
            key = shape(parent, "g", f"key c{colour}", name)
            if style in ("marks", "chosen"):
                shape(key, "circle", "dot", cx=x + 14, cy=y - 4, r=5.5 if style == "chosen" else 3)
            elif style == "x":
                shape(key, "line", "rule", x1=x + 16, x2=x + 16, y1=y - 13, y2=y + 5)
            else:
                shape(
                    key,
                    "line",
                    "rule" if style == "y" else "curve",
                    x1=x,
                    x2=x + 22,
                    y1=y - 4,
                    y2=y - 4,
                )
            label(key, text, x + 28, y)
            x += 46 + text_width(text)
        return y + 8 if x else y - LINE


Chart = Rows | Plot


class _Frame(NamedTuple):
    plot: Plot
    left: float
    right: float
    top: float
    bottom: float

    def x(self, value: float) -> float:
        return self.left + (self.right - self.left) * self.plot.x.place(value)

    def y(self, value: float) -> float:
        return self.bottom - (self.bottom - self.top) * self.plot.y.place(value)

    def draw(self, group: Element, series: Series) -> None:
        points = [point for point in series.points if point]
        if series.style == "steps":
            self._steps(group, points)
            return
        for present, run in groupby(series.points, bool) if series.style == "line" else ():
            if present:
                self._line(group, [point for point in run if point])
        large = series.style == "chosen"
        for point in (
            points
            if series.style != "line" or len(points) <= _MOST_DOTS or None in series.points
            else ()
        ):
            x, low, high = (
                self.x(point.x) + series.aside,
                self.y(point.y.lower),
                self.y(point.y.upper),
            )
            if point.y.lower == point.y.upper:
                shape(group, "circle", "dot", point.tip, cx=x, cy=low, r=5.5 if large else 3)
            else:
                shape(
                    group,
                    "line",
                    "span thick" if large else "span",
                    point.tip,
                    x1=x,
                    x2=x,
                    y1=low,
                    y2=high,
                )
                half = 7 if large else 3
                shape(
                    group,
                    "path",
                    "cap",
                    d="".join(f"M{x - half:.1f} {y:.1f}h{2 * half}" for y in (low, high)),
                )

    def _line(self, group: Element, points: list[Point]) -> None:
        lower, upper = (
            [f"{self.x(p.x):.1f},{self.y(getattr(p.y, end)):.1f}" for p in points]
            for end in ("lower", "upper")
        )
        if lower != upper:
            shape(group, "polygon", "band", points=" ".join([*lower, *reversed(upper)]))
        for edge in dict.fromkeys(map(" ".join, (lower, upper))):
            shape(group, "polyline", "curve", points=edge)

    def _steps(self, group: Element, points: list[Point]) -> None:
        # Of the steps that fall on one spot, the last gives the height to go on with.
        heights = {f"{self.x(point.x):.1f}": f"{self.y(point.y.lower):.1f}" for point in points[1:]}
        start = f"M{self.x(points[0].x):.1f} {self.y(points[0].y.lower):.1f}"
        shape(group, "path", "curve", d=start + "".join(f"H{x}V{y}" for x, y in heights.items()))


def _horizontal(
    parent: Element, axis: Axis, left: float, right: float, top: float, bottom: float, width: float
) -> None:
    ticks = [
        (left + (right - left) * axis.place(value), shortened(text, 130))
        for value, text in axis.ticks
    ]
    # A label at either end moves inwards, rather than off the image.
    centred = [
        (min(max(x, text_width(text) / 2), width - text_width(text) / 2), text) for x, text in ticks
    ]
    stride = next(n for n in range(1, len(ticks) + 1) if _apart(centred[::n]))
    for (x, text), (centre, _) in zip(ticks[::stride], centred[::stride], strict=True):
        shape(parent, "line", "grid x", x1=x, x2=x, y1=top, y2=bottom + 5)
        label(parent, text, centre, bottom + LINE + 2, "soft x", "middle")
    shape(parent, "line", "axis", x1=left, x2=right, y1=bottom, y2=bottom)
    label(
        parent,
        shortened(axis.title, right - left),
        (left + right) / 2,
        bottom + 2 * LINE + 3,
        "soft",
        "middle",
    )


def _apart(labels: Sequence[Tick]) -> bool:
    return all(
        b - a >= (text_width(one) + text_width(other)) / 2 + 8
        for (a, one), (b, other) in pairwise(labels)
    )
