"""What a check returns: each scenario's requirements, and whether they are met."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

from umlrel.model.diagnostics import Diagnostic, Location
from umlrel.results.analysis import Analysis, Bounds, Result

#: From best to worst. `assumed` is met, but only on assumptions that are not allowed.
Status = Literal["unchecked", "passed", "assumed", "undecided", "failed", "error"]
STATUSES: tuple[Status, ...] = get_args(Status)
UNMET: tuple[Status, ...] = ("assumed", "undecided", "failed")


def worst(statuses: Iterable[Status]) -> Status:
    return max(statuses, key=STATUSES.index, default="unchecked")


@dataclass(frozen=True)
class Requirement:
    #: min_reliability, min_belief, max_cost, max_weight or baseline.
    kind: str
    limit: float
    value: Bounds
    status: Status
    message: str
    #: Where it was stated.
    source: Location
    method: str = ""


@dataclass(frozen=True)
class Case:
    """One scenario by all methods; or a model's totals; or, with no scenario, a file that could not be used."""

    model: str
    scenario: str
    location: Location
    requirements: tuple[Requirement, ...] = ()
    #: Its errors, or the assumptions that are not allowed.
    diagnostics: tuple[Diagnostic, ...] = ()
    results: tuple[Result, ...] = ()
    #: The scenario's name, with as many owners as tell it from the model's other scenarios.
    title: str = ""

    def __post_init__(self) -> None:
        known = self.results[0].title if self.results else self.scenario
        object.__setattr__(self, "title", self.title or known)

    @property
    def status(self) -> Status:
        if any(diagnostic.severity == "error" for diagnostic in self.diagnostics):
            return "error"
        status = worst(requirement.status for requirement in self.requirements)
        return "assumed" if status == "passed" and self.diagnostics else status

    @property
    def reasons(self) -> list[str]:
        """Why it does not pass."""
        found = [
            requirement.message
            for requirement in self.requirements
            if requirement.status != "passed"
        ]
        return found + [
            str(diagnostic)
            for diagnostic in self.diagnostics
            if self.status in ("assumed", "error")
        ]


@dataclass(frozen=True)
class Check(Analysis):
    cases: tuple[Case, ...] = ()

    @property
    def counts(self) -> dict[Status, int]:
        found = Counter(case.status for case in self.cases)
        return {status: found[status] for status in STATUSES}

    @property
    def passed(self) -> bool:
        """False too if there was nothing to check."""
        return self.ok and worst(case.status for case in self.cases) == "passed"


def cases_of(analysis: Analysis) -> tuple[Case, ...]:
    """A check's cases; or for a plain analysis, cases without requirements."""
    if isinstance(analysis, Check):
        return analysis.cases
    scenarios: dict[tuple[str, str, Location], list[Result]] = {}
    for result in analysis.results:
        scenarios.setdefault((result.model, result.scenario, result.location), []).append(result)
    cases = [Case(*key, results=tuple(results)) for key, results in scenarios.items()]
    cases += [
        Case(f.model, f.scenario, f.location, diagnostics=f.diagnostics, title=f.title)
        for f in analysis.failures
    ]
    placed = {diagnostic for failure in analysis.failures for diagnostic in failure.diagnostics}
    files: dict[str, list[Diagnostic]] = {}
    for problem in (d for d in analysis.diagnostics if d.severity == "error" and d not in placed):
        files.setdefault(problem.location.file, []).append(problem)
    return (
        *cases,
        *(
            Case(file, "", found[0].location, diagnostics=tuple(found))
            for file, found in files.items()
        ),
    )
