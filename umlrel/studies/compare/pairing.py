"""Pairs each result of one design with that of another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from umlrel.model.diagnostics import Location, Log
from umlrel.results.analysis import Analysis, Result


class Key(NamedTuple):
    """What a result has in common with its counterpart."""

    scenario: str
    #: Its place among the scenarios of that name.
    number: int
    method: str


class Pair(NamedTuple):
    key: Key
    before: Result
    after: Result


def namesakes_in(*analyses: Analysis) -> set[str]:
    """The names that several scenarios of one design have."""
    names = set()
    for analysis in analyses:
        for result in analysis.results:
            if result.title != result.scenario:
                names.add(result.scenario)
    return names


def keyed(analysis: Analysis, namesakes: Collection[str]) -> dict[Key, Result]:
    """Scenarios whose name is one of `namesakes` are known by their qualified names."""
    results: dict[Key, Result] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for result in (*analysis.results, *analysis.system):
        name = result.scenario
        if name in namesakes:
            name = _without_model(result.qualified_name)
        results[Key(name, seen[name, result.method], result.method)] = result
        seen[name, result.method] += 1
    return results


def _without_model(qualified_name: str) -> str:
    """A revision of a model often has a name of its own."""
    return qualified_name.split("::", 1)[-1]


def pairs(old: dict[Key, Result], new: dict[Key, Result], place: Location, log: Log) -> list[Pair]:
    """Where each design has one scenario, the two are paired whatever their names."""
    if _has_one_scenario(old) and _has_one_scenario(new) and old.keys().isdisjoint(new):
        first = next(iter(old))
        other = next(iter(new))
        message = f"the only scenarios, '{first.scenario}' and '{other.scenario}', are compared"
        log.assume("scenario-matched", message, place)
        new = {first._replace(method=key.method): result for key, result in new.items()}
    _warn_of_unmatched(old, new, log)
    _warn_of_unmatched(new, old, log)
    return [Pair(key, before, new[key]) for key, before in old.items() if key in new]


def _has_one_scenario(results: dict[Key, Result]) -> bool:
    return len({(key.scenario, key.number) for key in results}) == 1


def _warn_of_unmatched(results: dict[Key, Result], others: Collection[Key], log: Log) -> None:
    for key, result in results.items():
        if key not in others:
            message = f"'{result.title}' has no result in the other design"
            log.warn("scenario-unmatched", message, result.location)
