"""The output of `styles`."""

from __future__ import annotations

from dataclasses import asdict

from umlrel.reports.json import document
from umlrel.reports.layout import reliability_point, table
from umlrel.results.analysis import StyleRank, StyleRanking


def styles_json(ranking: StyleRanking) -> str:
    return document({"styles": [asdict(rank) for rank in ranking.styles]}, ranking.diagnostics)


def styles_text(ranking: StyleRanking) -> str:
    groups: dict[tuple[int, str], list[StyleRank]] = {}
    for rank in ranking.styles:
        groups.setdefault((rank.components, rank.method), []).append(rank)
    blocks = []
    for (size, method), ranks in groups.items():
        ranks.sort(key=lambda r: -round(r.rank, 9))
        rows = [
            [r.style, reliability_point(r.reliability, r.failure_probability), f"{r.rank:.1f}"]
            for r in ranks
        ]
        title = f"{size} component{'s' if size > 1 else ''} in a transaction, by {method}"
        blocks.append("\n".join([title, *table(["Style", "Reliability", "Rank"], rows, [2]), ""]))
    return "\n".join(blocks)
