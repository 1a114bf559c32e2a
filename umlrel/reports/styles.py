"""The output of `styles`."""

from __future__ import annotations

from dataclasses import asdict

from umlrel.model.results import Bounds, StyleRank, StyleRanking
from umlrel.reports.json import document
from umlrel.reports.layout import reliability_range, table


def styles_json(ranking: StyleRanking) -> str:
    return document({"styles": [asdict(rank) for rank in ranking.styles]}, ranking.diagnostics)


def styles_text(ranking: StyleRanking) -> str:
    groups: dict[tuple[int, str], list[StyleRank]] = {}
    for rank in ranking.styles:
        groups.setdefault((rank.components, rank.method), []).append(rank)
    blocks = []
    for (size, method), ranks in groups.items():
        rows = [[r.style, _reliability(r), f"{r.rank:.1f}"] for r in sorted(ranks, key=lambda r: -round(r.rank, 9))]
        title = f"{size} component{'s' if size > 1 else ''} in a transaction, by {method}"
        blocks.append("\n".join([title, *table(["Style", "Reliability", "Rank"], rows, [2]), ""]))
    return "\n".join(blocks)


def _reliability(rank: StyleRank) -> str:
    return reliability_range(*(Bounds(number, number) for number in (rank.reliability, rank.failure_probability)))
