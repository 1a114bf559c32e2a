"""What an analysis returns."""

from __future__ import annotations

from dataclasses import dataclass, field

from umlrel.model.diagnostics import Diagnostic, Location


@dataclass(frozen=True)
class Bounds:
    """The least and the greatest value of a figure. A point value has equal bounds."""

    lower: float
    upper: float


@dataclass(frozen=True)
class Contribution:
    """The probability that a run fails at one component or connector, in the worst case."""

    kind: str
    name: str
    failure_probability: float


@dataclass(frozen=True)
class Result:
    """One scenario by one method."""

    model: str
    scenario: str
    id: str
    kind: str
    method: str
    reliability: Bounds
    failure_probability: Bounds
    #: Largest first. They add up to the upper failure probability.
    contributions: tuple[Contribution, ...] = ()
    #: How many assumptions the figure rests on.
    assumptions: int = 0
    #: False if no step has a value, so that the figure comes from defaults alone.
    has_values: bool = True
    location: Location = field(default=Location(), compare=False)


@dataclass(frozen=True)
class Analysis:
    """The results of a run, and everything that was refused, doubted or assumed on the way."""

    results: tuple[Result, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    #: The scenarios that could not be analysed.
    failed: tuple[Location, ...] = ()

    @property
    def ok(self) -> bool:
        """False if there was an error, in which case some scenarios may have no result."""
        return not any(diagnostic.severity == "error" for diagnostic in self.diagnostics)

    def __add__(self, other: Analysis) -> Analysis:
        return Analysis(self.results + other.results, self.diagnostics + other.diagnostics, self.failed + other.failed)
