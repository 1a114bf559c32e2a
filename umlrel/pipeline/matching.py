"""Finds which of a baseline's entries belongs to a model, and to one of its results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from umlrel.pipeline.stored import Path, Stored, path_of
from umlrel.results.analysis import Result


def match_paths(models: Collection[str], stored: Collection[Path]) -> dict[str, Path]:
    """The stored path of each model that has one.

    The longest ending of a path that tells it apart decides, so that a run from another folder
    still matches.
    """
    waiting = {model: path_of(model) for model in models}
    free = list(stored)
    matched: dict[str, Path] = {}
    longest = max(map(len, waiting.values()), default=0)
    for length in range(longest, 0, -1):
        pairs = _matches_at(length, waiting, free)
        matched |= pairs
        waiting = {model: path for model, path in waiting.items() if model not in pairs}
        taken = set(pairs.values())
        free = [path for path in free if path not in taken]
    return matched


def _matches_at(length: int, models: dict[str, Path], stored: list[Path]) -> dict[str, Path]:
    """The pairs whose paths are equal, or are alone in having the same last `length` names."""
    by_ending: dict[Path, list[Path]] = {}
    for path in stored:
        by_ending.setdefault(path[-length:], []).append(path)
    long_enough = {model: path for model, path in models.items() if len(path) >= length}
    rivals = Counter(path[-length:] for path in long_enough.values())

    owners: dict[Path, str] = {}
    for model, path in long_enough.items():
        alike = by_ending.get(path[-length:], [])
        if path in alike:
            owners.setdefault(path, model)
        elif len(alike) == 1 and rivals[path[-length:]] == 1:
            owners.setdefault(alike[0], model)
    return {model: path for path, model in owners.items()}


def match_result(entries: list[Stored], result: Result) -> Stored | None:
    """Renaming keeps a scenario's id, and exporting again keeps its name."""
    alike = [entry for entry in entries if entry.is_cycle == result.is_cycle]
    same_method = [entry for entry in alike if entry.method == result.method]
    by_id = [entry for entry in same_method if entry.id == result.id]
    by_name = [entry for entry in same_method if entry.scenario == result.scenario]
    by_full_name = [entry for entry in by_name if entry.qualified_name == result.qualified_name]
    if len(by_full_name) == 1:
        return by_full_name[0]
    by_both = [entry for entry in by_id if entry in by_name]
    if by_both:
        return by_both[0]
    # A scenario that has gained a namesake cannot be told from it by name.
    if len(by_name) == 1 and not result.has_namesake:
        return by_name[0]
    return next(iter(by_id), None)
