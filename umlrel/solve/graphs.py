"""Iterative graph walks over nodes 0..n-1.

networkx has these too, but importing it takes as long as the whole analysis of a small model.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

Successors = Sequence[Collection[int]]


def strong_components(successors: Successors, roots: Iterable[int] = (0,)) -> list[list[int]]:
    """The strongly connected components reachable from the roots, each after all that it reaches (Tarjan)."""
    finished = len(successors) + 1
    low = [0] * len(successors)
    open_nodes: list[int] = []
    components = []
    for root in roots:
        if low[root]:
            continue
        open_nodes.append(root)
        low[root] = 1
        path = [(root, 1, iter(successors[root]))]
        while path:
            node, depth, rest = path[-1]
            for target in rest:
                if not low[target]:
                    open_nodes.append(target)
                    low[target] = len(open_nodes)
                    path.append((target, len(open_nodes), iter(successors[target])))
                    break
                low[node] = min(low[node], low[target])
            else:
                path.pop()
                if low[node] == depth:
                    components.append(open_nodes[depth - 1 :])
                    del open_nodes[depth - 1 :]
                    for member in components[-1]:
                        low[member] = finished
                else:
                    parent = path[-1][0]
                    low[parent] = min(low[parent], low[node])
    return components


def flow_order(successors: Successors) -> list[int]:
    """The nodes reachable from 0 in reverse postorder: each before its successors, cycles aside."""
    order = []
    seen = {0}
    path = [(0, iter(successors[0]))]
    while path:
        for target in path[-1][1]:
            if target not in seen:
                seen.add(target)
                path.append((target, iter(successors[target])))
                break
        else:
            order.append(path.pop()[0])
    return order[::-1]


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
    changed = True
    while changed:
        changed = False
        for node in order[1:]:
            common, *others = (source for source in predecessors[node] if source in dominators)
            for other in others:
                while other != common:
                    if rank[other] > rank[common]:
                        other = dominators[other]
                    else:
                        common = dominators[common]
            changed |= dominators.get(node) != common
            dominators[node] = common
    return dominators
