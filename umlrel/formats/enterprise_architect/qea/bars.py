"""The tool has one bar for forks and joins, so its arrows must tell which it is."""

from __future__ import annotations

from collections import Counter
from typing import Literal

from umlrel.formats.enterprise_architect.qea.flows import Graph
from umlrel.formats.enterprise_architect.qea.items import Item

#: A bar that is `both` waits first, and then forks.
Role = Literal["fork", "join", "both"]


def roles_of_bars(graph: Graph) -> dict[Item, Role]:
    incoming = Counter(arrow.target for arrow in graph.arrows)
    outgoing = Counter(arrow.source for arrow in graph.arrows)
    roles: dict[Item, Role] = {}
    for node in graph.nodes:
        if node.type != "Synchronization":
            continue
        if incoming[node] < 2:
            roles[node] = "fork"
        else:
            roles[node] = "both" if outgoing[node] > 1 else "join"
    return roles
