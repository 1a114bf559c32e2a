"""The belief and plausibility curves of a result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate

from umlrel.reports.html.axes import Chance, Scale, linear, scale_for
from umlrel.reports.html.charts import Plot, Point, Rule, Series
from umlrel.reports.html.figures import measure
from umlrel.reports.layout import probability
from umlrel.results.analysis import Bounds, FocalElement, Result

#: Where a curve jumps, and by how much.
Jumps = list[tuple[Chance, float]]
#: Below this failure probability, a curve that is given by reliabilities has lost its digits.
_RESOLVED = 1e-13


def belief_plot(result: Result) -> Plot | None:
    """None unless there is evidence, or an interval to hold against a threshold."""
    interval = result.failure_probability.lower != result.failure_probability.upper
    if not (result.evidence or (interval and result.threshold is not None)):
        return None
    worst, best = _jumps(result)
    levels = [] if result.threshold is None else [Chance.stated(result.threshold)]
    scale = scale_for([*(chance for chance, _ in (*worst, *best)), *levels])
    series = [
        Series("Belief: the evidence implies it", _curve(worst, scale), 0, "steps"),
        Series("Plausibility: the evidence allows it", _curve(best, scale), 1, "steps"),
    ]
    rules = []
    for level in levels:
        x = scale.span(level).lower
        side = f", or a failure probability of {probability(x)}" if scale.of_failure else ""
        rules.append(Rule("x", x, f"Threshold {result.threshold}{side}"))
        series += [
            Series("", [Point(x, Bounds(value, value), measure(result, value))], colour, "chosen")
            for colour, value in ((1, result.plausibility), (0, result.belief))
            if value is not None
        ]
    claim = (
        "that the failure probability is at most x"
        if scale.of_failure
        else "that the reliability is at least x"
    )
    title = f"Belief and plausibility for {result.scenario}, by {result.method}"
    return Plot(title, scale.axis, linear(f"Support {claim}", (0, 1)), series, rules)


def belief_notes(result: Result) -> Iterator[str]:
    if result.threshold is not None:
        yield (
            f"That the reliability is at least {result.threshold} has a belief of {measure(result, result.belief)} "
            f"and a plausibility of {measure(result, result.plausibility)}."
        )
    if not (evidence := result.evidence):
        return
    if evidence.coarsened:
        yield "The steps are too many to draw, so some are joined: belief is drawn lower, and plausibility higher."
    if sampling := evidence.sampling:
        yield (
            f"From {sampling.samples:,} samples (seed {sampling.seed}). With {sampling.confidence:.0%} confidence, "
            f"both curves are within {sampling.error:.2g} of the true ones."
        )
    if evidence.outer:
        yield "The intervals are outer bounds: the true belief may be higher, and the true plausibility lower."
    for conflict in (conflict for conflict in evidence.conflicts if conflict.conflict):
        yield f"The sources for '{conflict.parameter}' have a conflict of {conflict.conflict:.3g} ({conflict.rule})."


def _jumps(result: Result) -> tuple[Jumps, Jumps]:
    """Of belief, and of plausibility."""
    evidence, whole = result.evidence, result.reliability
    if evidence and evidence.coarsened and 1 - evidence.belief_curve[-1][0] > _RESOLVED:
        return _thinned(evidence.belief_curve, 0), _thinned(evidence.plausibility_curve, 1)
    worst, best = [], []
    for focal in (
        evidence.focal_elements if evidence else [FocalElement(whole.lower, whole.upper, 1.0)]
    ):
        failure = focal.failure_probability or result.failure_probability
        worst.append((Chance.point(focal.lower, failure.upper), focal.mass))
        best.append((Chance.point(focal.upper, failure.lower), focal.mass))
    return worst, best


def _thinned(curve: Sequence[tuple[float, float]], shift: int) -> Jumps:
    """The mass between two given steps lies at the first of them, or with `shift` at the second."""
    ends = [curve[min(number + shift, len(curve) - 1)][0] for number in range(len(curve))]
    after = [*(value for _, value in curve[1:]), 0.0]
    return [
        (Chance.point(x, 1 - x), value - rest)
        for x, (_, value), rest in zip(ends, curve, after, strict=True)
    ]


def _curve(jumps: Jumps, scale: Scale) -> list[Point]:
    """From one end of the axis to the other: falling over reliabilities, rising over failure probabilities."""
    ordered = sorted((scale.span(chance).lower, mass) for chance, mass in jumps)
    passed = [0.0, *accumulate(mass for _, mass in ordered)]
    places = [scale.axis.ticks[0][0], *(x for x, _ in ordered), scale.axis.ticks[-1][0]]
    heights = [part if scale.of_failure else 1 - part for part in (*passed, passed[-1])]
    return [Point(x, Bounds(y, y)) for x, y in zip(places, heights, strict=True)]
