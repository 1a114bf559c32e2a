"""Whether one result has dropped from the one that a baseline holds."""

from __future__ import annotations

from typing import NamedTuple

from umlrel.pipeline.stored import Figure, Stored, mean_of, worst_end
from umlrel.reports.layout import reliability_point
from umlrel.results.analysis import Result
from umlrel.results.verdicts import Status

#: The accuracy of a result: a smaller change is no drop.
_NOISE = 1e-9
_MEDIAN = 50


class Finding(NamedTuple):
    status: Status
    message: str
    #: The baseline's reliability that decided it.
    limit: float


class Drops:
    def __init__(self, tolerance: float) -> None:
        """`tolerance` is the part by which a failure probability may grow."""
        self._tolerance = max(tolerance, _NOISE)

    def judge(self, result: Result, earlier: Stored) -> Finding:
        if not result.has_figure:
            return Finding(
                "undecided",
                "there are no values to hold against the baseline",
                earlier.worst.success,
            )
        if not earlier.has_figure:
            message = "the baseline was written when the scenario had no values; write a new one"
            return Finding("undecided", message, earlier.worst.success)
        if mismatch := _other_view_of_repair(result, earlier):
            return Finding("undecided", mismatch, earlier.worst.success)
        if earlier.percentiles and earlier.mean is None:
            return self._by_percentiles(result, earlier)
        if result.mean or earlier.percentiles:
            now, before = _mean(result), earlier.mean or earlier.worst
            return self._decisive(self._held("mean reliability", now, before), now, before, earlier)
        return self._by_envelope(result, earlier)

    def _by_envelope(self, result: Result, earlier: Stored) -> Finding:
        """The worst case decides. Where it has not dropped, what lies within it still may have."""
        now = worst_end(result.reliability, result.failure_probability)
        finding = self._held("reliability", now, earlier.worst)
        if finding.status == "failed":
            return finding
        best = Figure(result.reliability.upper, result.failure_probability.lower)
        if not now.success and not self._keeps(best, earlier.best):
            return self._held("best-case reliability", best, earlier.best)
        if earlier.mean and result.evidence:
            mean = _mean(result)
            weighed = self._held("reliability, weighted by its evidence,", mean, earlier.mean)
            if weighed.status == "failed" or not now.success:
                return self._decisive(weighed, mean, earlier.mean, earlier)
        return self._decisive(finding, now, earlier.worst, earlier)

    def _by_percentiles(self, result: Result, earlier: Stored) -> Finding:
        """It passes if no percentile has dropped, and fails if the median has."""
        present = {}
        if result.evidence:
            for percentile in result.evidence.percentiles:
                worst = worst_end(percentile.reliability, percentile.failure_probability)
                present[percentile.level] = worst
        findings = {}
        for level, before in earlier.percentiles:
            now = present.get(level, worst_end(result.reliability, result.failure_probability))
            if level == _MEDIAN:
                what = "median reliability"
            else:
                what = f"reliability at percentile {level}"
            findings[level] = self._decisive(self._held(what, now, before), now, before, earlier)
        median = findings.get(_MEDIAN)
        if median and median.status != "passed":
            return median
        for finding in findings.values():
            if finding.status == "failed":
                message = f"{finding.message}, which has no mean to compare; write a new baseline"
                return finding._replace(status="undecided", message=message)
        if median:
            return median
        message = "the baseline has neither a mean nor a median"
        return Finding("undecided", message, earlier.worst.success)

    def _decisive(self, finding: Finding, now: Figure, before: Figure, earlier: Stored) -> Finding:
        """Withholds a pass where the baseline is so loose that a drop could hide in it."""
        if finding.status != "passed" or self._keeps(now, earlier.best):
            return finding
        if not before.success:
            message = (
                "the baseline's worst case is 0, so no drop could show; "
                "narrow the values that allow that"
            )
            return finding._replace(status="undecided", message=message)
        if earlier.outer and not self._keeps(before, now):
            message = (
                "the baseline holds only an outer bound, which has moved; write a new baseline"
            )
            return finding._replace(status="undecided", message=message)
        return finding

    def _keeps(self, now: Figure, before: Figure) -> bool:
        if before.failure <= 0.5:  # the smaller of the two figures holds the digits
            return now.failure <= before.failure * (1 + self._tolerance)
        allowance = before.failure * (self._tolerance - _NOISE)
        return now.success >= before.success * (1 - _NOISE) - allowance

    def _held(self, what: str, now: Figure, before: Figure) -> Finding:
        shown_now, shown_before = reliability_point(*now), reliability_point(*before)
        if self._keeps(now, before):
            return Finding(
                "passed",
                f"{what} {shown_now} keeps to the baseline's {shown_before}",
                before.success,
            )
        if shown_now == shown_before:
            shown_now, shown_before = f"1 - {now.failure:.12g}", f"1 - {before.failure:.12g}"
        message = f"{what} {shown_now} has dropped from the baseline's {shown_before}"
        return Finding("failed", message, before.success)


def _other_view_of_repair(result: Result, earlier: Stored) -> str:
    """Why the two cannot be compared, if only one counts repair: its gain could hide any drop."""
    if result.repair and not earlier.repair:
        return "the baseline counts no repair; leave out --repair, or write a new baseline with it"
    if earlier.repair and any(note.code == "repair-ignored" for note in result.diagnostics):
        return "the baseline counts repair; give --repair, or write a new baseline without it"
    return ""


def _mean(result: Result) -> Figure:
    """The mean of the worst ends, over all draws or all focal elements."""
    if result.mean or not result.evidence:
        return worst_end(result.headline, result.headline_failure_probability)
    ends, masses = [], []
    for focal in result.evidence.focal_elements:
        ends.append(
            Figure(focal.lower, (focal.failure_probability or result.failure_probability).upper)
        )
        masses.append(focal.mass)
    return mean_of(ends, masses)
