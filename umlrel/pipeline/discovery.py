"""Finds the models in files, folders and patterns."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatch

from umlrel import plugins
from umlrel.inputs import PathLike, as_source
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError
from umlrel.model.sources import SIDECAR, SURE, Source
from umlrel.parameters.formats import read_parameters

_SIDECARS = re.compile(r"\.umlrel\.ya?ml$", re.IGNORECASE)
_NEVER_ENTERED = ("node_modules", "__pycache__", "site-packages")


def discover(paths: Sequence[PathLike | Source], exclude: Sequence[str], log: Log) -> dict[Source, bool]:
    """Each model, and whether it was named itself. One that was only come across may turn out to have no scenario."""
    found: dict[str, tuple[Source, bool]] = {}
    for given in map(as_source, paths):
        for source, named in _expand(given, exclude, log):
            key = os.path.realpath(source.path)
            found[key] = found[key] if key in found and found[key][1] >= named else (source, named)
    named_paths = {source.path for source, named in found.values() if named}
    sources = plugins.combined([source for source, _ in found.values()])
    return {source: source.path in named_paths for source in sources}


def _expand(given: Source, exclude: Sequence[str], log: Log) -> Iterator[tuple[Source, bool]]:
    path = given.path
    pattern = glob.has_magic(path) and not os.path.exists(path)
    if given.files is not None:
        yield given, True
    elif pattern or os.path.isdir(path):
        matches = sorted(glob.glob(path, recursive=True)) if pattern else [path]
        root = os.path.dirname(re.split(r"[*?\[]", path)[0]) if pattern else path
        files = [file for match in matches for file in _files(match, log) if not _excluded(file, root, exclude)]
        found = [*_models(files), *((source, True) for source in map(Source, files) if _misspelt(source))]
        known = {os.path.realpath(sidecar.path) for source, _ in found for sidecar in _sidecars(source)}
        for file in (file for file in files if _SIDECARS.search(file) and os.path.realpath(file) not in known):
            found += _owners(file, log)
        if not matches:
            _refuse(log, "file-unreadable", "no file matches", path, "check the pattern")
        elif not found:
            log.warn("no-model", "there is no model here", Location(path))
        yield from (pair for pair in found if not _excluded(pair[0].path, root, exclude))
    elif _excluded(path, os.path.dirname(path), exclude):
        log.warn("model-skipped", "skipped: it is excluded", Location(path))
    elif _SIDECARS.search(path) and given.exists():  # a changed parameter file stands for its model
        yield from _owners(path, log)
    else:
        yield given, True


def _refuse(log: Log, code: str, message: str, path: str, hint: str) -> None:
    log.extend([Diagnostic("error", code, message, Location(path), hint)])


def _files(path: str, log: Log) -> Iterator[str]:
    def unreadable(problem: OSError) -> None:
        message = f"cannot read the folder: {problem.strerror}"
        _refuse(log, "file-unreadable", message, problem.filename, "check its permissions")

    if not os.path.isdir(path):
        yield path
        return
    seen = set()
    for folder, folders, files in os.walk(path, onerror=unreadable, followlinks=True):
        seen.add(os.path.realpath(folder))
        entered = (name for name in folders if not name.startswith(".") and name not in _NEVER_ENTERED)
        folders[:] = sorted(name for name in entered if os.path.realpath(os.path.join(folder, name)) not in seen)
        yield from (os.path.normpath(os.path.join(folder, name)) for name in sorted(files) if not name.startswith("."))


def _models(paths: Iterable[str]) -> Iterator[tuple[Source, bool]]:
    loaders = plugins.loaders(Log())
    for source in (Source(path) for path in paths if not _SIDECARS.search(path)):
        if any(plugins.confidence(loader, source, Log()) >= SURE for loader in loaders):
            yield Source(source.path), False  # without whatever was read of it


def _misspelt(source: Source) -> bool:
    """YAML with our sections that is neither a model nor a parameter file is most likely a model with a slip in it."""
    if source.suffix not in (".yaml", ".yml") or _SIDECARS.search(source.path) or any(_models([source.path])):
        return False
    if not all(
        re.search(rb"\b%s[\"']?\s*:" % word, source.start()) for word in (b"components", b"(scenarios?|blocks)")
    ):
        return False
    try:
        read_parameters(Source(source.path), Log())
    except UmlrelError:
        return True
    return False


def _sidecars(source: Source) -> list[Source]:
    try:
        return plugins.sidecars(source)
    except UmlrelError:  # its own check says what is wrong
        return [Source(os.path.splitext(source.path)[0] + SIDECAR)]


def _owners(path: str, log: Log) -> list[tuple[Source, bool]]:
    """The models that a parameter file belongs to. If one was renamed, its requirements must not lapse unseen."""
    near = [glob.escape(path.removesuffix(SIDECAR)) + tail for tail in ("", ".*", f"{os.sep}*")]
    candidates = _models(file for pattern in near for file in sorted(glob.glob(pattern)) if os.path.isfile(file))
    found = [
        pair for pair in candidates if os.path.realpath(path) in (os.path.realpath(s.path) for s in _sidecars(pair[0]))
    ]
    if not found:
        hint = f"name it after its model, as NAME{SIDECAR}, or delete it"
        _refuse(log, "parameters-orphan", "no model reads this parameter file", path, hint)
    return found


def _excluded(path: str, root: str, patterns: Sequence[str]) -> bool:
    """A pattern matches the names below the folder that was given, or the path from its start."""
    below, whole = os.sep + os.path.relpath(path, root or "."), os.path.abspath(path)
    return any(
        fnmatch(below, f"*{os.sep}{os.path.normpath(pattern).removeprefix('**' + os.sep)}{tail}")
        or fnmatch(whole, os.path.abspath(pattern) + tail)
        for pattern in patterns
        for tail in ("", f"{os.sep}*")
    )
