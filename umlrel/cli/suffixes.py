"""Warns when the suffix after `-o` promises a format that the command does not write."""

from __future__ import annotations

import os

import click

from umlrel.cli.options import REPORT_BY_SUFFIX, suffix_of
from umlrel.model.diagnostics import Diagnostic, Location, listing

#: Programs open files with these suffixes, and expect a format.
_PROMISING = (
    *(".json", ".csv", ".tsv", ".xml", ".sarif", ".md", ".xmi", ".yaml", ".yml", ".toml"),
    *(".html", ".htm", ".pdf", ".doc", ".docx", ".odt", ".rtf", ".ppt", ".pptx", ".tex"),
    *(".xls", ".xlsx", ".ods", ".svg", ".png", ".jpg", ".jpeg", ".gif", ".eps", ".zip"),
)
#: The commands without `--format`: what they write under any other suffix, and those they know.
_FIXED = {
    "report": ("HTML", [".html", ".htm"]),
    "init": ("YAML", [".yaml", ".yml", ".csv", ".tsv", ".xlsx"]),
}


def broken_promises(context: click.Context, output: str) -> list[Diagnostic]:
    """A warning, if the file that was just written is not what its suffix says."""
    suffix = os.path.splitext(output)[1].lower()
    name = context.command.name
    if suffix not in _PROMISING or context.params.get("format_name"):
        return []
    if name == "export":  # it refuses a suffix that it does not know
        return []
    if name in _FIXED:
        content, known = _FIXED[name]
    else:
        content, known = "plain text", _format_suffixes(context.command)
    if suffix in known:
        return []
    hint = f"'umlrel {name}' knows the suffixes {listing(known, 12, quote='')}"
    if suffix in (".html", ".htm", ".pdf") and content == "plain text":
        hint += "; 'umlrel report' writes a page, which a browser can print"
    message = f"the file holds {content}, not what {suffix} promises"
    return [Diagnostic("warning", "output-suffix", message, Location(output), hint)]


def _format_suffixes(command: click.Command) -> list[str]:
    """The suffixes that choose a format."""
    for parameter in command.params:
        if parameter.name == "format_name" and isinstance(parameter.type, click.Choice):
            return [".txt", *(suffix_of(name) for name in parameter.type.choices if name != "text")]
    return [".txt", *REPORT_BY_SUFFIX]
