"""Holds a figure over time against one limit, and words the finding."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from umlrel.model.values.expressions import Parameter, show, span
from umlrel.pipeline.limits import MAXIMUM, MINIMUM, SLACK, reaches, verdict
from umlrel.reports.layout import level_percent
from umlrel.reports.lifetime import wording
from umlrel.results.analysis import Bounds
from umlrel.results.lifetime import UNBOUNDED, Figure, LifetimeResult, Measure
from umlrel.results.sil import sil_band
from umlrel.results.verdicts import Requirement, Status


class Subject(NamedTuple):
    """The figure that a kind of limit is about."""

    name: str
    measure: Measure
    #: Its key among a result's `figures`.
    key: str
    #: The greatest value that a requirement on it can have.
    most: float
    #: What a scenario needs to have the figure.
    needs: str


_PFD = Subject("PFDavg", "availability", "pfd_avg", 1.0, "parts with a proof test")
SUBJECTS = {
    "min_availability": Subject(
        "availability", "availability", "availability", 1.0, "parts that fail and are repaired"
    ),
    # It is not the MTTF that `analyze` shows, which counts no repair.
    "min_mttf": Subject(
        "MTTF with any repair", "mttf", "mttf_hours", UNBOUNDED, "a life that ends"
    ),
    "max_pfd_avg": _PFD,
    "min_sil": _PFD._replace(most=4.0),
}
_IN_BAND = {"passed": "reaches", "undecided": "may miss", "failed": "misses"}


def hold_over_time(result: LifetimeResult, limit: Parameter, confidence: float) -> Requirement:
    """A figure that is absent leaves the limit undecided."""
    kind = limit.quantity
    subject = SUBJECTS[kind]
    # Of a limit that is a range, the stricter end counts.
    stated = span(limit).lower if kind == "max_pfd_avg" else span(limit).upper
    figure = result.figures[subject.key]
    if figure is None:
        wanted = _written(kind, stated)
        message = f"there is no {subject.name} to hold against {wanted}: it takes {subject.needs}"
        anything = Bounds(0.0, subject.most)
        return Requirement(kind, float(stated), anything, "undecided", message, limit.source)

    value = _judged(figure)
    if kind == "min_sil":
        band = sil_band(value)
        value = Bounds(band.assured, band.at_best)
    status = _status(kind, value, figure, stated)

    shown = wording.value(subject.key, figure)
    claim = _claim(kind, status, stated)
    if result.credible_level:
        credible = wording.credible_value(subject.key, figure)
        shown = f"(mean {shown}, {level_percent(result.credible_level)} in {credible})"
        claim += f", at a confidence of {level_percent(confidence)}"
    if figure.outer and status == "undecided":
        claim += ", as far as an outer bound shows"
    if kind == "min_sil":
        claim += " (a band alone is no certification)"
    message = f"{subject.name} {shown} {claim}"
    return Requirement(kind, float(stated), value, status, message, limit.source)


def _judged(figure: Figure) -> Bounds:
    """With distributions, the range whose ends each hold with the confidence that is asked for."""
    return figure.assured or Bounds(figure.lower, figure.upper)


def _status(kind: str, value: Bounds, figure: Figure, stated: Decimal) -> Status:
    if kind == "min_availability":
        assert figure.complement
        return reaches(value, _judged(figure.complement), stated)
    if kind == "max_pfd_avg":
        ceiling = float(stated) * (1 + SLACK)
        return verdict(surely=value.upper <= ceiling, possibly=value.lower <= ceiling)
    floor = float(stated) * (1 - SLACK)
    return verdict(surely=value.lower >= floor, possibly=value.upper >= floor)


def _claim(kind: str, status: Status, stated: Decimal) -> str:
    verbs = {"max_pfd_avg": MAXIMUM, "min_sil": _IN_BAND}.get(kind, MINIMUM)
    return f"{verbs[status]} {_written(kind, stated)}"


def _written(kind: str, stated: Decimal) -> str:
    if kind == "min_sil":
        return f"the band of SIL {show(stated)}"
    if kind == "min_mttf":
        return f"{float(stated):,.10g} h"
    return show(stated)
