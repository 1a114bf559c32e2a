"""One run of the analyses over loaded models: which scenarios, by which methods."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace
from decimal import Decimal
from typing import TypedDict, cast, get_args

from umlrel import plugins
from umlrel.analyses.reliability import assess, availability, expected_availability
from umlrel.analyses.system import system_method, system_scenario
from umlrel.binding import Binder
from umlrel.engine.evaluator import Method
from umlrel.engine.nominal import nominal_values
from umlrel.engine.numbers import Numbers
from umlrel.model.design import SYSTEM, BoundScenario, Model, Scenario
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError, error
from umlrel.model.elements import Element
from umlrel.model.settings import Combination, Progress, Settings, UnknownBranches, no_progress
from umlrel.model.titles import titles
from umlrel.model.values.expressions import ONE, Parameter, Variable, walk
from umlrel.model.values.quantities import LIFETIME, in_standard_unit
from umlrel.model.values.units import MODEL_TIME
from umlrel.parameters.entries import parameter
from umlrel.parameters.names import Names
from umlrel.results.analysis import Analysis, Failure, Result, Sensitivity, merged
from umlrel.runs.inputs import Quantity, as_text, several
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
    #: Adds the belief and plausibility that reliability is at least this.
    threshold: float | Decimal | str | None
    #: Whether branches without a probability are equally likely, or give the best and the worst case.
    unknown_branches: UnknownBranches
    #: The rule for evidence that names none.
    combine: Combination
    #: For distributions, and for evidence with too many combinations.
    samples: int
    seed: int
    #: With distributions: how probable it must be that a requirement holds, or that it is missed.
    confidence: float
    #: The probability of the central range that is given with a mean.
    credible: float
    progress: Progress


class Run:
    def __init__(self, options: RunOptions) -> None:
        self._methods = {
            name: plugins.method(name) for name in several(options.get("methods")) or ["cheung"]
        }
        self._wanted: list[str] = several(options.get("scenarios"))
        self.settings = _settings(options)

    def without_details(self) -> Run:
        """The same run, giving the bare figures and no progress."""
        bare = copy(self)
        bare.settings = replace(self.settings, details=False, progress=no_progress)
        return bare

    def bounds_only(self) -> Run:
        other = self.without_details()
        other.settings = replace(other.settings, evidence=False)
        return other

    def with_draws(self, samples: int, seed: int, stratified: bool) -> Run:
        other = self.without_details()
        other.settings = replace(other.settings, samples=samples, seed=seed, stratified=stratified)
        return other

    def unused_values(self, model: Model) -> list[Diagnostic]:
        """The warnings about values that no scenario uses, whichever scenarios were chosen."""
        binder, log = Binder(model, self.settings), Log()
        steady = binder.with_settings(replace(self.settings, view="steady"))
        for scenario in model.scenarios:
            with suppress(UmlrelError):  # what a broken scenario cannot use is unused
                bound = binder.bind(scenario)
                if any(parameter.quantity in LIFETIME for parameter in bound.parameters):
                    steady.bind(scenario)
        binder.warn_of_unused_values(log)
        return list(log)

    def at_threshold(self, threshold: Parameter) -> Run:
        other = self.without_details()
        other.settings = replace(other.settings, threshold=threshold)
        return other

    def sensitivity(self, model: Model) -> Sensitivity:
        from umlrel.analyses.sensitivity import sensitivity

        log = Log(model.diagnostics)
        found = []
        for scenario, methods in self.bound(model, log):
            with _reporting(scenario.scenario.element, log):
                found += [
                    sensitivity(model.file, scenario, *method, self.settings, log)
                    for method in methods.items()
                ]
        return Sensitivity(tuple(found), tuple(log))

    def bound(self, model: Model, log: Log) -> list[tuple[BoundScenario, dict[str, Method]]]:
        """The chosen scenarios that can be bound, and then the system, each with the methods to use."""
        if any(diagnostic.severity == "error" for diagnostic in model.diagnostics):
            return []
        binder, chosen = Binder(model, self.settings), self._select([model])
        bound = {}
        for scenario in filter(chosen.__contains__, model.scenarios):
            with _reporting(scenario.element, log):
                bound[scenario] = binder.bind(scenario)
                log.extend(bound[scenario].diagnostics)
        found = [(scenario, self._methods) for scenario in bound.values()]
        with _reporting(SYSTEM, log):
            if system := None if self._wanted else self._system(binder, bound, log):
                found.append(system[:2])
        return found

    def analyze(self, models: Sequence[Model]) -> Analysis:
        chosen = self._select(models)
        return merged(self._analyze(model, chosen) for model in models)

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
        if any(
            diagnostic.severity == "error" for diagnostic in log
        ):  # no telling which scenario it spoils
            return Analysis(diagnostics=tuple(log))
        binder = Binder(model, self.settings)
        time = Parameter("the mission", "mission_time", ONE, Location(), "h")
        survival = binder.with_settings(replace(self.settings, mission_time=time, view="survival"))
        steady = binder.with_settings(replace(self.settings, view="steady"))
        # An MTTF in hours would be a guess where the model's times have no unit.
        timed = self.settings.details and all(
            value.unit != MODEL_TIME for value in model.values.values()
        )
        bound: dict[Scenario, BoundScenario] = {}
        results: dict[Scenario, list[Result]] = {}
        failed: list[Failure] = []
        title_of = titles(scenario.element for scenario in model.scenarios)
        for scenario in filter(chosen.__contains__, model.scenarios):
            with _reporting(scenario.element, problems := Log()):
                bound[scenario] = binder.bind(scenario)
                log.extend(bound[scenario].diagnostics)
                threshold = self.settings.threshold or binder.value(scenario.element, "threshold")
                settings = replace(self.settings, threshold=threshold)
                found = [
                    assess(model.file, bound[scenario], *pair, settings, log)
                    for pair in self._methods.items()
                ]
                if timed and any(
                    parameter.quantity in LIFETIME for parameter in bound[scenario].parameters
                ):
                    found = self._with_lifetimes(found, scenario, survival, steady, time, log)
                elsewhere = 0 if found[0].has_values else binder.count_of_values()
                title = title_of[scenario.element]
                results[scenario] = [
                    replace(r, title=title, values_elsewhere=elsewhere) for r in found
                ]
            log.extend(problems)
            if errors := tuple(problem for problem in problems if problem.severity == "error"):
                failed.append(
                    Failure(
                        model.file,
                        scenario.name,
                        scenario.element.location,
                        errors,
                        title_of[scenario.element],
                    )
                )
        system: list[Result] = []
        with _reporting(SYSTEM, log):
            if (
                whole := None
                if self._wanted
                else self._system(binder, {s: bound[s] for s in results}, log)
            ):
                for scenario, share in whole[2].items():
                    results[scenario] = [
                        replace(result, share=share) for result in results[scenario]
                    ]
                system = [
                    assess(model.file, whole[0], *method, self.settings, log)
                    for method in whole[1].items()
                ]
        totals = None
        with _reporting(SYSTEM, log):
            totals = binder.totals(log)
        if not (self._wanted or failed) and self.settings.details:
            binder.warn_of_unused_values(log)
        flat = tuple(result for found in results.values() for result in found)
        return Analysis(flat, tuple(log), tuple(failed), tuple(system), (totals,) if totals else ())

    def _with_lifetimes(
        self,
        results: list[Result],
        scenario: Scenario,
        survival: Binder,
        steady: Binder,
        time: Parameter,
        log: Log,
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
                mttf=mean_time_to_failure(unrepaired, method, time, log),
                availability=availability(repaired, method, log) if repaired else None,
                expected_availability=expected_availability(repaired, method, self.settings)
                if repaired
                else None,
            )
            for result, method in zip(results, self._methods.values(), strict=True)
        ]

    def _system(
        self, binder: Binder, bound: dict[Scenario, BoundScenario], log: Log
    ) -> tuple[BoundScenario, dict[str, Method], dict[Scenario, float]] | None:
        """The system as a scenario, its methods, and each member's share."""
        own_log = Log()
        scenarios, shares = binder.shares(own_log) or ([], None)
        log.extend(own_log)
        if shares is None or any(scenario not in bound for scenario in scenarios):
            return None
        members = [bound[scenario] for scenario in scenarios]
        whole = system_scenario(members, shares)
        methods = {
            name: system_method(members, shares, method) for name, method in self._methods.items()
        }
        nominal = Numbers(pinned=nominal_values(whole.groups[-1].values()))
        weights = {
            s: cast(float, nominal[weight].value)
            for s, weight in zip(scenarios, shares.weights, strict=True)
        }
        return replace(whole, diagnostics=(*whole.diagnostics, *own_log)), methods, weights


