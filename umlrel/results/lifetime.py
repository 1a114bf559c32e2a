"""What an analysis over time returns."""

from __future__ import annotations

from dataclasses import field
from typing import Literal, get_args

from umlrel.model.diagnostics import Diagnostic, Location
from umlrel.model.records import dataclass
from umlrel.results.analysis import Bounds, Failure, Sampling

Measure = Literal[
    "reliability",
    "point_availability",
    "mean_availability",
    "availability",
    "mttf",
    "failure_frequency",
]
MEASURES: tuple[Measure, ...] = get_args(Measure)
#: The measures that are taken at a time, or up to it.
AT_A_TIME: tuple[Measure, ...] = ("reliability", "point_availability", "mean_availability")

#: A year has 365 days, as the unit `yr` has.
HOURS_PER_YEAR = 8760
#: Stands for the end of a range that has none, since JSON has no infinity.
UNBOUNDED = 1e300


@dataclass(frozen=True)
class Mass:
    """One focal element of a figure."""

    lower: float
    upper: float
    mass: float


@dataclass(frozen=True)
class Figure(Bounds):
    """The envelope of one measure, with what evidence and distributions say beyond that."""

    #: For a probability, 1 minus it, with the digits that a figure near 1 cannot hold.
    complement: Figure | None = None
    #: The bounds hold, but may be wider than the true range.
    outer: bool = False
    #: With distributions: the expectation, whose ends differ only with intervals or evidence.
    mean: Bounds | None = None
    #: With distributions: the central range whose probability is the result's `credible_level`.
    credible: Bounds | None = None
    #: With distributions: each end holds with the probability that a requirement asks for.
    assured: Bounds | None = field(default=None, compare=False, repr=False)
    #: With evidence or distributions. Neighbours are joined where there are too many to list.
    focal_elements: tuple[Mass, ...] = field(default=(), repr=False)

    @property
    def headline(self) -> Bounds:
        """What people see: the mean if there is one, else the envelope."""
        return self.mean or Bounds(self.lower, self.upper)


@dataclass(frozen=True)
class CurvePoint:
    """The figures at one time."""

    time_hours: float
    reliability: Figure | None
    point_availability: Figure | None
    mean_availability: Figure | None


@dataclass(frozen=True)
class LifetimeResult:
    """One scenario over time. A figure that does not apply, or was refused, is None."""

    model: str
    scenario: str
    id: str
    kind: str
    qualified_name: str
    #: The name, with as many owners as tell it from the model's other scenarios.
    title: str
    mission_time_hours: float | None = None
    #: No failure of the system up to the mission time, with repair of parts while it is up.
    reliability: Figure | None = None
    mttf_hours: Figure | None = None
    #: In the long run.
    availability: Figure | None = None
    point_availability: Figure | None = None
    mean_availability: Figure | None = None
    failure_frequency_per_hour: Figure | None = None
    downtime_hours_per_year: Figure | None = None
    #: With proof tests, 1 minus the availability.
    pfd_avg: Figure | None = None
    curve: tuple[CurvePoint, ...] = ()
    #: Belief and plausibility are those of "reliability is at least the threshold".
    threshold: float | None = None
    belief: float | None = None
    plausibility: float | None = None
    credible_level: float | None = None
    sampling: Sampling | None = None
    #: The number of states of the largest chain that was solved; 0 if closed forms sufficed.
    states: int = 0
    location: Location = field(default=Location(), compare=False)
    #: What was assumed, doubted or refused in this scenario.
    diagnostics: tuple[Diagnostic, ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True)
class Lifetime:
    """The results over time, and everything that was refused, doubted or assumed on the way."""

    results: tuple[LifetimeResult, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    failures: tuple[Failure, ...] = ()

    @property
    def ok(self) -> bool:
        """False if there was an error, in which case some figures or results are missing."""
        return not any(diagnostic.severity == "error" for diagnostic in self.diagnostics)
