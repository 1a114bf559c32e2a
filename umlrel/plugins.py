"""The registry of loaders, analyses and reports. umlrel's own are entry points like anyone's."""

from __future__ import annotations

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import TYPE_CHECKING, Any, cast

from umlrel.model.diagnostics import Location, Log, UmlrelError, error, suggestion
from umlrel.model.sources import Loader, Source

if TYPE_CHECKING:
    from umlrel.analyses.evaluator import Method
    from umlrel.reports import Report


@cache
def _everything() -> Any:
    return entry_points()


def registered(group: str) -> dict[str, EntryPoint]:
    """The entry points of `umlrel.<group>`. Where names clash, umlrel's own wins."""
    points = sorted(_everything().select(group=f"umlrel.{group}"), key=lambda p: not p.module.startswith("umlrel."))
    if not points:
        raise error("not-installed", "umlrel's entry points are missing", Location(), "install it: pip install .")
    found: dict[str, EntryPoint] = {}
    for point in points:
        found.setdefault(point.name, point)
    return found


def _load(group: str, noun: str, name: str) -> Any:
    points = registered(group)
    if name not in points:
        raise error("plugin-unknown", f"there is no {noun} '{name}'", Location(), suggestion(name, points))
    try:
        return points[name].load()
    except Exception as problem:
        message = f"the {noun} '{name}' ({points[name].value}) failed to load: {problem!r}"
        raise error("plugin-broken", message, Location(), "repair or uninstall its package") from problem


def method(name: str) -> Method:
    return cast("Method", _load("analyses", "method", name))


def report(name: str) -> Report:
    return cast("Report", _load("reports", "format", name))


def loader_for(source: Source, log: Log) -> Loader:
    """The most confident loader. One that fails to import is reported, and the rest still work."""
    loaders: list[Loader] = []
    for name in registered("loaders"):
        try:
            loaders.append(_load("loaders", "loader", name))
        except UmlrelError as problem:
            (cause,) = problem.diagnostics
            log.warn(cause.code, cause.message, cause.location, cause.hint)
    if not loaders:
        raise UmlrelError(*log)
    return max(loaders, key=lambda loader: loader.confidence(source))
