"""Umbrello, which saves what its behaviour diagrams show as widgets, and not as UML."""

from __future__ import annotations

from umlrel.formats.uml_xmi.dialect import Dialect, Results
from umlrel.formats.uml_xmi.uml1 import Uml1Dialect, header
from umlrel.model.diagnostics import Log, error
from umlrel.xmi.document import Document
from umlrel.xmi.splice import Splicer

_WIDGETS = ("messagewidget", "activitywidget", "statewidget")
_FLOWS = ("{*}Transition", "{*}Message", "transition", "message", "edge")
_CAUSE = "Umbrello saves sequence, activity and state diagrams as drawing widgets, not as UML"
_HINT = (
    "write the flow as a text model in YAML, "
    "or draw it in a tool that exports it as UML, such as Papyrus"
)


class Umbrello(Uml1Dialect):
    """Reads whatever flow a file holds as UML, in XMI 1 or XMI 2, and refuses one with none."""

    def recognise(self, document: Document) -> str | None:
        exporter, version = _exporter_and_version(document)
        if not exporter.lower().startswith("umbrello"):
            return None
        return f"Umbrello {version}".strip()

    def normalise(self, document: Document, log: Log) -> None:
        widget = next(document.root.iter(*_WIDGETS), None)
        flow = next(document.root.iter(*_FLOWS), None)
        place = document.location(document.root if widget is None else widget)
        if flow is None:
            raise error("not-xmi", f"{_CAUSE}, so the file holds no flow", place, _HINT)
        if widget is not None:
            log.warn("construct-ignored", f"{_CAUSE}; those diagrams are left out", place, _HINT)
        if _is_xmi_1(document):
            super().normalise(document, log)

    def write(self, document: Document, splicer: Splicer, results: Results) -> None:
        if _is_xmi_1(document):
            super().write(document, splicer, results)
        else:
            Dialect().write(document, splicer, results)


def _is_xmi_1(document: Document) -> bool:
    return header(document, "exporter") is not None


def _exporter_and_version(document: Document) -> tuple[str, str]:
    exporter = header(document, "exporter")
    if exporter is not None:
        return exporter, header(document, "exporterVersion") or ""
    for node in document.root[:5]:  # XMI 2 has its header among the first elements
        if str(node.tag).endswith("}Documentation"):
            return node.get("exporter", ""), node.get("exporterVersion", "")
    return "", ""


DIALECT = Umbrello()
