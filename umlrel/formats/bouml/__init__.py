"""BOUML and its fork DoUML."""

from __future__ import annotations

from umlrel.formats.bouml.lifelines import reconnect_lifelines
from umlrel.formats.bouml.states import mend_state_machines
from umlrel.formats.uml_xmi.dialect import Dialect, Results
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.result_tags import write_result_tags
from umlrel.formats.uml_xmi.rewriting import add_stereotype, add_tagged_value
from umlrel.formats.uml_xmi.xmi2 import documented_exporter, extended, standardise
from umlrel.model.diagnostics import Log
from umlrel.results.annotations import RESULT_TAG
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node
from umlrel.xmi.splice import Splicer


class Bouml(Dialect):
    def recognise(self, document: Document) -> str | None:
        return documented_exporter(document, "^[bd]ouml")

    def normalise(self, document: Document, log: Log) -> None:
        standardise(document)
        _read_extensions(document)
        reconnect_lifelines(document)
        mend_state_machines(document)
        finish(document, log)

    def write(self, document: Document, splicer: Splicer, results: Results) -> None:
        markup = f'<taggedValue tag="{RESULT_TAG}" value="{{}}"/>'
        write_result_tags(document, splicer, results, "Bouml", markup, _is_result)


def _is_result(entry: Node) -> bool:
    return entry.get("tag") == RESULT_TAG


def _read_extensions(document: Document) -> None:
    """Tagged values and stereotypes are in the vendor's section of their element."""
    for entry in list(document.root.iter("taggedValue", "stereotype")):
        if _is_result(entry):
            continue
        base = extended(document, entry) or ""
        if entry.tag == "stereotype":
            add_stereotype(document, base, entry.get("name", ""), entry)
        else:
            add_tagged_value(document, base, entry.get("tag", ""), entry.get("value", ""), entry)


DIALECT = Bouml()
