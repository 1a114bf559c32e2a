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
from umlrel.model.results import Bounds, Result
from umlrel.model.sources import Source
from umlrel.model.verdicts import Case, Requirement, Status
from umlrel.model.version import RESULT_FORMAT
from umlrel.reports.layout import reliability_range

#: The accuracy of a result: a smaller change is no drop.
_NOISE = 1e-9
_HINT = "give a file that 'umlrel check' or 'umlrel analyze' wrote with --format json"


class _Earlier(NamedTuple):
    path: tuple[str, ...]
    scenario: str
    id: str
    method: str
    #: In the worst case.
    success: float
    failure: float


def _parts(path: str) -> tuple[str, ...]:
    return tuple(os.path.normpath(path.replace("\\", "/")).split(os.sep))


def _entry(given: Any) -> _Earlier:
    names = (str(given[key]) for key in ("scenario", "id", "method"))
    figures = float(given["reliability"]["lower"]), float(given["failure_probability"]["upper"])
    if not (all(0 <= figure <= 1 for figure in figures) and math.isclose(sum(figures), 1, abs_tol=1e-6)):
        raise ValueError(f"the reliability and failure probability of '{given['scenario']}' do not add up to 1")
    return _Earlier(_parts(given["model"]), next(names), next(names), next(names), *figures)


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
        self._models: dict[tuple[str, ...], list[_Earlier]] = {}
        for entry in entries:
            self._models.setdefault(entry.path, []).append(entry)

    def judged(
        self, cases: Sequence[Case], systems: Sequence[Result], allowed: Collection[str], log: Log
    ) -> list[Case]:
        models = self._match(list(dict.fromkeys(case.model for case in cases)), log)
        weighted = {result.model: result.location for result in systems}
        wholes = [
            Case(m, "System", at, results=tuple(r for r in systems if r.model == m)) for m, at in weighted.items()
        ]
        cases = [*cases, *(case for case in wholes if any(e.scenario == "System" for e in models.get(case.model, ())))]
        earlier = {id(r): _find(models.get(case.model, []), r) for case in cases for r in case.results}
        left = self._left_over(models, set(earlier.values()), {case.model for case in cases if case.status == "error"})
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

        return [replace(c, requirements=(*c.requirements, *(r for one in c.results for r in held(one)))) for c in cases]

    def _left_over(
        self, models: dict[str, list[_Earlier]], used: set[_Earlier | None], spoilt: set[str]
    ) -> list[_Earlier]:
        """Of the models that were checked, and of those that no longer exist."""
        matched = {entries[0].path for entries in models.values()}
        folders = ("", os.path.dirname(self._place.file))
        gone = [
            entries
            for path, entries in self._models.items()
            if path not in matched
            and not any(os.path.exists(os.path.join(f, os.sep.join(path).partition(" + ")[0])) for f in folders)
        ]
        return [
            e
            for entries in (*(v for k, v in models.items() if k not in spoilt), *gone)
            for e in entries
            if e not in used
        ]

    def _match(self, models: list[str], log: Log) -> dict[str, list[_Earlier]]:
        """By the longest ending of the path that tells a model apart, so that a run from another folder matches."""
        free, found = dict(self._models), {}
        for length in range(max((len(_parts(model)) for model in models), default=0), 0, -1):
            endings: dict[tuple[str, ...], list[tuple[str, ...]]] = {}
            for path in free:
                endings.setdefault(path[-length:], []).append(path)
            waiting = [model for model in models if model not in found and len(_parts(model)) >= length]
            rivals = Counter(_parts(model)[-length:] for model in waiting)
            for model in waiting:
                ending = _parts(model)[-length:]
                paths = [path for path in endings.get(ending, ()) if path == _parts(model)]
                paths = paths or (endings.get(ending, []) if rivals[ending] == 1 else [])
                if len(paths) == 1 and paths[0] in free:
                    found[model] = free.pop(paths[0])
        if len(models) == len(self._models) == 1 and free:
            message = f"{models[0]} is held against the baseline's only model, {'/'.join(next(iter(free)))}"
            log.warn("baseline-renamed", message, self._place)
            found[models[0]] = free.popitem()[1]
        return found

    def _compared(self, result: Result, earlier: _Earlier) -> Requirement:
        success, failure = result.reliability.lower, result.failure_probability.upper
        if earlier.failure <= 0.5:
            kept = failure <= earlier.failure * (1 + self._tolerance)
        else:
            kept = success >= earlier.success * (1 - _NOISE) - earlier.failure * (self._tolerance - _NOISE)
        now, before = (reliability_range(Bounds(s, s), Bounds(f, f)) for s, f in ((success, failure), earlier[4:]))
        if now == before and not kept:
            now, before = f"1 - {failure:.12g}", f"1 - {earlier.failure:.12g}"
        message = f"reliability {now} {'keeps to' if kept else 'has dropped from'} the baseline's {before}"
        status: Status = "passed" if kept else "failed"
        return Requirement("baseline", earlier.success, result.reliability, status, message, self._place, result.method)


def _find(entries: list[_Earlier], result: Result) -> _Earlier | None:
    """Renaming keeps a scenario's id, and exporting again keeps its name."""
    same = [entry for entry in entries if entry.method == result.method]
    by_id = [entry for entry in same if entry.id == result.id]
    by_name = [entry for entry in same if entry.scenario == result.scenario]
    found = [entry for entry in by_id if entry in by_name] or (by_name if len(by_name) == 1 else by_id)
    return found[0] if found else None
