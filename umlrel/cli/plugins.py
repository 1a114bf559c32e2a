"""`umlrel plugins`."""

from __future__ import annotations

import click

from umlrel.cli import options
from umlrel.cli.help import Command
from umlrel.cli.output import finish
from umlrel.model.diagnostics import Log
from umlrel.plugins import installed
from umlrel.reports.json import document
from umlrel.reports.layout import table


@click.command("plugins", cls=Command)
@options.text_or_json
def command(format_name: str | None) -> None:
    """List the installed loaders, dialects, analyses and reports."""
    found = installed(log := Log())
    if format_name == "json":
        finish(document({"plugins": [plugin._asdict() for plugin in found]}, log), (), None)
        return
    rows = [[p.group, p.name, f"{p.package} {p.version}", p.problem or "ok"] for p in found]
    finish(
        "\n".join([*table(["Group", "Name", "Package", "State"], rows), ""]),
        list(log),
        None,
        verbose=True,
    )
