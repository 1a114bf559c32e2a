"""Moves the parts of a diagram to where UML keeps them, before any object is built.

An edge, transition or message belongs to the behaviour that holds its ends, wherever a tool has
stored it. A node belongs to the activity whose flow it is connected to.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from umlrel.formats.uml_xmi.rewriting import add, put, references
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node

_BEHAVIOURS = ("Activity", "Interaction", "StateMachine")
_STRUCTURED = (
    "StructuredActivityNode",
    "SequenceNode",
    "LoopNode",
    "ConditionalNode",
    "ExpansionRegion",
)
_NODE_FEATURES = ("node", "ownedNode", "structuredNode", "group", "ownedGroup", "executableNode")
_VERTICES = ("State", "FinalState", "Pseudostate")
_GROUPS = ("ActivityPartition", "InterruptibleActivityRegion")
#: The classes that a file may leave unstated.
_IMPLIED = {
    "region": "Region",
    "structuredNode": "StructuredActivityNode",
    "partition": "ActivityPartition",
    "subpartition": "ActivityPartition",
}
#: The tag of what a dialect has left out on purpose, and has reported.
_LEFT_OUT = "undrawn"


class _Family(NamedTuple):
    """A kind of link."""

    behaviour: str
    feature: str
    classes: tuple[str, ...]
    ends: tuple[str, str]
    #: The classes that have the feature.
    keepers: tuple[str, ...]


_EDGES = _Family(
    "Activity",
    "edge",
    ("ControlFlow", "ObjectFlow"),
    ("source", "target"),
    ("Activity", *_STRUCTURED),
)
_TRANSITIONS = _Family(
    "StateMachine", "transition", ("Transition",), ("source", "target"), ("Region",)
)
_MESSAGES = _Family(
    "Interaction", "message", ("Message",), ("sendEvent", "receiveEvent"), ("Interaction",)
)

#: Each link with the ends that the file holds.
_Links = dict[Node, list[Node]]


def restore_ownership(document: Document) -> None:
    _Ownership(document).restore()


class _Ownership:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._behaviours: dict[Node | None, Node | None] = {None: None}
        self._classes: dict[Node, str] = {}
        self._moved = False

    def restore(self) -> None:
        self._put_vertices_in_regions()
        for family in (_EDGES, _TRANSITIONS, _MESSAGES):
            links = self._links(family)
            astray = {
                link: ends for link, ends in links.items() if not self._is_plain(link, ends, family)
            }
            if astray and family is _EDGES:
                self._gather_nodes(links)
            for link, ends in astray.items():
                self._return_link(link, ends, family)
        if self._moved:
            self._document.refresh()

    def _class_of(self, node: Node | None) -> str:
        if node is None:
            return ""
        if node not in self._classes:
            self._classes[node] = self._document.type_of(node) or _IMPLIED.get(str(node.tag), "")
        return self._classes[node]

    def _behaviour_of(self, node: Node) -> Node | None:
        """The innermost behaviour around a node."""
        parent = node.getparent()
        if parent not in self._behaviours:
            around = (
                above
                for above in node.iterancestors()
                if self._class_of(above).endswith(_BEHAVIOURS)
            )
            self._behaviours[parent] = next(around, None)
        return self._behaviours[parent]

    def _move(self, node: Node, parent: Node, feature: str) -> None:
        put(self._document, node, parent, feature)
        self._moved = True
        if len(node):
            self._behaviours = {None: None}

    def _links(self, family: _Family) -> _Links:
        document, by_id = self._document, self._document.by_id
        links = {}
        for link in document.of_type(*family.classes, family.feature):
            ends = []
            for feature in family.ends:
                key = link.get(feature) or next(iter(references(document, link, feature)), "")
                if (end := by_id.get(key)) is not None:
                    ends.append(end)
            if ends and link.tag != _LEFT_OUT:
                links[link] = ends
        return links

    def _is_plain(self, link: Node, ends: list[Node], family: _Family) -> bool:
        """Whether it is kept as UML has it, right beside its ends. Nearly all are."""
        parent = link.getparent()
        for end in ends:
            if end.getparent() is not parent or end.tag == "packagedElement":
                return False
        return self._is_kept(link, family)

    def _is_kept(self, link: Node, family: _Family) -> bool:
        return link.tag == family.feature and self._class_of(link.getparent()) in family.keepers

    def _return_link(self, link: Node, ends: list[Node], family: _Family) -> None:
        homes = {self._behaviour_of(end) for end in ends}
        home, stored_in = self._behaviour_of(ends[0]), self._behaviour_of(link)
        if home is None or self._class_of(home) != family.behaviour:
            return
        if home is stored_in and self._is_kept(link, family):
            return
        if len(homes) == 1 and (len(ends) == 2 or family is _MESSAGES):
            self._move(
                link, self._region_of(home) if family is _TRANSITIONS else home, family.feature
            )
        elif stored_in is None:
            self._notes(home).warn(
                "element-unread",
                f"a {self._class_of(link) or family.feature} that is stored outside every diagram "
                "has only one end in this one, so it is left out",
                self._document.location(link),
                "reconnect or delete it in the modelling tool",
            )

    def _notes(self, behaviour: Node) -> Log:
        return self._document.notes.setdefault(behaviour, Log())

    def _region_of(self, owner: Node) -> Node:
        region = owner.find("region")
        return add(self._document, owner, "region", "Region", owner) if region is None else region

    def _put_vertices_in_regions(self) -> None:
        """A vertex right under a machine or state is in its region, if it has no more than one."""
        for vertex in self._document.of_type(*_VERTICES):
            owner = vertex.getparent()
            if owner is None or owner.tag == "region" or vertex.tag == "connectionPoint":
                continue
            if (
                self._class_of(owner) not in ("StateMachine", "State")
                or len(owner.findall("region")) > 1
            ):
                continue
            if vertex.get("kind") in ("entryPoint", "exitPoint"):
                self._move(vertex, owner, "connectionPoint")
            else:
                self._move(vertex, self._region_of(owner), "subvertex")

    def _gather_nodes(self, edges: _Links) -> None:
        for nodes, own_edges in self._connected(edges):
            home = self._home_of(nodes, own_edges)
            for node in nodes:
                if home is not None and self._behaviour_of(node) is not home:
                    self._adopt(node, home)
                else:
                    self._take_out_of_groups(node)

    def _connected(self, edges: _Links) -> Iterator[tuple[list[Node], list[Node]]]:
        """The sets of nodes that edges join, each with its edges."""
        edges_at: dict[Node, list[Node]] = defaultdict(list)
        nodes_of: _Links = {}
        for edge, ends in edges.items():
            nodes_of[edge] = [node for node in map(self._node_at, ends) if node is not None]
            for node in nodes_of[edge]:
                edges_at[node].append(edge)
        seen: set[Node] = set()
        for first in edges_at:
            if first in seen:
                continue
            seen.add(first)
            nodes, own_edges = [first], []
            for node in nodes:  # grows as neighbours are found
                own_edges += edges_at[node]
                for edge in edges_at[node]:
                    nodes += [other for other in nodes_of[edge] if other not in seen]
                    seen.update(nodes_of[edge])
            yield nodes, own_edges

    def _node_at(self, end: Node) -> Node | None:
        """The node at the end of an edge: for a pin, its action. None if it is no activity node."""
        parent = end.getparent()
        around = self._class_of(parent)
        if around.endswith("Action") or (around in _STRUCTURED and end.tag not in _NODE_FEATURES):
            return parent
        stated = "" if end.tag == _LEFT_OUT else self._class_of(end)
        is_node = stated != "Node" and stated.endswith(("Action", "Node", "ExpansionRegion"))
        return end if is_node else None

    def _home_of(self, nodes: list[Node], edges: list[Node]) -> Node | None:
        """The one activity that stores their initial nodes, else the nodes, else the edges."""
        initial = [node for node in nodes if self._class_of(node) == "InitialNode"]
        for witnesses in (initial, nodes, edges):
            around = set(map(self._behaviour_of, witnesses))
            activities = [
                behaviour for behaviour in around if self._class_of(behaviour) == "Activity"
            ]
            if activities:
                return activities[0] if len(activities) == 1 else None
        return None

    def _adopt(self, node: Node, activity: Node) -> None:
        while (parent := node.getparent()) is not None and self._class_of(parent) in _STRUCTURED:
            node = parent
        name = " ".join(node.get("name", "").split())
        what = f"'{name}'" if name else f"an unnamed {self._class_of(node)}"
        message = f"{what} is stored outside the activity that connects it; it is read as a part of that activity"
        self._notes(activity).warn("element-adopted", message, self._document.location(node))
        self._keep_partition(node)
        self._move(node, activity, "node")

    def _take_out_of_groups(self, node: Node) -> None:
        """A partition or an interruptible region only refers to its nodes."""
        around = self._class_of(node.getparent())
        misfiled = around == "Activity" and node.tag not in _NODE_FEATURES
        if not (misfiled or around in _GROUPS):
            return
        keepers = (
            above for above in node.iterancestors() if self._class_of(above) in _EDGES.keepers
        )
        if (keeper := next(keepers, None)) is not None and self._behaviour_of(node) is not None:
            self._keep_partition(node)
            self._move(node, keeper, "node")

    def _keep_partition(self, node: Node) -> None:
        document, parent = self._document, node.getparent()
        if parent is not None and self._class_of(parent) == "ActivityPartition":
            add(document, parent, "node", None, node).set(
                document.idref_key, document.id_of(node) or ""
            )
