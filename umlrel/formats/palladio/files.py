"""Finds the usage model and the allocation that a Palladio model starts from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from umlrel.model.diagnostics import Location, error, listing
from umlrel.model.paths import folder_of, name_of
from umlrel.model.sources import Source

_USAGE, _ALLOCATION = ".usagemodel", ".allocation"
SUFFIXES = (_USAGE, _ALLOCATION, ".system", ".repository", ".resourceenvironment")


def pair_up(sources: Sequence[Source]) -> list[Source]:
    """Each usage model takes the allocations of its folder that were given; failing those, the others."""
    usages, allocations = (
        [s for s in sources if s.suffix == suffix] for suffix in (_USAGE, _ALLOCATION)
    )
    folders = {folder_of(usage.path) for usage in usages}
    strays = [allocation for allocation in allocations if folder_of(allocation.path) not in folders]
    found = []
    for source in sources:
        if source.suffix == _USAGE:
            near = [
                other for other in allocations if folder_of(other.path) == folder_of(source.path)
            ]
            found += [replace(source, companion=other) for other in near or strays] or [source]
        elif not (usages and source.suffix in SUFFIXES):  # the other files follow by reference
            found.append(source)
    used = {source.companion.path for source in found if source.companion}
    return found + [
        allocation for allocation in allocations if usages and allocation.path not in used
    ]


def choose_files(source: Source) -> tuple[Source, Source]:
    folder = source if source.is_folder() else source.sibling(".")
    if folder is not source:
        _ = source.data  # a missing file is the first thing to report
    given = {
        part.suffix: part for part in (source, source.companion) if part and part is not folder
    }
    beside = folder.children()
    choices = {
        suffix: [given[suffix]]
        if suffix in given
        else [file for file in beside if file.suffix == suffix]
        for suffix in (_USAGE, _ALLOCATION)
    }
    if missing := [suffix for suffix, files in choices.items() if not files]:
        message = f"a Palladio model needs a {' and an '.join(missing)} file, and there is none in '{folder.path}'"
        hint = "give a model file, a Palladio model's folder, or its .usagemodel and .allocation"
        hint += "; 'umlrel check' takes a folder of models"
        raise error("palladio-incomplete", message, Location(source.path), hint)
    if several := [files for files in choices.values() if len(files) > 1]:
        names = listing((name_of(file.path) for files in several for file in files), 30)
        example = " ".join(files[0].path for files in choices.values())
        message = f"there are several Palladio models in '{folder.path}': {names}"
        raise error(
            "palladio-ambiguous",
            message,
            Location(source.path),
            f"give one of each, as in: {example}",
        )
    return choices[_USAGE][0], choices[_ALLOCATION][0]
