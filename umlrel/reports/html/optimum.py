"""The chart of `optimize`."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from umlrel.reports.html.axes import Chance, linear, scale_for
from umlrel.reports.html.charts import Plot, Point, Rule, Series
from umlrel.reports.html.figures import table_of
from umlrel.reports.html.sheets import Panel, Sheet
from umlrel.reports.layout import amount, mass, probability_range, reliability_range
from umlrel.reports.optimum import changes, headline, reliability_heading
from umlrel.results.analysis import Bounds
from umlrel.results.revisions import Design, Optimum


def sheet(optimum: Optimum) -> Sheet:
    best, present = optimum.best, optimum.present
    proof = (
        "It is proven optimal."
        if optimum.optimal
        else "It is the best found, and not proven optimal."
    )
    title = "Pareto front" if optimum.pareto_complete else "Pareto front, as far as it was found"
    notes = ["The front has the designs within the limits that no cheaper one matches."]
    if any(
        design.headline.lower != design.headline.upper
        for design in (best, present, *optimum.pareto)
    ):
        notes.append("A span reaches from the worst case to the best.")
    pair = [
        {"Design": name, **_row(design, optimum)}
        for name, design in (("Present", present), ("Best", best))
    ]
    front = [_row(design, optimum) for design in optimum.pareto]
    panels = [
        Panel("The best design", tables=[table_of(pair, ["Design", "Changes"])]),
        Panel(title, list(_charts(optimum)), notes, [table_of(front, ["Changes"])]),
    ]
    choice = ", ".join(changes(best, present)) or "the present design"
    lead = f"{headline(optimum)}: {choice}. {proof}"
    if any(diagnostic.code == "no-values" for diagnostic in optimum.diagnostics):
        lead = f"A scenario has no reliability values, so its figures rest on assumptions alone. {lead}"
    return Sheet(f"Redundancy for {optimum.model}", lead, panels, optimum.diagnostics)


def _chance_of(design: Design) -> Chance:
    return Chance(design.headline, design.headline_failure_probability)


def _row(design: Design, optimum: Optimum) -> dict[str, str]:
    return {
        "Cost": amount(design.cost),
        "Weight": amount(design.weight),
        reliability_heading(optimum): reliability_range(*_chance_of(design)),
        "Failure probability": probability_range(design.headline_failure_probability),
        "Belief": "" if design.belief is None else mass(design.belief),
        "Changes": ", ".join(changes(design, optimum.present)) or "none",
    }


def _charts(optimum: Optimum) -> Iterator[Plot]:
    designs = [optimum.present, optimum.best, *optimum.pareto]
    total = "cost" if any(design.cost for design in designs) else "weight"
    limit = optimum.max_cost if total == "cost" else optimum.max_weight
    limits = [] if limit is None else [Rule("x", limit, f"Limit: {amount(limit)}")]
    across = linear(
        total.capitalize(),
        [*(getattr(d, total) for d in designs), *(rule.value for rule in limits)],
    )

    def series(value: Callable[[Design], Bounds]) -> list[Series]:
        def marks(*shown: Design) -> list[Point]:
            tips = (
                "; ".join(f"{k}: {v}" for k, v in _row(design, optimum).items() if v)
                for design in shown
            )
            return [
                Point(getattr(d, total), value(d), tip) for d, tip in zip(shown, tips, strict=True)
            ]

        return [
            Series("Front", marks(*optimum.pareto), 0, "marks"),
            Series("Present", marks(optimum.present), 7, "chosen"),
            Series("Best", marks(optimum.best), 1, "chosen"),
        ]

    targets, name = [] if optimum.target is None else [optimum.target], f"Target: {optimum.target}"
    if optimum.threshold is not None:
        meaning = f"Belief of R ≥ {optimum.threshold}"
        beliefs = series(lambda design: Bounds(design.belief or 0.0, design.belief or 0.0))
        rules = [*limits, *(Rule("y", target, name) for target in targets)]
        yield Plot(f"{meaning} against {total}", across, linear(meaning, (0, 1)), beliefs, rules)
        targets, name = [optimum.threshold], f"Threshold: {optimum.threshold}"
    levels = list(map(Chance.stated, targets))
    scale = scale_for([*map(_chance_of, designs), *levels])
    rules = [*limits, *(Rule("y", scale.span(level).lower, name) for level in levels)]
    yield Plot(
        f"{scale.axis.title} against {total}",
        across,
        scale.axis,
        series(lambda d: scale.span(_chance_of(d))),
        rules,
    )
