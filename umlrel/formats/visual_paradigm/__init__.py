"""Visual Paradigm, whose export follows its own repository more than it follows UML."""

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
        marked = actors.marked_lifelines(export)
        export.drop_layout()
        standardise(document)
        actors.mark(document, marked)
        finish(document, log)

    def write(self, document: Document, splicer: Splicer, results: Results) -> None:
        """A scenario that is no element of the file has its result on the element that its id was made from."""
        from umlrel.formats.visual_paradigm.file import MADE

        anchored = {
            key if document.find(key) is not None else key.removesuffix(MADE): found
            for key, found in results.items()
        }
        super().write(document, splicer, anchored)


DIALECT = VisualParadigm()
