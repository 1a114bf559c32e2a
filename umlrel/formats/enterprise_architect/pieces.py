"""The tool keeps all nodes of a package together, so a flow is what its arrows connect."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)


def connected_pieces(nodes: Iterable[Key], ties: Iterable[Sequence[Key]]) -> list[list[Key]]:
    """The connected components, each breadth first from its first node.

    A tie holds together all the nodes that it lists.
    """
    neighbours: dict[Key, list[Key]] = defaultdict(list)
    for tie in ties:
        for node in tie:
            neighbours[node] += tie
    pieces = []
    seen: set[Key] = set()
    for start in nodes:
        if start in seen:
            continue
        seen.add(start)
        piece = [start]
        for node in piece:  # the list grows as it is read
            for neighbour in neighbours[node]:
                if neighbour not in seen:
                    seen.add(neighbour)
                    piece.append(neighbour)
        pieces.append(piece)
    return pieces
