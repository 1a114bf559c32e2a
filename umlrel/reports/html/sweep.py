"""The chart of `sweep`."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from umlrel.model.diagnostics import listing
from umlrel.reports.html.axes import (
    Axis,
    Scale,
    categories,
    linear,
    logarithmic,
    scale_for,
    spans_decades,
)
from umlrel.reports.html.charts import COLOURS, Plot, Point, Series
from umlrel.reports.html.figures import (
    Table,
    both_sides,
    chance_of,
    flags,
    is_blank,
    measure,
    on_scale,
    support,
    table_of,
)
from umlrel.reports.html.sheets import Panel, Sheet, remarks
from umlrel.reports.layout import credible_column, credible_range
from umlrel.reports.sweep import points_by_result
from umlrel.results.analysis import Result, Sweep, SweepPoint

_MOST_ROWS = 500
_NUMBER = re.compile(
    r"(?P<number>[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?)"
    r"\s*(?P<unit>[A-Za-z%_]*|/[A-Za-z]+)"
)
#: The values of the swept parameters, as they were written.
Values = tuple[str, ...]


def sheet(sweep: Sweep) -> Sheet:
    panels = [_panel(sweep, points) for points in points_by_result(sweep)]
    if panels:
        lead = f"Each mark is one analysis of {sweep.points[0].result.model}."
    else:
        lead = "No point could be analysed."
    return Sheet(f"Sweep of {listing(sweep.names, quote='')}", lead, panels, sweep.diagnostics)


def _panel(sweep: Sweep, points: list[SweepPoint]) -> Panel:
    """One scenario by one method. The first parameter runs across; the second makes the lines."""
    title = f"{points[0].result.title}, by {points[0].result.method}"
    notes = list(remarks(point.result for point in points))
    tables = [_table(sweep.names, points[:_MOST_ROWS])]
    if len(points) > _MOST_ROWS:
        notes.append(
            f"The table has the first {_MOST_ROWS} of {len(points):,} points; "
            "--format csv has them all."
        )
    drawn = {point.values: point.result for point in points if not is_blank(point.result)}
    if not drawn:
        return Panel(title, (), notes, tables)
    lines = list(dict.fromkeys(values[1:] for values in drawn))
    if len(lines) > COLOURS:
        notes.append(f"The chart has {COLOURS} of the {len(lines):,} values of {sweep.names[1]}.")
        last = len(lines) - 1
        lines = [lines[round(colour * last / (COLOURS - 1))] for colour in range(COLOURS)]
    return Panel(title, _plots(title, sweep, drawn, lines), notes, tables)


class _Across(NamedTuple):
    """The axis of the first parameter."""

    axis: Axis
    #: By each value as it was written, from left to right.
    places: dict[str, float]
    is_numeric: bool


def _across(sweep: Sweep) -> _Across:
    """Mixed units and intervals have no scale, and are only named."""
    name = sweep.names[0]
    texts = list(dict.fromkeys(point.values[0] for point in sweep.points))
    matches = [match for match in map(_NUMBER.fullmatch, texts) if match]
    units = {match["unit"] for match in matches}
    if len(matches) < len(texts) or len(units) > 1:
        numbered: dict[str, float] = {text: number for number, text in enumerate(texts)}
        return _Across(categories(name, texts), numbered, is_numeric=False)
    matches.sort(key=lambda match: float(match["number"]))
    places = {match[0]: float(match["number"]) for match in matches}
    (unit,) = units
    title = f"{name} ({unit})" if unit else name
    return _Across(_number_axis(title, list(places.values())), places, is_numeric=True)


def _number_axis(title: str, ascending: list[float]) -> Axis:
    gaps = [later - earlier for earlier, later in pairwise(ascending)]
    if ascending[0] >= 0 and spans_decades(ascending) and spans_decades(gaps):
        return logarithmic(title, ascending)
    most = 1 if ascending[-1] < 1 else math.inf
    return linear(title, ascending, most, whole=all(value.is_integer() for value in ascending))


def _plots(
    title: str, sweep: Sweep, drawn: dict[Values, Result], lines: list[Values]
) -> list[Plot]:
    """The reliability, and the belief if every result has a threshold.

    Each of the `lines` is a value of the second parameter, or is empty if there is none.
    """
    across = _across(sweep)
    shown = [result for values, result in drawn.items() if values[1:] in lines]
    scale = scale_for([chance_of(result) for result in shown])
    figures, beliefs = [], []
    for colour, line in enumerate(lines):
        name = f"{sweep.names[1]} = {line[0]}" if line else ""
        aside = 5 * (colour - (len(lines) - 1) / 2)
        results = {text: drawn.get((text, *line)) for text in across.places}
        points = _figure_points(results, across, scale)
        if across.is_numeric:
            figures.append(Series(name, points, colour))
        else:
            figures.append(Series(name, points, colour, "marks", aside))
        # Beliefs jump, so a line between them would be untrue.
        beliefs.append(Series(name, _belief_points(results, across), colour, "marks", aside))

    plots = [Plot(title, across.axis, scale.axis, figures)]
    thresholds = {result.threshold for result in drawn.values()}
    if None not in thresholds:
        level = thresholds.pop() if len(thresholds) == 1 else "the threshold"
        meaning = f"Belief to plausibility of R ≥ {level}"
        plots.append(Plot(f"{meaning}: {title}", across.axis, linear(meaning, (0, 1)), beliefs))
    return plots


def _figure_points(
    results: dict[str, Result | None], across: _Across, scale: Scale
) -> list[Point | None]:
    points: list[Point | None] = []
    for text, result in results.items():
        if result is None:
            points.append(None)
            continue
        chance = chance_of(result)
        tip = f"{text}: {on_scale(chance, scale)}"
        points.append(Point(across.places[text], scale.span(chance), tip))
    return points


def _belief_points(results: dict[str, Result | None], across: _Across) -> list[Point]:
    points = []
    for text, result in results.items():
        if result and (supported := support(result)):
            span, words = supported
            points.append(Point(across.places[text], span, f"{text}: {words}"))
    return points


def _table(names: Sequence[str], points: Sequence[SweepPoint]) -> Table:
    results = [point.result for point in points]
    credible = credible_column(results)
    by_column = [
        {
            **both_sides(result),
            credible: credible_range(result.credible),
            "Belief": measure(result, result.belief),
            "Plausibility": measure(result, result.plausibility),
            "Note": ", ".join(flags(result)),
        }
        for result in results
    ]
    # Joined by position, since a parameter may have the name of a column.
    figures = table_of(by_column, ["Note"])
    rows = [[*point.values, *row] for point, row in zip(points, figures.rows, strict=True)]
    return Table([*names, *figures.header], rows, figures.numeric)
