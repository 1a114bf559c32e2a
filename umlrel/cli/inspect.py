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

_FORMATS = {"text": inventory_text, "json": inventory_json}


@click.command("inspect", cls=Command)
@options.one_model
@options.model_options
@options.chosen_format(_FORMATS)
@options.output_file
@options.verbose
def command(
    model: tuple[str, ...], format_name: str | None, output: str | None, verbose: bool, **given: Any
) -> None:
    """List the scenarios, and the values found and missing."""
    refuse_to_overwrite(output, [*model, *given["parameters"]])
    deliver(lambda: api.inspect(model, **given), _FORMATS, format_name, output, verbose)
