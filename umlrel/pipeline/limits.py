"""Holds one figure against one limit, and words the finding."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal

from umlrel.model.values.expressions import Parameter, one_minus, show, span
from umlrel.reports.layout import credible_range, headline_range, level_percent, mass, percent
from umlrel.results.analysis import Bounds, Result
from umlrel.results.verdicts import Requirement, Status

#: A figure that equals its limit but for the rounding of floats meets it.
SLACK = 1e-12

MINIMUM = {"passed": "meets", "undecided": "may be below", "failed": "is below"}
MAXIMUM = {"passed": "is within", "undecided": "may exceed", "failed": "exceeds"}


def verdict(surely: bool, possibly: bool) -> Status:
    """From whether a limit is met for all values, and whether it is for some."""
    if surely:
        return "passed"
    if possibly:
        return "undecided"
    return "failed"


def hold_reliability(result: Result, limit: Parameter) -> Requirement:
    """`limit` is a least reliability, or a greatest failure probability."""
    if limit.quantity == "min_reliability":
        least = span(limit).upper
    else:
        least = one_minus(span(limit).lower)

    if result.spread:
        assured = result.spread.assured
        success = assured.reliability
        status = reaches(success, assured.failure_probability, least)
        message = _in_terms_of_probability(result, assured.level, status, least)
    else:
        success = result.reliability
        status = reaches(success, result.failure_probability, least)
        message = f"reliability {headline_range(result)} {MINIMUM[status]} {show(least)}"
    return Requirement(
        "min_reliability", float(least), success, status, message, limit.source, result.method
    )


def reaches(success: Bounds, failure: Bounds, least: Decimal) -> Status:
    """Near 1 the failure probabilities are compared, since only they hold the digits."""
    if least > 0.5:
        most = float(one_minus(least)) * (1 + SLACK)
        return verdict(surely=failure.upper <= most, possibly=failure.lower <= most)
    floor = float(least) * (1 - SLACK)
    return verdict(surely=success.lower >= floor, possibly=success.upper >= floor)


def _in_terms_of_probability(
    result: Result, confidence: float, status: Status, least: Decimal
) -> str:
    assert result.credible
    credible = f"{level_percent(result.credible.level)} in {credible_range(result.credible)}"
    if status == "undecided":
        claim = "is neither above nor below"
    else:
        claim = MINIMUM[status]
    message = (
        f"reliability (mean {headline_range(result)}, {credible}) "
        f"{claim} {show(least)} with {level_percent(confidence)} probability"
    )
    if result.priors:
        message += f"; {percent(result.priors.share)} of its failure probability comes from priors"
    return message


def hold_belief(result: Result, limit: Parameter, threshold: Decimal) -> Requirement:
    """`result` has the belief that its reliability reaches `threshold`."""
    least = span(limit).upper
    belief = _belief_range(result)
    floor = float(least) - SLACK
    status = verdict(surely=belief.lower >= floor, possibly=belief.upper >= floor)
    claim = f"{MINIMUM[status]} {show(least)}"
    message = f"belief {_range(belief, mass)} of R >= {show(threshold)} {claim}"
    return Requirement(
        "min_belief", float(least), belief, status, message, limit.source, result.method
    )


def _belief_range(result: Result) -> Bounds:
    """Where the true belief lies, given the error of a sample and the slack of outer bounds."""
    assert result.belief is not None and result.plausibility is not None
    is_outer = result.outer
    margin = 0.0
    if result.evidence:
        is_outer = result.evidence.outer
        if result.evidence.sampling:
            margin = result.evidence.sampling.error
    most = result.plausibility if is_outer else result.belief
    return Bounds(max(result.belief - margin, 0.0), min(most + margin, 1.0))


def hold_total(name: str, total: Bounds, limit: Parameter) -> Requirement:
    """`name` is what was added up: cost or weight."""
    most = span(limit).lower
    ceiling = float(most) * (1 + SLACK)
    status = verdict(surely=total.upper <= ceiling, possibly=total.lower <= ceiling)
    message = f"{name} {_range(total, _amount)} {MAXIMUM[status]} {show(most)}"
    return Requirement(limit.quantity, float(most), total, status, message, limit.source)


def _amount(number: float) -> str:
    return f"{number:.12g}"


def _range(value: Bounds, shown: Callable[[float], str]) -> str:
    if value.lower == value.upper:
        return shown(value.lower)
    return f"[{shown(value.lower)}, {shown(value.upper)}]"
