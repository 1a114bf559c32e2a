"""Holds results against those of an earlier run."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from umlrel.model.diagnostics import Location, Log
from umlrel.model.sources import Source
from umlrel.pipeline.drops import Drops
from umlrel.pipeline.gate import Rules
from umlrel.pipeline.stored import Draws, Path, Stored, path_of, read_baseline
from umlrel.results.analysis import Result
from umlrel.results.verdicts import Case, Requirement

#: Results that were sampled again as a baseline was, by those draws, their place and their method.
Replays = Mapping[tuple[Draws, str, Location, str], Result]


def replay_key(draws: Draws, result: Result) -> tuple[Draws, str, Location, str]:
    return draws, result.model, result.location, result.method


class Baseline:
    def __init__(self, source: Source, tolerance: float) -> None:
        """`tolerance` is the part by which a failure probability may grow."""
        self._place = Location(source.path)
        self._drops = Drops(tolerance)
        self._models: dict[Path, list[Stored]] = {}
        #: Every way in which its results with distributions were sampled.
        self.draws: set[Draws] = set()
        for entry in read_baseline(source):
            self._models.setdefault(entry.path, []).append(entry)
            if entry.draws:
                self.draws.add(entry.draws)

    def judged(
        self,
        cases: Sequence[Case],
        systems: Sequence[Result],
        replays: Replays,
        rules: Rules,
        log: Log,
    ) -> list[Case]:
        """The cases, each with one more requirement for each of its results: that it has not dropped."""
        models = self._match(list(dict.fromkeys(case.model for case in cases)), log)
        cases = [*cases, *_system_cases(systems, models, rules)]
        earlier: dict[int, Stored | None] = {}
        for case in cases:
            for result in case.results:
                earlier[id(result)] = _find(models.get(case.model, []), result)
        spoilt = {case.model for case in cases if case.status == "error"}
        left = self._left_over(models, set(earlier.values()), spoilt)
        for entry in left:
            message = (
                f"'{entry.scenario}' of {'/'.join(entry.path)} by {entry.method} has no result now"
            )
            log.warn("baseline-unmatched", message, self._place)
        could_hide = bool(left) and "baseline-missing" not in rules.allowed

        judged = []
        for case in cases:
            requirements = list(case.requirements)
            for result in case.results:
                if stored := earlier[id(result)]:
                    requirements.append(self._compared(result, stored, replays))
                else:
                    requirements += self._missing(result, could_hide, log)
            judged.append(replace(case, requirements=tuple(requirements)))
        return judged

    def _compared(self, result: Result, earlier: Stored, replays: Replays) -> Requirement:
        if earlier.draws:
            result = replays.get(replay_key(earlier.draws, result), result)
        status, message, limit = self._drops.judge(result, earlier)
        return Requirement(
            "baseline", limit, result.headline, status, message, self._place, result.method
        )

    def _missing(self, result: Result, could_hide: bool, log: Log) -> Iterator[Requirement]:
        """While some of the baseline's results are gone, a drop could hide behind a new name."""
        message = f"the baseline has no result for '{result.title}' by {result.method}"
        log.warn("baseline-missing", message, result.location, "write a new baseline")
        if could_hide:
            message += (
                ", but has others that are gone; write a new one, or give --allow baseline-missing"
            )
            yield Requirement(
                "baseline", 0.0, result.headline, "undecided", message, self._place, result.method
            )

    def _left_over(
        self, models: dict[str, list[Stored]], used: set[Stored | None], spoilt: set[str]
    ) -> list[Stored]:
        """The entries that no result answers to: of the models that were checked, and of those that no longer exist."""
        matched = {entries[0].path for entries in models.values()}
        checked = [entries for model, entries in models.items() if model not in spoilt]
        gone = [
            entries
            for path, entries in self._models.items()
            if path not in matched and not self._exists(path)
        ]
        return [entry for entries in (*checked, *gone) for entry in entries if entry not in used]

    def _exists(self, path: Path) -> bool:
        """From here, or from the baseline's folder. A model of two files is named `first + second`."""
        file = os.sep.join(path).partition(" + ")[0]
        return os.path.exists(file) or os.path.exists(
            os.path.join(os.path.dirname(self._place.file), file)
        )

    def _match(self, models: list[str], log: Log) -> dict[str, list[Stored]]:
        """By the longest ending of the path that tells a model apart, so that a run from another folder matches."""
        paths = {model: path_of(model) for model in models}
        free = dict(self._models)
        found: dict[str, list[Stored]] = {}
        for length in range(max(map(len, paths.values()), default=0), 0, -1):
            endings: dict[Path, list[Path]] = {}
            for path in free:
                endings.setdefault(path[-length:], []).append(path)
            waiting = {
                model: path
                for model, path in paths.items()
                if model not in found and len(path) >= length
            }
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


def _system_cases(
    systems: Sequence[Result], models: dict[str, list[Stored]], rules: Rules
) -> Iterator[Case]:
    """A case for each model's whole system, if the baseline has a result for it."""
    by_model: dict[str, list[Result]] = {}
    for result in systems:
        by_model.setdefault(result.model, []).append(result)
    for model, results in by_model.items():
        if any(entry.scenario == "System" for entry in models.get(model, ())):
            objections = rules.objections(results[0].diagnostics)
            yield Case(model, "System", results[0].location, (), objections, tuple(results))


def _find(entries: list[Stored], result: Result) -> Stored | None:
    """Renaming keeps a scenario's id, and exporting again keeps its name."""
    same = [entry for entry in entries if entry.method == result.method]
    by_id = [entry for entry in same if entry.id == result.id]
    by_name = [entry for entry in same if entry.scenario == result.scenario]
    by_qualified_name = [
        entry for entry in by_name if entry.qualified_name == result.qualified_name
    ]
    if len(by_qualified_name) == 1:
        return by_qualified_name[0]
    by_both = [entry for entry in by_id if entry in by_name]
    if by_both:
        return by_both[0]
    # A scenario that has gained a namesake cannot be told from it by name.
    if len(by_name) == 1 and result.title == result.scenario:
        return by_name[0]
    return by_id[0] if by_id else None
