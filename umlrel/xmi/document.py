"""One parsed XMI file: its elements by id, path and type."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING
from urllib.parse import unquote

from lxml import etree

from umlrel.model.diagnostics import Location, Log
from umlrel.model.sources import Source
from umlrel.xmi.encoding import detect
from umlrel.xmi.parsing import Node, line_of, local_name, parse
from umlrel.xmi.projects import Project, project_in

if TYPE_CHECKING:
    from umlrel.xmi.archives import Archive

XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"
# Vendors repeat ids in their own sections, and even embed whole models there.
_VENDOR_SECTIONS = ("{*}Extension", "eAnnotations")


class Document:
    def __init__(self, source: Source, log: Log) -> None:
        self.source = source
        self._container: Archive | Project | None = None
        #: The XML itself, which for an archive or a project is one member.
        self.data = source.data
        if self.data.startswith(b"PK\x03\x04"):
            from umlrel.xmi.archives import Archive

            self._container = archive = Archive(source.data, source.path)
            self.data = archive.read(archive.model())
        elif project := project_in(source.data):
            self._container = project
            self.data = project.model
        self.codec = detect(self.data, source.path, log)
        self.root = parse(self.data, self.codec, source.path)
        #: The lines of the elements that a dialect has made or moved.
        self.lines: dict[Node, int | None] = {}
        #: What a dialect has to say about each scenario.
        self.notes: dict[Node, Log] = {}
        #: The stereotypes that a dialect has found in the tool's own data: an id, and a name.
        self.stereotypes: dict[tuple[str, str], None] = {}
        self.refresh()

    def refresh(self) -> None:
        """To be called when the tree has changed, before anything is looked up in it."""
        uris = self.root.nsmap
        uri = uris.get("xmi") or next((uri for uri in uris.values() if "/XMI" in uri), "")
        self.xmi = f"{{{uri}}}" if uri else ""
        self.id_key, self.type_key, self.idref_key = (
            self.xmi + name for name in ("id", "type", "idref")
        )
        self.duplicate_ids: dict[str, Node] = {}
        self._children: dict[Node, dict[str, list[Node]]] = {}
        for name in ("roots", "_index"):
            vars(self).pop(name, None)

    def drop_vendor_sections(self) -> None:
        # lxml frees a subtree that nothing refers to, but rewrites the namespaces of any other, which is slow.
        self.refresh()
        for section in list(self.root.iter(*_VENDOR_SECTIONS)):
            del section[:]
        etree.strip_elements(self.root, *_VENDOR_SECTIONS, with_tail=False)

    def packed(self, data: bytes) -> bytes:
        """New XML as the file holds it: in its archive or project, if it came in one."""
        if data == self.data:
            return self.source.data
        return self._container.with_model(data) if self._container else data

    @property
    def namespaces(self) -> list[str]:
        return list(
            dict.fromkeys(
                uri for node in (self.root, *self.root[:20]) for uri in node.nsmap.values()
            )
        )

    @cached_property
    def roots(self) -> list[Node]:
        """The top-level objects."""
        return list(self.root) if local_name(self.root.tag) == "XMI" else [self.root]

    @cached_property
    def _index(self) -> tuple[dict[str, Node], dict[str, list[Node]]]:
        """One tight pass, since most of a large export is elements that no scenario needs."""
        hidden = {node for section in self.root.iter(*_VENDOR_SECTIONS) for node in section.iter()}
        by_id: dict[str, Node] = {}
        by_type: dict[str, list[Node]] = defaultdict(list)
        id_key, type_key = self.id_key, self.type_key
        for node in self.root.iter("*"):
            if hidden and node in hidden:
                continue
            if (key := node.get(id_key) or node.get("id")) and by_id.setdefault(
                key, node
            ) is not node:
                self.duplicate_ids[key] = node
            by_type[node.get(type_key) or node.get(XSI_TYPE) or str(node.tag)].append(node)
        merged: dict[str, list[Node]] = defaultdict(list)
        for stated, nodes in by_type.items():
            merged[local_name(stated)] += nodes
        return by_id, merged

    @property
    def by_id(self) -> Mapping[str, Node]:
        return self._index[0]

    def line(self, node: Node) -> int | None:
        return self.lines[node] if node in self.lines else line_of(node)

    def xmi_prefix(self, node: Node) -> str:
        """The prefix that markup spliced in at this element needs for XMI's attributes."""
        return next(
            (prefix for prefix, uri in node.nsmap.items() if prefix and f"{{{uri}}}" == self.xmi),
            "xmi",
        )

    def id_of(self, node: Node) -> str | None:
        return node.get(self.id_key) or node.get("id")

    def type_of(self, node: Node) -> str | None:
        """The class that an element states, or None where its feature implies it."""
        if stated := node.get(self.type_key) or node.get(XSI_TYPE):
            return stated.rpartition(":")[2]
        name = local_name(node.tag)
        return name if name[0].isupper() else None

    def of_type(self, *names: str) -> list[Node]:
        """The elements of these classes (or untyped ones with these tags), in the order of their lines."""
        found = [node for name in names for node in self._index[1].get(name, ())]
        defined = (
            node for node in found if node.get("href") is None and node.get(self.idref_key) is None
        )
        return sorted(defined, key=lambda node: self.line(node) or 0)

    def location(self, node: Node) -> Location:
        return Location(self.source.path, self.line(node), self.id_of(node))

    def find(self, fragment: str) -> Node | None:
        """The element with this id, or at this EMF path."""
        by_id = self.by_id
        if (node := by_id.get(fragment)) is not None:
            return node
        if fragment.startswith("/"):
            return self._follow(fragment)
        return by_id.get(unquote(fragment.partition("?")[0]))  # RSA appends ?qualified/name?

    def path_of(self, node: Node) -> str:
        """An EMF path to an element, for files that have no ids."""
        segments = []
        while node not in self.roots and (parent := node.getparent()) is not None:
            feature = f"@{local_name(node.tag)}"
            segments.append(f"/{feature}.{self._children_of(parent)[feature].index(node)}")
            node = parent
        return f"/{self.roots.index(node) or ''}{''.join(reversed(segments))}"

    def _follow(self, path: str) -> Node | None:
        first, *segments = path[1:].split("/")
        if not re.fullmatch("[0-9]{0,9}", first) or int(first or 0) >= len(self.roots):
            return None
        node = self.roots[int(first or 0)]
        for segment in map(unquote, segments):
            children = self._children_of(node)
            numbered = None if segment in children else re.fullmatch(r"(.*)\.([0-9]{1,9})", segment)
            name, position = (numbered[1], int(numbered[2])) if numbered else (segment, 0)
            if position >= len(children.get(name, ())):
                return None
            node = children[name][position]
        return node

    def _children_of(self, node: Node) -> dict[str, list[Node]]:
        """Children by `@feature` and by name."""
        if node not in self._children:
            children = self._children[node] = {}
            for child in node:
                for key in filter(None, (f"@{local_name(child.tag)}", child.get("name"))):
                    children.setdefault(key, []).append(child)
        return self._children[node]
