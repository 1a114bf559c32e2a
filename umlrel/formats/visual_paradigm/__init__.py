"""Visual Paradigm, whose export follows its own repository more than it follows UML.

`file` indexes an export. `sequences`, `activities` and `state_machines` then rebuild its
diagrams as standard UML, and `values` attaches its tags and notes.
"""

from __future__ import annotations

from umlrel.formats.uml_xmi.dialect import Dialect, Results
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.xmi2 import documented_exporter, standardise
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.splice import Splicer


class VisualParadigm(Dialect):
    def recognise(self, document: Document) -> str | None:
        return documented_exporter(document, "Visual Paradigm")

    def normalise(self, document: Document, log: Log) -> None:
        # Imported here for start-up time.
        from umlrel.formats.visual_paradigm import (
            activities,
            actors,
            leftovers,
            sequences,
            state_machines,
            values,
        )
        from umlrel.formats.visual_paradigm.file import VpFile

        export = VpFile(document, log)
        sequences.rebuild(export)
        activities.rebuild(export)
        state_machines.rebuild(export)
        values.read(export)
        leftovers.report(export)
        actor_lifelines = actors.marked_lifelines(export)
        export.drop_layout()
        standardise(document)
        actors.mark(document, actor_lifelines)
        finish(document, log)

    def write(self, document: Document, splicer: Splicer, results: Results) -> None:
        """A scenario that is not in the file has its result on the element it was made from."""
        # Imported here for start-up time.
        from umlrel.formats.visual_paradigm.file import MADE

        anchored = {}
        for key, found in results.items():
            is_in_file = document.find(key) is not None
            anchor = key if is_in_file else key.removesuffix(MADE)
            anchored[anchor] = found
        super().write(document, splicer, anchored)


DIALECT = VisualParadigm()
