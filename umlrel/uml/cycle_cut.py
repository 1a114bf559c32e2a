"""Cuts a flow that never ends, so that a run ends once it has been round one cycle.

Every run of such a flow comes to a *closed class*: nodes that all lead to one another, and to no
other. What it passes before is its *start-up*. A cycle starts and ends at a *home* in that class.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

from umlrel.model.behaviours import SKIP, Behaviour
from umlrel.model.diagnostics import listing
from umlrel.model.drawn import Flow, FlowEdge, FlowNode
from umlrel.model.flow_builder import Arc, build_flow
from umlrel.solve.graphs import strong_components

#: Each entry of a closed class costs a search of it, and perhaps a copy.
_MOST_ENTRIES = 20
ADD_AN_END = "add a final state, to say where one run is complete"


class NoCycleError(Exception):
    """No one stretch of the flow is its cycle. `cause` follows "It never ends, and"."""

    def __init__(self, cause: str, hint: str = ADD_AN_END) -> None:
        super().__init__(cause)
        self.cause = cause
        self.hint = hint


class Cycle(NamedTuple):
    #: From the start, until a home is reached for the second time.
    flow: Flow
    homes: list[FlowNode]
    #: Whether anything that can fail comes before a home.
    has_start_up: bool
    #: Whether a home can be reached again with no other state in between.
    has_self_transition: bool


class _Visit(NamedTuple):
    node: int
    #: Where this run's cycle began; None during the start-up.
    home: int | None


class _Return(NamedTuple):
    """The end of a cycle."""

    home: int


def one_cycle(flow: Flow, states: Collection[int]) -> Cycle:
    """The flow up to the end of its first cycle. Raises `NoCycleError` rather than guess.

    `states` are the nodes that the machine rests in. A node that nothing leaves must be one that
    has cycles inside it.
    """
    return _Cutter(flow, states).cycle()


class _Cutter:
    def __init__(self, flow: Flow, states: Collection[int]) -> None:
        self._flow = flow
        self._states = states
        self._leaving: list[list[FlowEdge]] = [[] for _ in flow.nodes]
        self._successors: list[list[int]] = [[] for _ in flow.nodes]
        for edge in flow.edges:
            self._leaving[edge.source].append(edge)
            self._successors[edge.source].append(edge.target)
        self._homes: set[int] = set()
        self._has_start_up = False

    def cycle(self) -> Cycle:
        closed, passing = self._classes()
        self._refuse_cycles_in_start_up(passing, closed)
        entered = self._entered_from(passing)
        for members in closed:
            if self._is_loop(members):
                self._homes.update(self._homes_of(members, sorted(members & entered)))

        starts = [self._arc(edge, None) for edge in self._leaving[0]]
        flow, _ = build_flow("", self._flow.nodes[0].location, starts, self._describe)
        return Cycle(
            flow=Flow(flow.parts, (self._flow.nodes[0], *flow.nodes[1:]), flow.edges),
            homes=[self._flow.nodes[home] for home in sorted(self._homes)],
            has_start_up=self._has_start_up,
            has_self_transition=any(map(self._has_self_transition, self._homes)),
        )

    def _classes(self) -> tuple[list[set[int]], list[set[int]]]:
        """The strongly connected components: those that no edge leaves, and the others."""
        closed, passing = [], []
        for members in sorted(map(set, strong_components(self._successors)), key=min):
            if all(members.issuperset(self._successors[node]) for node in members):
                closed.append(members)
            else:
                passing.append(members)
        return closed, passing

    def _entered_from(self, classes: list[set[int]]) -> set[int]:
        entered: set[int] = set()
        for members in classes:
            for node in members:
                entered.update(self._successors[node])
        return entered

    def _is_loop(self, members: set[int]) -> bool:
        node = min(members)
        return len(members) > 1 or node in self._successors[node]

    def _states_in(self, members: Iterable[int]) -> list[int]:
        return sorted(node for node in members if node in self._states)

    def _names(self, nodes: Iterable[int]) -> str:
        return listing((self._flow.nodes[node].title for node in nodes), quote="")

    def _refuse_cycles_in_start_up(self, passing: list[set[int]], closed: list[set[int]]) -> None:
        """A cycle that can be left for good may be the machine's work, or a start-up's retry.

        One state that repeats is taken for a retry, unless all that follows is one such state too.
        """
        has_work_after = any(
            len(self._states_in(members)) > 1 or not self._is_loop(members) for members in closed
        )
        most_states = 1 if has_work_after else 0
        for members in filter(self._is_loop, passing):
            states = self._states_in(members)
            if len(states) <= most_states:
                continue
            first, trap = self._names(states[:1]), self._names([self._trap_after(states[0])])
            cause = f"has no one cycle: it can come back to {first}, but not once it is in {trap}"
            raise NoCycleError(cause, f"draw a way back to {first}, or {ADD_AN_END}")

    def _trap_after(self, node: int) -> int:
        """The first state of a closed class that a node leads to."""
        members = strong_components(self._successors, [node])[0]
        return min(self._states_in(members) or members)

    def _homes_of(self, members: set[int], entries: list[int]) -> list[int]:
        """The entries of a closed class without which no other entry can be reached again.

        From any other, the way back could take many turns of the usual cycle. If several are
        homes, runs pass them in turn, so each gives the same cycle.
        """
        if not self._states_in(members):
            raise NoCycleError(f"there is no state in its cycle through {self._names(entries)}")
        if len(entries) == 1:
            return entries
        is_concurrent = any(self._flow.nodes[node].kind in ("fork", "join") for node in members)
        if len(entries) <= _MOST_ENTRIES and not is_concurrent:
            loops = {entry: self._loops_without(entry, entries) for entry in entries}
            if homes := [entry for entry in entries if not loops[entry]]:
                return homes
            homes = [entry for entry in entries if all(map(self._only_waits, loops[entry]))]
            if len(homes) == 1:
                return homes
        cause = f"its cycle has no one first state: it is entered at {self._names(entries)}"
        raise NoCycleError(cause, f"lead the start to one of them, or {ADD_AN_END}")

    def _loops_without(self, home: int, entries: list[int]) -> list[set[int]]:
        """The loops through the other entries that are left if `home` leads nowhere."""
        successors = list(self._successors)
        successors[home] = []
        others = set(entries) - {home}
        classes = map(set, strong_components(successors, sorted(others)))
        return [members for members in classes if members & others and self._is_loop(members)]

    def _only_waits(self, loop: set[int]) -> bool:
        return len(self._states_in(loop)) <= 1

    def _has_self_transition(self, home: int) -> bool:
        if home not in self._states:
            return False
        reached = set(self._successors[home])
        pending = list(reached)
        while pending:
            node = pending.pop()
            if node not in self._states:
                new = set(self._successors[node]) - reached
                reached |= new
                pending += new
        return home in reached

    def _arc(self, edge: FlowEdge, home: int | None) -> Arc:
        target: _Visit | _Return
        if edge.target == home:
            target = _Return(edge.target)
        elif home is None and edge.target in self._homes:
            target = _Visit(edge.target, home=edge.target)
        else:
            target = _Visit(edge.target, home)
        if home is None and edge.connector:
            self._has_start_up = True
        return Arc(target, edge.branch, edge.connector, edge.guarded)

    def _describe(self, key: object) -> tuple[FlowNode, Behaviour, list[Arc]]:
        if isinstance(key, _Return):
            # It keeps the home's component, so that a connector on the way back is paid for.
            return replace(self._flow.nodes[key.home], kind="action"), SKIP, []
        assert isinstance(key, _Visit)
        part = self._flow.parts[key.node]
        if key.home is None and part is not SKIP and self._leaving[key.node]:
            self._has_start_up = True
        arcs = [self._arc(edge, key.home) for edge in self._leaving[key.node]]
        return self._flow.nodes[key.node], part, arcs
