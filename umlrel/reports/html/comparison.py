"""The chart of `compare`."""

from __future__ import annotations

from collections.abc import Iterator

from umlrel.reports.comparison import signed, verdict_text
from umlrel.reports.html.axes import linear, scale_for
from umlrel.reports.html.charts import COLOURS, Chart, Row, Rows
from umlrel.reports.html.figures import (
    both_sides,
    chance_of,
    flags,
    is_blank,
    measure,
    on_scale,
    table_of,
)
from umlrel.reports.html.sheets import Panel, Sheet, remarks
from umlrel.reports.layout import amount_range
from umlrel.results.analysis import Bounds, Result
from umlrel.results.revisions import Change, Comparison


def sheet(comparison: Comparison) -> Sheet:
    groups: dict[int, list[Change]] = {}
    for change in comparison.changes:
        groups.setdefault(id(change.before), []).append(change)
    names = [design.name for design in comparison.designs]
    panels = [_scenario(names, changes) for changes in groups.values()]
    if any(design.cost or design.weight for design in comparison.designs):
        rows = [
            {
                "Design": design.name,
                "Cost": amount_range(design.cost),
                "Change of cost": signed(design.cost_change, "+,.12g") if number else "",
                "Weight": amount_range(design.weight),
                "Change of weight": signed(design.weight_change, "+,.12g") if number else "",
            }
            for number, design in enumerate(comparison.designs)
        ]
        panels.append(Panel("Totals", tables=[table_of(rows, ["Design"])]))
    lead = f"Each design is held against {names[0]}. It is better or worse only if the intervals do not overlap."
    return Sheet("Comparison of designs", lead, panels, comparison.diagnostics)


def _scenario(names: list[str], changes: list[Change]) -> Panel:
    before = changes[0].before
    title = f"{before.title}, by {before.method}"
    results = {names[0]: before} | {change.design: change.after for change in changes}
    # A design without values is no better or worse than any other.
    judged = {c.design: c for c in changes if not (is_blank(before) or is_blank(c.after))}
    rows = [
        {
            "Design": name,
            **both_sides(result),
            "Change": signed(judged[name].reliability) if name in judged else "",
            f"Belief of R ≥ {before.threshold}": measure(result, result.belief)
            if _alike(result, before)
            else "",
            "Note": ", ".join(flags(result)),
        }
        for name, result in results.items()
    ]
    causes = [
        {
            "Cause": r.name,
            "In": c.design * (len(changes) > 1),
            "What": r.description,
            "Effect on the lower bound": f"{r.effect:+.4g}",
        }
        for c in judged.values()
        for r in c.reasons
    ]
    tables = [table_of(rows, ["Design", "Note"]), table_of(causes, ["Cause", "In", "What"])]
    notes = [f"{name}: {verdict_text(change)}." for name, change in judged.items()]
    return Panel(
        title, list(_charts(title, names, results)), [*notes, *remarks(results.values())], tables
    )


def _alike(result: Result, before: Result) -> bool:
    """Beliefs at different thresholds cannot stand side by side."""
    return result.threshold == before.threshold


def _charts(title: str, names: list[str], results: dict[str, Result]) -> Iterator[Chart]:
    drawn = [
        (name, result, names.index(name) % COLOURS)
        for name, result in results.items()
        if not is_blank(result)
    ]
    if not drawn:
        return
    scale = scale_for([chance_of(result) for _, result, _ in drawn])
    yield Rows(
        title,
        scale.axis,
        [Row(n, scale.span(chance_of(r)), on_scale(chance_of(r), scale), c) for n, r, c in drawn],
    )
    first = drawn[0][1]
    beliefs = [
        Row(
            n,
            Bounds(r.belief, r.plausibility),
            f"{measure(r, r.belief)} to {measure(r, r.plausibility)}",
            colour,
        )
        for n, r, colour in drawn
        if r.belief is not None and r.plausibility is not None and _alike(r, first)
    ]
    if beliefs:
        meaning = f"Belief to plausibility of R ≥ {first.threshold}"
        yield Rows(f"{meaning}: {title}", linear(meaning, (0, 1)), beliefs)
