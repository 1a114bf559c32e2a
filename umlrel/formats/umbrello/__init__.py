"""Umbrello, which saves what its behaviour diagrams show as widgets, and not as UML."""

from __future__ import annotations

from umlrel.formats.uml_xmi.dialect import Dialect, Results
from umlrel.formats.uml_xmi.uml1 import Uml1Dialect, header
from umlrel.model.diagnostics import Log, error
from umlrel.xmi.document import Document
from umlrel.xmi.splice import Splicer

_WIDGETS = ("messagewidget", "activitywidget", "statewidget")
_FLOWS = ("{*}Transition", "{*}Message", "transition", "message", "edge")
_INSTEAD = "write the flow as a text model in YAML, or draw it in a tool that exports it as UML, such as Papyrus"


def _is_xmi_1(document: Document) -> bool:
    return header(document, "exporter") is not None


class Umbrello(Uml1Dialect):
    def recognise(self, document: Document) -> str | None:
        exporter, version = header(document, "exporter"), header(document, "exporterVersion")
        if exporter is None:  # recent versions can also save XMI 2
            about = next(
                (node for node in document.root[:5] if str(node.tag).endswith("}Documentation")),
                None,
            )
            exporter, version = (
                ("", "")
                if about is None
                else (about.get("exporter", ""), about.get("exporterVersion"))
            )
        return (
            f"Umbrello {version or ''}".strip()
            if (exporter or "").lower().startswith("umbrello")
            else None
        )

    def normalise(self, document: Document, log: Log) -> None:
        widget = next(document.root.iter(*_WIDGETS), None)
        place = document.location(document.root if widget is None else widget)
        cause = (
            "Umbrello saves sequence, activity and state diagrams as drawing widgets, not as UML"
        )
        if next(document.root.iter(*_FLOWS), None) is None:
            raise error("not-xmi", f"{cause}, so the file holds no flow", place, _INSTEAD)
        if widget is not None:
            log.warn("construct-ignored", f"{cause}; those diagrams are left out", place, _INSTEAD)
        if _is_xmi_1(document):
            super().normalise(document, log)

    def write(self, document: Document, splicer: Splicer, results: Results) -> None:
        writer = Uml1Dialect() if _is_xmi_1(document) else Dialect()
        writer.write(document, splicer, results)


DIALECT = Umbrello()
