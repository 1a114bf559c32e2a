"""Holds results against those of an earlier run."""

from __future__ import annotations

import json
import math
import os
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.results import Result
from umlrel.model.sources import Source
from umlrel.model.verdicts import Case, Requirement, Status
from umlrel.model.version import RESULT_FORMAT
from umlrel.reports.layout import reliability_point

#: The accuracy of a result: a smaller change is no drop.
_NOISE = 1e-9
_HINT = "give a file that 'umlrel check' or 'umlrel analyze' wrote with --format json"


#: A path as its names, so that it compares alike on every system.
_Path = tuple[str, ...]


class _Earlier(NamedTuple):
    path: _Path
    scenario: str
    id: str
    method: str
    #: In the worst case.
    success: float
    failure: float


def _parts(path: str) -> _Path:
    return tuple(os.path.normpath(path.replace("\\", "/")).split(os.sep))


def _entry(given: Any) -> _Earlier:
    success, failure = float(given["reliability"]["lower"]), float(given["failure_probability"]["upper"])
    if not (0 <= success <= 1 and 0 <= failure <= 1 and math.isclose(success + failure, 1, abs_tol=1e-6)):
        raise ValueError(f"the reliability and failure probability of '{given['scenario']}' do not add up to 1")
    path = _parts(given["model"])
    return _Earlier(path, str(given["scenario"]), str(given["id"]), str(given["method"]), success, failure)


class Baseline:
    def __init__(self, source: Source, tolerance: float) -> None:
        """`tolerance` is the part by which a failure probability may grow."""
        self._place = Location(source.path)
        self._tolerance = max(tolerance, _NOISE)
        try:
            document = json.loads(source.data)
            if document["format_version"] > RESULT_FORMAT:
                raise error("format-version", "the baseline is from a later umlrel", self._place, "upgrade umlrel")
            entries = list(map(_entry, [*document["results"], *document.get("system", ())]))
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as problem:
            cause = f"it lacks {problem}" if isinstance(problem, KeyError) else str(problem)
            place = self._place._replace(line=getattr(problem, "lineno", 1))
            raise error("baseline-unreadable", f"the baseline is not a result: {cause}", place, _HINT) from None
        self._models: dict[_Path, list[_Earlier]] = {}
        for entry in entries:
            self._models.setdefault(entry.path, []).append(entry)

    def judged(
        self, cases: Sequence[Case], systems: Sequence[Result], allowed: Collection[str], log: Log
    ) -> list[Case]:
        """The cases, each with one more requirement for each of its results: that it has not dropped."""
        models = self._match(list(dict.fromkeys(case.model for case in cases)), log)
        cases = [*cases, *_system_cases(systems, models)]
        earlier = {id(result): _find(models.get(case.model, []), result) for case in cases for result in case.results}
        spoilt = {case.model for case in cases if case.status == "error"}
        left = self._left_over(models, set(earlier.values()), spoilt)
        for entry in left:
            message = f"'{entry.scenario}' of {'/'.join(entry.path)} by {entry.method} has no result now"
            log.warn("baseline-unmatched", message, self._place)

        def held(result: Result) -> Iterator[Requirement]:
            if entry := earlier[id(result)]:
                yield self._compared(result, entry)
                return
            message = f"the baseline has no result for '{result.scenario}' by {result.method}"
            log.warn("baseline-missing", message, result.location, "write a new baseline")
            if left and "baseline-missing" not in allowed:  # a drop could hide behind a new name
                message += ", but has others that are gone; write a new one, or give --allow baseline-missing"
                yield Requirement("baseline", 0.0, result.reliability, "undecided", message, self._place, result.method)

        judged = []
        for case in cases:
            added = [requirement for result in case.results for requirement in held(result)]
            judged.append(replace(case, requirements=(*case.requirements, *added)))
        return judged

    def _left_over(
        self, models: dict[str, list[_Earlier]], used: set[_Earlier | None], spoilt: set[str]
    ) -> list[_Earlier]:
        """The entries that no result answers to: of the models that were checked, and of those that no longer exist."""
        matched = {entries[0].path for entries in models.values()}
        checked = [entries for model, entries in models.items() if model not in spoilt]
        gone = [entries for path, entries in self._models.items() if path not in matched and not self._exists(path)]
        return [entry for entries in (*checked, *gone) for entry in entries if entry not in used]

    def _exists(self, path: _Path) -> bool:
        """From here, or from the baseline's folder. A model of two files is named `first + second`."""
        file = os.sep.join(path).partition(" + ")[0]
        return os.path.exists(file) or os.path.exists(os.path.join(os.path.dirname(self._place.file), file))

    def _match(self, models: list[str], log: Log) -> dict[str, list[_Earlier]]:
        """By the longest ending of the path that tells a model apart, so that a run from another folder matches."""
        paths = {model: _parts(model) for model in models}
        free = dict(self._models)
        found: dict[str, list[_Earlier]] = {}
        for length in range(max(map(len, paths.values()), default=0), 0, -1):
            endings: dict[_Path, list[_Path]] = {}
            for path in free:
                endings.setdefault(path[-length:], []).append(path)
            waiting = {model: path for model, path in paths.items() if model not in found and len(path) >= length}
            rivals = Counter(path[-length:] for path in waiting.values())
            for model, path in waiting.items():
                alike = endings.get(path[-length:], [])
                if path in alike:
                    match = path
                elif len(alike) == 1 and rivals[path[-length:]] == 1:
                    match = alike[0]
                else:
                    continue
                if match in free:
                    found[model] = free.pop(match)
        if len(models) == len(self._models) == 1 and free:
            path, found[models[0]] = free.popitem()
            message = f"{models[0]} is held against the baseline's only model, {'/'.join(path)}"
            log.warn("baseline-renamed", message, self._place)
        return found

    def _compared(self, result: Result, earlier: _Earlier) -> Requirement:
        success, failure = result.reliability.lower, result.failure_probability.upper
        if earlier.failure <= 0.5:  # the smaller of the two figures holds the digits
            kept = failure <= earlier.failure * (1 + self._tolerance)
        else:
            kept = success >= earlier.success * (1 - _NOISE) - earlier.failure * (self._tolerance - _NOISE)
        now, before = reliability_point(success, failure), reliability_point(earlier.success, earlier.failure)
        if now == before and not kept:
            now, before = f"1 - {failure:.12g}", f"1 - {earlier.failure:.12g}"
        message = f"reliability {now} {'keeps to' if kept else 'has dropped from'} the baseline's {before}"
        status: Status = "passed" if kept else "failed"
        return Requirement("baseline", earlier.success, result.reliability, status, message, self._place, result.method)


def _system_cases(systems: Sequence[Result], models: dict[str, list[_Earlier]]) -> Iterator[Case]:
    """A case for each model's whole system, if the baseline has a result for it."""
    for model, location in {result.model: result.location for result in systems}.items():
        if any(entry.scenario == "System" for entry in models.get(model, ())):
            yield Case(model, "System", location, results=tuple(result for result in systems if result.model == model))


def _find(entries: list[_Earlier], result: Result) -> _Earlier | None:
    """Renaming keeps a scenario's id, and exporting again keeps its name."""
    same = [entry for entry in entries if entry.method == result.method]
    by_id = [entry for entry in same if entry.id == result.id]
    by_name = [entry for entry in same if entry.scenario == result.scenario]
    found = [entry for entry in by_id if entry in by_name] or (by_name if len(by_name) == 1 else by_id)
    return found[0] if found else None
