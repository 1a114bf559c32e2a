"""The output of `compare`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from umlrel.reports.json import document, result_entry
from umlrel.reports.layout import amount_range, headline_range, is_outer, mass, printable, table
from umlrel.results.analysis import Bounds, Result
from umlrel.results.revisions import Change, Comparison

VERDICTS = {
    "better": "better",
    "worse": "worse",
    "same": "the same",
    "undecided": "the intervals overlap: the evidence does not decide",
}
_MOST_REASONS = 8


def comparison_json(comparison: Comparison) -> str:
    designs = [
        {
            "name": design.name,
            "results": list(map(result_entry, design.analysis.results)),
            "system": list(map(result_entry, design.analysis.system)),
            **{
                key: value and asdict(value)
                for key, value in vars(design).items()
                if key not in ("name", "analysis")
            },
        }
        for design in comparison.designs
    ]
    return document(
        {"designs": designs, "changes": list(map(_change_entry, comparison.changes))},
        comparison.diagnostics,
    )


def _change_entry(change: Change) -> dict[str, Any]:
    plain = {
        key: getattr(change, key)
        for key in ("design", "scenario", "method", "verdict", "belief", "withheld")
    }
    return plain | {
        "reliability": asdict(change.reliability),
        "reasons": list(map(asdict, change.reasons)),
    }


def signed(moved: Bounds | None, form: str = "+.4g") -> str:
    """How far each bound moves."""
    ends = (
        list(dict.fromkeys(format(end, form) if end else "0" for end in (moved.lower, moved.upper)))
        if moved
        else [""]
    )
    return f"[{', '.join(ends)}]" if ends[1:] else ends[0]


def verdict_text(change: Change) -> str:
    if change.withheld:
        return f"no verdict: {change.withheld}"
    ends = (change.before.headline, change.after.headline)
    if change.verdict == "undecided" and all(end.lower == end.upper for end in ends):
        return "the means are too near to tell apart"
    return VERDICTS[change.verdict]


def _filled(header: list[str], rows: list[list[str]]) -> list[str]:
    kept = [number for number in range(len(header)) if any(row[number] for row in rows)]
    return table([header[n] for n in kept], [[row[n] for n in kept] for row in rows])


def _row(name: str, result: Result, change: Change | None) -> list[str]:
    reliability = headline_range(result) if result.has_figure else "no values"
    if result.mean:
        reliability += " (mean)"
    if is_outer(result):
        reliability += " (outer)"
    belief = "" if result.belief is None else mass(result.belief)
    if change is None:
        return [name, reliability, "", belief, "", ""]
    moved = "" if change.belief is None else signed(Bounds(change.belief, change.belief))
    return [name, reliability, signed(change.reliability), belief, moved, verdict_text(change)]


def _scenario(first: str, changes: list[Change]) -> Iterator[str]:
    before = changes[0].before
    yield f"'{before.title}' by {before.method}"
    rows = [
        _row(first, before, None),
        *(_row(change.design, change.after, change) for change in changes),
    ]
    yield from _filled(
        [
            "Design",
            "Reliability",
            "Change",
            f"Belief of R >= {before.threshold}",
            "Change",
            "Verdict",
        ],
        rows,
    )
    for change in (change for change in changes if change.reasons):
        interval = any(r.headline.lower != r.headline.upper for r in (before, change.after))
        rows = [[r.name, r.description, f"{r.effect:+.4g}"] for r in change.reasons[:_MOST_REASONS]]
        if others := change.reasons[_MOST_REASONS:]:
            rows.append(
                [f"{len(others)} others", "", f"{sum(reason.effect for reason in others):+.4g}"]
            )
        yield ""
        yield from table(
            [
                f"Cause in {change.design}",
                "What",
                "Effect on the lower bound" if interval else "Effect",
            ],
            rows,
        )
    yield ""


def comparison_text(comparison: Comparison) -> str:
    groups: dict[int, list[Change]] = {}
    for change in comparison.changes:
        groups.setdefault(id(change.before), []).append(change)
    first = comparison.designs[0]
    lines = [line for changes in groups.values() for line in _scenario(first.name, changes)]
    if any(design.cost or design.weight for design in comparison.designs):
        rows = [
            [
                d.name,
                amount_range(d.cost),
                signed(d.cost_change, "+,.12g"),
                amount_range(d.weight),
                signed(d.weight_change, "+,.12g"),
            ]
            for d in comparison.designs
        ]
        rows[0][2] = rows[0][4] = ""
        lines += ["Totals", *_filled(["Design", "Cost", "Change", "Weight", "Change"], rows), ""]
    return printable("\n".join(lines))
