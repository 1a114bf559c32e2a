"""One run of the analyses over loaded models: which scenarios, by which methods."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypedDict

from umlrel import plugins
from umlrel.analyses.reliability import assess
from umlrel.binding import Binder
from umlrel.inputs import Quantity, as_text, several
from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.expressions import Parameter, Variable, walk
from umlrel.model.quantities import without_unit
from umlrel.model.results import Analysis, Result
from umlrel.model.settings import Settings
from umlrel.parameters.entries import parameter
from umlrel.parameters.names import Names


class RunOptions(TypedDict, total=False):
    #: For every step that has no value.
    default_reliability: Quantity | None
    #: Names or ids; by default all.
    scenarios: str | Sequence[str]
    #: By default `cheung`.
    methods: str | Sequence[str]


class Run:
    def __init__(self, options: RunOptions) -> None:
        self._methods = {name: plugins.method(name) for name in several(options.get("methods")) or ["cheung"]}
        self._wanted: list[str] = several(options.get("scenarios"))
        self._settings = Settings(_option("--default-reliability", "reliability", options.get("default_reliability")))

    def analyze(self, models: Sequence[Model]) -> Analysis:
        chosen = self._select(models)
        return sum((self._analyze(model, chosen) for model in models), Analysis())

    def _select(self, models: Sequence[Model]) -> set[Scenario]:
        scenarios = {scenario.element: scenario for model in models for scenario in model.scenarios}
        if not (self._wanted and scenarios):
            return set(scenarios.values())
        names = Names(scenarios)
        chosen: set[Scenario] = set()
        for name in self._wanted:
            if not (found := names.matches(name, ["scenario"])):
                names.find(name, ("scenario",), "scenario", Location(models[0].file))
            chosen.update(scenarios[element] for element in found)
        return chosen

    def _analyze(self, model: Model, chosen: set[Scenario]) -> Analysis:
        log = Log(model.diagnostics)
        if any(diagnostic.severity == "error" for diagnostic in log):  # no telling which scenario it spoils
            return Analysis(diagnostics=tuple(log))
        binder = Binder(model, self._settings)
        results: list[Result] = []
        failed: list[Location] = []
        for scenario in filter(chosen.__contains__, model.scenarios):
            try:
                bound = binder.bind(scenario)
                log.extend(bound.diagnostics)
                results.extend(assess(model.file, bound, name, method, log) for name, method in self._methods.items())
            except UmlrelError as problem:
                log.extend(problem.diagnostics)
                failed.append(scenario.element.location)
        if not failed and not self._wanted:
            binder.warn_of_unused_values(log)
        return Analysis(tuple(results), tuple(log), tuple(failed))


def _option(flag: str, quantity: str, given: Quantity | None) -> Parameter | None:
    if given is None:
        return None
    made = parameter(flag, quantity, as_text(given), Location(flag))
    if any(isinstance(part, Variable) for part in walk(made)):
        raise error("value-unreadable", "a variable cannot be used here", Location(flag), "give a number")
    return without_unit(made)
