"""Iterative graph walks over nodes 0..n-1.

networkx has these too, but importing it takes as long as the whole analysis of a small model.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from functools import reduce
from typing import TypeVar

T = TypeVar("T")
Successors = Sequence[Collection[int]]


def strong_components(successors: Successors, roots: Iterable[int] = (0,)) -> list[list[int]]:
    """The strongly connected components that the roots reach, each after all that it reaches.

    This is Tarjan's algorithm, where a node's number is its height on the stack.
    """
    # A node's low link is 0 until it is met, and above every height once its component is out.
    low = [0] * len(successors)
    finished = len(successors) + 1
    stack: list[int] = []
    components = []
    for root in roots:
        if low[root]:
            continue
        stack.append(root)
        low[root] = 1
        path = [(root, 1, iter(successors[root]))]
        while path:
            node, height, untried = path[-1]
            for target in untried:
                if not low[target]:
                    stack.append(target)
                    low[target] = len(stack)
                    path.append((target, len(stack), iter(successors[target])))
                    break
                low[node] = min(low[node], low[target])
            else:  # all successors are done
                path.pop()
                if low[node] == height:
                    components.append(stack[height - 1 :])
                    del stack[height - 1 :]
                    for member in components[-1]:
                        low[member] = finished
                else:
                    parent = path[-1][0]
                    low[parent] = min(low[parent], low[node])
    return components


def flow_order(successors: Successors) -> list[int]:
    """The nodes that 0 reaches, in reverse postorder: each before its successors, cycles aside."""
    postorder = []
    seen = {0}
    path = [(0, iter(successors[0]))]
    while path:
        node, untried = path[-1]
        for target in untried:
            if target not in seen:
                seen.add(target)
                path.append((target, iter(successors[target])))
                break
        else:  # all successors are done
            path.pop()
            postorder.append(node)
    return postorder[::-1]


def predecessors_of(successors: Successors) -> list[list[int]]:
    predecessors: list[list[int]] = [[] for _ in successors]
    for node, targets in enumerate(successors):
        for target in targets:
            predecessors[target].append(node)
    return predecessors


def immediate_dominators(successors: Successors) -> dict[int, int]:
    """For each node, the last one that every path from 0 to it passes.

    The method is that of Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm".
    """
    order = flow_order(successors)
    rank = {node: position for position, node in enumerate(order)}
    predecessors = predecessors_of(successors)
    dominators = {0: 0}

    def nearest_common(first: int, second: int) -> int:
        while first != second:
            if rank[first] > rank[second]:
                first = dominators[first]
            else:
                second = dominators[second]
        return first

    changed = True
    while changed:
        changed = False
        for node in order[1:]:
            sources = [source for source in predecessors[node] if source in dominators]
            common = reduce(nearest_common, sources)
            if dominators.get(node) != common:
                dominators[node] = common
                changed = True
    return dominators


def connected(ties: Mapping[T, Iterable[Hashable]]) -> list[list[T]]:
    """The keys in groups, so that two groups have no tie in common. Their order is kept."""
    items = list(ties)
    leader = list(range(len(items)))

    def leader_of(position: int) -> int:
        while leader[position] != position:
            leader[position] = leader[leader[position]]
            position = leader[position]
        return position

    first_with: dict[Hashable, int] = {}
    for position, item in enumerate(items):
        for tie in ties[item]:
            earlier = first_with.setdefault(tie, position)
            leader[leader_of(position)] = leader_of(earlier)
    groups: dict[int, list[T]] = {}
    for position, item in enumerate(items):
        groups.setdefault(leader_of(position), []).append(item)
    return list(groups.values())
