"""What comparing designs and choosing redundancy return."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import Literal

from umlrel.model.design import Model
from umlrel.model.diagnostics import Diagnostic
from umlrel.model.records import dataclass
from umlrel.results.analysis import Analysis, Bounds, Credible, Result


@dataclass(frozen=True)
class Design:
    """One choice of replicas and alternatives, by component.

    Uncertain costs and weights count at their most.
    """

    replicas: Mapping[str, int]
    alternatives: Mapping[str, str]
    cost: float
    weight: float
    reliability: Bounds
    failure_probability: Bounds
    belief: float | None = None
    #: With distributions, as in a result.
    mean: Bounds | None = None
    mean_failure_probability: Bounds | None = None
    #: Only for the best design and the present one.
    credible: Credible | None = None
    #: Where replicas may differ: how many of each type every component has.
    mix: Mapping[str, Mapping[str, int]] | None = None
    #: Beside `mix`, for each component whose replicas do differ: the type of each, in order.
    replica_types: Mapping[str, tuple[str, ...]] | None = None

    @property
    def headline(self) -> Bounds:
        """The reliability that counts: the mean if there is one, else the envelope."""
        return self.mean or self.reliability

    @property
    def headline_failure_probability(self) -> Bounds:
        return self.mean_failure_probability or self.failure_probability


@dataclass(frozen=True)
class Optimum:
    model: str
    #: Of several scenarios, the weakest counts.
    scenarios: tuple[str, ...]
    method: str
    #: What was made best: the highest `reliability` (its lower bound) or `belief`, or the lowest
    #: `cost` or `weight`.
    objective: str
    threshold: float | None
    max_cost: float | None
    max_weight: float | None
    target: float | None
    #: The design as it was given.
    present: Design
    best: Design
    #: False if it is only the best that was found.
    optimal: bool
    #: Within the limits, the designs that no cheaper one matches, cheapest first. Without costs,
    #: weight stands in.
    pareto: tuple[Design, ...]
    pareto_complete: bool
    diagnostics: tuple[Diagnostic, ...]
    #: The model with the best design laid over it.
    chosen: Model = field(compare=False, repr=False)


@dataclass(frozen=True)
class Reason:
    """One difference between two designs, and what it alone does to the lower bound."""

    name: str
    description: str
    #: The change of the reliability.
    effect: float


Verdict = Literal["better", "worse", "same", "undecided"]


@dataclass(frozen=True)
class Change:
    """One scenario by one method, in one design against the first."""

    design: str
    scenario: str
    method: str
    verdict: Verdict
    before: Result
    after: Result
    #: How far each bound moves; with distributions, each end of the mean.
    reliability: Bounds
    belief: float | None
    #: Largest first. They add up to the change of the lower bound.
    reasons: tuple[Reason, ...]
    #: If the verdict is `undecided` because one figure leaves something out, what that is.
    withheld: str = ""


@dataclass(frozen=True)
class Candidate:
    name: str
    analysis: Analysis
    cost: Bounds | None
    weight: Bounds | None
    #: How far each bound is from that of the first design.
    cost_change: Bounds | None
    weight_change: Bounds | None


@dataclass(frozen=True)
class Comparison:
    designs: tuple[Candidate, ...]
    changes: tuple[Change, ...]
    diagnostics: tuple[Diagnostic, ...]
