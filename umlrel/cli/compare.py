"""`umlrel compare`."""

from __future__ import annotations

from typing import Any

import click

from umlrel import api
from umlrel.cli import options
from umlrel.cli.help import Command
from umlrel.cli.output import deliver
from umlrel.reports.comparison import comparison_json, comparison_text
from umlrel.reports.html import chart_html, chart_svg
from umlrel.runs.files import refuse_to_overwrite

_FORMATS = {"text": comparison_text, "json": comparison_json, "html": chart_html, "svg": chart_svg}


@click.command("compare", cls=Command)
@click.argument("designs", nargs=-1, required=True, metavar="MODEL [MODEL|PARAMETERS]...")
@options.analysis_options
@options.chosen_format(_FORMATS)
@options.output_file
@options.verbose
def command(
    designs: tuple[str, ...],
    format_name: str | None,
    output: str | None,
    verbose: bool,
    **given: Any,
) -> None:
    """Set designs side by side, and explain their differences.

    Each design is held against the first. The -p files apply to all.

    \b
      umlrel compare old.uml new.uml                 two models
      umlrel compare model.uml change.yaml           without the file, and with it
      umlrel compare model.uml a.yaml b.yaml         with each file
      umlrel compare model.uml -p a.yaml -p b.yaml   with a, and with a and b
    """
    refuse_to_overwrite(output, [*designs, *given["parameters"]])
    deliver(lambda: api.compare(designs, **given), _FORMATS, format_name, output, verbose)
