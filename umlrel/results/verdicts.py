"""What a check returns: each scenario's requirements, and whether they are met."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Literal, get_args

from umlrel.model.diagnostics import Diagnostic, Location
from umlrel.model.records import dataclass
from umlrel.results.analysis import Analysis, Bounds, Result

#: From best to worst. `assumed` is met, but only on assumptions that are not allowed.
Status = Literal["unchecked", "passed", "assumed", "undecided", "failed", "error"]
STATUSES: tuple[Status, ...] = get_args(Status)
UNMET: tuple[Status, ...] = ("assumed", "undecided", "failed")


def worst(statuses: Iterable[Status]) -> Status:
    return max(statuses, key=STATUSES.index, default="unchecked")


@dataclass(frozen=True)
class Requirement:
    """One limit, and whether a result keeps to it."""

    #: min_reliability, min_belief, one of `LIMITS_OVER_TIME`, max_cost, max_weight or baseline.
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
    """One scenario by all methods; a model's totals; or, with no scenario, an unusable file."""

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
        if not self.title:
            title = self.results[0].title if self.results else self.scenario
            object.__setattr__(self, "title", title)

    @property
    def status(self) -> Status:
        if any(diagnostic.severity == "error" for diagnostic in self.diagnostics):
            return "error"
        status = worst(requirement.status for requirement in self.requirements)
        if status == "passed" and self.diagnostics:
            return "assumed"
        return status

    @property
    def reasons(self) -> list[str]:
        """Why it does not pass."""
        reasons = [one.message for one in self.requirements if one.status != "passed"]
        if self.status in ("assumed", "error"):
            reasons += [str(diagnostic) for diagnostic in self.diagnostics]
        return reasons


@dataclass(frozen=True)
class Check(Analysis):
    """The verdicts on all that was checked."""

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
    return (*_solved_cases(analysis), *_failed_cases(analysis), *_file_cases(analysis))


def _solved_cases(analysis: Analysis) -> Iterator[Case]:
    by_scenario: dict[tuple[str, str, Location], list[Result]] = {}
    for result in analysis.results:
        key = (result.model, result.scenario, result.location)
        by_scenario.setdefault(key, []).append(result)
    for (model, scenario, location), results in by_scenario.items():
        yield Case(model, scenario, location, results=tuple(results))


def _failed_cases(analysis: Analysis) -> Iterator[Case]:
    for failure in analysis.failures:
        yield Case(
            failure.model,
            failure.scenario,
            failure.location,
            diagnostics=failure.diagnostics,
            title=failure.title,
        )


def _file_cases(analysis: Analysis) -> Iterator[Case]:
    """One for each file with errors that belong to no scenario."""
    of_scenarios: set[Diagnostic] = set()
    for failure in analysis.failures:
        of_scenarios.update(failure.diagnostics)
    by_file: dict[str, list[Diagnostic]] = {}
    for diagnostic in analysis.diagnostics:
        if diagnostic.severity == "error" and diagnostic not in of_scenarios:
            by_file.setdefault(diagnostic.location.file, []).append(diagnostic)
    for file, errors in by_file.items():
        yield Case(file, "", errors[0].location, diagnostics=tuple(errors))
