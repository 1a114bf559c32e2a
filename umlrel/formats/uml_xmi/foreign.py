"""Files that users may take for their model, and what to give instead."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from umlrel.model.diagnostics import Location, error


class _Format(NamedTuple):
    #: What the start of such a file matches.
    pattern: bytes
    description: str
    hint: str
    #: A suffix that is enough to know it by.
    suffix: str | None = None


_PAPYRUS = "give the model itself, which is the .uml file beside it"
_FORMATS = (
    _Format(
        rb'^\W*\{\s*"_type"\s*:',
        "a StarUML project",
        "give it the suffix .mdj",
    ),
    _Format(
        rb"<(\w+:)?gaphor[\s>]",
        "a Gaphor model",
        "Gaphor's own file is not XMI; write the flow as a text model in YAML",
        ".gaphor",
    ),
    _Format(rb"<notation:Diagram[\s>]", "a Papyrus diagram layout", _PAPYRUS, ".notation"),
    _Format(
        rb"papyrus/[\w./]*(sashdi|architecture)|<architecture:Architecture",
        "a Papyrus editor state (.di)",
        _PAPYRUS,
        ".di",
    ),
    _Format(
        rb"<mxfile[\s>]|<mxGraphModel[\s>]",
        "a draw.io drawing",
        "a drawing holds no UML model; write a text model in YAML",
    ),
    _Format(
        rb"^SQLite format 3",
        "a modelling tool's project database",
        "if it is Enterprise Architect's, give it the suffix .qea; else export the package as XMI",
    ),
    _Format(
        rb"^.{4}Standard (Jet|ACE) DB",
        "a modelling tool's project database",
        "transfer it to a .qea file in Enterprise Architect, or export the package as XMI",
    ),
    _Format(
        rb"^\W*(<?[?!][^>]*>\s*)*<(argo|pgml)\s",
        "a part of an ArgoUML project",
        "give the project's .zargo or .uml file, or its .xmi",
    ),
)
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")


def refuse_foreign(data: bytes, file: str) -> None:
    """To be called on a file that could not be read as a model. Raises if it is something known."""
    if found := _format_of(data, file):
        message = f"the file is {found.description}, not a UML model in XMI"
        raise error("not-xmi", message, Location(file, 1), found.hint)


def _format_of(data: bytes, file: str) -> _Format | None:
    """By the file's content, or else by its suffix."""
    start = data[:4096]
    if start.startswith(_UTF16_MARKS):
        start = start.replace(b"\0", b"")
    for known in _FORMATS:
        if re.search(known.pattern, start, re.DOTALL):
            return known
    suffix = os.path.splitext(file)[1].lower()
    return next((known for known in _FORMATS if known.suffix == suffix), None)
