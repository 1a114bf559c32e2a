"""The belief and plausibility curves of a result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from umlrel.reports.html.axes import Chance, Scale, linear, scale_for
from umlrel.reports.html.charts import Plot, Point, Rule, Series
from umlrel.reports.html.figures import measure
from umlrel.reports.layout import probability
from umlrel.reports.uncertainty import evidence_caveats, sampling_sentence
from umlrel.results.analysis import Bounds, FocalElement, Result

#: Below this failure probability, a curve that is given by reliabilities has lost its digits.
_RESOLVED = 1e-13
_BELIEF_COLOUR = 0
_PLAUSIBILITY_COLOUR = 1


class _Jump(NamedTuple):
    """Where a curve jumps, and by how much."""

    at: Chance
    mass: float


def belief_plot(result: Result) -> Plot | None:
    """None unless there is evidence, or an interval to hold against a threshold."""
    is_interval = result.failure_probability.lower != result.failure_probability.upper
    if not (result.evidence or (is_interval and result.threshold is not None)):
        return None
    worst, best = _jumps(result)
    chances = [jump.at for jump in (*worst, *best)]
    if result.threshold is not None:
        chances.append(Chance.stated(result.threshold))
    scale = scale_for(chances)

    belief, plausibility = _curve(worst, scale), _curve(best, scale)
    series = [
        Series("Belief: the evidence implies it", belief, _BELIEF_COLOUR, "steps"),
        Series("Plausibility: the evidence allows it", plausibility, _PLAUSIBILITY_COLOUR, "steps"),
    ]
    rules = []
    if result.threshold is not None:
        rule = _threshold_rule(result.threshold, scale)
        rules.append(rule)
        series += _marks_at(rule.value, result)

    if scale.of_failure:
        support = "Support that the failure probability is at most x"
    else:
        support = "Support that the reliability is at least x"
    title = f"Belief and plausibility for {result.scenario}, by {result.method}"
    return Plot(title, scale.axis, linear(support, (0, 1)), series, rules)


def _threshold_rule(threshold: float, scale: Scale) -> Rule:
    x = scale.span(Chance.stated(threshold)).lower
    name = f"Threshold {threshold}"
    if scale.of_failure:
        name += f", or a failure probability of {probability(x)}"
    return Rule("x", x, name)


def _marks_at(x: float, result: Result) -> Iterator[Series]:
    """Where the curves cross the threshold. Belief comes last, so that it lies on top."""
    measures = {_PLAUSIBILITY_COLOUR: result.plausibility, _BELIEF_COLOUR: result.belief}
    for colour, value in measures.items():
        if value is not None:
            point = Point(x, Bounds(value, value), measure(result, value))
            yield Series("", [point], colour, "chosen")


def belief_notes(result: Result) -> Iterator[str]:
    if result.threshold is not None:
        yield (
            f"That the reliability is at least {result.threshold} "
            f"has a belief of {measure(result, result.belief)} "
            f"and a plausibility of {measure(result, result.plausibility)}."
        )
    evidence = result.evidence
    if evidence is None:
        return
    if evidence.coarsened:
        yield (
            "The steps are too many to draw, so some are joined: "
            "belief is drawn lower, and plausibility higher."
        )
    if sampling := evidence.sampling:
        claim = f"both curves are within {sampling.error:.2g} of the true ones"
        yield sampling_sentence(sampling, claim)
    yield from evidence_caveats(evidence)


def _jumps(result: Result) -> tuple[list[_Jump], list[_Jump]]:
    """Of belief, and of plausibility."""
    evidence = result.evidence
    if evidence and evidence.coarsened and 1 - evidence.belief_curve[-1][0] > _RESOLVED:
        return (
            _curve_jumps(evidence.belief_curve, late=False),
            _curve_jumps(evidence.plausibility_curve, late=True),
        )
    if evidence:
        focal_elements = evidence.focal_elements
    else:
        focal_elements = (FocalElement(result.reliability.lower, result.reliability.upper, 1.0),)
    worst, best = [], []
    for focal in focal_elements:
        failure = focal.failure_probability or result.failure_probability
        worst.append(_Jump(Chance.point(focal.lower, failure.upper), focal.mass))
        best.append(_Jump(Chance.point(focal.upper, failure.lower), focal.mass))
    return worst, best


def _curve_jumps(curve: Sequence[tuple[float, float]], late: bool) -> list[_Jump]:
    """The mass between two given steps lies at the first of them, or if `late` at the second."""
    last_threshold, _ = curve[-1]
    jumps = []
    for (threshold, value), (following, rest) in pairwise([*curve, (last_threshold, 0.0)]):
        x = following if late else threshold
        jumps.append(_Jump(Chance.point(x, 1 - x), value - rest))
    return jumps


def _curve(jumps: list[_Jump], scale: Scale) -> list[Point]:
    """From end to end of the axis. It falls over reliabilities, and rises over their complement."""
    ordered = sorted((scale.span(jump.at).lower, jump.mass) for jump in jumps)
    passed = [0.0, *accumulate(mass for _, mass in ordered)]
    places = [scale.axis.ticks[0].value, *(x for x, _ in ordered), scale.axis.ticks[-1].value]
    heights = [*passed, passed[-1]]
    if not scale.of_failure:
        heights = [1 - height for height in heights]
    return [Point(x, Bounds(y, y)) for x, y in zip(places, heights, strict=True)]
