"""The loaders, methods and reports that are installed."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, NamedTuple, cast

from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.paths import folder_of
from umlrel.model.sources import SIDECAR, Loader, Source
from umlrel.plugins.entry_points import GROUPS, declared, load_all, load_one, registered

if TYPE_CHECKING:
    from umlrel.engine.evaluator import Method
    from umlrel.reports import Report


def method(name: str) -> Method:
    return cast("Method", load_one("analyses", name))


def report(name: str) -> Report:
    if name == "html" and name not in registered("reports"):
        raise error(
            "plugin-unknown",
            "there is no format 'html'",
            Location(),
            "'umlrel report' writes a page",
        )
    return cast("Report", load_one("reports", name))


def loaders(log: Log) -> list[Loader]:
    return load_all("loaders", log)


def confidence(loader: Loader, source: Source, log: Log) -> int:
    try:
        return int(loader.confidence(source))
    except UmlrelError:  # the loader that takes the file says so again
        return 0
    except MemoryError:  # no verdict on the file: a search of a folder would pass over a model
        raise
    except Exception as problem:
        message = f"the loader {type(loader).__name__} failed on this file: {problem!r}"
        log.warn("plugin-broken", message, Location(source.path), "repair or uninstall its package")
        return 0


def loader_for(source: Source, log: Log) -> Loader:
    """The loader that is most confident about a file."""
    return max(loaders(log), key=lambda loader: confidence(loader, source, log))


def combined(sources: list[Source]) -> list[Source]:
    """One source for each model, where some formats are given as several files."""
    for loader in loaders(Log()) if len(sources) > 1 else ():
        sources = getattr(loader, "combine", list)(sources)
    return sources


def main_files(source: Source) -> list[Source]:
    listed = getattr(loader_for(source, Log()), "main_files", None)
    return list(listed(source)) if listed else [source]


def sidecars(source: Source) -> list[Source]:
    """The parameter files that belong to a model by their names: `NAME.umlrel.yaml`, with or without its suffix."""
    first, *others = (file.path for file in main_files(source))
    # A model of several files goes by the name of its folder too.
    folder = [folder_of(first)] if others and folder_of(first) else []
    names = dict.fromkeys(stem + SIDECAR for stem in (*folder, os.path.splitext(first)[0], first))
    return [
        found
        for name in names
        if name != source.path and (found := Source(name, source.files)).exists()
    ]


class Plugin(NamedTuple):
    group: str
    name: str
    package: str
    version: str
    #: Why it is not used, if it is not.
    problem: str


def installed(log: Log) -> list[Plugin]:
    from importlib.metadata import Distribution

    found = []
    for group in GROUPS:
        for point in declared(group):
            problem = (
                "" if registered(group)[point.name] is point else "another package has this name"
            )
            try:
                if not problem:
                    load_one(group, point.name)
            except UmlrelError as failure:
                problem, cause = "failed to load", failure.diagnostics[0]
                log.warn(cause.code, cause.message, cause.location, cause.hint)
            package = Distribution.at(point.origin)
            found.append(Plugin(group, point.name, package.name, package.version, problem))
    return found
