"""`umlrel analyze`."""

from __future__ import annotations

from typing import Any

import click

from umlrel import api
from umlrel.cli import options
from umlrel.cli.help import Command
from umlrel.cli.output import report_analysis
from umlrel.runs import lookup
from umlrel.runs.files import refuse_to_overwrite


@click.command("analyze", cls=Command)
@click.argument("models", nargs=-1, required=True, metavar="MODEL...")
@options.analysis_options
@options.report_format
@options.output_file
@options.verbose
def command(
    models: tuple[str, ...],
    format_name: str | None,
    output: str | None,
    verbose: bool,
    **given: Any,
) -> None:
    """Show the reliability of every scenario, and where it fails.

    A MODEL is a UML export (XMI), a text model in YAML, or a Palladio model: its folder, or its
    .usagemodel and .allocation. For all the models in a folder, use 'umlrel check'.
    """
    refuse_to_overwrite(output, [*models, *given["parameters"]])
    report = lookup.report(options.report_for(format_name, output))
    report_analysis(lambda: api.analyze(models, **given), report, output, verbose)
