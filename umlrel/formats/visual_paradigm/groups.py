"""Partitions and interruptible regions, which are exported apart from their activities."""

from __future__ import annotations

from collections.abc import Container

from umlrel.formats.uml_xmi.rewriting import put, references
from umlrel.formats.uml_xmi.xmi2 import extend_references
from umlrel.formats.visual_paradigm.calls import ActivityCalls
from umlrel.formats.visual_paradigm.file import VpFile
from umlrel.xmi.parsing import Node

_NODE_LISTS = ("containedNode", "node")


def listed_nodes(export: VpFile, group: Node) -> list[str]:
    """The ids of the nodes that a group or a structured node refers to."""
    keys = []
    for feature in _NODE_LISTS:
        keys += references(export.document, group, feature)
    return keys


def group_members(
    export: VpFile, nodes: Container[Node], calls: ActivityCalls
) -> dict[Node, list[Node]]:
    """Those of the nodes that each group lists or holds."""
    members = {}
    for group in export.of_type("ActivityPartition", "InterruptibleActivityRegion"):
        held: list[Node] = []
        for key in (*listed_nodes(export, group), *map(export.id, group)):
            held += calls.of(key) or [part for part in _parts(export, key) if part in nodes]
        members[group] = held
    return members


def _parts(export: VpFile, key: str) -> list[Node]:
    """The element with this id; and for an activity, all that is in it."""
    element = export.by_id.get(key)
    if element is None:
        return []
    if export.kind(element) == "Activity":
        return list(element.iter("*"))
    return [element]


def place_groups(export: VpFile, members: dict[Node, list[Node]], homes: dict[Node, Node]) -> None:
    """Move each group into the activity of its first node, and tell nodes their partitions."""
    document = export.document
    partitions = {group for group in members if export.kind(group) == "ActivityPartition"}
    placed = set()
    for group, nodes in members.items():
        housed = [node for node in nodes if node in homes]
        outermost = group
        if group in partitions:
            around = [above for above in group.iterancestors() if above in partitions]
            if around:
                put(document, group, around[0], "subpartition")
                outermost = around[-1]
            for node in housed:
                extend_references(node, "inPartition", export.id(group))
        if housed and outermost not in placed:
            placed.add(outermost)
            put(document, outermost, homes[housed[0]], "group")
        for child in list(group.iterchildren(*_NODE_LISTS)):
            if child.get(document.idref_key):
                group.remove(child)
