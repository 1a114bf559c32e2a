"""The token game of a flow: which token moves next, and when a join lets its tokens through.

Every branch of a fork must succeed, so the order in which tokens move cannot change the outcome.
One token therefore runs until it has to wait, and the others queue on a stack. A well-nested
flow then has about as many markings as nodes, where interleaving would multiply them.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

from umlrel.model.drawn import Flow
from umlrel.model.elements import Element
from umlrel.solve.graphs import flow_order, immediate_dominators, predecessors_of

#: The components that control last came from, where a connector is still to be paid for.
Senders = tuple[Element, ...]


class Token(NamedTuple):
    """On its way into `node` by the incoming edge numbered `inlet`; with None, let in."""

    node: int
    inlet: int | None
    senders: Senders


class Stack:
    """A linked list of tokens. Equal stacks are one object, so that markings hash quickly."""

    __slots__ = ("depth", "rest", "top")

    def __init__(self, top: Token, rest: Stack | None) -> None:
        self.top = top
        self.rest = rest
        self.depth: int = rest.depth + 1 if rest else 1


class Waiting(NamedTuple):
    """Tokens held at a join, at most one per incoming edge; `inlets` has a bit for each."""

    node: int
    inlets: int
    senders: Senders


class Marking(NamedTuple):
    stack: Stack | None
    waiting: tuple[Waiting, ...]
    #: Whether some flow of this run has ended while others went on.
    ended: bool

    def popped(self) -> Marking:
        """Without its top token."""
        assert self.stack
        return Marking(self.stack.rest, self.waiting, self.ended)


class TokenGame:
    def __init__(self, flow: Flow, merging: Collection[int] = ()) -> None:
        """`merging` are the joins that, like actions, wait only for the tokens that can still come."""
        self._nodes = flow.nodes
        self._merging = merging
        #: The nodes that have had a token on every incoming edge at once.
        self.completed: set[int] = set()
        self._stacks: dict[tuple[Token, Stack | None], Stack] = {}
        self._regions: dict[int, set[int]] = {}
        self.successors: list[list[int]] = [[] for _ in flow.nodes]
        self.inlet_counts = [0] * len(flow.nodes)
        self.inlets: list[int] = []
        for edge in flow.edges:
            self.successors[edge.source].append(edge.target)
            self.inlets.append(self.inlet_counts[edge.target])
            self.inlet_counts[edge.target] += 1

    def push(self, marking: Marking, token: Token) -> Marking:
        key = (token, marking.stack)
        if (stack := self._stacks.get(key)) is None:
            stack = self._stacks[key] = Stack(*key)
        return Marking(stack, marking.waiting, marking.ended)

    def settle(self, marking: Marking) -> Marking:
        """Move tokens into joins until the top token is let in, or none can move."""
        while True:
            if marking.waiting and (ready := self._ready_action(marking)) is not None:
                rest = tuple(entry for entry in marking.waiting if entry is not ready)
                return self.push(
                    marking._replace(waiting=rest), Token(ready.node, None, ready.senders)
                )
            if marking.stack is None or (inlet := marking.stack.top.inlet) is None:
                return marking
            marking = self._arrive(marking.popped(), marking.stack.top, 1 << inlet)

    def token(self, edge: int, node: int, senders: Senders) -> Token:
        waits = self.inlet_counts[node] > 1 and self._nodes[node].kind in ("join", "action")
        return Token(node, self.inlets[edge] if waits else None, senders)

    def is_lenient(self, node: int) -> bool:
        """Whether it goes on without the tokens that cannot come."""
        return self._nodes[node].kind == "action" or node in self._merging

    def _arrive(self, marking: Marking, token: Token, bit: int) -> Marking:
        waiting = list(marking.waiting)
        held = Waiting(token.node, bit, token.senders)
        for position, entry in enumerate(waiting):
            if entry.node == token.node and not entry.inlets & bit:
                held = Waiting(token.node, entry.inlets | bit, entry.senders + token.senders)
                waiting[position] = held
                break
        else:
            position = len(waiting)
            waiting.append(held)
        if held.inlets + 1 == 1 << self.inlet_counts[token.node]:
            del waiting[position]
            self.completed.add(token.node)
            marking = self.push(marking, Token(token.node, None, held.senders))
        return Marking(marking.stack, tuple(waiting), marking.ended)

    def _ready_action(self, marking: Marking) -> Waiting | None:
        """A lenient node that holds tokens and that no concurrent token is still heading for."""
        if (
            marking.stack
            and marking.stack.top.inlet is None
            and self.inlet_counts[marking.stack.top.node] > 1
        ):
            return None
        held = [entry for entry in marking.waiting if self.is_lenient(entry.node)]
        for entry in reversed(held):
            if not self.awaited(entry.node, marking):
                return entry
        if held and marking.stack is None:  # they wait for each other
            return min(held, key=lambda entry: self.rank[entry.node])
        return None

    def awaited(self, node: int, marking: Marking) -> bool:
        """Whether another token of the same round can still reach the node."""
        stack = marking.stack
        while stack:
            if stack.top.node in self.region(node):
                return True
            stack = stack.rest
        return any(
            entry.node != node and entry.node in self.region(node) for entry in marking.waiting
        )

    def region(self, node: int) -> set[int]:
        """The nodes that lead to this one from the place where its incoming paths part."""
        if node not in self._regions:
            region = {node}
            pending = [node]
            while pending:
                for source in self._predecessors[pending.pop()]:
                    if source not in region and source != self.dominators[node]:
                        region.add(source)
                        pending.append(source)
            self._regions[node] = region
        return self._regions[node]

    @cached_property
    def _predecessors(self) -> list[list[int]]:
        return predecessors_of(self.successors)

    @cached_property
    def dominators(self) -> dict[int, int]:
        return immediate_dominators(self.successors)

    @cached_property
    def rank(self) -> dict[int, int]:
        return {node: position for position, node in enumerate(flow_order(self.successors))}
