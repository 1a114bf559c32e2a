"""Enterprise Architect's tagged values, notes and stereotype names, as values on UML elements."""

from __future__ import annotations

import html
import re
from collections import Counter

from umlrel.formats.enterprise_architect.xmi2.file import EaFile, detail
from umlrel.formats.enterprise_architect.xmi2.results import MEMO
from umlrel.formats.uml_xmi.result_comments import RESULT_TAG
from umlrel.formats.uml_xmi.rewriting import add, add_stereotype, add_tagged_value, references
from umlrel.formats.uml_xmi.xmi2 import add_comment
from umlrel.xmi.parsing import Node

_TRUE_NAME = "__EAStereoName"
_NOT_VALUES = (RESULT_TAG, "ea_guid", "operation_guid")


def read_values(export: EaFile) -> None:
    stereotypes: dict[tuple[str, str], Node] = {}
    applied = _read_applications(export, stereotypes)
    for section in export.document.root.iterchildren("{*}Extension"):
        for tag in section.iter("tag"):
            _read_tag(export, tag, applied)
        for operation in section.iterfind("elements/element/operations/operation"):
            _read_notes(export, operation.get(export.document.idref_key, ""), operation)
    for key, entry in (*export.elements.items(), *export.connectors.items()):
        _read_notes(export, key, entry)
        listed = re.findall(r"@STEREO;Name=([^;]*);", detail(entry, "xrefs", "value"))
        for name in filter(None, (detail(entry, "properties", "stereotype"), *listed)):
            stereotypes.setdefault((key, name), entry)
    for (key, name), like in stereotypes.items():
        for base in _bases(export, key) if key in export.nodes else ():
            add_stereotype(export.document, base, name, like)
    for key, scenario in export.scenarios.items():
        _read_diagram_notes(export, key, scenario)
    _attach_notes(export)


def _bases(export: EaFile, key: str) -> list[str]:
    """No base at all, for an element that is not in the UML part, has its value reported as unused."""
    return [key, *export.copies.get(key, ())] if key in export.nodes else [""]


def _value(text: str, notes: str = "") -> str:
    """A tag's own notes follow its value, and are the value of a long tag."""
    value, *rest = re.split(r"#NOTES#|\$ea_notes=", text, maxsplit=1)
    return ("".join(rest) or notes if value.strip() in (MEMO, f"{MEMO}*") else value).strip()


def _read_applications(
    export: EaFile, stereotypes: dict[tuple[str, str], Node]
) -> Counter[tuple[str, str, str]]:
    """The base, name and value of each tag that a stereotype application repeats."""
    applied: Counter[tuple[str, str, str]] = Counter()
    for application in (*export.document.root, *export.model):
        bases = [str(key) for name, key in application.items() if str(name).startswith("base_")]
        if not bases:
            continue
        if name := application.attrib.pop(_TRUE_NAME, ""):
            stereotypes[bases[0], str(name)] = application
        for name, text in application.items():
            if not str(name).startswith(("base_", "{")):
                application.set(name, value := _value(str(text)))
                applied[bases[0], str(name), value] += name.lower() != "umlrel"
        for number, copy in enumerate(export.copies.get(bases[0], ())):
            application.set(f"base_Copy{number}", copy)
    return applied


def _read_tag(export: EaFile, tag: Node, applied: Counter[tuple[str, str, str]]) -> None:
    name, value = tag.get("name", ""), _value(tag.get("value", ""), tag.get("notes", ""))
    entry = next((above for above in tag.iterancestors() if above.tag != "tags"), tag)
    # The end of a connector has the id of the element at that end, but its tags are not that element's.
    key = "" if entry.tag in ("source", "target") else entry.get(export.document.idref_key, "")
    if applied[key, name, value]:  # read twice, a failure mode would be added to itself
        applied[key, name, value] -= 1
    elif value and name not in _NOT_VALUES:
        for base in _bases(export, key):
            add_tagged_value(export.document, base, name, value, tag)


def _plain(notes: str) -> str:
    """Notes have a little HTML, but real line breaks."""
    return html.unescape(re.sub(r"(?i)</?(b|i|u|font|sup|sub|ul|ol|li|a)\b[^<>]*>", "", notes))


def _read_notes(export: EaFile, key: str, entry: Node) -> None:
    text = detail(entry, "properties", "documentation") or detail(entry, "documentation", "value")
    if not text or not ("umlrel" in text.lower() or (len(text) < 200 and re.search("[0-9]", text))):
        return
    document = export.document
    if detail(entry, "properties", "sType") not in ("Note", "Text"):
        bases = " ".join(_bases(export, key))
        add(
            document,
            export.model,
            "ownedComment",
            "Comment",
            entry,
            annotatedElement=bases,
            body=_plain(text),
        )
    elif key not in export.nodes:
        export.nodes[key] = add(
            document, export.model, "ownedComment", "Comment", entry, id=key, body=text
        )


def _read_diagram_notes(export: EaFile, key: str, scenario: Node) -> None:
    diagram = export.diagrams.get(key)
    text = detail(diagram.node, "properties", "documentation") if diagram else ""
    if diagram and "umlrel" in text.lower():
        add_comment(export.document, export.key(scenario), _plain(text), diagram.node)


def _attach_notes(export: EaFile) -> None:
    """A note on a diagram is tied to elements by links, and to connectors by a list of its own."""
    document = export.document
    notes = {key: node for key, node in export.nodes.items() if node.tag == "ownedComment"}
    linked: dict[str, list[str]] = {
        key: re.findall(
            r"idref[0-9]+=([^;]+)", detail(export.entry(note), "extendedProperties", "relatedlinks")
        )
        for key, note in notes.items()
    }
    for connector in export.connectors.values() if notes else ():
        if detail(connector, "properties", "ea_type") == "NoteLink":
            ends = [detail(connector, end, document.idref_key) for end in ("source", "target")]
            for note_key, other in (ends, ends[::-1]):
                linked.get(note_key, []).append(other)
    for key, note in notes.items():
        targets = [
            *references(document, note, "annotatedElement"),
            *(k for k in linked[key] if k in export.nodes),
        ]
        targets += [copy for target in targets for copy in export.copies.get(target, ())]
        for child in note.findall("annotatedElement"):
            if child.get(document.idref_key):
                note.remove(child)
        note.set("annotatedElement", " ".join(dict.fromkeys(targets)))
        if body := note.get("body"):
            note.set("body", _plain(body))
