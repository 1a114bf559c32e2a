"""One parsed XMI file: its elements by id, path and type."""

from __future__ import annotations

import re
from collections import defaultdict
from functools import cached_property
from urllib.parse import unquote

from umlrel.model.diagnostics import Location, Log
from umlrel.model.sources import Source
from umlrel.xmi.encoding import detect
from umlrel.xmi.parsing import Node, line_of, local_name, parse

XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"
# Vendors repeat ids in their own sections, and even embed whole models there.
_VENDOR_SECTIONS = {"Extension", "eAnnotations"}


class Document:
    def __init__(self, source: Source, log: Log) -> None:
        self.source = source
        self.codec = detect(source.data, source.path, log)
        self.root = parse(source.data, self.codec, source.path)
        uri = self.root.nsmap.get("xmi") or next((u for u in self.root.nsmap.values() if "/XMI" in u), "")
        self.xmi = f"{{{uri}}}" if uri else ""
        self.id_key, self.type_key, self.idref_key = (self.xmi + name for name in ("id", "type", "idref"))
        self.duplicate_ids: dict[str, Node] = {}
        self._children: dict[Node, dict[str, list[Node]]] = {}

    @cached_property
    def roots(self) -> list[Node]:
        """The top-level objects."""
        return list(self.root) if local_name(self.root.tag) == "XMI" else [self.root]

    @cached_property
    def _index(self) -> tuple[dict[str, Node], dict[str, list[Node]]]:
        by_id: dict[str, Node] = {}
        by_type: dict[str, list[Node]] = defaultdict(list)
        pending = self.roots[::-1]
        while pending:
            node = pending.pop()
            if local_name(node.tag) in _VENDOR_SECTIONS:
                continue
            if (key := self.id_of(node)) and by_id.setdefault(key, node) is not node:
                self.duplicate_ids[key] = node
            if node.get("href") is None and node.get(self.idref_key) is None:
                by_type[self.type_of(node) or local_name(node.tag)].append(node)
            pending.extend(reversed(node))
        return by_id, by_type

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
        return sorted(found, key=lambda node: node.sourceline or 0)

    def location(self, node: Node) -> Location:
        return Location(self.source.path, line_of(node), self.id_of(node))

    def find(self, fragment: str) -> Node | None:
        """The element with this id, or at this EMF path."""
        by_id = self._index[0]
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
