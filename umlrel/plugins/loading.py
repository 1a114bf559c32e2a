"""What the installed loaders say about files: which reads one, and which files go together."""

from __future__ import annotations

import os
from itertools import groupby

from umlrel.model.diagnostics import Location, Log, UmlrelError
from umlrel.model.paths import folder_of
from umlrel.model.sources import SIDECAR, Loader, ResourceSource, Source
from umlrel.plugins.entry_points import REPAIR_HINT, load_all


def loaders(log: Log) -> list[Loader]:
    """The loaders that work. The others are reported."""
    return load_all("loaders", log)


def confidence(loader: Loader, source: Source, log: Log) -> int:
    """How sure a loader is that a file is its own; 0 if the loader fails on it."""
    try:
        return int(loader.confidence(source))
    except UmlrelError:  # the loader that takes the file says so again
        return 0
    except MemoryError:  # no verdict on the file: a search of a folder would pass over a model
        raise
    except Exception as problem:
        message = f"the loader {type(loader).__name__} failed on this file: {problem!r}"
        log.warn("plugin-broken", message, Location(source.path), REPAIR_HINT)
        return 0


def loader_for(source: Source, log: Log) -> Loader:
    """The loader that is most confident about a file."""
    return max(loaders(log), key=lambda loader: confidence(loader, source, log))


def combined(sources: list[Source]) -> list[Source]:
    """One source for each model, where some formats are given as several files."""
    if len(sources) < 2:
        return sources
    models: list[Source] = []
    for is_resource, neighbours in groupby(sources, lambda one: isinstance(one, ResourceSource)):
        group = list(neighbours)
        for loader in loaders(Log()):
            if hasattr(loader, "combine") and not is_resource:  # a resource is a whole model
                group = loader.combine(group)
        models += group
    return models


def main_files(source: Source) -> list[Source]:
    """The files that a model starts from: the file itself, or those that a folder stands for."""
    return _main_files(loader_for(source, Log()), source)


def _main_files(loader: Loader, source: Source) -> list[Source]:
    if hasattr(loader, "main_files"):
        return list(loader.main_files(source))
    return [source]


def sidecars(source: Source) -> list[Source]:
    """The parameter files that belong to a model: those that it carries, and those beside it."""
    loader = loader_for(source, Log())
    first, *others = _main_files(loader, source)
    beside = named_after(Source(first.path, source.files), with_folder=bool(others))
    beside = [file for file in beside if file.path != source.path]
    if not hasattr(loader, "sidecars"):
        return beside
    newer = {os.path.abspath(file.path) for file in beside}
    carried = [file for file in loader.sidecars(source) if os.path.abspath(file.path) not in newer]
    return [*carried, *beside]


def named_after(model: Source, with_folder: bool) -> list[Source]:
    """For `shop.uml`, `shop.umlrel.yaml` and `shop.uml.umlrel.yaml`, where they exist.

    A model of several files goes by the name of its folder too.
    """
    stems = [os.path.splitext(model.path)[0], model.path]
    if with_folder and folder_of(model.path):
        stems.insert(0, folder_of(model.path))
    candidates = [Source(stem + SIDECAR, model.files) for stem in dict.fromkeys(stems)]
    return [file for file in candidates if file.exists()]
