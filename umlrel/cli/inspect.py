"""`umlrel inspect`."""

from __future__ import annotations

from typing import Any

import click

from umlrel import api
from umlrel.cli import options
from umlrel.cli.help import Command
from umlrel.cli.output import deliver
from umlrel.reports.inventory import inventory_json, inventory_text
from umlrel.runs.files import refuse_to_overwrite


@click.command("inspect", cls=Command)
@options.one_model
@options.model_options
@options.text_or_json
@options.output_file
@options.verbose
def command(
    model: tuple[str, ...], format_name: str | None, output: str | None, verbose: bool, **given: Any
) -> None:
    """List the scenarios, and the values found and missing."""
    refuse_to_overwrite(output, [*model, *given["parameters"]])
    format_name = options.format_for(format_name, output, ["json"])
    render = inventory_json if format_name == "json" else inventory_text
    deliver(lambda: api.inspect(model, **given), render, format_name, output, verbose)
