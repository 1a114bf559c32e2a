"""Finds the models in files, folders and patterns."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from umlrel import plugins
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError
from umlrel.model.sources import SIDECAR, SURE, ResourceSource, Source
from umlrel.parameters.formats import read_parameters
from umlrel.pipeline.patterns import fixed_folder, is_excluded, matching_paths
from umlrel.runs.inputs import PathLike, as_source

_SIDECARS = re.compile(r"\.umlrel\.ya?ml$", re.IGNORECASE)
#: A text model has both of these keys.
_MODEL_SECTIONS = (
    re.compile(rb"\bcomponents[\"']?\s*:"),
    re.compile(rb"\b(scenarios?|blocks)[\"']?\s*:"),
)
_NEVER_ENTERED = ("node_modules", "__pycache__", "site-packages")


class _Found(NamedTuple):
    source: Source
    #: Whether it is meant to be a model, and was not only come across.
    named: bool


def discover(
    paths: Sequence[PathLike | Source], exclude: Sequence[str], log: Log
) -> dict[Source, bool]:
    """Each model, and whether it was named itself. Any other may turn out to have no scenario."""
    found: dict[str | Source, _Found] = {}
    for given in map(as_source, paths):
        for model in _expand(given, exclude, log):
            key = _identity(model.source)
            if key not in found or (model.named and not found[key].named):
                found[key] = model
    named_paths = {model.source.path for model in found.values() if model.named}
    sources = plugins.combined([model.source for model in found.values()])
    return {source: source.path in named_paths for source in sources}


def _identity(source: Source) -> str | Source:
    """A file counts once, by any path. A resource bears its file's name, but may differ from it."""
    if isinstance(source, ResourceSource):
        return source
    return os.path.realpath(source.path)


def _expand(given: Source, exclude: Sequence[str], log: Log) -> list[_Found]:
    path = given.path
    if given.files is not None:
        return [_Found(given, named=True)]
    if glob.has_magic(path) and not os.path.exists(path):
        matches = matching_paths(path)
        if not matches:
            _refuse(log, "file-unreadable", "no file matches", path, "check the pattern")
            return []
        return _search(path, matches, fixed_folder(path), exclude, log)
    if os.path.isdir(path):
        return _search(path, [path], path, exclude, log)
    if is_excluded(path, os.path.dirname(path), exclude):
        log.warn("model-skipped", "skipped: it is excluded", Location(path))
        return []
    if _SIDECARS.search(path) and given.exists():  # a changed parameter file stands for its model
        return _owners(path, log)
    return [_Found(given, named=True)]


def _search(
    given: str, matches: list[str], root: str, exclude: Sequence[str], log: Log
) -> list[_Found]:
    """The models among these files and folders, and those whose parameter files are there."""
    files = []
    for match in matches:
        files += [file for file in _files(match, log) if not is_excluded(file, root, exclude)]
    found = list(_models(files))
    found += [_Found(source, named=True) for source in map(Source, files) if _misspelt(source)]
    read: set[str] = set()
    for model in found:
        read |= _sidecar_paths(model.source)
    for file in files:
        if _SIDECARS.search(file) and os.path.realpath(file) not in read:
            found += _owners(file, log)
    if not found:
        log.warn("no-model", "there is no model here", Location(given))
    return [model for model in found if not is_excluded(model.source.path, root, exclude)]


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
        entered = []
        for name in sorted(folders):
            is_new = os.path.realpath(os.path.join(folder, name)) not in seen  # links can loop
            if is_new and not name.startswith(".") and name not in _NEVER_ENTERED:
                entered.append(name)
        folders[:] = entered
        for name in sorted(files):
            if not name.startswith("."):
                yield os.path.normpath(os.path.join(folder, name))


def _models(paths: Iterable[str]) -> Iterator[_Found]:
    """The files that some loader takes for a model."""
    loaders = plugins.loaders(Log())
    for path in paths:
        if _SIDECARS.search(path):
            continue
        source = Source(path)
        faults = Log()
        is_model = any(plugins.confidence(loader, source, faults) >= SURE for loader in loaders)
        # A file on which a loader fails may be its model, so it is checked too.
        if is_model or any(faults):
            yield _Found(Source(path), named=False)  # without whatever was read of it


def _misspelt(source: Source) -> bool:
    """Whether it is YAML with our sections, yet neither a model nor a parameter file.

    That is most likely a model with a slip in it.
    """
    if source.suffix not in (".yaml", ".yml") or _SIDECARS.search(source.path):
        return False
    if any(_models([source.path])):
        return False
    if not all(section.search(source.start()) for section in _MODEL_SECTIONS):
        return False
    try:
        read_parameters(Source(source.path), Log())
    except UmlrelError:
        return True
    return False


def _sidecar_paths(source: Source) -> set[str]:
    """The real paths of the parameter files that a model reads."""
    try:
        return {os.path.realpath(sidecar.path) for sidecar in plugins.sidecars(source)}
    except UmlrelError:  # its own check says what is wrong
        return {os.path.realpath(os.path.splitext(source.path)[0] + SIDECAR)}


def _owners(path: str, log: Log) -> list[_Found]:
    """The models that a parameter file belongs to.

    Having none is an error: if a model was renamed, its requirements must not lapse unseen.
    """
    stem = glob.escape(path.removesuffix(SIDECAR))
    near = []
    for pattern in (stem, f"{stem}.*", f"{stem}{os.sep}*"):
        near += sorted(glob.glob(pattern))
    found = []
    for model in _models(filter(os.path.isfile, near)):
        if os.path.realpath(path) in _sidecar_paths(model.source):
            found.append(model)
    if not found:
        hint = f"name it after its model, as NAME{SIDECAR}, or delete it"
        _refuse(log, "parameters-orphan", "no model reads this parameter file", path, hint)
    return found
