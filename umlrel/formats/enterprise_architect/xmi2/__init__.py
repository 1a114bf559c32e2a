"""Enterprise Architect's XMI 2.1 and 2.5.1.

A file describes its model twice: as UML, and in the tool's own section. The UML part merges the
diagrams of a package, so scenarios are put together again from the tool's section.
"""

from __future__ import annotations

from umlrel.formats.uml_xmi.dialect import Dialect, Results
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.splice import Splicer

_TOOL = "Enterprise Architect"


class EnterpriseArchitect(Dialect):
    def recognise(self, document: Document) -> str | None:
        headers = document.root.iterchildren("{*}Documentation", "{*}Extension")
        if not document.xmi or not any(
            _TOOL in (node.get("exporter"), node.get("extender")) for node in headers
        ):
            return None
        # exporterVersion is 6.5 in every release, so it would only mislead.
        version = document.root.get(f"{document.xmi}version") or (
            "2.5.1" if "20131001" in document.xmi else "2"
        )
        return f"{_TOOL} (XMI {version})"

    def normalise(self, document: Document, log: Log) -> None:
        from umlrel.formats.enterprise_architect.xmi2.activities import arrange_activities
        from umlrel.formats.enterprise_architect.xmi2.file import EaFile
        from umlrel.formats.enterprise_architect.xmi2.leftovers import report_leftovers
        from umlrel.formats.enterprise_architect.xmi2.lifelines import mend_lifelines
        from umlrel.formats.enterprise_architect.xmi2.references import (
            link_diagrams,
            name_absent_types,
            report_other_links,
        )
        from umlrel.formats.enterprise_architect.xmi2.sequences import arrange_sequences
        from umlrel.formats.enterprise_architect.xmi2.states import arrange_state_machines
        from umlrel.formats.enterprise_architect.xmi2.values import read_values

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

    def write(self, document: Document, splicer: Splicer, results: Results) -> None:
        from umlrel.formats.enterprise_architect.xmi2.results import write_results

        # Only the normalised tree says which scenarios there are, and what owns each.
        normalised = Document(document.source, Log())
        self.normalise(normalised, Log())
        normalised.drop_vendor_sections()
        write_results(document, normalised, splicer, results)


DIALECT = EnterpriseArchitect()
