"""What an analysis over time returns."""

from __future__ import annotations

from dataclasses import field
from typing import Literal, get_args

from umlrel.model.diagnostics import Diagnostic, Location
from umlrel.model.records import dataclass
from umlrel.results.analysis import Bounds, Failure, Sampling
from umlrel.results.sil import SilBand, sil_band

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
#: What 1 minus each probability is called.
COMPLEMENTS = {
    "reliability": "failure_probability",
    "availability": "unavailability",
    "point_availability": "point_unavailability",
    "mean_availability": "mean_unavailability",
}
#: The figures that go with a time.
TIMED = (*AT_A_TIME, *(COMPLEMENTS[measure] for measure in AT_A_TIME))
#: The steps of a curve that is drawn.
SMOOTH_STEPS = 120
#: The fields of a result that hold figures, in the order in which they are shown.
FIGURES = (
    *("pfd_avg", "reliability", "mttf_hours", "availability"),
    *("downtime_hours_per_year", "failure_frequency_per_hour"),
    *("point_availability", "mean_availability"),
)

#: A year has 365 days, as the unit `yr` has.
HOURS_PER_YEAR = 8760
#: Stands for the end of a range that has none, since JSON has no infinity.
UNBOUNDED = 1e300


def mean_key(figure: str) -> str:
    """The key of a figure's expectation. Those that `analyze` has too are named as there."""
    shared = {"reliability": "mean", "failure_probability": "mean_failure_probability"}
    return shared.get(figure, f"expected_{figure}")


def credible_key(figure: str) -> str:
    return "credible" if figure == "reliability" else f"credible_{figure}"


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

    @property
    def figures(self) -> dict[str, Figure | None]:
        """By their keys in JSON, each before its complement."""
        return _with_complements(self, AT_A_TIME)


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
    #: With distributions: the probability with which a figure's `assured` ends hold.
    confidence: float | None = None
    sampling: Sampling | None = None
    #: The number of states of the largest chain that was solved; 0 if closed forms sufficed.
    states: int = 0
    #: Whether it is a state machine with rates, and not a structure of parts.
    has_rates: bool = False
    location: Location = field(default=Location(), compare=False)
    #: What was assumed, doubted or refused in this scenario.
    diagnostics: tuple[Diagnostic, ...] = field(default=(), compare=False, repr=False)

    @property
    def figures(self) -> dict[str, Figure | None]:
        """By their keys in JSON, each before its complement."""
        return _with_complements(self, FIGURES)

    @property
    def assumptions(self) -> int:
        """How many assumptions the figures rest on."""
        return sum(note.severity == "assumption" for note in self.diagnostics)

    @property
    def sil(self) -> SilBand | None:
        """The band of the PFDavg, which alone is no certification."""
        if self.pfd_avg is None:
            return None
        return sil_band(self.pfd_avg.assured or self.pfd_avg)


def _with_complements(
    holder: CurvePoint | LifetimeResult, names: tuple[str, ...]
) -> dict[str, Figure | None]:
    figures = {}
    for name in names:
        figure: Figure | None = getattr(holder, name)
        figures[name] = figure
        if name in COMPLEMENTS:
            figures[COMPLEMENTS[name]] = figure.complement if figure else None
    return figures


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
