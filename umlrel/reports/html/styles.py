"""The chart of `styles`."""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.reports.html.axes import Chance, linear, scale_for
from umlrel.reports.html.charts import Chart, Plot, Point, Row, Rows, Series
from umlrel.reports.html.figures import counted, on_scale, table_of
from umlrel.reports.html.sheets import Panel, Sheet
from umlrel.reports.layout import probability_range, reliability_range
from umlrel.results.analysis import StyleRank, StyleRanking


def sheet(ranking: StyleRanking) -> Sheet:
    panels = []
    for method in dict.fromkeys(rank.method for rank in ranking.styles):
        ranks = sorted(
            (r for r in ranking.styles if r.method == method),
            key=lambda r: (r.components, -round(r.rank, 9)),
        )
        one_size = ranks[0].components == ranks[-1].components
        size = (
            counted(ranks[0].components, "component")
            if one_size
            else "Over the number of components"
        )
        title = f"{size} in a transaction, by {method}"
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
        chart = (_rows if one_size else _lines)(title, ranks)
        panels.append(Panel(title, [chart], tables=[table_of(rows, ["Style"])]))
    lead = "The reliability of one transaction in each style. Rank is 1000 times a style's part of the sum of all eight."
    return Sheet("Architectural styles", lead, panels, ranking.diagnostics)


def _chance(rank: StyleRank) -> Chance:
    return Chance.point(rank.reliability, rank.failure_probability)


def _rows(title: str, ranks: Sequence[StyleRank]) -> Chart:
    scale = scale_for(list(map(_chance, ranks)))
    return Rows(
        title,
        scale.axis,
        [Row(r.style, scale.span(_chance(r)), on_scale(_chance(r), scale)) for r in ranks],
    )


def _lines(title: str, ranks: Sequence[StyleRank]) -> Chart:
    scale = scale_for(list(map(_chance, ranks)))
    # Styles with the same figures share a line, since one would hide the other.
    alike: dict[tuple[str, ...], list[list[StyleRank]]] = {}
    for style in dict.fromkeys(rank.style for rank in ranks):
        own = [rank for rank in ranks if rank.style == style]
        alike.setdefault(
            tuple(f"{scale.span(_chance(rank)).lower:.9e}" for rank in own), []
        ).append(own)
    series = [
        Series(
            ", ".join(own[0].style for own in group),
            [
                Point(r.components, scale.span(_chance(r)), on_scale(_chance(r), scale))
                for r in group[0]
            ],
            colour,
        )
        for colour, group in enumerate(alike.values())
    ]
    sizes = linear("Components in a transaction", (rank.components for rank in ranks), whole=True)
    return Plot(title, sizes, scale.axis, series)
