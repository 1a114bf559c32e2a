"""Enterprise Architect's own project files, `.qea` and `.qeax`, which are SQLite databases.

`database` reads the tables and `project` makes items of their rows. `flows` and `sequences` sort
those into scenarios, and `reading` has the steps that build UML from them.
"""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from umlrel.formats.resources import RESULTS_SUFFIX
from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, error
from umlrel.model.paths import is_same_file
from umlrel.model.sources import LoadOptions, Source
from umlrel.results.analysis import Analysis

if TYPE_CHECKING:
    from umlrel.uml.front_end import UmlModel

_SUFFIXES = (".qea", ".qeax")
#: A project, or a file that SQLite would take for a part of one.
_PROJECT_FILES = (".qea", ".qeax", ".eap", ".eapx", "-wal", "-shm", "-journal")
_BYTE_ORDER_MARKS_AND_SPACE = b"\xef\xbb\xbf\xff\xfe \t\r\n"


class QeaLoader:
    """Enterprise Architect projects (.qea, .qeax)."""

    # Every loader is imported for every file, so the methods import what they need themselves.

    def confidence(self, source: Source) -> int:
        if source.suffix not in _SUFFIXES:
            return 0
        # An export may have been given the name of its project.
        start = source.start(256).lstrip(_BYTE_ORDER_MARKS_AND_SPACE)
        return 0 if start.startswith((b"<", b"PK")) else 90

    def is_meant_for_us(self, source: Source) -> bool:
        from umlrel.formats.enterprise_architect.qea.presence import holds_values

        return holds_values(source)

    def load(self, source: Source, options: LoadOptions) -> Model:
        from umlrel.uml.transform import transform

        return transform(self.uml_model(source), options)

    def uml_model(self, source: Source) -> UmlModel:
        from umlrel.formats.enterprise_architect.qea.reading import uml_model

        return uml_model(source)

    def target(self, source: Source, output: str | None) -> str:
        """The database is never changed, so results go into a file of their own."""
        if not output:
            stem, _ = os.path.splitext(source.path)
            return stem + RESULTS_SUFFIX
        if output.lower().endswith(_PROJECT_FILES) or is_same_file(output, source.path):
            message = (
                "the results of an Enterprise Architect project are a file of their own, "
                "and would replace this one"
            )
            hint = f"name the output NAME{RESULTS_SUFFIX}"
            raise error("output-is-input", message, Location(output), hint)
        return output

    def annotate(self, source: Source, analysis: Analysis) -> bytes:
        from umlrel.reports.emf import render

        return render(analysis).encode()


LOADER = QeaLoader()
