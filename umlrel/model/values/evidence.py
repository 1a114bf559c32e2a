"""What sources say about a number, as intervals with masses, and how their statements combine."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from functools import cached_property, reduce
from itertools import product
from typing import NamedTuple

from umlrel.model.records import dataclass
from umlrel.model.settings import Combination
from umlrel.model.values.expressions import ONE, ZERO, Estimate, Interval, show, times
from umlrel.model.values.vsl import VslError, interval

_MASS_TOLERANCE = Decimal("1e-6")
_MAX_PAIRS = 1_000_000

Masses = dict[Interval, Decimal]


class Statement(NamedTuple):
    """One source's masses, which add up to 1."""

    source: str
    weight: Decimal
    masses: Masses


def statement(source: str, weight: Decimal, rows: list[list[Decimal]]) -> Statement:
    """A checked statement, from rows of [lower, upper, mass]. A lone row may leave out its mass."""
    if weight < 0:
        raise VslError(f"the weight of '{source}' is negative", "give a weight of 0 or more")
    if len(rows) == 1 and len(rows[0]) == 2:
        rows = [[*rows[0], ONE]]
    masses: Masses = defaultdict(Decimal)
    for row in rows:
        if len(row) != 3:
            hint = "write each as [lower, upper, mass]"
            raise VslError(f"'{source}' has a row of {len(row)} numbers", hint)
        lower, upper, mass = row
        if mass < 0:
            raise VslError(f"'{source}' has a negative mass", "give masses from 0 to 1")
        masses[interval(lower, upper)] += mass
    whole = sum(masses.values(), ZERO)
    if abs(whole - 1) > _MASS_TOLERANCE:
        raise VslError(
            f"the masses of '{source}' add up to {show(whole)}, not 1",
            "make them add up to 1; mass that a source cannot place belongs on the widest interval",
        )
    shares = {focal: mass / whole for focal, mass in masses.items() if mass}
    return Statement(source, weight, shares)


@dataclass(frozen=True, eq=False)
class Evidence(Estimate):
    """The statements of one or more sources, and the rule that combines them."""

    statements: tuple[Statement, ...]
    #: None leaves the choice to the analysis.
    rule: Combination | None = None

    def __post_init__(self) -> None:
        if not self._with_weight:
            raise VslError("it has no source with a weight above 0", "give at least one")

    @property
    def _with_weight(self) -> list[Statement]:
        return [one for one in self.statements if one.weight]

    @cached_property
    def _intersections(self) -> Masses:
        """The sources' masses multiplied onto their common parts.

        What is missing from 1 is their conflict.
        """
        return reduce(_intersect, [one.masses for one in self._with_weight])

    def _weighted_sum(self) -> Masses:
        masses: Masses = defaultdict(Decimal)
        for one in self._with_weight:
            for focal, mass in one.masses.items():
                masses[focal] += one.weight * mass
        return masses

    @property
    def conflict(self) -> Decimal:
        agreement = sum(self._intersections.values(), ZERO)
        return max(ZERO, round(1 - agreement, 20))

    @cached_property
    def focal_elements(self) -> Masses:
        """Empty if Dempster's rule meets total conflict."""
        if self.rule == "dempster":
            masses = self._intersections
        else:
            masses = self._weighted_sum()
        whole = sum(masses.values(), ZERO)
        return {focal: mass / whole for focal, mass in masses.items()}

    @property
    def span(self) -> Interval:
        intervals = list(self.focal_elements)
        if not intervals:
            for one in self.statements:
                intervals.extend(one.masses)
        lower = min(focal.lower for focal in intervals)
        upper = max(focal.upper for focal in intervals)
        return Interval(lower, upper)

    @property
    def checked_span(self) -> Interval:
        return replace(self, rule="mixture").span

    @property
    def middle(self) -> Decimal:
        # Offsets from the lowest end keep the digits of a number near 1.
        lowest = self.span.lower
        offset = ZERO
        for focal, mass in self.focal_elements.items():
            offset += mass * (focal.lower + focal.upper - 2 * lowest) / 2
        return lowest + offset

    @property
    def deviation(self) -> float:
        mean = self.middle
        variance = ZERO
        for focal, mass in self.focal_elements.items():
            midpoint = (focal.lower + focal.upper) / 2
            variance += mass * (midpoint - mean) ** 2
        return float(variance.sqrt())

    def scaled(self, factor: Decimal) -> Evidence:
        statements = tuple(_scaled(one, factor) for one in self.statements)
        return replace(self, statements=statements)

    def __str__(self) -> str:
        sources = "; ".join(map(_written, self.statements))
        return f"{self.rule or 'evidence'}({sources})"


def _intersect(left: Masses, right: Masses) -> Masses:
    """Dempster's rule for two sources, before it is normalised."""
    if len(left) * len(right) > _MAX_PAIRS:
        cause = "its sources have too many intervals to intersect"
        raise VslError(cause, "merge some intervals")
    common: Masses = defaultdict(Decimal)
    for (a, mass_a), (b, mass_b) in product(left.items(), right.items()):
        lower = max(a.lower, b.lower)
        upper = min(a.upper, b.upper)
        if lower <= upper:
            common[Interval(lower, upper)] += mass_a * mass_b
    return common


def _scaled(one: Statement, factor: Decimal) -> Statement:
    masses = {}
    for focal, mass in one.masses.items():
        scaled = Interval(times(focal.lower, factor), times(focal.upper, factor))
        masses[scaled] = mass
    return one._replace(masses=masses)


def _written(one: Statement) -> str:
    """A statement as text that reads back, so with none of the syntax's marks in its name."""
    head = re.sub(r"[:;*()\[\]{}]", " ", one.source)
    if one.weight != 1:
        head += f" * {show(one.weight)}"
    rows = []
    for focal, mass in one.masses.items():
        rows.append(f"[{show(focal.lower)}, {show(focal.upper)}, {show(mass)}]")
    return f"{head}: {', '.join(rows)}"
