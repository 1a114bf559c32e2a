"""Results go to standard output or a file; diagnostics go to standard error."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar, get_args

import click

from umlrel.cli.suffixes import broken_promises
from umlrel.model.diagnostics import Diagnostic, Severity, UmlrelError
from umlrel.reports import Report
from umlrel.reports.diagnostics import render_diagnostics
from umlrel.reports.json import document
from umlrel.results.analysis import Analysis
from umlrel.runs.files import write_atomically

UNMET, BAD_INPUT = 1, 2


def prepare_streams() -> None:
    """A file or a pipe gets UTF-8. A terminal keeps its encoding, with escapes for what it lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def show_diagnostics(diagnostics: Iterable[Diagnostic], everything: bool = False) -> None:
    click.echo(render_diagnostics(diagnostics, everything), err=True, nl=False)


def _one_destination() -> bool:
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
    """Deliver a command's output, which already shows the `held` diagnostics, and set the exit status."""
    if output is None:
        click.echo(text, nl=False)
    elif text:
        write_atomically(output, text.encode(errors="backslashreplace"))
    if (
        "error" in held
    ):  # a format for programs; a person who sent it to a file still has to see errors
        shown = [
            diagnostic for diagnostic in diagnostics if output and diagnostic.severity == "error"
        ]
    else:
        seen = held if output is None and _one_destination() and not verbose else ()
        shown = [diagnostic for diagnostic in diagnostics if diagnostic.severity not in seen]
        if shown and text and output is None and _one_destination():
            click.echo(err=True)
    if output and os.path.isfile(output):
        shown += broken_promises(click.get_current_context(), output)
    show_diagnostics(shown, verbose)
    if any(diagnostic.severity == "error" for diagnostic in diagnostics):
        click.get_current_context().exit(BAD_INPUT)


def report_analysis(
    run: Callable[[], Analysis], report: Report, output: str | None, verbose: bool
) -> Analysis:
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
    render: Callable[[T], str],
    format_name: str,
    output: str | None,
    verbose: bool,
) -> None:
    """Run a command that has formats of its own. In JSON, bad input still gives a JSON document."""
    try:
        answer = run()
        text, diagnostics = render(answer), answer.diagnostics
    except UmlrelError as problem:
        text, diagnostics = (
            document({}, problem.diagnostics) if format_name == "json" else "",
            problem.diagnostics,
        )
    finish(text, diagnostics, output, get_args(Severity) if format_name == "json" else (), verbose)
