"""Finds and imports entry points. umlrel's own are found like anyone's."""

from __future__ import annotations

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from umlrel.model.diagnostics import Location, Log, UmlrelError, error, suggestion

#: What one member of each group `umlrel.<group>` is called.
GROUPS = {"loaders": "loader", "dialects": "dialect", "analyses": "method", "reports": "format"}
_NEEDS = {
    "loaders": ("confidence", "load"),
    "dialects": ("priority", "recognise", "normalise"),
    "analyses": ("__call__",),
    "reports": ("render", "holds"),
}


@cache
def _everything() -> Any:
    return entry_points()


@cache
def declared(group: str) -> list[EntryPoint]:
    """A group's entry points, umlrel's own first."""
    return sorted(
        _everything().select(group=f"umlrel.{group}"), key=lambda point: not point.module.startswith("umlrel.")
    )


@cache
def registered(group: str) -> dict[str, EntryPoint]:
    """By name. Where names clash, umlrel's own wins."""
    found: dict[str, EntryPoint] = {}
    for point in declared(group):
        found.setdefault(point.name, point)
    if not found:
        raise error("not-installed", "umlrel's entry points are missing", Location(), "install it: pip install .")
    return found


@cache
def _loaded(point: EntryPoint) -> Any:
    return point.load()


def load_one(group: str, name: str) -> Any:
    points = registered(group)
    if name not in points:
        raise error("plugin-unknown", f"there is no {GROUPS[group]} '{name}'", Location(), suggestion(name, points))
    try:
        found = _loaded(points[name])
        if lacking := [wanted for wanted in _NEEDS[group] if not hasattr(found, wanted)]:
            raise TypeError(f"it has no {lacking[0]}")
        return found
    except (Exception, SystemExit) as problem:
        message = f"the {GROUPS[group]} '{name}' ({points[name].value}) failed to load: {problem!r}"
        raise error("plugin-broken", message, Location(), "repair or uninstall its package") from problem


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
