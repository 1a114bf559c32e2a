"""Decision diagrams of monotone structure functions: k-out-of-n, networks, and any nesting of them.

A diagram is a tuple of nodes `(input, if_up, if_down)`, children first, and its last node is its
root. `if_up` and `if_down` are references: `FAILS`, `WORKS`, or `FIRST_NODE` + n for node n.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, product
from typing import Any

from umlrel.solve.errors import UnsolvableError
from umlrel.solve.link_orders import SINK, SOURCE, link_order

FAILS, WORKS, FIRST_NODE = 0, 1, 2

#: A plain tuple, since a diagram may have a million.
_Node = tuple[int, int, int]
Diagram = tuple[_Node, ...]
#: One per input: the two junctions that it joins, and whether both ways. Junction 0 must reach 1.
Links = tuple[tuple[int, int, bool], ...]
#: How many of its inputs a gate needs, or the network that they form.
Rule = int | Links
#: A rule and its inputs. Leaves are numbered first, then the gates, each after its inputs.
Gate = tuple[Rule, Sequence[int]]
#: The gates of a module, with its own leaves numbered from 0.
Shape = tuple[tuple[Rule, tuple[int, ...]], ...]

MAX_NODES = 1_000_000
_TOO_LARGE = f"its decision diagram has more than {MAX_NODES:,} nodes"

#: Pairs of junctions, of which the first reaches the second over the links that are up so far.
_Reach = frozenset[tuple[int, int]]
#: A state of the search through a network; or `FAILS` or `WORKS`, once that is decided.
_State = _Reach | int
#: For each state before a link, the next one if the link is up and if it is down.
_Level = dict[_Reach, tuple[_State, _State]]


def root_of(diagram: Diagram) -> int:
    """The reference of the root."""
    return FIRST_NODE + len(diagram) - 1


@lru_cache(maxsize=256)
def diagram_of(rule: Rule, inputs: int) -> Diagram:
    if isinstance(rule, int):
        return _k_out_of_n(rule, inputs)
    return _Frontier(rule).diagram()


def _constant(reference: int) -> Diagram:
    return ((0, reference, reference),)


def _k_out_of_n(required: int, inputs: int) -> Diagram:
    if required * (inputs - required + 1) > MAX_NODES:
        raise UnsolvableError(_TOO_LARGE)
    nodes: list[_Node] = []
    # The references of the next input's nodes, by how many more inputs must be up.
    later = {0: WORKS}
    for position in reversed(range(inputs)):
        here = {0: WORKS}
        fewest = max(1, required - position)
        most = min(required, inputs - position)
        for needed in range(fewest, most + 1):
            here[needed] = FIRST_NODE + len(nodes)
            nodes.append((position, later.get(needed - 1, FAILS), later.get(needed, FAILS)))
        later = here
    return tuple(nodes)


class _Frontier:
    """Frontier-based search, which decides one link at each step.

    A state is who reaches whom, among the junctions that still have links to come.
    """

    def __init__(self, links: Links) -> None:
        self._links = links
        self._order = link_order(links)
        #: The last step whose link leads out of each junction, and into it; -1 for none.
        self._last_exit: dict[int, int] = defaultdict(lambda: -1)
        self._last_entry: dict[int, int] = defaultdict(lambda: -1)
        for step, index in enumerate(self._order):
            start, end, both_ways = links[index]
            self._last_exit[start] = self._last_entry[end] = step
            if both_ways:
                self._last_exit[end] = self._last_entry[start] = step

    def diagram(self) -> Diagram:
        """Reduces the levels from the last up: equal nodes merge, and needless ones go."""
        nodes: dict[_Node, int] = {}
        below: dict[_State, int] = {FAILS: FAILS, WORKS: WORKS}
        for index, level in zip(reversed(self._order), reversed(self._levels()), strict=True):
            here: dict[_State, int] = {FAILS: FAILS, WORKS: WORKS}
            for state, (if_up, if_down) in level.items():
                up, down = below[if_up], below[if_down]
                if up == down:
                    here[state] = up
                else:
                    here[state] = nodes.setdefault((index, up, down), FIRST_NODE + len(nodes))
            below = here
        root = below[frozenset()]
        if root < FIRST_NODE:
            return _constant(root)
        return tuple(nodes)[: root - FIRST_NODE + 1]

    def _levels(self) -> list[_Level]:
        levels = []
        states: list[_Reach] = [frozenset()]
        size = 0
        for step, index in enumerate(self._order):
            level: _Level = {}
            for state in states:
                linked = _with_link(state, *self._links[index])
                level[state] = (self._settled(linked, step), self._settled(state, step))
            levels.append(level)
            reached = dict.fromkeys(chain.from_iterable(level.values()))
            states = [state for state in reached if not isinstance(state, int)]
            size += len(states)
            if size > MAX_NODES // 5:
                raise UnsolvableError("its network is too densely meshed")
        return levels

    def _settled(self, reach: _Reach, step: int) -> _State:
        """The state after a step, without the pairs that can no longer matter."""
        if (SOURCE, SINK) in reach:
            return WORKS
        if step == len(self._order) - 1:
            return FAILS
        kept = []
        for pair in reach:
            start, end = pair
            if end == SOURCE or (end != SINK and self._last_exit[end] <= step):
                continue
            may_be_entered = start != SINK and self._last_entry[start] > step
            if start == SOURCE or (may_be_entered and (SOURCE, end) not in reach):
                kept.append(pair)
        source_is_done = self._last_exit[SOURCE] <= step
        if source_is_done and all(start != SOURCE for start, _ in kept):
            return FAILS
        return frozenset(kept)


def _with_link(reach: _Reach, start: int, end: int, both_ways: bool) -> _Reach:
    """The transitive closure, with one more link up."""
    before = [start, *(first for first, second in reach if second == start)]
    after = [end, *(second for first, second in reach if first == end)]
    closure = reach.union(pair for pair in product(before, after) if pair[0] != pair[1])
    if both_ways:
        return _with_link(closure, end, start, both_ways=False)
    return closure


@lru_cache(maxsize=256)
def combined_diagram(leaves: int, gates: Shape, most_nodes: int = MAX_NODES) -> Diagram:
    """The binary decision diagram of nested gates that share inputs."""
    # Imported here, for start-up time.
    from oxidd.bdd import BDDManager
    from oxidd.util import DDMemoryError

    capacity = 8 * most_nodes
    cache_size = 1 << 12 if leaves < 30 else 1 << 20
    threads = 1
    manager = BDDManager(capacity, cache_size, threads)
    functions = [manager.var(variable) for variable in manager.add_vars(leaves)]
    try:
        for rule, inputs in gates:
            built = [manager.false(), manager.true()]
            for position, up, down in diagram_of(rule, len(inputs)):
                built.append(functions[inputs[position]].ite(built[up], built[down]))
            functions.append(built[-1])
    except DDMemoryError:
        raise UnsolvableError(_TOO_LARGE) from None
    if functions[-1].node_count() > most_nodes:
        raise UnsolvableError(_TOO_LARGE)
    return _flatten(functions[-1], {manager.false(): FAILS, manager.true(): WORKS})


def _flatten(root: Any, references: dict[Any, int]) -> Diagram:
    """One of OxiDD's functions as a diagram, given the references of the two constants."""
    nodes: list[_Node] = []
    pending = [root]
    while pending:
        function = pending[-1]
        if function in references:
            pending.pop()
            continue
        up, down = function.cofactors()
        if up in references and down in references:
            references[function] = FIRST_NODE + len(nodes)
            nodes.append((function.node_var(), references[up], references[down]))
        else:
            pending += [up, down]
    return tuple(nodes) or _constant(references[root])
