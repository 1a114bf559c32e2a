"""What Enterprise Architect's lifelines stand for, where the UML part does not say it."""

from __future__ import annotations

from umlrel.formats.enterprise_architect.xmi2.file import EaFile
from umlrel.formats.uml_xmi.rewriting import references
from umlrel.xmi.parsing import Node

_CLASSIFIERS = (
    "Actor",
    "Artifact",
    "Class",
    "Component",
    "Device",
    "ExecutionEnvironment",
    "Interface",
    "Node",
)


def mend_lifelines(export: EaFile) -> None:
    for lifeline in export.of_kind(":Lifeline"):
        _read_classifier(export, lifeline)


def _read_classifier(export: EaFile, lifeline: Node) -> None:
    """A lifeline's class may be in the tool's section alone."""
    entry = export.entry(lifeline)
    classifier = "" if entry is None else entry.get("classifier", "")
    if export.kind(export.nodes.get(classifier)) not in _CLASSIFIERS:
        return
    parts = references(export.document, lifeline, "represents")
    if not parts:
        lifeline.set("represents", classifier)
        return
    part = export.nodes.get(parts[0])
    if part is not None and export.kind(part) == "Property" and not _is_typed(part):
        part.set("type", classifier)


def _is_typed(part: Node) -> bool:
    return bool(part.get("type")) or part.find("type") is not None
