"""Finds the models in files, folders and patterns."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterator, Sequence
from fnmatch import fnmatch

from umlrel import plugins
from umlrel.inputs import PathLike, as_source
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError
from umlrel.model.sources import SIDECAR, SURE, Source

_NEVER_ENTERED = ("node_modules", "__pycache__", "site-packages")


def discover(paths: Sequence[PathLike | Source], exclude: Sequence[str], log: Log) -> dict[Source, bool]:
    """Each model, and whether it was named itself. One that was only come across may turn out to have no scenario."""
    found: dict[str, tuple[Source, bool]] = {}
    for given in map(as_source, paths):
        for source, named in _expand(given, log):
            if not _excluded(source.path, exclude):
                key = os.path.realpath(source.path)
                found[key] = found[key] if key in found and found[key][1] >= named else (source, named)
    named_paths = {source.path for source, named in found.values() if named}
    sources = plugins.combined([source for source, _ in found.values()])
    return {source: source.path in named_paths for source in sources}


def _expand(given: Source, log: Log) -> Iterator[tuple[Source, bool]]:
    path = given.path
    if given.files is not None:
        yield given, True
    elif path.endswith(SIDECAR) and given.exists():  # a changed parameter file stands for its model
        owners = [s for s in _models(f.path for f in given.sibling(".").children()) if _has_sidecar(s, path)]
        if not owners:
            log.warn("parameters-orphan", "no model beside this parameter file has its name", Location(path, 1))
        yield from ((owner, False) for owner in owners)
    elif os.path.isdir(path) or (glob.has_magic(path) and not os.path.exists(path)):
        matches = [path] if os.path.isdir(path) else sorted(glob.glob(path, recursive=True))
        models = list(_models(file for match in matches for file in _files(match, log)))
        if not matches:
            log.extend([Diagnostic("error", "file-unreadable", "no file matches", Location(path), "check the pattern")])
        elif not models:
            log.warn("no-model", "there is no model here", Location(path))
        yield from ((model, False) for model in models)
    else:
        yield given, True


def _files(path: str, log: Log) -> Iterator[str]:
    def unreadable(problem: OSError) -> None:
        message = f"cannot read the folder: {problem.strerror}"
        log.extend(
            [Diagnostic("error", "file-unreadable", message, Location(problem.filename), "check its permissions")]
        )

    if not os.path.isdir(path):
        yield path
        return
    seen = set()
    for folder, folders, files in os.walk(path, onerror=unreadable, followlinks=True):
        seen.add(os.path.realpath(folder))
        entered = (name for name in folders if not name.startswith(".") and name not in _NEVER_ENTERED)
        folders[:] = sorted(name for name in entered if os.path.realpath(os.path.join(folder, name)) not in seen)
        yield from (os.path.normpath(os.path.join(folder, name)) for name in sorted(files) if not name.startswith("."))


def _models(paths: Iterator[str]) -> Iterator[Source]:
    loaders = plugins.loaders(Log())
    for source in (Source(path) for path in paths if not path.endswith(SIDECAR)):
        if any(plugins.confidence(loader, source, Log()) >= SURE for loader in loaders):
            yield Source(source.path)  # without whatever was read of it


def _has_sidecar(source: Source, path: str) -> bool:
    try:
        return any(os.path.samefile(sidecar.path, path) for sidecar in plugins.sidecars(source))
    except UmlrelError:
        return True  # its own check says what is wrong


def _excluded(path: str, patterns: Sequence[str]) -> bool:
    """A pattern matches a name anywhere in the path, or the path from its start."""
    names = os.path.normpath(path).split(os.sep)
    whole = os.path.abspath(path)
    return any(
        any(fnmatch(name, pattern.rstrip("/")) for name in names)
        or any(fnmatch(whole, os.path.abspath(pattern) + tail) for tail in ("", f"{os.sep}*"))
        or fnmatch(whole, f"*{os.sep}{pattern.removeprefix('**/')}")
        for pattern in patterns
    )