@contextmanager
def _reporting(element: Element, log: Log) -> Iterator[None]:
    """Logs what goes wrong with one scenario, so that the others still get their results."""
    try:
        yield
    except UmlrelError as problem:
        log.extend(problem.diagnostics)
    except UnsolvableError as problem:
        message = f"cannot solve '{element.name}': {problem}"
        log.extend(
            [
                Diagnostic(
                    "error", "unsolvable", message, element.location, "simplify or split that part"
                )
            ]
        )


def _settings(options: RunOptions) -> Settings:
    settings = Settings(
        option("--default-reliability", "reliability", options.get("default_reliability")),
        option("--mission-time", "mission_time", options.get("mission_time")),
        option("--threshold", "reliability", options.get("threshold")),
        options.get("unknown_branches", Settings.unknown_branches),
        options.get("combine", Settings.combine),
        options.get("samples", Settings.samples),
        options.get("seed", Settings.seed),
        options.get("progress", no_progress),
        confidence=options.get("confidence", Settings.confidence),
        credible=options.get("credible", Settings.credible),
    )
    for flag, sound, hint in (
        (
            "--threshold",
            not (settings.threshold and settings.threshold.uncertain),
            "give one number",
        ),
        (
            "--unknown-branches",
            settings.unknown_branches in get_args(UnknownBranches),
            "use equal or bounds",
        ),
        ("--combine", settings.combine in get_args(Combination), "use mixture or dempster"),
        ("--samples", 100 <= settings.samples <= 10_000_000, "give from 100 to 10,000,000"),
        ("--seed", settings.seed >= 0, "give 0 or more"),
        ("--confidence", 0.5 < settings.confidence <= 1, "give more than 0.5, and at most 1"),
        ("--credible", 0 < settings.credible < 1, "give a number between 0 and 1"),
    ):
        if not sound:
            raise error("usage", "this value cannot be used", Location(flag), hint)
    return settings


def option(flag: str, quantity: str, given: Quantity | None) -> Parameter | None:
    if given is None:
        return None
    made = parameter(flag, quantity, as_text(given), Location(flag))
    if any(isinstance(part, Variable) for part in walk(made)):
        raise error(
            "value-unreadable", "a variable cannot be used here", Location(flag), "give a number"
        )
    return in_standard_unit(made)
