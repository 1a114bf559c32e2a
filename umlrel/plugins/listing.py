"""The list that `umlrel plugins` shows."""

from __future__ import annotations

from typing import NamedTuple

from umlrel.model.diagnostics import Log
from umlrel.plugins.entry_points import GROUPS, declared, load_or_warn, registered
from umlrel.plugins.scanner import EntryPoint


class Plugin(NamedTuple):
    """One entry point, and the package that it comes from."""

    group: str
    name: str
    package: str
    version: str
    #: Why it is not used, if it is not.
    problem: str


def installed(log: Log) -> list[Plugin]:
    """Every plugin. Each is imported, to see whether it works."""
    from importlib.metadata import Distribution  # here, for start-up time

    plugins = []
    for group in GROUPS:
        for point in declared(group):
            problem = _problem(group, point, log)
            package = Distribution.at(point.origin)
            plugins.append(Plugin(group, point.name, package.name, package.version, problem))
    return plugins


def _problem(group: str, point: EntryPoint, log: Log) -> str:
    if registered(group)[point.name] is not point:
        return "another package has this name"
    if load_or_warn(group, point.name, log) is None:
        return "failed to load"
    return ""
