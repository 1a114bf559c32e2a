"""Imports plugins by group and name. umlrel's own are found like anyone's."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import Any

from umlrel.model.diagnostics import Location, Log, UmlrelError, error, suggestion
from umlrel.plugins.scanner import EntryPoint, scan

#: What one member of each group `umlrel.<group>` is called.
GROUPS = {"loaders": "loader", "dialects": "dialect", "analyses": "method", "reports": "format"}
REPAIR_HINT = "repair or uninstall its package"

#: The attributes that a member of each group must have.
_NEEDS = {
    "loaders": ("confidence", "load"),
    "dialects": ("priority", "recognise", "normalise"),
    "analyses": ("__call__",),
    "reports": ("render", "holds"),
}


@cache
def declared(group: str) -> list[EntryPoint]:
    """A group's entry points, umlrel's own first."""
    points = scan().get(group, [])
    return sorted(points, key=lambda point: not point.value.startswith("umlrel."))


@cache
def registered(group: str) -> dict[str, EntryPoint]:
    """A group's entry points by name. Where names clash, umlrel's own wins."""
    by_name: dict[str, EntryPoint] = {}
    for point in declared(group):
        by_name.setdefault(point.name, point)
    if not by_name:
        message = "umlrel's entry points are missing"
        raise error("not-installed", message, Location(), "install it: pip install .")
    return by_name


def load_one(group: str, name: str) -> Any:
    """The plugin of this name. Raises `UmlrelError` if there is none, or if it is broken."""
    points = registered(group)
    if name not in points:
        message = f"there is no {GROUPS[group]} '{name}'"
        raise error("plugin-unknown", message, Location(), suggestion(name, points))
    try:
        plugin = _loaded(points[name])
        for attribute in _NEEDS[group]:
            if not hasattr(plugin, attribute):
                raise TypeError(f"it has no {attribute}")
    except MemoryError:  # no fault of the plugin, and without it another would read its files
        raise
    except (Exception, SystemExit) as problem:
        message = f"the {GROUPS[group]} '{name}' ({points[name].value}) failed to load: {problem!r}"
        raise error("plugin-broken", message, Location(), REPAIR_HINT) from problem
    return plugin


def load_or_warn(group: str, name: str, log: Log) -> Any | None:
    """The plugin of this name; or None, with a warning, if it is broken."""
    try:
        return load_one(group, name)
    except UmlrelError as problem:
        cause = problem.diagnostics[0]
        log.warn(cause.code, cause.message, cause.location, cause.hint)
        return None


def load_all(group: str, log: Log) -> list[Any]:
    """The plugins of a group. One that is broken is reported, and the rest still work."""
    tried = [load_or_warn(group, name, log) for name in registered(group)]
    working = [plugin for plugin in tried if plugin is not None]
    if not working:
        raise UmlrelError(*log)
    return working


@cache
def _loaded(point: EntryPoint) -> Any:
    module, _, attributes = point.value.partition(":")
    target = import_module(module)
    for attribute in filter(None, attributes.split(".")):
        target = getattr(target, attribute)
    return target
