"""Finds and imports entry points. umlrel's own are found like anyone's."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from functools import cache, reduce
from importlib import import_module
from typing import Any, NamedTuple

from umlrel.model.diagnostics import Location, Log, UmlrelError, error, suggestion

#: What one member of each group `umlrel.<group>` is called.
GROUPS = {"loaders": "loader", "dialects": "dialect", "analyses": "method", "reports": "format"}
_NEEDS = {
    "loaders": ("confidence", "load"),
    "dialects": ("priority", "recognise", "normalise"),
    "analyses": ("__call__",),
    "reports": ("render", "holds"),
}


class EntryPoint(NamedTuple):
    name: str
    value: str
    #: The folder with its package's metadata.
    origin: str


@cache
def _everything() -> dict[str, list[EntryPoint]]:
    """`importlib.metadata` reads the same files, but it takes longer than the analysis of a small model."""
    found: dict[str, list[EntryPoint]] = {}
    seen = set()
    for origin in (path for folder in sys.path for path in _metadata_in(folder)):
        # Of two installations of one package, the first on the path is the one that is imported.
        if (
            package := re.split(r"-|\.(?:dist|egg)", os.path.basename(origin))[0].lower()
        ) not in seen:
            seen.add(package)
            for group, name, value in _listed(os.path.join(origin, "entry_points.txt")):
                found.setdefault(group, []).append(EntryPoint(name, value, origin))
    return found


def _metadata_in(folder: str) -> list[str]:
    try:
        return [
            os.path.join(folder, n)
            for n in sorted(os.listdir(folder or "."))
            if n.endswith((".dist-info", ".egg-info"))
        ]
    except OSError:
        return []


def _listed(path: str) -> Iterator[tuple[str, str, str]]:
    try:
        with open(path, "rb") as stream:
            text = stream.read().decode(errors="replace")
    except OSError:
        return
    group = ""
    for line in map(str.strip, text.splitlines() if "[umlrel." in text else ()):
        if line.startswith("["):
            group = line.strip("[]")
        elif group.startswith("umlrel.") and (
            entry := re.match(r"([^#=]+?)\s*=\s*([\w.:]+)", line)
        ):
            yield group.removeprefix("umlrel."), entry[1], entry[2]


@cache
def declared(group: str) -> list[EntryPoint]:
    """A group's entry points, umlrel's own first."""
    return sorted(
        _everything().get(group, ()), key=lambda point: not point.value.startswith("umlrel.")
    )


@cache
def registered(group: str) -> dict[str, EntryPoint]:
    """By name. Where names clash, umlrel's own wins."""
    found: dict[str, EntryPoint] = {}
    for point in declared(group):
        found.setdefault(point.name, point)
    if not found:
        raise error(
            "not-installed",
            "umlrel's entry points are missing",
            Location(),
            "install it: pip install .",
        )
    return found


@cache
def _loaded(point: EntryPoint) -> Any:
    module, _, names = point.value.partition(":")
    return reduce(getattr, filter(None, names.split(".")), import_module(module))


def load_one(group: str, name: str) -> Any:
    points = registered(group)
    if name not in points:
        raise error(
            "plugin-unknown",
            f"there is no {GROUPS[group]} '{name}'",
            Location(),
            suggestion(name, points),
        )
    try:
        found = _loaded(points[name])
        if lacking := [wanted for wanted in _NEEDS[group] if not hasattr(found, wanted)]:
            raise TypeError(f"it has no {lacking[0]}")
        return found
    except MemoryError:  # no fault of the plugin, and without it another would read its files
        raise
    except (Exception, SystemExit) as problem:
        message = f"the {GROUPS[group]} '{name}' ({points[name].value}) failed to load: {problem!r}"
        raise error(
            "plugin-broken", message, Location(), "repair or uninstall its package"
        ) from problem


def load_all(group: str, log: Log) -> list[Any]:
    """One that fails to import is reported, and the rest still work."""
    loaded = []
    for name in registered(group):
        try:
            loaded.append(load_one(group, name))
        except UmlrelError as problem:
            (cause,) = problem.diagnostics
            log.warn(cause.code, cause.message, cause.location, cause.hint)
    if not loaded:
        raise UmlrelError(*log)
    return loaded
