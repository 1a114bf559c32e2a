"""The chart of `styles`."""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.reports.html.axes import Chance, linear, scale_for
from umlrel.reports.html.charts import Chart, Plot, Point, Row, Rows, Series
from umlrel.reports.html.figures import on_scale, table_of
from umlrel.reports.html.sheets import Panel, Sheet
from umlrel.reports.layout import counted, probability_range, reliability_range
from umlrel.reports.styles import best_first
from umlrel.results.analysis import StyleRank, StyleRanking


def sheet(ranking: StyleRanking) -> Sheet:
    by_method: dict[str, list[StyleRank]] = {}
    for rank in ranking.styles:
        by_method.setdefault(rank.method, []).append(rank)
    panels = [_panel(method, ranks) for method, ranks in by_method.items()]
    lead = (
        "The reliability of one transaction in each style. "
        "Rank is 1000 times a style's part of the sum of all eight."
    )
    return Sheet("Architectural styles", lead, panels, ranking.diagnostics)


def _panel(method: str, ranks: list[StyleRank]) -> Panel:
    ranks = sorted(best_first(ranks), key=lambda rank: rank.components)
    one_size = ranks[0].components == ranks[-1].components
    if one_size:
        title = f"{counted(ranks[0].components, 'component')} in a transaction, by {method}"
        chart = _rows(title, ranks)
    else:
        title = f"Over the number of components in a transaction, by {method}"
        chart = _lines(title, ranks)
    rows = [
        {
            "Style": rank.style,
            "Components": "" if one_size else str(rank.components),
            "Reliability": reliability_range(*_chance(rank)),
            "Failure probability": probability_range(_chance(rank).failure_probability),
            "Rank": f"{rank.rank:.1f}",
        }
        for rank in ranks
    ]
    return Panel(title, [chart], tables=[table_of(rows, ["Style"])])


def _chance(rank: StyleRank) -> Chance:
    return Chance.point(rank.reliability, rank.failure_probability)


def _rows(title: str, ranks: Sequence[StyleRank]) -> Chart:
    scale = scale_for([_chance(rank) for rank in ranks])
    rows = []
    for rank in ranks:
        chance = _chance(rank)
        rows.append(Row(rank.style, scale.span(chance), on_scale(chance, scale)))
    return Rows(title, scale.axis, rows)


def _lines(title: str, ranks: Sequence[StyleRank]) -> Chart:
    scale = scale_for([_chance(rank) for rank in ranks])
    lines: dict[str, list[Point]] = {}
    for rank in ranks:
        chance = _chance(rank)
        point = Point(rank.components, scale.span(chance), on_scale(chance, scale))
        lines.setdefault(rank.style, []).append(point)

    # Styles with the same figures share a line, since one would hide the other.
    alike: dict[tuple[str, ...], list[str]] = {}
    for style, points in lines.items():
        figures = tuple(f"{point.y.lower:.9e}" for point in points)
        alike.setdefault(figures, []).append(style)
    series = [
        Series(", ".join(styles), lines[styles[0]], colour)
        for colour, styles in enumerate(alike.values())
    ]
    sizes = linear("Components in a transaction", (rank.components for rank in ranks), whole=True)
    return Plot(title, sizes, scale.axis, series)
