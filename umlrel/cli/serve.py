"""`umlrel serve`."""

from __future__ import annotations

import gc
import math
from importlib.util import find_spec
from typing import Any

import click

from umlrel.cli.help import Command
from umlrel.cli.options import NUMBER
from umlrel.model.diagnostics import missing_extra
from umlrel.service import Limits, create_app

# The libraries and one decision diagram take about 400 MB of address space before any model does.
_LEAST_MEMORY = 512


def _positive(context: click.Context, option: click.Parameter, value: float) -> float:
    if not 0 < value < math.inf:
        raise click.BadParameter("give a number above 0")
    return value


@click.command("serve", cls=Command, context_settings={"show_default": True})
@click.option(
    "--host",
    default="127.0.0.1",
    metavar="ADDRESS",
    help="Any but a loopback address needs a token.",
)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, metavar="N", help="0 takes a free one."
)
@click.option(
    "--token",
    envvar="UMLREL_TOKEN",
    show_envvar=True,
    metavar="T",
    help="A secret that clients must present.",
)
@click.option(
    "--workers",
    type=click.IntRange(1),
    default=Limits.workers,
    metavar="N",
    help="Analyses at a time.",
)
@click.option(
    "--queue",
    type=click.IntRange(0),
    default=Limits.queue,
    metavar="N",
    help="Requests that may wait.",
)
@click.option(
    "--max-upload",
    type=NUMBER,
    callback=_positive,
    default=Limits.max_upload,
    metavar="MB",
    help="The largest upload, as sent and unpacked.",
)
@click.option(
    "--timeout",
    type=NUMBER,
    callback=_positive,
    default=Limits.timeout,
    metavar="S",
    help="Seconds for each analysis.",
)
@click.option(
    "--max-memory",
    type=click.IntRange(_LEAST_MEMORY),
    default=Limits.max_memory,
    metavar="MB",
    help="Memory for each worker, on Linux.",
)
def command(host: str, port: int, token: str | None, **limits: Any) -> None:
    """Analyse uploaded models, in a browser or over HTTP.

    Open the address that it prints; /docs there lists the routes. Nothing is stored. It needs
    the extra 'server'.
    """
    if not all(map(find_spec, ("fastapi", "uvicorn", "python_multipart"))):
        raise missing_extra("the service", "server")
    if token is not None and (not token or token != token.strip()):
        raise click.BadParameter(
            "it cannot be empty, or start or end with a space", param_hint="--token"
        )
    from umlrel.service import server  # needs the extra

    # The command line's setting would keep finished uploads in memory.
    gc.set_threshold(2_000, 10, 10)
    with server.listen(host, port, token is not None) as listener:
        app = create_app(Limits(**limits), token)
        click.echo(f"Serving on {server.url(listener)}")
        server.run(app, listener)
