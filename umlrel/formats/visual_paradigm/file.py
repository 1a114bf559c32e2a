"""A Visual Paradigm export: its elements by class, and what each diagram shows."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from lxml import etree

from umlrel.formats.uml_xmi.xmi2 import MEMBERS
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node

#: Ends the id of a scenario that the file has no element for.
MADE = "-flow"
_HOLDERS = (
    *MEMBERS,
    *(
        "node",
        "edge",
        "group",
        "partition",
        "subpartition",
        "structuredNode",
        "containedNode",
        "containedEdge",
    ),
    *(
        "subvertex",
        "transition",
        "submachine",
        "entry",
        "exit",
        "doActivity",
        "effect",
        "ownedComment",
    ),
)
_DIAGRAMS = ("ActivityDiagram", "StateDiagram", "InteractionDiagram")
_OTHER_FLOWS = ("CommunicationDiagram", "InteractionOverviewDiagram", "BusinessProcessDiagram")


class Shape(NamedTuple):
    node: Node
    diagram: Node

    @property
    def numbers(self) -> list[float]:
        """x, y, width and height of a box; x and y of each point of a line."""
        found = [
            float(n)
            for n in re.findall(r"-?[0-9]{1,9}(?:\.[0-9]+)?", self.node.get("geometry", ""))
        ]
        return found if len(found) >= 4 else []


class VpFile:
    def __init__(self, document: Document, log: Log) -> None:
        self.document = document
        self.log = log
        self.by_id: dict[str, Node] = {}
        self._by_type: dict[str, list[Node]] = defaultdict(list)
        for node in document.root.iter(*_HOLDERS):
            if key := node.get(document.id_key):
                self.by_id[key] = node
                self._by_type[self.kind(node)].append(node)
        self.diagrams = [
            d for d in document.root.iterchildren("{*}Diagram") if d.get("diagramType") in _DIAGRAMS
        ]
        self._structure_diagrams = {
            self.id(diagram)
            for diagram in document.root.iterchildren("{*}Diagram")
            if diagram.get("diagramType") not in (*_DIAGRAMS, *_OTHER_FLOWS)
        }
        self._shapes: dict[str, list[Shape]] = defaultdict(list)
        for diagram in self.diagrams:
            for shape in diagram.iter("{*}DiagramElement"):
                self._shapes[shape.get("subject", "")].append(Shape(shape, diagram))
        self._shapes.pop("", None)
        #: The element that each diagram is a sub-diagram of, by the diagram's id.
        self.refined: dict[str, Node] = {}
        for link in document.root.iter("subdiagram"):
            if (section := link.getparent()) is not None and (
                owner := section.getparent()
            ) is not None:
                self.refined[self.value(link)] = owner

    def id(self, node: Node) -> str:
        return self.document.id_of(node) or ""

    def kind(self, node: Node) -> str:
        return self.document.type_of(node) or ""

    def name(self, node: Node) -> str:
        return node.get("name") or self.id(node)

    def value(self, entry: Node) -> str:
        return entry.get(f"{self.document.xmi}value") or entry.get("value") or ""

    def of_type(self, *kinds: str) -> list[Node]:
        return self.where(lambda kind: kind in kinds)

    def where(self, wanted: Callable[[str], bool]) -> list[Node]:
        """The elements by the class that they were exported with."""
        return [node for kind, nodes in self._by_type.items() if wanted(kind) for node in nodes]

    def entries(self, node: Node, tag: str = "*") -> list[Node]:
        """What the vendor's section of an element holds."""
        return node.findall(f"{{*}}Extension/{tag}")

    def has_detail(self, node: Node) -> bool:
        """Whether an element has a sub-diagram that shows a flow, or that is not in the file."""
        links = self.entries(node, "subdiagram")
        return any(self.value(link) not in self._structure_diagrams for link in links)

    def shapes(self, node: Node, diagram_type: str) -> list[Shape]:
        return [
            s
            for s in self._shapes.get(self.id(node), ())
            if s.diagram.get("diagramType") == diagram_type
        ]

    def drop_layout(self) -> None:
        """Layout is most of a large export, and nothing reads it from here on."""
        for diagram in self.document.root.iterchildren("{*}Diagram"):
            etree.strip_elements(diagram, "{*}Diagram.element", "{*}DiagramElement")
