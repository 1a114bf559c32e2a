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
from umlrel.parameters.inventory import take_inventory
from umlrel.pipeline.gate import Rules
from umlrel.pipeline.requirements import Judge
from umlrel.results.analysis import Result
from umlrel.results.dossier import Chapter, Dossier
from umlrel.results.inventory import Inventory
from umlrel.results.verdicts import Check
from umlrel.runs.inputs import as_source, as_text, several
from umlrel.runs.run import Run, option

if TYPE_CHECKING:
    from umlrel.studies.report import ReportOptions

T = TypeVar("T")

_DRAWINGS: dict[Literal["cheung", "rbd"], str] = {
    "cheung": "The Markov chain",
    "rbd": "The block diagram",
}
#: The options that a reader needs to know of, with the values that go without saying.
_SHOWN = {
    "scenarios": "",
    "min_reliability": "",
    "threshold": "",
    "default_reliability": "",
    "mission_time": "",
    "unknown_branches": Settings.unknown_branches,
    "combine": Settings.combine,
    "confidence": str(Settings.confidence),
    "message_prob": "auto",
    "probabilities_from": "",
    "reliabilities_from": "",
}


def gather(model: Model, options: ReportOptions, seconds: float = math.inf) -> Dossier:
    """Drawings and importance that are not made within `seconds` of the start are left out, with a note."""
    deadline, run = time.monotonic() + seconds, Run(options)
    least = option("--min-reliability", "min_reliability", options.get("min_reliability"))
    analysis = run.analyze([model])
    cases = tuple(Judge(model, run, Rules((least,) if least else ())).cases(analysis))
    notes = tuple(
        Log([*analysis.diagnostics, *(note for case in cases for note in case.diagnostics)])
    )
    check = Check(**{**vars(analysis), "diagnostics": notes}, cases=cases)
    results: dict[tuple[Location, str, str], list[Result]] = {}
    for result in (*analysis.results, *analysis.system):
        results.setdefault((result.location, result.scenario, result.kind), []).append(result)
    extras, chapters = _Extras(run.settings, deadline), []
    for bound, methods in run.bound(model, Log()):
        scenario = bound.scenario
        if found := results.get((scenario.element.location, scenario.name, scenario.kind)):
            chapters.append(extras.chapter(bound, methods[found[0].method], tuple(found)))
    return Dossier(
        check, tuple(chapters), _inventory(model, run.settings), tuple(_options(options)), legend()
    )


def _inventory(model: Model, settings: Settings) -> Inventory:
    """With the mission time that was used, where an option overrules the model's."""
    inventory = take_inventory(model)
    if (mission := settings.mission_time) is None:
        return inventory
    slots = (
        replace(slot, values=(mission,), missing=False)
        if (slot.section, slot.names) == ("system", ("mission_time",))
        else slot
        for slot in inventory.slots
    )
    return replace(inventory, slots=tuple(slots))


def _options(options: ReportOptions) -> Iterator[tuple[str, str]]:
    if files := several(options.get("parameters")):
        yield "parameters", ", ".join(as_source(file).path for file in files)
    for name, default in _SHOWN.items():
        given = options.get(name)
        text = (
            ", ".join(map(str, given))
            if isinstance(given, list | tuple)
            else ""
            if given is None
            else str(given)
        )
        if text not in ("", default):
            yield name.replace("_", " "), text
    for name, value in (options.get("variables") or {}).items():
        yield f"${name}", as_text(value)


class _Extras:
    """What explains a figure. None of it is worth losing the figures for."""

    def __init__(self, settings: Settings, deadline: float) -> None:
        self._deadline = deadline
        self._progress = settings.progress
        self._settings = replace(settings, progress=self._advance)

    def chapter(
        self, scenario: BoundScenario, method: Method, results: tuple[Result, ...]
    ) -> Chapter:
        first, log = results[0], Log()
        gaps: list[str] = []
        pictures = [
            self._attempt(title, partial(picture, scenario, name), gaps)
            for name, title in _DRAWINGS.items()
            if first.kind != "system" and (name == "rbd" or first.kind != "block diagram")
        ]
        weigh = partial(
            sensitivity, first.model, scenario, first.method, method, self._settings, log
        )
        importance = self._attempt("The importance of the parts", weigh, gaps)
        gaps += [f"{note.message}." for note in log if note.code == "improvement-linear"]
        return Chapter(results, tuple(filter(None, pictures)), importance, tuple(gaps))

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
