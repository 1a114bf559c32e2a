"""Files that users may take for their model, and what to give instead."""

from __future__ import annotations

import os
import re

from umlrel.model.diagnostics import Location, error

_PAPYRUS = "give the model itself, which is the .uml file beside it"
#: What the start of the file matches, what it is, and what to do.
_FORMATS = (
    (
        rb'^\W*\{\s*"_type"\s*:',
        "a StarUML project (.mdj)",
        "export it with StarUML's XMI extension, and give that file",
    ),
    (
        rb"<(\w+:)?gaphor[\s>]",
        "a Gaphor model",
        "Gaphor's own file is not XMI; write the flow as a text model in YAML",
    ),
    (rb"<notation:Diagram[\s>]", "a Papyrus diagram layout", _PAPYRUS),
    (
        rb"papyrus/[\w./]*(sashdi|architecture)|<architecture:Architecture",
        "a Papyrus editor state (.di)",
        _PAPYRUS,
    ),
    (
        rb"<mxfile[\s>]|<mxGraphModel[\s>]",
        "a draw.io drawing",
        "a drawing holds no UML model; write a text model in YAML",
    ),
    (
        rb"^\W*@startuml",
        "PlantUML text",
        "write the flow as a text model in YAML, or export XMI from a modelling tool",
    ),
    (
        rb"^SQLite format 3|^.{4}Standard Jet DB",
        "a modelling tool's project database",
        "export the package as XMI",
    ),
    (
        rb"^\W*(<?[?!][^>]*>\s*)*<(argo|pgml)\s",
        "a part of an ArgoUML project",
        "give the project's .zargo or .uml file, or its .xmi",
    ),
)
_SUFFIXES = {".mdj": 0, ".gaphor": 1, ".notation": 2, ".di": 3}


def refuse_foreign(data: bytes, file: str) -> None:
    """To be called on a file that could not be read as a model. Raises if it is something known."""
    start = (
        data[:4096].replace(b"\0", b"") if data[:2] in (b"\xff\xfe", b"\xfe\xff") else data[:4096]
    )
    by_content = (entry for entry in _FORMATS if re.search(entry[0], start, re.DOTALL))
    by_suffix = _SUFFIXES.get(os.path.splitext(file)[1].lower())
    if found := next(by_content, None) or (by_suffix is not None and _FORMATS[by_suffix]):
        raise error(
            "not-xmi",
            f"the file is {found[1]}, not a UML model in XMI",
            Location(file, 1),
            found[2],
        )
