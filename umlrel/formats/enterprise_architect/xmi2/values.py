"""Turns the tool's tagged values, notes and stereotype names into values on UML elements."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from typing import NamedTuple

from lxml import etree

from umlrel.formats.enterprise_architect.fields import (
    NOT_VALUES,
    may_hold_a_value,
    plain,
    stereotype_names,
    tag_value,
)
from umlrel.formats.enterprise_architect.xmi2.file import EaFile, detail
from umlrel.formats.uml_xmi.rewriting import add_stereotype, add_tagged_value
from umlrel.formats.uml_xmi.xmi2 import add_comment
from umlrel.xmi.parsing import Node

#: Where an application keeps the name of a stereotype that is no valid name in XML.
_TRUE_NAME = "__EAStereoName"
# Few entries have notes or stereotypes, and lxml finds those far sooner than a loop would.
_HAS_NOTES = "properties/@documentation or documentation/@value"
_DOCUMENTED_OPERATIONS = etree.XPath(f"elements/element/operations/operation[{_HAS_NOTES}]")
_ENTRIES = "*/*[self::elements or self::connectors]/*"
_DOCUMENTED = etree.XPath(f"{_ENTRIES}[{_HAS_NOTES}]")
_STEREOTYPED = etree.XPath(f"{_ENTRIES}[properties/@stereotype or xrefs/@value]")


class _Tag(NamedTuple):
    #: The id of its element.
    base: str
    name: str
    value: str


def read_values(export: EaFile) -> None:
    _ValueReader(export).read()


class _ValueReader:
    def __init__(self, export: EaFile) -> None:
        self._export = export
        self._document = export.document
        #: What states each stereotype, by its element's id and its name.
        self._stereotypes: dict[tuple[str, str], Node] = {}
        #: The tags that stereotype applications hold, and that the tool's section will repeat.
        self._applied: Counter[_Tag] = Counter()

    def read(self) -> None:
        export = self._export
        for node in (*self._document.root, *export.model):
            self._read_application(node)
        for section in self._document.root.iterchildren("{*}Extension"):
            for tag in section.iter("tag"):
                self._read_tag(tag)
            for operation in _DOCUMENTED_OPERATIONS(section):
                self._read_notes(operation.get(self._document.idref_key, ""), operation)
        documented = set(_DOCUMENTED(self._document.root))
        stereotyped = set(_STEREOTYPED(self._document.root))
        for key, entry in (*export.elements.items(), *export.connectors.items()):
            if entry in documented:
                self._read_notes(key, entry)
            if entry in stereotyped:
                for name in _stereotype_names(entry):
                    self._stereotypes.setdefault((key, name), entry)
        self._add_stereotypes()
        for key, scenario in export.scenarios.items():
            self._read_diagram_notes(key, scenario)
        _attach_notes(export)

    def _bases(self, key: str) -> list[str]:
        """The ids that take a value: the element's own, and those of its copies."""
        if key not in self._export.nodes:
            return [""]  # with no base, a value is reported as unused
        return [key, *self._export.copies.get(key, ())]

    def _read_application(self, node: Node) -> None:
        """If this is a stereotype application, clean its values and extend it to any copies."""
        bases = [str(key) for name, key in node.items() if str(name).startswith("base_")]
        if not bases:
            return
        base = bases[0]
        if true_name := node.attrib.pop(_TRUE_NAME, ""):
            self._stereotypes[base, str(true_name)] = node
        for name, text in node.items():
            if str(name).startswith(("base_", "{")):
                continue
            tag = _Tag(base, str(name), tag_value(str(text)))
            node.set(tag.name, tag.value)
            if tag.name.lower() != "umlrel":  # that one is read from the tool's section alone
                self._applied[tag] += 1
        for number, copy in enumerate(self._export.copies.get(base, ())):
            node.set(f"base_Copy{number}", copy)

    def _read_tag(self, node: Node) -> None:
        value = tag_value(node.get("value", ""), node.get("notes", ""))
        tag = _Tag(self._tagged_key(node), node.get("name", ""), value)
        if self._applied[tag]:  # read twice, a failure mode would be added to itself
            self._applied[tag] -= 1
        elif tag.value and tag.name not in NOT_VALUES:
            for base in self._bases(tag.base):
                add_tagged_value(self._document, base, tag.name, tag.value, node)

    def _tagged_key(self, tag: Node) -> str:
        entry = next((above for above in tag.iterancestors() if above.tag != "tags"), tag)
        if entry.tag in ("source", "target"):
            return ""  # a connector's end has the id of the element there, but tags of its own
        return entry.get(self._document.idref_key, "")

    def _add_stereotypes(self) -> None:
        for (key, name), like in self._stereotypes.items():
            if key in self._export.nodes:
                for base in self._bases(key):
                    add_stereotype(self._document, base, name, like)

    def _read_notes(self, key: str, entry: Node) -> None:
        """The notes of an element, or the text of a note that the UML part lacks."""
        export = self._export
        text = detail(entry, "properties", "documentation")
        text = text or detail(entry, "documentation", "value")
        if not may_hold_a_value(text):
            return
        if detail(entry, "properties", "sType") not in ("Note", "Text"):
            self._add_note(entry, annotatedElement=" ".join(self._bases(key)), body=plain(text))
        elif key not in export.nodes:
            export.nodes[key] = self._add_note(entry, id=key, body=text)

    def _add_note(self, like: Node, **attributes: str) -> Node:
        return self._export.add(self._export.model, "ownedComment", "Comment", like, **attributes)

    def _read_diagram_notes(self, key: str, scenario: Node) -> None:
        diagram = self._export.diagrams.get(key)
        if diagram is None:
            return
        text = detail(diagram.node, "properties", "documentation")
        if "umlrel" in text.lower():
            add_comment(self._document, self._export.key(scenario), plain(text), diagram.node)


def _stereotype_names(entry: Node) -> list[str]:
    first = detail(entry, "properties", "stereotype")
    return stereotype_names(first, detail(entry, "xrefs", "value"))


def _attach_notes(export: EaFile) -> None:
    """A note on a diagram is tied to elements by links, and to connectors by a list of its own."""
    notes = {key: node for key, node in export.nodes.items() if node.tag == "ownedComment"}
    if not notes:
        return
    linked = _note_links(export)
    for key, note in notes.items():
        listed = export.detail(note, "extendedProperties", "relatedlinks")
        tied = re.findall(r"idref[0-9]+=([^;]+)", listed) + linked[key]
        _attach(export, note, [other for other in tied if other in export.nodes])
        if body := note.get("body"):
            note.set("body", plain(body))


def _note_links(export: EaFile) -> dict[str, list[str]]:
    """For the id at either end of a note's link, the ids at the other end."""
    idref = export.document.idref_key
    linked = defaultdict(list)
    for connector in export.connectors.values():
        if detail(connector, "properties", "ea_type") == "NoteLink":
            source = detail(connector, "source", idref)
            target = detail(connector, "target", idref)
            linked[source].append(target)
            linked[target].append(source)
    return linked


def _attach(export: EaFile, note: Node, keys: list[str]) -> None:
    """Make a note annotate these elements too, and the copies of all that it annotates."""
    targets = export.references(note, "annotatedElement") + keys
    copies: list[str] = []
    for target in targets:
        copies += export.copies.get(target, ())
    for child in note.findall("annotatedElement"):
        if child.get(export.document.idref_key):
            note.remove(child)
    note.set("annotatedElement", " ".join(dict.fromkeys(targets + copies)))
