"""The options that commands share. Their names are the keyword arguments of the library."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, get_args

import click

from umlrel.model.sources import MessageProb

F = TypeVar("F", bound=Callable[..., Any])


def together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _assignments(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    for name, equals, _ in pairs:
        if not (name and equals):
            raise click.BadParameter("write NAME=VALUE, with no $ before the name")
    return {name: value for name, _, value in pairs}


model_options = together(
    click.option(
        "-p",
        "--parameters",
        multiple=True,
        metavar="FILE",
        help="A parameter file. Later files win, and any file wins over the model's own values.",
    ),
    click.option(
        "--set",
        "variables",
        multiple=True,
        metavar="NAME=VALUE",
        callback=_assignments,
        help="A variable, without its $. Wins over files.",
    ),
    click.option(
        "--message-prob",
        type=click.Choice(get_args(MessageProb)),
        default="auto",
        help="What 'prob' on a message means. By default a share if they add up to 1, else execution.",
    ),
)

methods = click.option("--method", "methods", multiple=True, metavar="NAME", help="cheung (default), visits or rbd.")

analysis_options = together(
    model_options,
    click.option("--default-reliability", metavar="R", help="For whatever has no value."),
    click.option("--mission-time", metavar="T", help="For parts that have an MTTF or a failure rate, as in 24h."),
    click.option("--scenario", "scenarios", multiple=True, metavar="NAME", help="By name or id. Default: all."),
    methods,
)

report_format = click.option("--format", "format_name", default="text", metavar="NAME", help="text (default) or json.")
output_file = click.option("-o", "--output", metavar="FILE", help="Write to a file, not to standard output.")
verbose = click.option("-v", "--verbose", is_flag=True, help="List every diagnostic, without grouping.")
text_or_json = click.option("--format", "format_name", type=click.Choice(["text", "json"]), default="text")
