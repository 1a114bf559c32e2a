"""What `estimate` found. The fields are the keys of its JSON summary."""

from __future__ import annotations

from dataclasses import field
from typing import Literal

from umlrel.model.diagnostics import Diagnostic
from umlrel.model.records import dataclass


@dataclass(frozen=True)
class Estimated:
    """A proportion with its 95% confidence interval."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class DataSummary:
    """Plain counts of what was read, with no weights. Duplicates are in no other figure."""

    files: int = 0
    traces: int = 0
    spans: int = 0
    services: int = 0
    #: Those with an error status, whether or not they count as failures.
    error_spans: int = 0
    failed_root_spans: int = 0
    duplicates: int = 0
    #: Spans whose parent is not in the data.
    orphans: int = 0
    rootless_traces: int = 0
    #: Spans that are left out, since their parents lead in a circle.
    circular_spans: int = 0
    #: Traces that record a sampling rate below 1.
    weighted_traces: int = 0
    #: The first and the last start of a span, in ISO 8601; None if the data has no times.
    start: str | None = None
    end: str | None = None


@dataclass(frozen=True)
class ComponentEstimate:
    name: str
    executions: int
    #: Its own: those that no failed call explains.
    failures: int
    #: None where the data cannot say.
    reliability: Estimated | None
    #: Executions that refused a bad request. They are no failures.
    rejections: int = 0
    source: Literal["traces", "tests"] = "traces"
    #: What it is in the model that was given, if anything.
    component: str | None = None


@dataclass(frozen=True)
class ConnectorEstimate:
    source: str
    target: str
    calls: int
    failures: int
    reliability: Estimated


@dataclass(frozen=True)
class Attempt:
    calls: int
    failures: int


@dataclass(frozen=True)
class Recovery:
    """What an operation does when one of its calls fails."""

    caller: str
    callee: str
    #: First attempts, second ones, and so on.
    attempts: tuple[Attempt, ...]
    fallback: str | None
    #: The calls that failed for good, and those of them that the caller survived.
    failures: int
    survived: int


@dataclass(frozen=True)
class ScenarioEstimate:
    name: str
    #: These three are of the whole period.
    requests: int
    failures: int | None
    rejections: int | None
    #: The share of successes in the later half, and what a fit to the earlier half expects.
    observed: float | None
    predicted: float | None
    #: Whether the two differ by more than chance explains.
    disagrees: bool = False
    share: float | None = None
    #: Where it arrives.
    service: str | None = None
    #: What it is in the model that was given, if anything.
    scenario: str | None = None


DriftKind = Literal["component", "scenario", "call", "branch"]


@dataclass(frozen=True)
class Drift:
    """A difference between the model and what ran."""

    kind: DriftKind
    name: str
    #: A name on the other side that may be meant. It was not used.
    suggestion: str | None = None
    #: For a call that ran more or less often than it is drawn: both figures.
    detail: str = ""


@dataclass(frozen=True)
class Estimate:
    data: DataSummary
    #: From the traces; without any, from the test reports.
    components: tuple[ComponentEstimate, ...]
    #: The text model or parameter file.
    text: str = field(repr=False)
    product: Literal["text model", "parameter file"]
    entries: tuple[str, ...] = ()
    connectors: tuple[ConnectorEstimate, ...] = ()
    recoveries: tuple[Recovery, ...] = ()
    scenarios: tuple[ScenarioEstimate, ...] = ()
    #: The flows that messages start. They are no part of `system`.
    background: tuple[ScenarioEstimate, ...] = ()
    system: ScenarioEstimate = ScenarioEstimate("System", 0, None, None, None, None)
    #: False if there was too little data to halve, so that both figures are of the whole period.
    held_out: bool = False
    tests: tuple[ComponentEstimate, ...] = ()
    never_ran: tuple[Drift, ...] = ()
    not_drawn: tuple[Drift, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()

    @property
    def ok(self) -> bool:
        return not any(diagnostic.severity == "error" for diagnostic in self.diagnostics)
