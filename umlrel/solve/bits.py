"""Sets of small numbers, as the bits of an integer."""

from collections.abc import Iterable, Iterator


def positions(mask: int) -> Iterator[int]:
    """Those of its bits that are set, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def treewidth(cliques: Iterable[int]) -> int:
    """An upper bound for the graph with these cliques, by the minimum-degree heuristic."""
    #: Each vertex is among its own neighbours.
    neighbours: dict[int, int] = {}
    for clique in cliques:
        for vertex in positions(clique):
            neighbours[vertex] = neighbours.get(vertex, 0) | clique
    width = 0
    while neighbours:
        vertex = min(neighbours, key=lambda one: neighbours[one].bit_count())
        around = neighbours.pop(vertex) & ~(1 << vertex)
        width = max(width, around.bit_count())
        for other in positions(around):
            neighbours[other] = (neighbours[other] | around) & ~(1 << vertex)
    return width
