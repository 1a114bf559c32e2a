"""`umlrel sensitivity`."""

from __future__ import annotations

from typing import Any

import click

from umlrel import api
from umlrel.cli import options
from umlrel.cli.help import Command
from umlrel.cli.output import deliver
from umlrel.reports.sensitivity import sensitivity_json, sensitivity_text
from umlrel.runs.files import refuse_to_overwrite

_FORMATS = {"text": sensitivity_text, "json": sensitivity_json}


@click.command("sensitivity", cls=Command)
@options.one_model
@options.analysis_options
@options.chosen_format(_FORMATS)
@options.output_file
@options.verbose
def command(
    model: tuple[str, ...], format_name: str | None, output: str | None, verbose: bool, **given: Any
) -> None:
    """Say which part to improve, and which estimate to sharpen."""
    refuse_to_overwrite(output, [*model, *given["parameters"]])
    deliver(lambda: api.sensitivity(model, **given), _FORMATS, format_name, output, verbose)
