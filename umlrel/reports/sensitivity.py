"""The output of `sensitivity`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict

from umlrel.reports.json import document
from umlrel.reports.layout import (
    NO_VALUES,
    percent,
    printable,
    probability,
    reliability_point,
    table,
)
from umlrel.results.analysis import Importance, ScenarioSensitivity, Sensitivity

_MOST_ROWS = 25


def sensitivity_json(answer: Sensitivity) -> str:
    return document({"results": [asdict(result) for result in answer.results]}, answer.diagnostics)


def sensitivity_text(answer: Sensitivity) -> str:
    return printable(
        "\n".join("".join(f"{line}\n" for line in _lines(result)) for result in answer.results)
    )


def improvement(result: ScenarioSensitivity) -> str:
    """Which part to improve, as a sentence; empty if none would help."""
    best = next(iter(result.parameters), None)
    if not (best and best.improvement_potential):
        return ""
    gain = min(1.0, best.improvement_potential / result.failure_probability)
    return f"Improve '{best.name}': if it never failed, {gain:.0%} of the failures would go."


def sharpening(result: ScenarioSensitivity) -> str:
    """Which estimate to sharpen, as a sentence."""
    uncertain = _imprecise(result)
    scattered = max(result.parameters, key=lambda p: p.spread or 0, default=None)
    # The Hartley measure sees only the width of intervals; where chance moves the result more, that comes first.
    if (
        scattered
        and (spread := scattered.spread)
        and (spread > 2**result.hartley - 1 or not uncertain)
    ):
        return f"Sharpen '{scattered.name}': its scatter moves the result by about {spread:.2g} (one sigma)."
    if result.outer:
        return "Which estimate to sharpen is not known: only outer bounds could be found."
    if not uncertain:
        return "Nothing to sharpen: no uncertain value affects the result."
    drop = uncertain[0].hartley_reduction / result.hartley
    basis = " (estimated from samples)" if result.sampled else ""
    return f"Sharpen '{uncertain[0].name}': if it were known, {drop:.0%} of the imprecision would go{basis}."


def _imprecise(result: ScenarioSensitivity) -> list[Importance]:
    return sorted(
        (p for p in result.parameters if p.hartley_reduction > 0),
        key=lambda p: -p.hartley_reduction,
    )


def _lines(result: ScenarioSensitivity) -> Iterator[str]:
    if not (result.has_values or result.failure_probability):
        yield f"'{result.scenario}' by {result.method}: {NO_VALUES}"
        return
    shown = reliability_point(result.reliability, result.failure_probability)
    uncertain = _imprecise(result)
    middle = (
        ", with every estimate at its middle"
        if uncertain or any(p.spread for p in result.parameters)
        else ""
    )
    yield f"'{result.scenario}' by {result.method}: {shown}{middle}"
    yield from (f"  {advice}" for advice in (improvement(result), sharpening(result)) if advice)
    yield ""
    listed = [p for n, p in enumerate(result.parameters) if n < _MOST_ROWS or p in uncertain[:5]]
    rows = [
        [
            p.name,
            "" if p.birnbaum is None else f"{p.birnbaum:.4g}",
            "" if p.criticality is None else percent(p.criticality),
            "" if p.improvement_potential is None else probability(p.improvement_potential),
            f"{p.hartley_reduction:.4g}" if p.hartley_reduction else "",
        ]
        for p in listed
    ]
    header = ["Parameter", "Birnbaum", "Criticality", "Improvement potential", "Hartley drop"][
        : 4 + bool(uncertain)
    ]
    yield from table(header, [row[: len(header)] for row in rows], [1, 2, 3, 4])
    if len(listed) < len(result.parameters):
        yield f"  and {len(result.parameters) - len(listed)} more; --format json lists them all"
