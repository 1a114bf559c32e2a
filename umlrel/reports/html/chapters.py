"""What the report says about one scenario."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from markupsafe import Markup

from umlrel.model.diagnostics import listing
from umlrel.reports.html.axes import Axis, linear
from umlrel.reports.html.belief import belief_notes, belief_plot
from umlrel.reports.html.charts import Row, Rows
from umlrel.reports.html.figures import is_blank, table_of
from umlrel.reports.html.sheets import Panel
from umlrel.reports.layout import (
    part_name,
    percent,
    probability,
    probability_range,
    reliability_point,
    reliability_range,
    split_case,
)
from umlrel.reports.sensitivity import improvement, sharpening
from umlrel.results.analysis import Bounds, Result, ScenarioSensitivity
from umlrel.results.dossier import Chapter, Picture

_MOST_BARS = 10


class Drawing(NamedTuple):
    title: str
    svg: Markup
    #: In CSS pixels.
    width: int
    caption: str


def drawings(chapter: Chapter) -> list[Drawing]:
    return [_drawing(picture, chapter.results[0]) for picture in chapter.pictures]


def _drawing(picture: Picture, result: Result) -> Drawing:
    figure = reliability_point(picture.reliability, picture.failure_probability)
    lead = f"As drawn, by {picture.method}, the reliability is {figure}."
    if is_blank(result):
        lead = "Nothing has a value yet, so each R = 1 is only assumed."
    elif picture.method != result.method and not _agrees(picture, result):
        lead += f" That is another method than {result.method}, with assumptions of its own."
    points = re.search(r'width="([\d.]+)pt"', picture.svg)
    width = round(float(points[1]) * 4 / 3) if points else 0
    title = "Markov chain" if picture.method == "cheung" else "Block diagram"
    return Drawing(title, Markup(picture.svg), width, " ".join([lead, *picture.notes]))


def _agrees(picture: Picture, result: Result) -> bool:
    return probability(picture.failure_probability) == probability(result.failure_probability.upper)


def panels(chapter: Chapter) -> tuple[list[Panel], list[Panel]]:
    """As many as can stand beside the chain; and the others."""
    first = chapter.results[0]
    if is_blank(first):
        return [], []
    by = f", by {first.method}" if chapter.results[1:] else ""
    splits, importance = (
        list(_failures(first, by)),
        _importance(chapter.importance, by) if chapter.importance else (),
    )
    beliefs, others = list(_beliefs(chapter.results)), [*splits[1:], *_cut_sets(chapter.results)]
    if beliefs[1:] or (first.evidence and first.evidence.percentiles):
        return [*splits[:1], *importance], [*others, *beliefs]
    return [*splits[:1], *beliefs, *importance], others


def _shares_axis(title: str, shares: Sequence[float]) -> Axis:
    axis = linear(title, (0, min(1.0, max(shares))), most=1)
    return Axis(
        title, tuple((value, f"{100 * value:g}%") for value, _ in axis.ticks), axis.low, axis.high
    )


def _bars(
    title: str, meaning: str, parts: Sequence[tuple[str, float]], whole: float, colour: int
) -> Rows:
    rows = [
        Row(
            name,
            Bounds(0, min(1.0, amount / whole)),
            f"{probability(amount)} ({percent(amount / whole)})",
            colour,
        )
        for name, amount in parts
    ]
    return Rows(title, _shares_axis(meaning, [row.value.upper for row in rows]), rows, bars=True)


def _split(title: str, parts: list[tuple[str, float]]) -> Rows:
    if len(parts) > _MOST_BARS + 1:
        others = parts[_MOST_BARS:]
        parts = [
            *parts[:_MOST_BARS],
            (f"{len(others):,} others", sum(amount for _, amount in others)),
        ]
    return _bars(title, "Share of the failures", parts, sum(amount for _, amount in parts), 1)


def _failures(result: Result, by: str) -> Iterator[Panel]:
    case = split_case(result)
    splits = {
        "Where it fails": [
            (part_name(c.kind, c.name), c.failure_probability) for c in result.contributions
        ],
        "By type of failure": [
            (f"{t.name} ({t.origin})", t.failure_probability) for t in result.failure_types
        ],
        "By point of failure": [
            (f"{p.name} ({p.type_name})", p.failure_probability) for p in result.failure_points
        ],
    }
    notes = [f"The probability that a run fails first at each part{case}."]
    for title, parts in splits.items():
        if parts:
            yield Panel(title + by, [_split(f"{title}: {result.scenario}", parts)], notes)
            notes = []


def _cut_sets(results: Sequence[Result]) -> Iterator[Panel]:
    if not (
        diagram := next(
            (r.diagram for r in sorted(results, key=lambda r: r.method != "rbd") if r.diagram), None
        )
    ):
        return
    notes = [
        f"Single points of failure: {listing(diagram.single_points_of_failure, 20, quote='') or 'none'}."
    ]
    if larger := [f"{{{', '.join(cut)}}}" for cut in diagram.cut_sets if len(cut) > 1]:
        notes.append(f"Other minimal cut sets: {listing(larger, 20, quote='')}.")
    if diagram.cut_set_limit:
        notes.append(f"Cut sets of more than {diagram.cut_set_limit} are too many to list.")
    yield Panel("Cut sets", notes=notes)


def _beliefs(results: Sequence[Result]) -> Iterator[Panel]:
    for result in results:
        if plot := belief_plot(result):
            rows = [
                {
                    "Percentile": f"{p.level}%",
                    "Reliability": reliability_range(p.reliability, p.failure_probability),
                    "Failure probability": probability_range(p.failure_probability),
                }
                for p in (result.evidence.percentiles if result.evidence else ())
            ]
            title = "Belief and plausibility" + (f", by {result.method}" if results[1:] else "")
            yield Panel(title, [plot], list(belief_notes(result)), [table_of(rows, ["Percentile"])])


def _importance(found: ScenarioSensitivity, by: str) -> Iterator[Panel]:
    gains = [(p.name, p.improvement_potential) for p in found.parameters if p.improvement_potential]
    gains = [(name, gain) for name, gain in gains if gain > 0]
    if not (gains and found.failure_probability):
        return
    title = f"Importance: {found.scenario}"
    chart = _bars(title, "Failures that would go", gains[:_MOST_BARS], found.failure_probability, 0)
    middle = (
        ", with every estimate at its middle"
        if found.hartley or any(p.spread for p in found.parameters)
        else ""
    )
    cut = f" These are the first {_MOST_BARS} of {len(gains):,}." if len(gains) > _MOST_BARS else ""
    whole = probability(found.failure_probability)
    meaning = f"How far the failure probability of {whole} would fall if one part never failed{middle}.{cut}"
    advice = f"{improvement(found)} {sharpening(found) if middle else ''}".strip()
    yield Panel("What to improve" + by, [chart], [meaning, advice])
