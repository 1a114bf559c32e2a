"""`umlrel sweep`."""

from __future__ import annotations

from typing import Any

import click

from umlrel import api
from umlrel.cli import options
from umlrel.cli.help import Command
from umlrel.cli.output import deliver
from umlrel.reports.html import chart_html, chart_svg
from umlrel.reports.sweep import sweep_csv, sweep_json, sweep_text
from umlrel.runs.files import refuse_to_overwrite

_FORMATS = {
    "text": sweep_text,
    "csv": sweep_csv,
    "json": sweep_json,
    "html": chart_html,
    "svg": chart_svg,
}


@click.command("sweep", cls=Command)
@options.one_model
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="NAME=VALUES",
    callback=options.assignments,
    help="Once or twice: Server=0.9:0.99:10 (from, to, how many), or Server.replicas=1,2,3.",
)
@options.analysis_options
@options.chosen_format(_FORMATS)
@options.output_file
@options.verbose
def command(
    model: tuple[str, ...], format_name: str | None, output: str | None, verbose: bool, **given: Any
) -> None:
    """Analyse over a range of values for one or two parameters."""
    refuse_to_overwrite(output, [*model, *given["parameters"]])
    deliver(lambda: api.sweep(model, **given), _FORMATS, format_name, output, verbose)
