"""The token game of a flow: which token moves next, and when a join lets its tokens through.

Every branch of a fork must succeed, so the order in which tokens move cannot change the outcome.
One token therefore runs until it has to wait, and the others queue on a stack. A well-nested
flow then has about as many markings as nodes, where interleaving would multiply them.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

from umlrel.model.behaviours import Behaviour, Exits
from umlrel.model.drawn import Flow
from umlrel.model.elements import Element
from umlrel.solve.graphs import flow_order, immediate_dominators, predecessors_of, strong_components


class Sender(NamedTuple):
    """The component that control last came from. An edge's own connector stands for itself."""

    element: Element
    #: The edge that has given the message its size, if one has.
    sized: Element | None = None


#: Those for which a connector is still to be paid.
Senders = tuple[Sender, ...]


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
    """Where all the tokens of a run are."""

    stack: Stack | None
    waiting: tuple[Waiting, ...]
    #: Whether some flow of this run has ended while others went on.
    ended: bool

    @property
    def size(self) -> int:
        """The tokens on the stack, and the groups of them at joins."""
        return len(self.waiting) + (self.stack.depth if self.stack else 0)

    def popped(self) -> Marking:
        """Without its top token."""
        assert self.stack
        return Marking(self.stack.rest, self.waiting, self.ended)


class State(NamedTuple):
    """A state of a flow's chain."""

    marking: Marking
    #: The edge that the top token has chosen, if it is at a decision.
    edge: int | None
    #: The number of the state from which it was first reached.
    parent: int | None

    @property
    def move(self) -> tuple[int, int | None]:
        """The node that a token leaves next, and the edge that it has chosen."""
        assert self.marking.stack
        return self.marking.stack.top.node, self.edge


class Stretch(NamedTuple):
    """What happens in one state of the chain."""

    steps: list[Behaviour]
    #: The nodes of the flow that it passes.
    nodes: list[int]
    #: The least depth of the stack on the way.
    lowest: int
    exits: Exits


class TokenGame:
    """`merging` are the joins that, like actions, wait only for the tokens that can still come."""

    def __init__(self, flow: Flow, merging: Collection[int] = ()) -> None:
        self._nodes = flow.nodes
        self._merging = merging
        #: The nodes that have had a token on every incoming edge at once.
        self.completed: set[int] = set()
        self._stacks: dict[tuple[Token, Stack | None], Stack] = {}
        self._regions: dict[int, set[int]] = {}
        self.successors: list[list[int]] = [[] for _ in flow.nodes]
        self.inlet_counts = [0] * len(flow.nodes)
        #: For each edge, its number among those that enter its target.
        self._inlets: list[int] = []
        for edge in flow.edges:
            self.successors[edge.source].append(edge.target)
            self._inlets.append(self.inlet_counts[edge.target])
            self.inlet_counts[edge.target] += 1

    def push(self, marking: Marking, token: Token) -> Marking:
        """The marking with one more token, which moves first."""
        key = (token, marking.stack)
        stack = self._stacks.get(key)
        if stack is None:
            stack = self._stacks[key] = Stack(token, marking.stack)
        return Marking(stack, marking.waiting, marking.ended)

    def settle(self, marking: Marking) -> Marking:
        """Move tokens into joins until the top token is let in, or none can move."""
        while True:
            if marking.waiting:
                ready = self._ready_to_go_on(marking)
                if ready is not None:
                    return self._let_in(marking, ready)
            if marking.stack is None:
                return marking
            top = marking.stack.top
            if top.inlet is None:
                return marking
            marking = self._arrive(marking.popped(), top, 1 << top.inlet)

    def _let_in(self, marking: Marking, ready: Waiting) -> Marking:
        others = tuple(entry for entry in marking.waiting if entry is not ready)
        return self.push(marking._replace(waiting=others), Token(ready.node, None, ready.senders))

    def token(self, edge: int, node: int, senders: Senders) -> Token:
        """A token on the edge into a node. It is let in at once, unless that node joins flows."""
        if self.inlet_counts[node] > 1 and self._nodes[node].kind in ("join", "action"):
            return Token(node, self._inlets[edge], senders)
        return Token(node, None, senders)

    def is_lenient(self, node: int) -> bool:
        """Whether it goes on without the tokens that cannot come."""
        return self._nodes[node].kind == "action" or node in self._merging

    def _arrive(self, marking: Marking, token: Token, bit: int) -> Marking:
        """The token joins the first that wait at its node and lack its inlet, whose bit this is."""
        waiting = list(marking.waiting)
        for position, entry in enumerate(waiting):
            if entry.node == token.node and not entry.inlets & bit:
                held = Waiting(token.node, entry.inlets | bit, entry.senders + token.senders)
                waiting[position] = held
                break
        else:
            held = Waiting(token.node, bit, token.senders)
            position = len(waiting)
            waiting.append(held)

        all_inlets = (1 << self.inlet_counts[token.node]) - 1
        if held.inlets == all_inlets:
            del waiting[position]
            self.completed.add(token.node)
            marking = self.push(marking, Token(token.node, None, held.senders))
        return Marking(marking.stack, tuple(waiting), marking.ended)

    def _ready_to_go_on(self, marking: Marking) -> Waiting | None:
        """A lenient node that holds tokens and that no concurrent token is still heading for."""
        if marking.stack:
            top = marking.stack.top
            if top.inlet is None and self.inlet_counts[top.node] > 1:
                return None  # it has just been let in where flows meet, and moves first
        held = [entry for entry in marking.waiting if entry.node in self._lenient]
        awaited = set()  # many entries may be at one node
        for entry in reversed(held):
            if entry.node not in awaited and not self.awaited(entry.node, marking):
                return entry
            awaited.add(entry.node)
        if held and marking.stack is None:  # they wait for each other
            return min(held, key=lambda entry: self.rank[entry.node])
        return None

    def awaited(self, node: int, marking: Marking) -> bool:
        """Whether another token of the same round can still reach the node."""
        region = self.region(node)
        stack = marking.stack
        while stack:
            if stack.top.node in region:
                return True
            stack = stack.rest
        return any(entry.node in region and entry.node != node for entry in marking.waiting)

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
    def _lenient(self) -> set[int]:
        return set(filter(self.is_lenient, range(len(self._nodes))))

    @cached_property
    def _predecessors(self) -> list[list[int]]:
        return predecessors_of(self.successors)

    @cached_property
    def dominators(self) -> dict[int, int]:
        return immediate_dominators(self.successors)

    @cached_property
    def cycle_of(self) -> dict[int, int]:
        """For each node, the number of its strongly connected component."""
        cycle_of: dict[int, int] = {}
        for number, nodes in enumerate(strong_components(self.successors)):
            for node in nodes:
                cycle_of[node] = number
        return cycle_of

    @cached_property
    def rank(self) -> dict[int, int]:
        """The position of each node in the order of the flow."""
        return {node: position for position, node in enumerate(flow_order(self.successors))}
