"""Joins the spans of one trace into trees."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from umlrel.estimation.spans import Facts

#: In place of a parent's position: the span has no parent, or its parent is not in the data.
ROOT = -1
MISSING = -2


@dataclass(slots=True, eq=False)
class Node:
    """A span. Positions count the spans of its trace, in the order of their starts."""

    position: int
    facts: Facts
    #: The position of the first span with its id, and with its parent's id.
    id: int
    parent_id: int
    #: For a failed span: the position of the first span that started after it ended.
    first_after: int
    children: list[Node] = field(default_factory=list)


def join(nodes: Sequence[Node]) -> list[Node]:
    """Fill in the children, and give the nodes that are left without a parent.

    Nodes whose parents lead in a circle are in no tree.
    """
    by_id = defaultdict(list)
    for node in nodes:
        by_id[node.id].append(node)
    tops = []
    for node in nodes:
        parent = _parent(node, by_id)
        if parent is None:
            tops.append(node)
        else:
            parent.children.append(node)
    return tops


def _parent(node: Node, by_id: dict[int, list[Node]]) -> Node | None:
    if len(by_id[node.id]) > 1 and (client := _client_of_shared(node, by_id[node.id])):
        return client
    if node.parent_id < 0:
        return None
    candidates = by_id[node.parent_id]
    if len(candidates) == 1:
        return None if candidates[0] is node else candidates[0]
    others = [other for other in candidates if other is not node]
    return max(others, key=lambda other: _likelihood_as_parent(other, node))


def _client_of_shared(node: Node, namesakes: list[Node]) -> Node | None:
    """In Zipkin, a server span may have the very id of the client span that it answers."""
    if node.facts.kind != "server":
        return None
    for other in namesakes:
        if other.facts.kind == "client" and node.parent_id in (other.parent_id, ROOT):
            return other
    return None


def _likelihood_as_parent(other: Node, child: Node) -> tuple[bool, bool, int]:
    """Of several spans with one id: one of the child's service, the server, the last before it."""
    is_same_service = other.facts.service == child.facts.service
    nearness = other.position if other.position < child.position else -other.position
    return is_same_service, other.facts.kind == "server", nearness
