"""One parsed XMI file: its elements by id, path and type."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple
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
VENDOR_SECTIONS = ("{*}Extension", "eAnnotations")


class _Index(NamedTuple):
    by_id: dict[str, Node]
    #: By the class that they state, or else by their tag.
    by_type: dict[str, list[Node]]


class Document:
    """The tree of a file, which a dialect may rewrite, and the means to look things up in it."""

    def __init__(self, source: Source, log: Log) -> None:
        self.source = source
        #: `data` is the XML itself, which for an archive or a project is one member.
        self._container, self.data = _unpack(source)
        self.codec = detect(self.data, source.path, log)
        self.root = parse(self.data, self.codec, source.path)
        #: The lines of the elements that a dialect has made or moved.
        self.lines: dict[Node, int | None] = {}
        #: In a saved resource, where each element was first written.
        self.origins: dict[Node, Location] = {}
        #: What a dialect has to say about each scenario.
        self.notes: dict[Node, Log] = {}
        #: The stereotypes that a dialect has found in the tool's own data: an id, and a name.
        self.stereotypes: dict[tuple[str, str], None] = {}
        #: What is no part of the model any more. To free it would take half as long as to parse it.
        self._set_aside: set[Node] = set()
        self._has_vendor_sections = True
        self.refresh()

    def refresh(self) -> None:
        """To be called when the tree has changed, before anything is looked up in it."""
        uri = _xmi_namespace(self.root)
        #: What the names of XMI's own attributes start with.
        self.xmi = f"{{{uri}}}" if uri else ""
        self.id_key = self.xmi + "id"
        self.type_key = self.xmi + "type"
        self.idref_key = self.xmi + "idref"
        #: For each id that several elements have, the last of them. Filled with `by_id`.
        self.duplicate_ids: dict[str, Node] = {}
        self._children: dict[Node, dict[str, list[Node]]] = {}
        for cached in ("roots", "_index"):
            vars(self).pop(cached, None)

    def drop_vendor_sections(self) -> None:
        """Remove what tools keep for themselves, once their dialect has read it."""
        self.set_vendor_sections_aside()
        for section in self.root.iterchildren(*VENDOR_SECTIONS):
            del section[:]
        etree.strip_elements(self.root, *VENDOR_SECTIONS, with_tail=False)

    def set_vendor_sections_aside(self) -> None:
        """The same, but quicker: one beside the model stays in the tree, outside the `roots`."""
        # lxml frees a subtree that nothing refers to, but rewrites the namespaces of any other,
        # which is slow. So the index lets go of the elements first.
        self.refresh()
        if local_name(self.root.tag) == "XMI":
            self._set_aside.update(self.root.iterchildren(*VENDOR_SECTIONS))
        for root in self.roots:
            if len(root):
                etree.strip_elements(root, *VENDOR_SECTIONS, with_tail=False)
        self._has_vendor_sections = False

    def replace_root(self, root: Node) -> None:
        """Put a new tree in the place of the one that was parsed."""
        self.lines[root] = self.line(self.root)
        self._set_aside.add(self.root)
        self.root = root
        self.refresh()

    def iter(self, *tags: str) -> Iterator[Node]:
        """The elements with these tags, in their order, but for those that are set aside."""
        if not self._set_aside:
            return self.root.iter(*tags)
        return chain.from_iterable(root.iter(*tags) for root in self.roots)

    def packed(self, data: bytes) -> bytes:
        """New XML as the file holds it: in its archive or project, if it came in one."""
        if data == self.data:
            return self.source.data
        if self._container is None:
            return data
        return self._container.with_model(data)

    @property
    def namespaces(self) -> list[str]:
        """The namespaces that the root and its first children declare."""
        uris: dict[str, None] = {}
        for node in (self.root, *self.root[:20]):
            uris.update(dict.fromkeys(node.nsmap.values()))
        return list(uris)

    @cached_property
    def roots(self) -> list[Node]:
        """The top-level objects."""
        if local_name(self.root.tag) == "XMI":
            return [top for top in self.root if top not in self._set_aside]
        return [self.root]

    @cached_property
    def _index(self) -> _Index:
        """One tight pass, since most of a large export is elements that no scenario needs."""
        hidden: set[Node] = set()
        if self._has_vendor_sections:
            for section in self.iter(*VENDOR_SECTIONS):
                hidden.update(section.iter())
        by_id: dict[str, Node] = {}
        by_stated_type: dict[str, list[Node]] = defaultdict(list)
        # lxml would encode a text at each call.
        id_key = self.id_key.encode()
        type_key = self.type_key.encode()
        xsi_key = XSI_TYPE.encode()
        for node in self.iter("*"):
            if hidden and node in hidden:
                continue
            key = node.get(id_key) or node.get(b"id")
            if key and by_id.setdefault(key, node) is not node:
                self.duplicate_ids[key] = node
            by_stated_type[node.get(type_key) or node.get(xsi_key) or str(node.tag)].append(node)

        by_type: dict[str, list[Node]] = defaultdict(list)
        for stated, nodes in by_stated_type.items():
            by_type[local_name(stated)] += nodes
        return _Index(by_id, by_type)

    @property
    def by_id(self) -> Mapping[str, Node]:
        """The first element with each id, outside the vendor's sections."""
        return self._index.by_id

    @property
    def by_type(self) -> Mapping[str, list[Node]]:
        """The elements and references of each class or tag, in no certain order."""
        return self._index.by_type

    def line(self, node: Node) -> int | None:
        """The line of the file that an element comes from."""
        if node in self.lines:
            return self.lines[node]
        return line_of(node)

    def xmi_prefix(self, node: Node) -> str:
        """The prefix that markup spliced in at this element needs for XMI's attributes."""
        for prefix, uri in node.nsmap.items():
            if prefix and f"{{{uri}}}" == self.xmi:
                return prefix
        return "xmi"

    def id_of(self, node: Node) -> str | None:
        return node.get(self.id_key) or node.get("id")

    def type_of(self, node: Node) -> str | None:
        """The class that an element states, or None where its feature implies it."""
        if stated := node.get(self.type_key) or node.get(XSI_TYPE):
            return stated.rpartition(":")[2]
        name = local_name(node.tag)
        return name if name[0].isupper() else None

    def of_type(self, *names: str, where: Callable[[Node], bool] | None = None) -> list[Node]:
        """The elements of these classes, or untyped ones with these tags, ordered by line."""
        nodes = []
        for name in names:
            for node in self._index.by_type.get(name, ()):
                if where is not None and not where(node):
                    continue
                attributes = node.keys()
                is_reference = "href" in attributes or self.idref_key in attributes
                if not is_reference:
                    nodes.append(node)
        return sorted(nodes, key=lambda node: self.line(node) or 0)

    def location(self, node: Node) -> Location:
        if node in self.origins:
            return self.origins[node]
        return Location(self.source.path, self.line(node), self.id_of(node))

    def find(self, fragment: str) -> Node | None:
        """The element with this id, or at this EMF path."""
        by_id = self.by_id
        node = by_id.get(fragment)
        if node is not None:
            return node
        if fragment.startswith("/"):
            return self._follow(fragment)
        return by_id.get(unquote(fragment.partition("?")[0]))  # RSA appends ?qualified/name?

    def path_of(self, node: Node) -> str:
        """An EMF path to an element, for files that have no ids."""
        segments = []
        while node not in self.roots:
            parent = node.getparent()
            if parent is None:
                break
            feature = f"@{local_name(node.tag)}"
            position = self._children_of(parent)[feature].index(node)
            segments.append(f"/{feature}.{position}")
            node = parent
        root_number = self.roots.index(node) or ""  # EMF leaves out a 0
        return f"/{root_number}{''.join(reversed(segments))}"

    def _follow(self, path: str) -> Node | None:
        """The element at an EMF path, such as `/1/@node.2` or `//Shop/Checkout`."""
        first, *segments = path[1:].split("/")
        if not re.fullmatch("[0-9]{0,9}", first):
            return None
        root_number = int(first or 0)
        if root_number >= len(self.roots):
            return None
        node = self.roots[root_number]
        for segment in segments:
            child = self._child(node, unquote(segment))
            if child is None:
                return None
            node = child
        return node

    def _child(self, parent: Node, segment: str) -> Node | None:
        """The child that one segment of a path names: a key, perhaps with a position."""
        children = self._children_of(parent)
        if segment in children:
            return children[segment][0]
        numbered = re.fullmatch(r"(?P<key>.*)\.(?P<position>[0-9]{1,9})", segment)
        if numbered is None:
            return None
        candidates = children.get(numbered["key"], [])
        position = int(numbered["position"])
        return candidates[position] if position < len(candidates) else None

    def _children_of(self, node: Node) -> dict[str, list[Node]]:
        """Children by `@feature` and by name."""
        if node not in self._children:
            children = self._children[node] = {}
            for child in node:
                children.setdefault(f"@{local_name(child.tag)}", []).append(child)
                if name := child.get("name"):
                    children.setdefault(name, []).append(child)
        return self._children[node]


def _unpack(source: Source) -> tuple[Archive | Project | None, bytes]:
    """The archive or project that a file is, if it is one, and the XML of its model."""
    if source.data.startswith(b"PK\x03\x04"):
        from umlrel.xmi.archives import Archive  # here, for start-up time

        archive = Archive(source.data, source.path)
        return archive, archive.read(archive.model())
    project = project_in(source.data)
    if project:
        return project, project.model
    return None, source.data


def _xmi_namespace(root: Node) -> str:
    """The namespace of XMI, in whichever version and under whichever prefix; empty if none."""
    if uri := root.nsmap.get("xmi"):
        return uri
    return next((uri for uri in root.nsmap.values() if "/XMI" in uri), "")
