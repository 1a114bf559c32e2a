"""The chart of `sweep`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from umlrel.model.diagnostics import listing
from umlrel.reports.html.axes import Axis, categories, linear, logarithmic, scale_for, spans_decades
from umlrel.reports.html.charts import COLOURS, Plot, Point, Series
from umlrel.reports.html.figures import (
    Table,
    both_sides,
    chance_of,
    credible_cell,
    flags,
    is_blank,
    measure,
    on_scale,
    table_of,
)
from umlrel.reports.html.sheets import Panel, Sheet, remarks
from umlrel.results.analysis import Bounds, Sweep, SweepPoint

_MOST_ROWS = 500
_NUMBER = re.compile(
    r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?)\s*([A-Za-z%_]*|/[A-Za-z]+)"
)


def sheet(sweep: Sweep) -> Sheet:
    groups: dict[tuple[str, str, str], list[SweepPoint]] = {}
    for point in sweep.points:
        groups.setdefault((point.result.id, point.result.title, point.result.method), []).append(
            point
        )
    panels = [
        _panel(f"{name}, by {method}", sweep, points)
        for (_, name, method), points in groups.items()
    ]
    lead = (
        f"Each mark is one analysis of {sweep.points[0].result.model}."
        if panels
        else "No point could be analysed."
    )
    return Sheet(f"Sweep of {listing(sweep.names, quote='')}", lead, panels, sweep.diagnostics)


def _across(name: str, texts: list[str]) -> tuple[Axis, dict[str, float], bool]:
    """The axis, each value's place on it, and whether these are numbers. Mixed units and intervals are only named."""
    matches = [match for text in texts if (match := _NUMBER.fullmatch(text))]
    if len(matches) < len(texts) or len({match[2] for match in matches}) > 1:
        return categories(name, texts), {text: number for number, text in enumerate(texts)}, False
    places = {match[0]: float(match[1]) for match in matches}
    values, title = sorted(places.values()), f"{name} ({matches[0][2]})" if matches[0][2] else name
    if (
        values[0] >= 0
        and spans_decades(values)
        and spans_decades(b - a for a, b in pairwise(values))
    ):
        return logarithmic(title, values), places, True
    most = 1 if values[-1] < 1 else float("inf")
    return (
        linear(title, values, most, whole=all(value.is_integer() for value in values)),
        places,
        True,
    )


def _panel(title: str, sweep: Sweep, points: list[SweepPoint]) -> Panel:
    notes, tables = (
        list(remarks(point.result for point in points)),
        [_table(sweep.names, points[:_MOST_ROWS])],
    )
    if len(points) > _MOST_ROWS:
        notes.append(
            f"The table has the first {_MOST_ROWS} of {len(points):,} points; --format csv has them all."
        )
    drawn = {point.values: point.result for point in points if not is_blank(point.result)}
    if not drawn:
        return Panel(title, (), notes, tables)
    across, places, numeric = _across(
        sweep.names[0], list(dict.fromkeys(point.values[0] for point in sweep.points))
    )
    others = list(dict.fromkeys(values[1:] for values in drawn))
    if len(others) > COLOURS:
        notes.append(f"The chart has {COLOURS} of the {len(others):,} values of {sweep.names[1]}.")
        others = [others[round(n * (len(others) - 1) / (COLOURS - 1))] for n in range(COLOURS)]
    scale = scale_for(
        [chance_of(result) for values, result in drawn.items() if values[1:] in others]
    )
    figures, beliefs = [], []
    for colour, other in enumerate(others):
        aside = 5 * (colour - (len(others) - 1) / 2)
        name = f"{sweep.names[1]} = {other[0]}" if other else ""
        line = [
            (text, places[text], drawn.get((text, *other)))
            for text in sorted(places, key=places.__getitem__)
        ]
        marks = [
            Point(x, scale.span(chance_of(r)), f"{t}: {on_scale(chance_of(r), scale)}")
            if r
            else None
            for t, x, r in line
        ]
        figures.append(
            Series(name, marks, colour) if numeric else Series(name, marks, colour, "marks", aside)
        )
        measures = [
            Point(
                x,
                Bounds(r.belief, r.plausibility),
                f"{t}: {measure(r, r.belief)} to {measure(r, r.plausibility)}",
            )
            for t, x, r in line
            if r and r.belief is not None and r.plausibility is not None
        ]
        # They jump, so a line between them would be untrue.
        beliefs.append(Series(name, measures, colour, "marks", aside))
    charts = [Plot(title, across, scale.axis, figures)]
    thresholds = {result.threshold for result in drawn.values()}
    if None not in thresholds:
        level = thresholds.pop() if len(thresholds) == 1 else "the threshold"
        meaning = f"Belief to plausibility of R ≥ {level}"
        charts.append(Plot(f"{meaning}: {title}", across, linear(meaning, (0, 1)), beliefs))
    return Panel(title, charts, notes, tables)


def _table(names: Sequence[str], points: Sequence[SweepPoint]) -> Table:
    results = [point.result for point in points]
    rows = [
        {
            **both_sides(result),
            **credible_cell(result, results),
            "Belief": measure(result, result.belief),
            "Plausibility": measure(result, result.plausibility),
            "Note": ", ".join(flags(result)),
        }
        for result in results
    ]
    # Joined by position, since a parameter may have the name of a column.
    header, cells, numeric = table_of(rows, ["Note"])
    return Table(
        [*names, *header],
        [[*p.values, *row] for p, row in zip(points, cells, strict=True)],
        numeric,
    )
