"""Tagged values, stereotypes and notes, all of which are exported apart from their elements."""

from __future__ import annotations

import re

from umlrel.formats.uml_xmi.rewriting import add_stereotype, add_tagged_value
from umlrel.formats.uml_xmi.xmi2 import extend_references, extended
from umlrel.formats.visual_paradigm.file import VpFile
from umlrel.xmi.parsing import Node

_FRACTION = re.compile(r"(?<![0-9.])0?[.,][0-9]|[0-9][eE]-[0-9]|[0-9]\s*%")


def read(export: VpFile) -> None:
    _tagged_values(export)
    document = export.document
    names = {
        export.id(stereotype): stereotype.get("name", "")
        for stereotype in export.of_type("Stereotype")
    }
    for entry in list(document.root.iter("appliedStereotype")):
        if export.value(entry) in names and (base := extended(document, entry)):
            add_stereotype(document, base, names[export.value(entry)], entry)
    for anchor in export.of_type("anchor"):
        ends = [anchor.get("from", ""), anchor.get("to", "")]
        for key, other in (ends, ends[::-1]):
            if (note := export.by_id.get(key)) is not None and (
                note.tag == "ownedComment" or export.kind(note) == "Comment"
            ):
                extend_references(note, "annotatedElement", other)


def _owner(export: VpFile, container: Node) -> str | None:
    """The id of the element that has these tagged values, if it is in the UML model."""
    for model in container.iterancestors("vpumlModel"):
        return model.get("id") if model.get("modelType") == "Message" else None
    return extended(export.document, container)


def _tagged_values(export: VpFile) -> None:
    document = export.document
    tags = {export.id(tag): tag for tag in export.of_type("TaggedValue") if tag.get("value")}
    unowned = dict(tags)
    for container in document.root.findall(".//vpumlModel[@modelType='TaggedValueContainer']"):
        base = _owner(export, container)
        for link in container.iter("modelRef"):
            if (tag := tags.get(export.value(link))) is not None and base:
                unowned.pop(export.id(tag), None)
                add_tagged_value(document, base, tag.get("tag", ""), tag.get("value", ""), tag)
        for inline in container.iterfind(".//vpumlModel[@modelType='TaggedValue']"):
            fields = {
                field.get("name"): field.get("value", "")
                for field in inline.iterfind("properties/property")
            }
            if not fields.get("value") or inline.get("id") in tags:
                continue
            if base:
                add_tagged_value(document, base, fields.get("name", ""), fields["value"], inline)
            else:
                _report_unowned(export, fields.get("name", ""), fields["value"], inline)
    for tag in unowned.values():
        _report_unowned(export, tag.get("tag", ""), tag.get("value", ""), tag)


def _report_unowned(export: VpFile, name: str, value: str, tag: Node) -> None:
    """A fraction may be a probability under any name. Any other value matters only if its name does."""
    if _FRACTION.search(value):
        message = f"the export does not say which element has the tag '{name}', so it is not used"
        export.log.warn(
            "value-ignored",
            message,
            export.document.location(tag),
            "give the value in a parameter file",
        )
    else:
        add_tagged_value(export.document, "", name, value, tag)
