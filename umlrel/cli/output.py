"""Results go to standard output or a file; diagnostics go to standard error."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Protocol, TypeVar, get_args

import click

from umlrel.cli.options import format_for
from umlrel.cli.suffixes import broken_promises
from umlrel.model.diagnostics import Diagnostic, Severity, UmlrelError
from umlrel.reports import Report
from umlrel.reports.diagnostics import render_diagnostics
from umlrel.reports.json import document
from umlrel.results.analysis import Analysis
from umlrel.runs.files import write_atomically

# Exit statuses.
UNMET = 1
BAD_INPUT = 2
INTERRUPTED = 130


def prepare_streams() -> None:
    """A file or a pipe gets UTF-8. A terminal keeps its encoding, and escapes what it lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def show_diagnostics(diagnostics: Iterable[Diagnostic], everything: bool = False) -> None:
    click.echo(render_diagnostics(diagnostics, everything), err=True, nl=False)


def _one_destination() -> bool:
    """Whether standard output and standard error go to the same place, such as a terminal."""
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):
        return False


def finish(
    text: str,
    diagnostics: Sequence[Diagnostic],
    output: str | None,
    held: Sequence[Severity] = (),
    verbose: bool = False,
) -> None:
    """Deliver a command's output and diagnostics, and set the exit status.

    `held` are the severities whose diagnostics the text already shows.
    """
    if output is None:
        click.echo(text, nl=False)
    elif text:
        write_atomically(output, text.encode(errors="backslashreplace"))

    errors = [diagnostic for diagnostic in diagnostics if diagnostic.severity == "error"]
    if "error" in held:
        # A format for programs. A person who sent it to a file still has to see the errors.
        shown = list(errors) if output else []
    elif output is None and _one_destination():
        shown = [one for one in diagnostics if verbose or one.severity not in held]
        if shown and text:
            click.echo(err=True)
    else:
        shown = list(diagnostics)
    if output and os.path.isfile(output):
        shown += broken_promises(click.get_current_context(), output)
    show_diagnostics(shown, verbose)
    if errors:
        click.get_current_context().exit(BAD_INPUT)


def report_analysis(
    run: Callable[[], Analysis], report: Report, output: str | None, verbose: bool
) -> Analysis:
    """Run a command that any installed report can show. Bad input gives a report too."""
    try:
        analysis = run()
    except UmlrelError as problem:
        analysis = Analysis(diagnostics=problem.diagnostics)
    finish(report.render(analysis), analysis.diagnostics, output, report.holds, verbose)
    return analysis


class _Diagnosed(Protocol):
    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]: ...


T = TypeVar("T", bound=_Diagnosed)


def deliver(
    run: Callable[[], T],
    formats: Mapping[str, Callable[[T], str]],
    format_name: str | None,
    output: str | None,
    verbose: bool,
) -> None:
    """Run a command that has formats of its own. In JSON, bad input still gives a JSON document."""
    format_name = format_for(format_name, output, formats)
    is_json = format_name == "json"
    try:
        answer = run()
        text = formats[format_name](answer)
        diagnostics = answer.diagnostics
    except UmlrelError as problem:
        diagnostics = problem.diagnostics
        text = document({}, diagnostics) if is_json else ""
    held = get_args(Severity) if is_json else ()
    finish(text, diagnostics, output, held, verbose)
