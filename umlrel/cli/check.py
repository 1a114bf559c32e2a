"""`umlrel check`."""

from __future__ import annotations

from typing import Any

import click

from umlrel import api
from umlrel.cli import options
from umlrel.cli.help import Command
from umlrel.cli.output import UNMET, report_analysis
from umlrel.pipeline.options import DEFAULT_TIMEOUT
from umlrel.results.verdicts import Check
from umlrel.runs import lookup
from umlrel.runs.files import refuse_to_overwrite


@click.command("check", cls=Command)
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@options.required_reliability
@click.option("--max-failure-probability", metavar="P", help="The most that any scenario may have.")
@click.option(
    "--min-belief", metavar="B", help="The least belief that reliability reaches --threshold."
)
@options.required_over_time
@options.budget
@click.option(
    "--allow-assumptions",
    is_flag=True,
    help="Pass results that rest on assumptions, or leave something out.",
)
@click.option(
    "--allow",
    multiple=True,
    metavar="CODE",
    help="Allow one kind of diagnostic, such as branch-uniform.",
)
@click.option(
    "--strict",
    is_flag=True,
    help="Also fail where umlrel had to choose between readings of the model.",
)
@click.option(
    "--baseline",
    metavar="FILE",
    help="Fail on a drop against this earlier output of --format json.",
)
@click.option(
    "--tolerance",
    type=options.NUMBER,
    default=0.0,
    metavar="F",
    help="0.05 lets a failure probability be 5% above the baseline.",
)
@click.option("--exclude", multiple=True, metavar="PATTERN", help="Files and folders to leave out.")
@click.option(
    "--all-diagrams",
    is_flag=True,
    help="In folders, also check the diagrams that have no values.",
)
@click.option(
    "-j",
    "--jobs",
    type=int,
    default=1,
    metavar="N",
    help="Models at a time; 0 for one on each core. Default: 1.",
)
@click.option(
    "--timeout",
    type=options.NUMBER,
    default=DEFAULT_TIMEOUT,
    metavar="S",
    help=f"Seconds for each model. Default: {DEFAULT_TIMEOUT:g}.",
)
@options.scheduler
@options.analysis_options
@options.report_format
@options.output_file
@options.verbose
def command(
    paths: tuple[str, ...], format_name: str | None, output: str | None, verbose: bool, **given: Any
) -> None:
    """Hold models against their requirements.

    A PATH is a model, a folder of models, or a pattern such as 'designs/**/*.uml'. In a folder,
    PlantUML, Mermaid and tools' project files are checked only if they have values, in themselves
    or in a parameter file.

    The status is 1 if a requirement is not met or not decided, if a result rests on assumptions or
    leaves out a value or a part of the design, or if there is nothing to check; and 2 for bad
    input.
    """
    inputs = [*paths, *given["parameters"]]
    if given["baseline"]:
        inputs.append(given["baseline"])
    refuse_to_overwrite(output, inputs)
    report = lookup.report(options.report_for(format_name, output))
    answer = report_analysis(lambda: api.check(paths, **given), report, output, verbose)
    if isinstance(answer, Check) and not answer.passed:
        click.get_current_context().exit(UNMET)
