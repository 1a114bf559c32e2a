"""Holds results against those of an earlier run."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Sequence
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
            entries = list(map(_entry, document["results"]))
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as problem:
            cause = f"it lacks {problem}" if isinstance(problem, KeyError) else str(problem)
            place = self._place._replace(line=getattr(problem, "lineno", 1))
            raise error("baseline-unreadable", f"the baseline is not a result: {cause}", place, _HINT) from None
        self._models: dict[tuple[str, ...], list[_Earlier]] = {}
        for entry in entries:
            self._models.setdefault(entry.path, []).append(entry)

    def judged(self, cases: Sequence[Case], log: Log) -> list[Case]:
        models = self._match(list(dict.fromkeys(case.model for case in cases)))
        used: set[_Earlier] = set()
        found = []
        for case in cases:
            pairs = [(result, _find(models.get(case.model, []), result)) for result in case.results]
            for result in (result for result, earlier in pairs if earlier is None):
                message = f"the baseline has no result for '{result.scenario}' by {result.method}"
                log.warn("baseline-missing", message, result.location, "write a new baseline")
            used.update(earlier for _, earlier in pairs if earlier)
            more = (self._compared(result, earlier) for result, earlier in pairs if earlier)
            found.append(replace(case, requirements=(*case.requirements, *more)))
        spoilt = {case.model for case in cases if case.status == "error"}
        for model, entries in models.items():
            for entry in (entry for entry in entries if entry not in used and model not in spoilt):
                message = f"'{entry.scenario}' by {entry.method} is in the baseline, but has no result now"
                log.warn("baseline-unmatched", message, Location(model))
        return found

    def _match(self, models: list[str]) -> dict[str, list[_Earlier]]:
        """By path; else, for a run from another folder, by the longest ending that tells one model apart."""
        if len(models) == len(self._models) == 1:
            return {models[0]: next(iter(self._models.values()))}
        found = {model: self._models[_parts(model)] for model in models if _parts(model) in self._models}
        endings: dict[tuple[str, ...], list[tuple[str, ...]]] = {}
        for path in self._models.keys() - map(_parts, found):
            for start in range(len(path)):
                endings.setdefault(path[start:], []).append(path)
        for model, parts in ((model, _parts(model)) for model in models if model not in found):
            paths = next((endings[parts[start:]] for start in range(len(parts)) if parts[start:] in endings), [])
            found.update({model: self._models[paths[0]]} if len(paths) == 1 else {})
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
