"""The chart of `compare`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from umlrel.reports.comparison import changes_by_result, signed, totals_rows, verdict_text
from umlrel.reports.html.axes import linear, scale_for
from umlrel.reports.html.charts import COLOURS, Chart, Row, Rows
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
from umlrel.results.analysis import Result
from umlrel.results.revisions import Change, Comparison

_TOTALS_HEADER = ["Design", "Cost", "Change of cost", "Weight", "Change of weight"]


def sheet(comparison: Comparison) -> Sheet:
    names = [design.name for design in comparison.designs]
    panels = [_scenario(names, changes) for changes in changes_by_result(comparison)]
    if totals := totals_rows(comparison):
        rows = [dict(zip(_TOTALS_HEADER, row, strict=True)) for row in totals]
        panels.append(Panel("Totals", tables=[table_of(rows, ["Design"])]))
    lead = (
        f"Each design is held against {names[0]}. "
        "It is better or worse only if the intervals do not overlap."
    )
    return Sheet("Comparison of designs", lead, panels, comparison.diagnostics)


def _scenario(names: list[str], changes: list[Change]) -> Panel:
    before = changes[0].before
    title = f"{before.title}, by {before.method}"
    results = {names[0]: before} | {change.design: change.after for change in changes}
    # A design without values is no better or worse than any other.
    judged = {
        change.design: change
        for change in changes
        if not (is_blank(before) or is_blank(change.after))
    }
    tables = [
        _figures(before, results, judged),
        _causes(judged.values(), name_designs=len(changes) > 1),
    ]
    notes = [f"{name}: {verdict_text(change)}." for name, change in judged.items()]
    notes += remarks(results.values())
    return Panel(title, list(_charts(title, names, results)), notes, tables)


def _figures(before: Result, results: dict[str, Result], judged: dict[str, Change]) -> Table:
    rows = []
    for name, result in results.items():
        change = signed(judged[name].reliability) if name in judged else ""
        belief = measure(result, result.belief) if _alike(result, before) else ""
        row = {
            "Design": name,
            **both_sides(result),
            "Change": change,
            f"Belief of R ≥ {before.threshold}": belief,
            "Note": ", ".join(flags(result)),
        }
        rows.append(row)
    return table_of(rows, ["Design", "Note"])


def _causes(changes: Iterable[Change], name_designs: bool) -> Table:
    rows = []
    for change in changes:
        for reason in change.reasons:
            row = {
                "Cause": reason.name,
                "In": change.design if name_designs else "",
                "What": reason.description,
                "Effect on the lower bound": f"{reason.effect:+.4g}",
            }
            rows.append(row)
    return table_of(rows, ["Cause", "In", "What"])


def _alike(result: Result, before: Result) -> bool:
    """Beliefs at different thresholds cannot stand side by side."""
    return result.threshold == before.threshold


def _charts(title: str, names: list[str], results: dict[str, Result]) -> Iterator[Chart]:
    drawn = {name: result for name, result in results.items() if not is_blank(result)}
    if not drawn:
        return
    first = next(iter(drawn.values()))
    scale = scale_for([chance_of(result) for result in drawn.values()])
    figures, beliefs = [], []
    for name, result in drawn.items():
        colour = names.index(name) % COLOURS
        chance = chance_of(result)
        figures.append(Row(name, scale.span(chance), on_scale(chance, scale), colour))
        supported = support(result)
        if supported and _alike(result, first):
            span, text = supported
            beliefs.append(Row(name, span, text, colour))
    yield Rows(title, scale.axis, figures)
    if beliefs:
        meaning = f"Belief to plausibility of R ≥ {first.threshold}"
        yield Rows(f"{meaning}: {title}", linear(meaning, (0, 1)), beliefs)
