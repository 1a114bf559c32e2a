"""The part of the text report that is about evidence and distributions."""

from __future__ import annotations

from collections.abc import Iterator

from umlrel.reports.layout import (
    mass,
    percent,
    probability_range,
    reliability_point,
    reliability_range,
    table,
)
from umlrel.results.analysis import Bounds, Priors, Result

_MOST_ROWS = 12


def priors_sentence(priors: Priors) -> str:
    values = "1 value" if priors.count == 1 else f"{priors.count} values"
    alone = reliability_point(priors.reliability, priors.failure_probability)
    return (
        f"{percent(priors.share)} of the failure probability comes from the priors of {values}; "
        f"the counts alone give a reliability of {alone}."
    )


def evidence_lines(result: Result) -> Iterator[str]:
    evidence = result.evidence
    assert evidence
    yield f"Evidence about '{result.title}' by {result.method}"
    if evidence.percentiles:
        rows = [
            [
                f"{p.level}%",
                reliability_range(p.reliability, p.failure_probability),
                probability_range(p.failure_probability),
            ]
            for p in evidence.percentiles
        ]
        yield from table(["Percentile", "Reliability", "Failure probability"], rows, [0])
    elif len(evidence.focal_elements) <= _MOST_ROWS and not evidence.coarsened:
        rows = [
            [
                reliability_range(
                    Bounds(f.lower, f.upper), f.failure_probability or result.failure_probability
                ),
                mass(f.mass, 4),
            ]
            for f in sorted(evidence.focal_elements, key=lambda f: (-f.lower, -f.upper))
        ]
        yield from table(["Focal element", "Mass"], rows)
    elif not evidence.sampling:
        yield f"  From all {evidence.combinations:,} combinations; --format json has the focal elements and the curves."
    if sampling := evidence.sampling:
        yield (
            f"  From {sampling.samples:,} samples (seed {sampling.seed}). With {sampling.confidence:.0%} confidence, "
            f"every belief, plausibility and percentile level is within {sampling.error:.2g}."
        )
    if result.priors:
        yield f"  {priors_sentence(result.priors)}"
    if evidence.outer:
        yield "  The intervals are outer bounds: the true belief may be higher, and the true plausibility lower."
    for conflict in filter(lambda conflict: conflict.conflict, evidence.conflicts):
        yield f"  The sources for '{conflict.parameter}' have a conflict of {conflict.conflict:.3g} ({conflict.rule})."
