"""Values from test reports. Tests are no operational profile, so they never mix with traces."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from umlrel.estimation.drawn.matching import COMPONENT_KINDS, ComponentNames
from umlrel.estimation.drawn.steps import read_drawing
from umlrel.estimation.fitting.proportions import LEVEL, clopper_pearson, success_among_parts
from umlrel.estimation.spans import TestCount
from umlrel.estimation.writing.outline import Noted, Value, comment_line, section
from umlrel.estimation.writing.values import SIGNATURE
from umlrel.model.design import Model
from umlrel.model.elements import Element
from umlrel.model.version import PARAMETER_FORMAT
from umlrel.parameters.names import Names
from umlrel.results.estimates import ComponentEstimate, Estimated
from umlrel.studies.estimate.renaming import Renaming

_TEST_AFFIX = re.compile(r"^[Tt]ests?_?(?=.)|(?<=.)_?([Tt]ests?|TestCase|[Ss]pec|IT)$")


def estimates_from_tests(
    counts: Iterable[TestCount], renaming: Renaming, model: Model | None
) -> tuple[ComponentEstimate, ...]:
    """One for each component that tests belong to, and for each class that belongs to none."""
    finder = _ComponentFinder(model) if model else None
    pooled: dict[str, TestCount] = {}
    in_model = set()
    for count in counts:
        name = renaming.component(count.name)
        if finder and (key := finder.key(name)):
            name = key
            in_model.add(key)
        pooled[name] = pooled[name].plus(count) if name in pooled else count

    estimates = []
    for name, count in sorted(pooled.items()):
        component = name if name in in_model else None
        found = ComponentEstimate(
            name, count.attempts, count.failures, _reliability(count), 0, "tests", component
        )
        estimates.append(found)
    return tuple(estimates)


def _reliability(count: TestCount) -> Estimated | None:
    if not count.attempts:
        return None
    success = 1 - count.failures / count.attempts
    return Estimated(success, *clopper_pearson(success, count.attempts, LEVEL))


class _ComponentFinder:
    def __init__(self, model: Model) -> None:
        drawings = [read_drawing(model, scenario) for scenario in model.scenarios]
        self._components = ComponentNames(model, drawings)
        self._names = Names(model.elements)

    def key(self, test_name: str) -> str | None:
        """By the whole name, else by its class without "Test", else by the nearest package."""
        parts = re.split(r"::|[./\\]", test_name)
        for name in (test_name, *(_TEST_AFFIX.sub("", part) for part in reversed(parts))):
            candidates: set[Element] = self._components.candidates(name)
            if len(candidates) == 1:
                return self._names.unique(next(iter(candidates)), COMPONENT_KINDS)
        return None


def parameter_file_from_tests(estimates: Iterable[ComponentEstimate], has_model: bool) -> str:
    usable = []
    for estimate in estimates:
        if estimate.reliability and (estimate.component or not has_model):
            usable.append(estimate)
    attempts = sum(estimate.executions for estimate in usable)
    lines = [
        f"{SIGNATURE} from {attempts:,} attempts of tests.",
        comment_line("Tests do not use a component as its users do. Prefer values from traces."),
        f"format_version: {PARAMETER_FORMAT}",
    ]
    lines += section("components", _values(usable), "The chance that one attempt of a test passes.")
    return "\n".join(lines) + "\n"


def _values(estimates: list[ComponentEstimate]) -> Mapping[str, Value]:
    values = {}
    for found in estimates:
        failure_share = found.failures / found.executions
        success = success_among_parts(failure_share, found.executions, len(estimates))
        values[found.name] = Noted(success, f"{found.failures:,} of {found.executions:,} failed")
    return values
