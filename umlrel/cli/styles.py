"""`umlrel styles`."""

from __future__ import annotations

import re
from collections.abc import Callable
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
#: One size, or a range as in 2..7, 2-7 or 2:7.
_RANGE = r"\s*(?P<first>[0-9]{1,4})(?:\s*(?:\.\.|-|:)\s*(?P<last>[0-9]{1,4}))?\s*"


def _range(text: str) -> range:
    if match := re.fullmatch(_RANGE, text):
        first = int(match["first"])
        last = int(match["last"] or first)
        if 1 <= first <= last <= 1000:
            return range(first, last + 1)
    raise click.BadParameter("give sizes from 1 to 1000, as in 4, 2..7 or 2,4,7")


def _sizes(
    context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> list[int] | None:
    sizes: list[int] = []
    for text in texts:
        for piece in text.split(","):
            sizes += _range(piece)
    return list(dict.fromkeys(sizes)) or None


def _figure_option(name: str) -> Callable[[Any], Any]:
    quantity, default, meaning = OPTIONS[name]
    return click.option(
        f"--{name.replace('_', '-')}",
        metavar=_METAVARS.get(quantity, "R"),
        help=f"{meaning.capitalize()}. Default: {default or 'none'}.",
    )


_figures = options.together(*(_figure_option(name) for name in OPTIONS if name != "components"))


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
    deliver(lambda: api.rank_styles(**given), _FORMATS, format_name, output, verbose=True)
