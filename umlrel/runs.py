"""One run of the analyses over loaded models: which scenarios, by which methods."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypedDict

from umlrel import plugins
from umlrel.analyses.reliability import assess, reliability_bounds
from umlrel.analyses.system import system_method, system_scenario
from umlrel.binding import Binder
from umlrel.inputs import Quantity, as_text, several
from umlrel.model.design import SYSTEM, BoundScenario, Model, Scenario
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError, error
from umlrel.model.elements import Element
from umlrel.model.expressions import ONE, Parameter, Variable, span, walk
from umlrel.model.quantities import LIFETIME, in_standard_unit
from umlrel.model.results import Analysis, Result
from umlrel.model.settings import Settings
from umlrel.parameters.entries import parameter
from umlrel.parameters.names import Names
from umlrel.solve.errors import UnsolvableError


class RunOptions(TypedDict, total=False):
    #: For every step that has no value.
    default_reliability: Quantity | None
    #: For parts that have a lifetime, such as "24 h".
    mission_time: Quantity | None
    #: Names or ids; by default all.
    scenarios: str | Sequence[str]
    #: By default `cheung`.
    methods: str | Sequence[str]


class Run:
    def __init__(self, options: RunOptions) -> None:
        self._methods = {name: plugins.method(name) for name in several(options.get("methods")) or ["cheung"]}
        self._wanted: list[str] = several(options.get("scenarios"))
        self._settings = Settings(
            _option("--default-reliability", "reliability", options.get("default_reliability")),
            _option("--mission-time", "mission_time", options.get("mission_time")),
        )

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
        time = Parameter("the mission", "mission_time", ONE, Location(), "h")
        survival = binder.with_settings(replace(self._settings, mission_time=time, view="survival"))
        steady = binder.with_settings(replace(self._settings, view="steady"))
        bound: dict[Scenario, BoundScenario] = {}
        results: dict[Scenario, list[Result]] = {}
        failed: list[Location] = []
        for scenario in filter(chosen.__contains__, model.scenarios):
            with _reporting(scenario.element, log):
                bound[scenario] = binder.bind(scenario)
                log.extend(bound[scenario].diagnostics)
                found = [assess(model.file, bound[scenario], *method, log) for method in self._methods.items()]
                if any(parameter.quantity in LIFETIME for parameter in bound[scenario].parameters):
                    found = self._with_lifetimes(found, scenario, survival, steady, time)
                results[scenario] = found
            if scenario not in results:
                failed.append(scenario.element.location)
        system: list[Result] = []
        if not self._wanted:
            with _reporting(SYSTEM, log):
                system = self._system(model, binder, bound, results, log)
            if not failed:
                binder.warn_of_unused_values(log)
        flat = tuple(result for found in results.values() for result in found)
        return Analysis(flat, tuple(log), tuple(failed), tuple(system))

    def _with_lifetimes(
        self, results: list[Result], scenario: Scenario, survival: Binder, steady: Binder, time: Parameter
    ) -> list[Result]:
        from umlrel.analyses.lifetime import mean_time_to_failure

        unrepaired = survival.bind(scenario)
        try:
            repaired = steady.bind(scenario)
        except UmlrelError as problem:
            if any(diagnostic.code != "mission-time-missing" for diagnostic in problem.diagnostics):
                raise
            repaired = None  # some part is never repaired
        time = next((p for p in unrepaired.parameters if p.quantity == time.quantity), time)
        return [
            replace(
                result,
                mttf=mean_time_to_failure(unrepaired, method, time),
                availability=reliability_bounds(repaired, method)[0] if repaired else None,
            )
            for result, method in zip(results, self._methods.values(), strict=True)
        ]

    def _system(
        self,
        model: Model,
        binder: Binder,
        bound: dict[Scenario, BoundScenario],
        results: dict[Scenario, list[Result]],
        log: Log,
    ) -> list[Result]:
        """The system's results. The scenarios' results gain their shares."""
        own_log = Log()
        scenarios, shares = binder.shares(own_log) or ([], None)
        log.extend(own_log)
        if shares is None or any(scenario not in results for scenario in scenarios):
            return []
        for scenario, weight in zip(scenarios, shares.weights, strict=True):
            share = span(weight)
            results[scenario] = [replace(r, share=float((share.lower + share.upper) / 2)) for r in results[scenario]]
        members = [bound[scenario] for scenario in scenarios]
        whole = system_scenario(members, shares)
        whole = replace(whole, diagnostics=(*whole.diagnostics, *own_log))
        return [
            assess(model.file, whole, name, system_method(members, shares, method), log)
            for name, method in self._methods.items()
        ]


@contextmanager
def _reporting(element: Element, log: Log) -> Iterator[None]:
    """Logs what goes wrong with one scenario, so that the others still get their results."""
    try:
        yield
    except UmlrelError as problem:
        log.extend(problem.diagnostics)
    except UnsolvableError as problem:
        message = f"cannot solve '{element.name}': {problem}"
        log.extend([Diagnostic("error", "unsolvable", message, element.location, "simplify or split that part")])


def _option(flag: str, quantity: str, given: Quantity | None) -> Parameter | None:
    if given is None:
        return None
    made = parameter(flag, quantity, as_text(given), Location(flag))
    if any(isinstance(part, Variable) for part in walk(made)):
        raise error("value-unreadable", "a variable cannot be used here", Location(flag), "give a number")
    return in_standard_unit(made)
