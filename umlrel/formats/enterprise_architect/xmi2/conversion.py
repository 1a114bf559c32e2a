"""The steps that bring an XMI 2 export to the form that Eclipse UML2 writes."""

from __future__ import annotations

from umlrel.formats.enterprise_architect.xmi2.activities import arrange_activities
from umlrel.formats.enterprise_architect.xmi2.classifiers import mend_lifelines, name_absent_types
from umlrel.formats.enterprise_architect.xmi2.file import EaFile
from umlrel.formats.enterprise_architect.xmi2.leftovers import report_leftovers
from umlrel.formats.enterprise_architect.xmi2.links import link_diagrams, report_other_links
from umlrel.formats.enterprise_architect.xmi2.sequences import arrange_sequences
from umlrel.formats.enterprise_architect.xmi2.states import arrange_state_machines
from umlrel.formats.enterprise_architect.xmi2.values import read_values
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document


def convert(document: Document, log: Log) -> None:
    """First the scenarios, then the calls between them, then what gives them values."""
    export = EaFile(document, log)
    mend_lifelines(export)
    arrange_sequences(export)
    arrange_activities(export)
    arrange_state_machines(export)

    link_diagrams(export)
    report_other_links(export)

    name_absent_types(export)
    read_values(export)
    report_leftovers(export)
    finish(document, log)
