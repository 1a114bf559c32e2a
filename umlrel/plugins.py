"""The loaders, methods and reports that are installed."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from umlrel.entry_points import load_all, load_one
from umlrel.model.diagnostics import Log
from umlrel.model.sources import Loader, Source

if TYPE_CHECKING:
    from umlrel.analyses.evaluator import Method
    from umlrel.reports import Report


def method(name: str) -> Method:
    return cast("Method", load_one("analyses", name))


def report(name: str) -> Report:
    return cast("Report", load_one("reports", name))


def combined(sources: list[Source]) -> list[Source]:
    """One source for each model, where some formats are given as several files."""
    for loader in load_all("loaders", Log()) if len(sources) > 1 else ():
        sources = getattr(loader, "combine", list)(sources)
    return sources


def loader_for(source: Source, log: Log) -> Loader:
    """The loader that is most confident about a file."""
    loaders: list[Loader] = load_all("loaders", log)
    return max(loaders, key=lambda loader: loader.confidence(source))
