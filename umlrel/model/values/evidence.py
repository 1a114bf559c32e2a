"""What sources say about a number, as intervals with masses, and how their statements combine."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import product
from typing import NamedTuple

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
    masses: Masses = defaultdict(Decimal)
    for row in rows:
        if len(row) != 3 and not (len(row) == 2 and len(rows) == 1):
            raise VslError(
                f"'{source}' has a row of {len(row)} numbers", "write each as [lower, upper, mass]"
            )
        if row[2:] and row[2] < 0:
            raise VslError(f"'{source}' has a negative mass", "give masses from 0 to 1")
        masses[interval(row[0], row[1])] += row[2] if row[2:] else ONE
    whole = sum(masses.values(), ZERO)
    if abs(whole - 1) > _MASS_TOLERANCE:
        hint = (
            "make them add up to 1; mass that a source cannot place belongs on the widest interval"
        )
        raise VslError(f"the masses of '{source}' add up to {show(whole)}, not 1", hint)
    return Statement(
        source, weight, {focal: mass / whole for focal, mass in masses.items() if mass}
    )


@dataclass(frozen=True, eq=False)
class Evidence(Estimate):
    statements: tuple[Statement, ...]
    #: None leaves the choice to the analysis.
    rule: Combination | None = None

    def __post_init__(self) -> None:
        if not any(one.weight for one in self.statements):
            raise VslError("it has no source with a weight above 0", "give at least one")

    @cached_property
    def _intersections(self) -> Masses:
        """The sources' masses multiplied onto their common parts. What is missing from 1 is their conflict."""
        first, *others = (one.masses for one in self.statements if one.weight)
        for masses in others:
            if len(first) * len(masses) > _MAX_PAIRS:
                raise VslError(
                    "its sources have too many intervals to intersect", "merge some intervals"
                )
            common: Masses = defaultdict(Decimal)
            for (a, mass_a), (b, mass_b) in product(first.items(), masses.items()):
                if (lower := max(a.lower, b.lower)) <= (upper := min(a.upper, b.upper)):
                    common[Interval(lower, upper)] += mass_a * mass_b
            first = common
        return first

    @property
    def conflict(self) -> Decimal:
        return max(ZERO, round(1 - sum(self._intersections.values(), ZERO), 20))

    @cached_property
    def focal_elements(self) -> Masses:
        """Empty if Dempster's rule meets total conflict."""
        masses = self._intersections if self.rule == "dempster" else defaultdict(Decimal)
        for one in self.statements if self.rule != "dempster" else ():
            for focal, mass in one.masses.items() if one.weight else ():
                masses[focal] += one.weight * mass
        whole = sum(masses.values(), ZERO)
        return {focal: mass / whole for focal, mass in masses.items()}

    @property
    def span(self) -> Interval:
        found = self.focal_elements or [focal for one in self.statements for focal in one.masses]
        return Interval(min(focal.lower for focal in found), max(focal.upper for focal in found))

    @property
    def checked_span(self) -> Interval:
        return replace(self, rule="mixture").span

    @property
    def middle(self) -> Decimal:
        first = self.span.lower  # offsets keep the digits of a number near 1
        return first + sum(
            (mass * (f.lower + f.upper - 2 * first) / 2 for f, mass in self.focal_elements.items()),
            ZERO,
        )

    @property
    def deviation(self) -> float:
        offsets = (
            ((f.lower + f.upper) / 2 - self.middle, mass) for f, mass in self.focal_elements.items()
        )
        return float(sum((mass * offset**2 for offset, mass in offsets), ZERO).sqrt())

    def scaled(self, factor: Decimal) -> Evidence:
        def scale(masses: Masses) -> Masses:
            return {
                Interval(times(f.lower, factor), times(f.upper, factor)): mass
                for f, mass in masses.items()
            }

        return replace(
            self,
            statements=tuple(one._replace(masses=scale(one.masses)) for one in self.statements),
        )

    def __str__(self) -> str:
        def written(one: Statement) -> str:
            name = "".join(
                character if character not in ":;*()[]{}" else " " for character in one.source
            )
            rows = ", ".join(
                f"[{show(f.lower)}, {show(f.upper)}, {show(mass)}]"
                for f, mass in one.masses.items()
            )
            return f"{name}{'' if one.weight == 1 else f' * {show(one.weight)}'}: {rows}"

        return f"{self.rule or 'evidence'}({'; '.join(map(written, self.statements))})"
