"""The chart of `optimize`."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from umlrel.reports.html.axes import Axis, Chance, linear, scale_for
from umlrel.reports.html.charts import Plot, Point, Rule, Series
from umlrel.reports.html.figures import chance_of, table_of
from umlrel.reports.html.sheets import Panel, Sheet
from umlrel.reports.layout import amount, cell, mass, probability_range, reliability_range
from umlrel.reports.optimum import (
    all_designs,
    changes,
    front_title,
    headline,
    proof,
    reliability_heading,
)
from umlrel.results.analysis import Bounds
from umlrel.results.revisions import Design, Optimum


def sheet(optimum: Optimum) -> Sheet:
    notes = ["The front has the designs within the limits that no cheaper one matches."]
    if any(design.headline.lower != design.headline.upper for design in all_designs(optimum)):
        notes.append("A span reaches from the worst case to the best.")
    pair = [
        {"Design": "Present", **_row(optimum.present, optimum)},
        {"Design": "Best", **_row(optimum.best, optimum)},
    ]
    front = [_row(design, optimum) for design in optimum.pareto]
    panels = [
        Panel("The best design", tables=[table_of(pair, ["Design", "Changes"])]),
        Panel(front_title(optimum), list(_charts(optimum)), notes, [table_of(front, ["Changes"])]),
    ]
    return Sheet(f"Redundancy for {optimum.model}", _lead(optimum), panels, optimum.diagnostics)


def _lead(optimum: Optimum) -> str:
    choice = ", ".join(changes(optimum.best, optimum.present)) or "the present design"
    lead = f"{headline(optimum)}: {choice}. {proof(optimum)}"
    if any(diagnostic.code == "no-values" for diagnostic in optimum.diagnostics):
        warning = "A scenario has no reliability values, so its figures rest on assumptions alone."
        return f"{warning} {lead}"
    return lead


def _row(design: Design, optimum: Optimum) -> dict[str, str]:
    return {
        "Cost": amount(design.cost),
        "Weight": amount(design.weight),
        reliability_heading(optimum): reliability_range(*chance_of(design)),
        "Failure probability": probability_range(design.headline_failure_probability),
        "Belief": cell(design.belief, mass),
        "Changes": ", ".join(changes(design, optimum.present)) or "none",
    }


def _charts(optimum: Optimum) -> Iterator[Plot]:
    """The reliability; and before it the belief, if that is what counts."""
    front = _Front(optimum)
    if optimum.threshold is None:
        yield front.reliability_plot("Target", optimum.target)
    else:
        yield front.belief_plot()
        yield front.reliability_plot("Threshold", optimum.threshold)


class _Front:
    """Plots the designs against their cost or, without costs, their weight."""

    def __init__(self, optimum: Optimum) -> None:
        self._optimum = optimum
        self._designs = all_designs(optimum)
        if any(design.cost for design in self._designs):
            self._total, limit = "cost", optimum.max_cost
        else:
            self._total, limit = "weight", optimum.max_weight
        amounts = [self._amount(design) for design in self._designs]
        self._limits = []
        if limit is not None:
            amounts.append(limit)
            self._limits.append(Rule("x", limit, f"Limit: {amount(limit)}"))
        self._axis = linear(self._total.capitalize(), amounts)

    def belief_plot(self) -> Plot:
        target = self._optimum.target
        meaning = f"Belief of R ≥ {self._optimum.threshold}"
        rules = list(self._limits)
        if target is not None:
            rules.append(Rule("y", target, f"Target: {target}"))
        return self._plot(linear(meaning, (0, 1)), _belief, rules)

    def reliability_plot(self, level_name: str, level: float | None) -> Plot:
        """With a rule at the reliability `level`, if there is one."""
        chances = [chance_of(design) for design in self._designs]
        rules = list(self._limits)
        if level is None:
            scale = scale_for(chances)
        else:
            stated = Chance.stated(level)
            scale = scale_for([*chances, stated])
            rules.append(Rule("y", scale.span(stated).lower, f"{level_name}: {level}"))
        return self._plot(scale.axis, lambda design: scale.span(chance_of(design)), rules)

    def _plot(self, axis: Axis, value: Callable[[Design], Bounds], rules: list[Rule]) -> Plot:
        optimum = self._optimum

        def point(design: Design) -> Point:
            cells = _row(design, optimum)
            tip = "; ".join(f"{column}: {text}" for column, text in cells.items() if text)
            return Point(self._amount(design), value(design), tip)

        series = [
            Series("Front", [point(design) for design in optimum.pareto], colour=0, style="marks"),
            Series("Present", [point(optimum.present)], colour=7, style="chosen"),
            Series("Best", [point(optimum.best)], colour=1, style="chosen"),
        ]
        return Plot(f"{axis.title} against {self._total}", self._axis, axis, series, rules)

    def _amount(self, design: Design) -> float:
        return design.cost if self._total == "cost" else design.weight


def _belief(design: Design) -> Bounds:
    belief = design.belief or 0.0
    return Bounds(belief, belief)
