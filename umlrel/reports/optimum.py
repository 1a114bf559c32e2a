"""The output of `optimize`."""

from __future__ import annotations

from dataclasses import asdict, fields

from umlrel.reports.json import document
from umlrel.reports.layout import (
    amount,
    credible_range,
    level_percent,
    mass,
    printable,
    probability_range,
    reliability_range,
    table,
)
from umlrel.results.revisions import Design, Optimum

_MOST_ROWS = 12
_MOST_CHANGES = 4


def optimum_json(optimum: Optimum) -> str:
    content = {
        f.name: getattr(optimum, f.name)
        for f in fields(optimum)
        if f.name not in ("diagnostics", "chosen")
    }
    content |= {"present": _entry(optimum.present), "best": _entry(optimum.best)}
    return document(content | {"pareto": list(map(_entry, optimum.pareto))}, optimum.diagnostics)


def _entry(design: Design) -> dict[str, object]:
    """As in a result, the keys for distributions are there only if they apply."""
    return {
        key: value for key, value in asdict(design).items() if value is not None or key == "belief"
    }


def reliability_heading(optimum: Optimum) -> str:
    designs = (optimum.present, optimum.best, *optimum.pareto)
    return "Mean reliability" if any(design.mean for design in designs) else "Reliability"


def headline(optimum: Optimum) -> str:
    measure = (
        reliability_heading(optimum).lower()
        if optimum.threshold is None
        else f"belief of R >= {optimum.threshold}"
    )
    aim = f"The highest {measure}"
    if optimum.target is not None:
        aim = f"The lowest {optimum.objective} for a {measure} of at least {optimum.target}"
    stated = (("cost", optimum.max_cost), ("weight", optimum.max_weight))
    limits = " and ".join(
        f"a {name} of {amount(most)}" for name, most in stated if most is not None
    )
    names = (
        " and ".join(f"'{name}'" for name in optimum.scenarios)
        if len(optimum.scenarios) < 4
        else "the scenarios"
    )
    subject = f"the weakest of {names}" if len(optimum.scenarios) > 1 else names
    return f"{aim} of {subject} by {optimum.method}{limits and f', within {limits}'}"


def changes(design: Design, present: Design) -> list[str]:
    """How a design differs from the present one."""
    found = []
    for name, count in design.replicas.items():
        other = design.alternatives.get(name)
        if other or count != present.replicas[name]:
            found.append(f"{count} x {other} for {name}" if other else f"{count} x {name}")
    return found


def _figures(design: Design) -> list[str]:
    reliability = reliability_range(design.headline, design.headline_failure_probability)
    belief = [] if design.belief is None else [mass(design.belief)]
    return [amount(design.cost), amount(design.weight), reliability, *belief]


def optimum_text(optimum: Optimum) -> str:
    best, present = optimum.best, optimum.present
    header = [
        "Cost",
        "Weight",
        reliability_heading(optimum),
        *(["Belief"] if best.belief is not None else []),
    ]
    lines = [headline(optimum), "", *_before_and_after(present, best, header), ""]
    lines += [
        "It is proven optimal."
        if optimum.optimal
        else "It is the best found, and not proven optimal.",
        "",
    ]
    rows = [
        [name, str(present.replicas[name]), str(count), best.alternatives.get(name, "")]
        for name, count in best.replicas.items()
        if count != present.replicas[name] or name in best.alternatives
    ]
    columns = ["Part", "Replicas now", "Replicas", "Alternative"][: 3 + bool(best.alternatives)]
    lines += (
        table(columns, [row[: len(columns)] for row in rows], [1, 2])
        if rows
        else ["  Nothing changes."]
    )
    front = optimum.pareto
    step = max(1.0, (len(front) - 1) / (_MOST_ROWS - 1))
    shown = [
        d
        for n, d in enumerate(front)
        if d is best or n in {round(k * step) for k in range(_MOST_ROWS)}
    ]
    title = "Pareto front" if optimum.pareto_complete else "Pareto front, as far as it was found"
    lines += [
        "",
        title + (f" ({len(shown)} of {len(front)} designs)" if len(shown) < len(front) else ""),
    ]
    lines += table(
        [*header, "Changes"], [[*_figures(d), _summary(changes(d, present))] for d in shown], [0, 1]
    )
    return printable("\n".join([*lines, ""]))


def _before_and_after(present: Design, best: Design, header: list[str]) -> list[str]:
    header = ["Design", *header, "Failure probability"]
    credible = present.credible or best.credible
    if credible:
        header.append(f"{level_percent(credible.level)} credible range")
    rows = []
    for name, design in (("Present", present), ("Best", best)):
        row = [name, *_figures(design), probability_range(design.headline_failure_probability)]
        if credible:
            row.append(credible_range(design.credible) if design.credible else "")
        rows.append(row)
    return table(header, rows, [1, 2])


def _summary(found: list[str]) -> str:
    more = [f"and {len(found) - _MOST_CHANGES} more"] if len(found) > _MOST_CHANGES else []
    return ", ".join([*found[:_MOST_CHANGES], *more]) or "none"
