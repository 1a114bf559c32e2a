"""`umlrel styles`."""

from __future__ import annotations

import re
from typing import Any

import click

from umlrel import api
from umlrel.cli import options
from umlrel.cli.help import Command
from umlrel.cli.output import deliver
from umlrel.model.styles import OPTIONS
from umlrel.reports.html import chart_html, chart_svg
from umlrel.reports.styles import styles_json, styles_text

_FORMATS = {"text": styles_text, "json": styles_json, "html": chart_html, "svg": chart_svg}
_METAVARS = {"replicas": "N", "probability": "P"}


def _sizes(
    context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> list[int] | None:
    sizes: list[int] = []
    for piece in (piece for text in texts for piece in text.split(",")):
        match = re.fullmatch(r"\s*([0-9]{1,4})(?:\s*(?:\.\.|-|:)\s*([0-9]{1,4}))?\s*", piece)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= 1000:
            raise click.BadParameter("give sizes from 1 to 1000, as in 4, 2..7 or 2,4,7")
        sizes += range(int(match[1]), int(match[2] or match[1]) + 1)
    return list(dict.fromkeys(sizes)) or None


_figures = options.together(
    *(
        click.option(
            f"--{name.replace('_', '-')}",
            metavar=_METAVARS.get(quantity, "R"),
            help=f"{meaning.capitalize()}. Default: {default or 'none'}.",
        )
        for name, (quantity, default, meaning) in OPTIONS.items()
        if name != "components"
    )
)


@click.command("styles", cls=Command)
@click.option(
    "--components",
    multiple=True,
    metavar="M",
    callback=_sizes,
    help="Components in a transaction: 4 (default), 2..7 or 2,4,7.",
)
@options.methods
@_figures
@options.chosen_format(_FORMATS)
@options.output_file
def command(format_name: str | None, output: str | None, **given: Any) -> None:
    """Rank eight architectural styles by reliability."""
    format_name = options.format_for(format_name, output, _FORMATS)
    deliver(
        lambda: api.rank_styles(**given), _FORMATS[format_name], format_name, output, verbose=True
    )
