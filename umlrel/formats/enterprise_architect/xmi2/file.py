"""An Enterprise Architect XMI 2 file: its UML elements, and what the tool's own section says of each."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from umlrel.formats.enterprise_architect.geometry import Box, shape_box
from umlrel.formats.uml_xmi.leftovers import LEFT_OUT
from umlrel.formats.uml_xmi.rewriting import add, put, retype
from umlrel.model.diagnostics import Log, listing
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, local_name

_INVENTED = re.compile(r"EA_(Activity|Interaction|StateMachine|Collaboration)[0-9]*")
_OWN_DIAGRAMS = ("UseCase", "Class", "Component", "Collaboration", "Package")
_FLOW_DIAGRAMS = ("Activity", "Collaboration", "InteractionOverview", "Sequence", "Statechart")
EXPORT_AGAIN = (
    "export the whole model again, with its diagrams and Enterprise Architect's extensions"
)


def detail(entry: Node | None, child: str, attribute: str) -> str:
    """An attribute of a child of an entry in the tool's section; empty if any of the three is absent."""
    node = None if entry is None else entry.find(child)
    return "" if node is None else node.get(attribute, "")


def entries(document: Document, path: str) -> dict[str, Node]:
    found = document.root.iterfind(f"{{*}}Extension/{path}")
    return {key: entry for entry in found if (key := entry.get(document.idref_key))}


@dataclass(eq=False)
class Diagram:
    key: str
    #: Its entry, or for a diagram that was not exported, something that is on it.
    node: Node
    exported: bool = True

    @property
    def name(self) -> str:
        return detail(self.node, "properties", "name") if self.exported else ""

    @property
    def shows_a_flow(self) -> bool:
        return detail(self.node, "properties", "type") in _FLOW_DIAGRAMS and bool(self.shapes)

    @cached_property
    def shapes(self) -> dict[str, Box | None]:
        return {
            shape.get("subject", ""): shape_box(shape.get("geometry", ""))
            for shape in self.node.iterfind("elements/element")
        }

    @cached_property
    def hidden(self) -> set[str]:
        shapes = self.node.iterfind("elements/element")
        return {
            shape.get("subject", "")
            for shape in shapes
            if "Hidden=1" in shape.get("style", "").split(";")
        }


class EaFile:
    def __init__(self, document: Document, log: Log) -> None:
        self.document = document
        self.log = log
        self.elements = entries(document, "elements/element")
        self.connectors = entries(document, "connectors/connector")
        self.diagrams = {
            key: Diagram(key, node)
            for node in document.root.iterfind("{*}Extension/diagrams/diagram")
            if (key := document.id_of(node))
        }
        #: The scenario that each diagram has become, by the diagram's id.
        self.scenarios: dict[str, Node] = {}
        #: The ids of the copies of an element that is on several diagrams.
        self.copies: dict[str, list[str]] = defaultdict(list)
        self.nodes: dict[str, Node] = {}
        self._by_type: dict[str, list[Node]] = defaultdict(list)
        # The document's own index would also walk the tool's section, which is most of the file.
        tops = [
            top
            for top in document.root
            if local_name(top.tag) not in ("Extension", "Documentation")
        ]
        self.model = tops[0] if tops else document.root
        id_key, type_key = document.id_key, document.type_key
        for node in (node for top in tops for node in top.iter("*")):
            if (key := node.get(id_key)) and self.nodes.setdefault(key, node) is node:
                self._by_type[node.get(type_key, "")].append(node)

    def key(self, node: Node) -> str:
        return self.document.id_of(node) or ""

    def kind(self, node: Node | None) -> str:
        return "" if node is None else self.document.type_of(node) or ""

    def of_kind(self, *endings: str) -> list[Node]:
        """The elements whose class, as exported, ends so. Give `:Name` for exactly one class."""
        return [
            node
            for stated, nodes in self._by_type.items()
            if stated.endswith(endings)
            for node in nodes
        ]

    def entry(self, node: Node) -> Node | None:
        key = self.key(node)
        return self.elements.get(key, self.connectors.get(key))

    def label(self, node: Node) -> str:
        return (
            " ".join(node.get("name", "").split())
            or f"{self.kind(node)} at line {self.document.line(node)}"
        )

    def names(self, nodes: Iterable[Node]) -> str:
        return listing(map(self.label, nodes))

    def invented(self, node: Node) -> bool:
        """Whether the exporter made this up, to hold what UML does not allow directly in a package."""
        return self.entry(node) is None and _INVENTED.fullmatch(node.get("name", "")) is not None

    def owners(self, node: Node) -> Iterator[Node]:
        """What the element is under in the tool's browser, from the inside out; packages are not listed."""
        seen = {node}
        while (
            owner := self.nodes.get(detail(self.entry(node), "model", "owner"))
        ) is not None and owner not in seen:
            yield owner
            seen.add(node := owner)

    @cached_property
    def _showing(self) -> dict[str, list[Diagram]]:
        showing = defaultdict(list)
        for diagram in self.diagrams.values():
            for shape in diagram.node.iterfind("elements/element"):
                showing[shape.get("subject", "")].append(diagram)
        return showing

    def showing(self, node: Node) -> list[Diagram]:
        return list(dict.fromkeys(self._showing.get(self.key(node), ())))

    @cached_property
    def _children(self) -> dict[str, list[Diagram]]:
        children = defaultdict(list)
        for diagram in self.diagrams.values():
            children[detail(diagram.node, "model", "parent")].append(diagram)
        return children

    def opens(self, node: Node) -> list[str]:
        """The ids of the diagrams that an element stands for: the one it links to, else those under it."""
        if linked := detail(self.entry(node), "extendedProperties", "diagram"):
            return [linked] if linked.startswith("EAID_") or linked in self.diagrams else []
        return [diagram.key for diagram in self._children.get(self.key(node) or "?", ())]

    def new_scenario(self, diagram: Diagram, kind: str, near: Node) -> Node:
        """A behaviour for a diagram. It takes the diagram's id, which is the same in every export."""
        owners = (
            self.nodes.get(detail(diagram.node, "model", name)) for name in ("parent", "package")
        )
        owner = next((node for node in owners if self.kind(node) in _OWN_DIAGRAMS), None)
        owner = self.package_of(near) if owner is None else owner
        tag = "ownedBehavior" if self.kind(owner) == "UseCase" else "packagedElement"
        key = (
            f"{diagram.key}-{kind}" if diagram.key in self.nodes else diagram.key
        )  # one diagram can mix two kinds
        self.nodes[key] = add(
            self.document, owner, tag, kind, diagram.node, id=key, name=diagram.name or None
        )
        return self.nodes[key]

    def package_of(self, node: Node) -> Node:
        return next(
            (above for above in node.iterancestors() if self.kind(above) == "Package"), self.model
        )

    def put(self, node: Node, parent: Node, tag: str | None = None) -> None:
        put(self.document, node, parent, tag)

    def leave_out(self, node: Node) -> None:
        """It stays in the tree, in no behaviour, so that a value on it is unused and no broken reference."""
        self.put(node, self.model, LEFT_OUT)

    def dissolve(self, behaviour: Node) -> None:
        """What is left of a behaviour whose contents have gone to other scenarios is no scenario itself."""
        if self.invented(behaviour):
            del behaviour.attrib["name"]
        retype(self.document, behaviour, "Namespace")
