"""The files in which SQLite keeps changes that are not, or not wholly, in a database yet."""

from __future__ import annotations

import os

from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.paths import name_of
from umlrel.model.sources import Source


def write_ahead_log(source: Source) -> Source | None:
    """The file of changes that have been saved, and are yet to be copied into the database."""
    return _in_use(source, "-wal")


def check_journals(source: Source, log: Log) -> None:
    """Neither file is applied, since a copy of two files that are in use need not fit together."""
    place = Location(source.path)
    if journal := _in_use(source, "-journal"):
        message = (
            f"the project is being written, or a write was cut short: '{name_of(journal.path)}' "
            "lies beside it, so it may hold half of a change"
        )
        hint = "wait for the write, or open the project in Enterprise Architect and close it again"
        raise error("database-locked", message, place, hint)
    if changes := write_ahead_log(source):
        message = (
            f"the project may be out of date: '{name_of(changes.path)}' lies beside it, "
            "and the changes in there are not read"
        )
        hint = "close the project in Enterprise Architect; if it is closed, open it once more"
        log.warn("database-stale", message, place, hint)


def _in_use(source: Source, ending: str) -> Source | None:
    """SQLite may keep such a file when it is done with it, emptied or with its header zeroed."""
    paths = [source.path]
    if source.files is None:
        paths.append(os.path.realpath(source.path))  # SQLite follows links
    for path in paths:
        file = source.at(path + ending)
        if file.exists() and (file.start(8) or _is_unreadable(file)):
            return file
    return None


def _is_unreadable(file: Source) -> bool:
    return file.files is None and not os.access(file.path, os.R_OK)
