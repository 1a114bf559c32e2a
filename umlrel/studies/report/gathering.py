"""Runs the analyses that a report shows."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal, TypeVar

from umlrel.analyses.sensitivity import sensitivity
from umlrel.engine.evaluator import Method
from umlrel.exports.dot import legend
from umlrel.exports.drawing import picture
from umlrel.model.design import BoundScenario, Model
from umlrel.model.diagnostics import Location, Log, UmlrelError
from umlrel.model.settings import Settings
from umlrel.model.values.quantities import LIMITS_OVER_TIME
from umlrel.parameters.inventory import take_inventory
from umlrel.pipeline.gate import Rules, limits_in
from umlrel.pipeline.requirements import Judge
from umlrel.results.analysis import Result
from umlrel.results.dossier import Chapter, Dossier
from umlrel.results.inventory import Inventory
from umlrel.results.lifetime import Lifetime
from umlrel.results.verdicts import Check
from umlrel.runs.inputs import as_source, as_text, several
from umlrel.runs.run import Run
from umlrel.studies.lifetime import excusing_machines, has_times

if TYPE_CHECKING:
    from umlrel.studies.report import ReportOptions

T = TypeVar("T")

_Drawn = Literal["cheung", "rbd"]

_DRAWINGS: dict[_Drawn, str] = {
    "cheung": "The Markov chain",
    "rbd": "The block diagram",
}
#: The options that a reader needs to know of, with the values that go without saying.
_SHOWN = {
    "scenarios": "",
    "min_reliability": "",
    **dict.fromkeys(LIMITS_OVER_TIME, ""),
    "threshold": "",
    "default_reliability": "",
    "mission_time": "",
    "repair": "False",
    "unknown_branches": Settings.unknown_branches,
    "combine": Settings.combine,
    "confidence": str(Settings.confidence),
    "message_prob": "auto",
    "probabilities_from": "",
    "reliabilities_from": "",
    "flowcharts": "False",
}


def gather(model: Model, options: ReportOptions, seconds: float = math.inf) -> Dossier:
    """Drawings and importance that are not made within `seconds` are left out, with a note."""
    deadline = time.monotonic() + seconds
    run = Run(options)
    rules = Rules(limits=limits_in(options))
    analysis = run.analyze([model])
    extras = _Extras(run.settings, deadline)
    over_time, gaps = extras.over_time(model, run)
    # With a requirement, it is for the judge to say whether a machine needs a run.
    if not (rules.limits or any(map(model.has_requirement, model.timed_machines))):
        analysis = excusing_machines(analysis, over_time.results)
    check = Judge(model, run, rules).check(analysis)
    return Dossier(
        check=check,
        chapters=tuple(_chapters(model, run, check, extras)),
        inventory=_inventory(model, run.settings),
        options=tuple(_options(options)),
        legend=legend(),
        over_time=over_time,
        over_time_gaps=tuple(gaps),
    )


def _chapters(model: Model, run: Run, check: Check, extras: _Extras) -> Iterator[Chapter]:
    by_scenario: dict[tuple[Location, str, str], list[Result]] = {}
    for result in (*check.results, *check.system):
        by_scenario.setdefault((result.location, result.scenario, result.kind), []).append(result)
    for bound, methods in run.bound(model, Log()):
        scenario = bound.scenario
        results = by_scenario.get((scenario.element.location, scenario.name, scenario.kind))
        if results:
            yield extras.chapter(bound, methods[results[0].method], tuple(results))


def _inventory(model: Model, settings: Settings) -> Inventory:
    """With the mission time that was used, where an option overrules the model's."""
    inventory = take_inventory(model)
    if settings.mission_time is None:
        return inventory
    slots = []
    for slot in inventory.slots:
        if (slot.section, slot.names) == ("system", ("mission_time",)):
            slot = replace(slot, values=(settings.mission_time,), missing=False)
        slots.append(slot)
    return replace(inventory, slots=tuple(slots))


def _options(options: ReportOptions) -> Iterator[tuple[str, str]]:
    if files := several(options.get("parameters")):
        yield "parameters", ", ".join(as_source(file).path for file in files)
    for name, default in _SHOWN.items():
        text = _shown(options.get(name))
        if text not in ("", default):
            yield name.replace("_", " "), text
    for name, value in (options.get("variables") or {}).items():
        yield f"${name}", as_text(value)


def _shown(given: object) -> str:
    if given is None:
        return ""
    if isinstance(given, list | tuple):
        return ", ".join(map(str, given))
    return str(given)


def _drawn_by(result: Result) -> list[_Drawn]:
    """The methods whose drawings suit a kind of scenario."""
    if result.kind == "system":
        return []
    if result.kind == "block diagram":
        return ["rbd"]
    return ["cheung", "rbd"]


class _Extras:
    """What explains a figure. None of it is worth losing the figures for."""

    def __init__(self, settings: Settings, deadline: float) -> None:
        self._deadline = deadline
        self._progress = settings.progress
        self._settings = replace(settings, progress=self._advance)

    def chapter(
        self, scenario: BoundScenario, method: Method, results: tuple[Result, ...]
    ) -> Chapter:
        first = results[0]
        gaps: list[str] = []
        pictures = []
        for name in _drawn_by(first):
            pictures.append(self._attempt(_DRAWINGS[name], partial(picture, scenario, name), gaps))
        log = Log()
        weigh = partial(
            sensitivity, first.model, scenario, first.method, method, self._settings, log
        )
        importance = self._attempt("The importance of the parts", weigh, gaps)
        gaps += [f"{note.message}." for note in log if note.code == "improvement-linear"]
        return Chapter(results, tuple(filter(None, pictures)), importance, tuple(gaps))

    def over_time(self, model: Model, run: Run) -> tuple[Lifetime, list[str]]:
        """The figures over time, and what is left out of them."""
        gaps: list[str] = []
        if not has_times(model):
            return Lifetime(), gaps
        # Only models with lifetimes pay for this import.
        from umlrel.studies.report.over_time import affordable_lifetime

        make = partial(affordable_lifetime, model, run)
        return self._attempt("The analysis over time", make, gaps) or (Lifetime(), gaps)

    def _advance(self, title: str, done: int, total: int) -> None:
        self._check_time()
        self._progress(title, done, total)

    def _check_time(self) -> None:
        if time.monotonic() >= self._deadline:
            raise TimeoutError("time ran out; 'umlrel report' on the command line has no limit")

    def _attempt(self, what: str, make: Callable[[], T], gaps: list[str]) -> T | None:
        try:
            self._check_time()
            return make()
        except UmlrelError as problem:
            cause = problem.diagnostics[0].message
        except MemoryError:
            raise
        except Exception as problem:  # Graphviz's errors are of no one class
            cause = str(problem) or type(problem).__name__
        gaps.append(f"{what} is left out: {cause}.")
        return None
