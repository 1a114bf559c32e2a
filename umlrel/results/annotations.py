"""The text that `annotate` leaves in a model, the same in every format."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from umlrel.model.version import ANNOTATION_FORMAT
from umlrel.results.analysis import Bounds, Result

#: Starts a result. A result is never read as input.
RESULT_MARKER = "umlrel result"
#: The name of a result in the tools that keep it as a tagged value.
RESULT_TAG = "umlrel_result"
#: The method under which the figures over time are written.
OVER_TIME = "lifetime"


def is_result(text: str) -> bool:
    return re.match(rf"\s*{RESULT_MARKER} \(format \d+\)[\s;]*method = ", text) is not None


def figure(bounds: Bounds, separator: str = ", ") -> str:
    """A number or an interval, with all its digits."""
    if bounds.lower == bounds.upper:
        return repr(bounds.lower)
    return f"[{bounds.lower!r}{separator}{bounds.upper!r}]"


def _figures(result: Result) -> Iterator[str]:
    """`reliability` is always the envelope, so that a program that reads it gets a bound."""
    if result.mean and result.mean_failure_probability and result.credible:
        yield f"mean = {figure(result.mean)}"
        yield f"mean_failure_probability = {figure(result.mean_failure_probability)}"
        yield f"credible = {figure(result.credible.reliability)}"
        yield f"credible_level = {result.credible.level!r}"
    if result.priors:
        yield f"share_from_priors = {result.priors.share:.3g}"
    yield f"reliability = {figure(result.reliability)}"
    yield f"failure_probability = {figure(result.failure_probability)}"


def _evidence(result: Result) -> Iterator[str]:
    evidence = result.evidence
    if result.threshold is not None:
        yield f"threshold = {result.threshold!r}"
        yield f"belief = {result.belief!r}"
        yield f"plausibility = {result.plausibility!r}"
        if evidence and evidence.sampling:
            yield f"sampling_error = {evidence.sampling.error:.2g}"
    if evidence:
        for percentile in evidence.percentiles:
            yield f"percentile_{percentile.level} = {figure(percentile.reliability)}"


def _lifetime(result: Result) -> Iterator[str]:
    if result.mttf:
        yield f"mttf = {figure(result.mttf)} h"
    if result.availability:
        yield f"availability = {figure(result.availability)}"
    if result.expected_availability:
        yield f"expected_availability = {figure(result.expected_availability)}"


def result_lines(results: Sequence[Result]) -> Iterator[str]:
    """One scenario's results, by each method."""
    yield f"{RESULT_MARKER} (format {ANNOTATION_FORMAT})"
    for result in results:
        if result.method != OVER_TIME:
            yield from _by_method(result)
    for result in results:
        if result.over_time:
            # Imported here for start-up time.
            from umlrel.results.annotations_over_time import over_time_lines

            yield from over_time_lines(result.over_time)


def _by_method(result: Result) -> Iterator[str]:
    yield f"method = {result.method}"
    if result.is_cycle:
        yield "of = one cycle"
    if not result.has_figure:
        yield "no values"
        return
    yield from _figures(result)
    if result.outer:
        yield "bounds = outer"
    if result.repair:
        yield "repair = counted"
    yield from _evidence(result)
    yield from _lifetime(result)
    yield f"assumptions = {result.assumptions}"
