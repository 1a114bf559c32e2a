"""Writes results into a UML file, where its tool keeps such things, and into any `source=calc` slots."""

from __future__ import annotations

from umlrel.formats.uml_xmi.slots import fill_slots
from umlrel.model.diagnostics import Log
from umlrel.model.sources import Source
from umlrel.results.analysis import Analysis, Result
from umlrel.uml.calls import empty_diagrams
from umlrel.uml.reader import recognised
from umlrel.xmi.document import Document
from umlrel.xmi.splice import Splicer

_SKIPPED = ("diagram-empty", "state-machine-endless")


def annotate(source: Source, analysis: Analysis) -> bytes:
    log = Log()
    document = Document(source, log)
    splicer = Splicer(document)
    # An old result must not outlive the diagram that gave it.
    lost = [note.location for note in analysis.diagnostics if note.code in _SKIPPED]
    lost += [failure.location for failure in analysis.failures]
    if "umlrel" in document.data.decode(document.codec, "ignore"):  # it may hold earlier results
        lost += empty_diagrams(source)
    results: dict[str, list[Result]] = {
        place.element: [] for place in lost if place.file == source.path and place.element
    }
    for result in analysis.results:
        if result.location.file == source.path:
            results.setdefault(result.id, []).append(result)
    recognised(document, log)[0].write(document, splicer, results)
    fill_slots(document, splicer, results)
    return document.packed(splicer.result())
