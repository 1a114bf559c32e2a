"""Decision diagrams of monotone structure functions: k-out-of-n, networks, and any nesting of them.

A diagram is a tuple of nodes `(input, if_up, if_down)`, children first, and its last node is its
root. References 0 and 1 are failure and success; reference n + 2 is node n.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from umlrel.solve.errors import UnsolvableError

Diagram = tuple[tuple[int, int, int], ...]
#: One per input: the two junctions that it joins, and whether both ways. Junction 0 must reach 1.
Links = tuple[tuple[int, int, bool], ...]
#: How many of its inputs a gate needs, or the network that they form.
Rule = int | Links
#: A rule and its inputs. Leaves are numbered first, then the gates, each after its inputs.
Gate = tuple[Rule, Sequence[int]]

MAX_NODES = 1_000_000
_TOO_LARGE = f"its decision diagram has more than {MAX_NODES:,} nodes"


@lru_cache(maxsize=256)
def diagram_of(rule: Rule, inputs: int) -> Diagram:
    return _k_out_of_n(rule, inputs) if isinstance(rule, int) else _network(rule)


def _k_out_of_n(required: int, inputs: int) -> Diagram:
    if required * (inputs - required + 1) > MAX_NODES:
        raise UnsolvableError(_TOO_LARGE)
    nodes: list[tuple[int, int, int]] = []
    later = {0: 1}  # by how many more are needed
    for position in reversed(range(inputs)):
        here = {0: 1}
        for needed in range(max(1, required - position), min(required, inputs - position) + 1):
            nodes.append((position, later.get(needed - 1, 0), later.get(needed, 0)))
            here[needed] = len(nodes) + 1
        later = here
    return tuple(nodes)


def _network(links: Links) -> Diagram:
    """The frontier method: a state is who reaches whom, among the junctions that still have links to come."""
    order = _outwards(links)
    last_use = {junction: step for step, index in enumerate(order) for junction in links[index][:2]}
    State = frozenset[tuple[int, int]]

    def settled(reach: set[tuple[int, int]], step: int) -> State | int:
        if (0, 1) in reach:
            return 1
        live = {junction for pair in reach for junction in pair if last_use[junction] > step}
        kept = frozenset(
            (a, b)
            for a, b in reach
            if (a == 0 or a in live) and (b == 1 or b in live) and b != 0 and a != 1
        )
        hopeless = last_use[0] <= step and all(a != 0 for a, _ in kept)
        return 0 if hopeless or step == len(order) - 1 else kept

    levels: list[dict[State, tuple[State | int, State | int]]] = []
    states: list[State] = [frozenset()]
    size = 0
    for step, index in enumerate(order):
        start, end, both_ways = links[index]
        level = {}
        for state in states:
            reach = set(state)
            for a, b in ((start, end), (end, start))[: 1 + both_ways]:
                before, after = (
                    [a, *(x for x, y in reach if y == a)],
                    [b, *(y for x, y in reach if x == b)],
                )
                reach.update((x, y) for x in before for y in after if x != y)
            level[state] = (settled(reach, step), settled(set(state), step))
        levels.append(level)
        states = list(
            dict.fromkeys(s for pair in level.values() for s in pair if not isinstance(s, int))
        )
        if (size := size + len(states)) > MAX_NODES // 5:
            raise UnsolvableError("its network is too densely meshed")
    nodes: dict[tuple[int, int, int], int] = {}
    below: dict[State | int, int] = {}
    for index, level in zip(reversed(order), reversed(levels), strict=True):
        below.update({0: 0, 1: 1})
        children = {state: (below[up], below[down]) for state, (up, down) in level.items()}
        below = {
            state: up if up == down else nodes.setdefault((index, up, down), len(nodes) + 2)
            for state, (up, down) in children.items()
        }
    root = below[frozenset()]
    return tuple(nodes)[: root - 1] if root > 1 else ((0, root, root),)


def _outwards(links: Links) -> list[int]:
    """The links breadth first from the source, which keeps the frontier narrow."""
    touching: dict[int, list[int]] = {}
    for index, (start, end, _) in enumerate(links):
        for junction in (start, end):
            touching.setdefault(junction, []).append(index)
    junctions, seen = [0], {0}
    order: dict[int, None] = {}
    for junction in junctions:
        for index in touching[junction]:
            order[index] = None
            junctions += [end for end in links[index][:2] if end not in seen]
            seen.update(links[index][:2])
    return list(order)


@lru_cache(maxsize=256)
def combined_diagram(leaves: int, gates: tuple[tuple[Rule, tuple[int, ...]], ...]) -> Diagram:
    """The binary decision diagram of nested gates that share inputs."""
    from oxidd.bdd import BDDManager
    from oxidd.util import DDMemoryError

    manager = BDDManager(8 * MAX_NODES, 1 << (12 if leaves < 30 else 20), 1)
    functions = [manager.var(variable) for variable in manager.add_vars(leaves)]
    try:
        for rule, inputs in gates:
            built = [manager.false(), manager.true()]
            for position, up, down in diagram_of(rule, len(inputs)):
                built.append(functions[inputs[position]].ite(built[up], built[down]))
            functions.append(built[-1])
    except DDMemoryError:
        raise UnsolvableError(_TOO_LARGE) from None
    if functions[-1].node_count() > MAX_NODES:
        raise UnsolvableError(_TOO_LARGE)
    return _flatten(functions[-1], {manager.false(): 0, manager.true(): 1})


def _flatten(root: Any, references: dict[Any, int]) -> Diagram:
    nodes = []
    pending = [root]
    while pending:
        function = pending[-1]
        if function in references:
            pending.pop()
            continue
        up, down = function.cofactors()
        if up in references and down in references:
            nodes.append((function.node_var(), references[up], references[down]))
            references[function] = len(nodes) + 1
        else:
            pending += [up, down]
    return tuple(nodes) or ((0, references[root], references[root]),)
