"""Writes results into an XMI file: where its tool keeps such things, and into their slots."""

from __future__ import annotations

from umlrel.formats.uml_xmi.dialect import recognised
from umlrel.formats.uml_xmi.model import XmiModel
from umlrel.formats.uml_xmi.slots import fill_slots
from umlrel.model.diagnostics import Log
from umlrel.model.sources import Source
from umlrel.results.analysis import Analysis
from umlrel.uml.write_back import results_by_id
from umlrel.xmi.document import Document
from umlrel.xmi.splice import Splicer


def annotate(source: Source, analysis: Analysis) -> bytes:
    log = Log()  # loading has reported all that this can be told
    document = Document(source, log)
    splicer = Splicer(document)
    model = None
    if "umlrel" in document.data.decode(document.codec, "ignore"):  # it may hold earlier results
        model = XmiModel(source)
    results = results_by_id(analysis, source.path, model)
    dialect, _ = recognised(document, log)
    dialect.write(document, splicer, results)
    fill_slots(document, splicer, results)
    return document.packed(splicer.result())
