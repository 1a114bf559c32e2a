"""Methods and output formats by name. Each is a plugin, umlrel's own too."""

from __future__ import annotations

from typing import cast

from umlrel.engine.evaluator import Method
from umlrel.model.diagnostics import Location, error
from umlrel.plugins.entry_points import load_one, registered
from umlrel.reports import Report


def method(name: str) -> Method:
    """The method that `--method` names."""
    return cast(Method, load_one("analyses", name))


def report(name: str) -> Report:
    """The output format that `--format` names."""
    if name == "html" and name not in registered("reports"):
        hint = "'umlrel report' writes a page"
        raise error("plugin-unknown", "there is no format 'html'", Location(), hint)
    return cast(Report, load_one("reports", name))
