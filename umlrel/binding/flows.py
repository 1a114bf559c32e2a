"""Unfolds a token flow into a Cheung chain whose states are its markings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from umlrel.binding.connectors import Connectors
from umlrel.binding.decisions import decide
from umlrel.binding.joins import exclusive_joins, first_stuck_join
from umlrel.binding.markings import Marking, Senders, Token, TokenGame
from umlrel.binding.tolerance import Cover
from umlrel.binding.values import Values
from umlrel.model.behaviours import END, Behaviour, Decision, Exits, Graph, sequence
from umlrel.model.diagnostics import Diagnostic, Log, UmlrelError, error, listing
from umlrel.model.drawn import Flow, FlowEdge, FlowNode
from umlrel.model.elements import Element
from umlrel.model.values.expressions import span
from umlrel.solve.graphs import strong_components

#: How many more moves than a well-nested flow of the same size needs are explored.
MAX_EXTRA_MOVES = 200_000
#: How many more tokens than edges a flow may hold before they are taken to pile up for ever.
_MAX_EXTRA_TOKENS = 50
#: The nodes that pass on every token as it comes.
_MERGING = ("merge", "decision", "fork")


def unfold(
    flow: Flow,
    parts: list[Behaviour],
    covers: Mapping[int, Cover],
    values: Values,
    connectors: Connectors,
    log: Log,
) -> Behaviour:
    """A join that cannot get all its flows is read as a merge, and the flow is unfolded again.

    The actions in `covers` pay for the connectors that lead to them inside their own recovery.
    """
    merging: set[int] = set()
    while True:
        attempt = _Unfolding(flow, parts, covers, connectors, merging)
        try:
            chain = attempt.chain(values)
        except UmlrelError:
            if not attempt.misdrawn_joins():
                log.extend(attempt.log)
                raise
        misdrawn = attempt.misdrawn_joins()
        if not misdrawn:
            log.extend(attempt.log)
            return chain
        merging.update(misdrawn)
        for join in misdrawn:
            _warn_of_merge(flow.nodes[join], log)


def _warn_of_merge(join: FlowNode, log: Log) -> None:
    message = f"{join.title} is read as a merge of those of its inputs that exclude one another"
    hint = "flows that come from a decision or round a loop meet at a merge, not at a join"
    log.warn("join-as-merge", message, join.location, hint)


class _Stretch(NamedTuple):
    """What happens in one state of the chain."""

    steps: list[Behaviour]
    #: The nodes of the flow that it passes.
    nodes: list[int]
    exits: Exits


class _Unfolding:
    """One attempt at a chain, in which the joins in `merging` are read as merges."""

    def __init__(
        self,
        flow: Flow,
        parts: list[Behaviour],
        covers: Mapping[int, Cover],
        connectors: Connectors,
        merging: set[int],
    ) -> None:
        self.log = Log()
        self._flow = flow
        self._parts = parts
        self._covers = covers
        self._covered: dict[tuple[int, Senders], Behaviour] = {}
        self._connectors = connectors
        self._game = TokenGame(flow, frozenset(merging))
        self._outgoing: list[list[int]] = [[] for _ in flow.nodes]
        for index, edge in enumerate(flow.edges):
            self._outgoing[edge.source].append(index)
        self._decisions: dict[int, Decision] = {}
        self._next_stop: dict[int, int] = {}
        self._moves_left = MAX_EXTRA_MOVES + 2 * len(flow.edges)
        self._states: dict[tuple[Marking, int | None], int] = {}
        self._pending: list[tuple[Marking, int | None]] = []
        #: The joins at which a run was left waiting, and the first where nothing else had ended.
        self._held: set[int] = set()
        self._deadlocked: FlowNode | None = None
        self._overrun = False

    def chain(self, values: Values) -> Behaviour:
        self._decisions = self._decide(values)
        no_tokens = Marking(stack=None, waiting=(), ended=False)
        self._state(self._game.push(no_tokens, Token(node=0, inlet=None, senders=())))
        stretches = []
        for marking, edge in self._pending:  # grows as states are found
            stretches.append(self._play(marking, edge))
        self._refuse_deadlock()
        _require_exits(self._flow, stretches)

        bodies = tuple(sequence(stretch.steps) for stretch in stretches)
        if len(bodies) == 1:
            return bodies[0]
        return Graph(bodies, tuple(stretch.exits for stretch in stretches))

    def misdrawn_joins(self) -> list[int]:
        """The joins that this attempt has shown to be merges."""
        if not (self._held or self._overrun):
            return []
        found = exclusive_joins(self._flow, self._game, self._decisions)
        if found or self._overrun:  # an attempt that was cut short has not tried every run
            return found
        return first_stuck_join(self._game, self._held)

    def _decide(self, values: Values) -> dict[int, Decision]:
        """The nodes that take one of their edges. All that are wrong are reported together."""
        decisions = {}
        problems: list[Diagnostic] = []
        for index, node in enumerate(self._flow.nodes):
            edges = [self._flow.edges[edge] for edge in self._outgoing[index]]
            if len(edges) == 1 and edges[0].branch is None:  # as most nodes have
                continue
            try:
                if decision := _decision_at(node, edges, values, self.log):
                    decisions[index] = decision
            except UmlrelError as problem:
                problems.extend(problem.diagnostics)
        if problems:
            raise UmlrelError(*problems)
        return decisions

    def _state(self, marking: Marking, edge: int | None = None) -> int:
        """The state for a marking; with `edge`, for its top token having chosen that edge."""
        key = (marking, edge)
        if key not in self._states:
            self._states[key] = len(self._pending)
            self._pending.append(key)
        return self._states[key]

    def _play(self, marking: Marking, chosen: int | None) -> _Stretch:
        """Play on to the next decision, or to a node where other runs may come together."""
        steps: list[Behaviour] = []
        passed: list[int] = []
        if chosen is not None and marking.stack:
            marking = self._send(marking.popped(), chosen, marking.stack.top.senders, steps)
        marking = self._game.settle(marking)
        while marking.stack:
            index, _, senders = marking.stack.top
            flows_meet = self._game.inlet_counts[index] > 1
            if flows_meet and (passed or chosen is not None):
                return _Stretch(steps, passed, Exits((self._state(marking),)))
            self._spend_move(index, marking.stack.depth + len(marking.waiting))
            passed.append(index)
            marking = marking.popped()
            if flows_meet:
                self._note_concurrent_merge(index, marking)

            node = self._flow.nodes[index]
            if node.kind == "action":
                steps.append(self._action(index, senders))
                senders = self._senders_after(node)
            if index in self._decisions:
                return _Stretch(steps, passed, self._branch(marking, index, senders))
            edges = self._outgoing[index]
            if not edges:
                marking = marking._replace(ended=True)
            for edge in self._push_order(edges):
                marking = self._send(marking, edge, senders, steps)
            marking = self._game.settle(marking)
        self._note_leftovers(marking)
        return _Stretch(steps, passed, Exits((END,)))

    def _action(self, index: int, senders: Senders) -> Behaviour:
        """What an action runs, with the connectors that were left for it to pay."""
        if index not in self._covers or not senders:
            return self._parts[index]
        if (index, senders) not in self._covered:
            component = self._flow.nodes[index].component
            way_in = sequence([self._way_from(sender, component) for sender in senders])
            self._covered[index, senders] = self._covers[index](way_in)
        return self._covered[index, senders]

    def _way_from(self, sender: Element, target: Element | None) -> Behaviour:
        if sender.kind == "connector":
            return self._connectors.connector(sender)
        return self._connectors.between(sender, target, self.log)

    def _senders_after(self, action: FlowNode) -> Senders:
        if action.component and action.component in self._connectors.senders:
            return (action.component,)
        return ()

    def _branch(self, marking: Marking, decision: int, senders: Senders) -> Exits:
        """A state for each edge that the token at a decision can take."""
        marking = self._game.push(marking, Token(decision, None, senders))
        targets = tuple(self._state(marking, edge) for edge in self._outgoing[decision])
        return Exits(targets, self._decisions[decision])

    def _push_order(self, edges: list[int]) -> list[int]:
        """Branches that can return to their fork run last, so that the others do not pile up."""
        if len(edges) < 2:
            return edges

        def position(index: int) -> tuple[bool, int]:
            edge = self._flow.edges[index]
            leaves_cycle = self._cycle_of[edge.target] != self._cycle_of[edge.source]
            return leaves_cycle, -index  # the last one pushed runs first

        return sorted(edges, key=position)

    @cached_property
    def _cycle_of(self) -> dict[int, int]:
        """For each node, the number of its strongly connected component."""
        cycle_of: dict[int, int] = {}
        for number, nodes in enumerate(strong_components(self._game.successors)):
            for node in nodes:
                cycle_of[node] = number
        return cycle_of

    def _send(
        self, marking: Marking, index: int, senders: Senders, steps: list[Behaviour]
    ) -> Marking:
        """Put a token on an edge, and pay for connectors as soon as their far end is certain."""
        edge = self._flow.edges[index]
        is_covered = bool(self._covers) and self._stop_after(edge.target) in self._covers
        if edge.connector and self._connectors.has_value(edge.connector):
            if is_covered:
                senders = (edge.connector,)
            else:
                steps.append(self._connectors.connector(edge.connector))
                senders = ()
        if senders and not is_covered:
            stop = self._stop_after(edge.target)
            node = self._flow.nodes[stop]
            if node.kind == "action":
                for sender in senders:
                    steps.append(self._connectors.between(sender, node.component, self.log))
            if node.kind == "action" or len(self._outgoing[stop]) < 2:
                senders = ()
        return self._game.push(marking, self._game.token(index, edge.target, senders))

    def _stop_after(self, node: int) -> int:
        """The first node from here that acts, splits, ends, or leaves by an edge with a value."""
        passed: set[int] = set()
        while node not in self._next_stop and node not in passed:
            outgoing = self._outgoing[node]
            if self._flow.nodes[node].kind == "action" or len(outgoing) != 1:
                break
            edge = self._flow.edges[outgoing[0]]
            if self._connectors.has_value(edge.connector):
                break
            passed.add(node)
            node = edge.target
        stop = self._next_stop.get(node, node)
        self._next_stop.update(dict.fromkeys(passed, stop))
        return stop

    def _spend_move(self, index: int, tokens: int) -> None:
        """Counts a move into a node, and gives up where the markings would not end."""
        self._moves_left -= 1
        piled_up = tokens > len(self._flow.edges) + _MAX_EXTRA_TOKENS
        if not piled_up and self._moves_left >= 0:
            return
        self._overrun = True
        node = self._flow.nodes[index]
        if piled_up:
            message = f"tokens pile up without limit around '{node.name}'"
            hint = (
                "a cycle passes through a fork whose branches never come together; "
                "add a join inside the cycle"
            )
            raise error("tokens-unbounded", message, node.location, hint)
        message = (
            f"the forks around '{node.name}' are too entangled: "
            f"solving takes over {MAX_EXTRA_MOVES:,} moves"
        )
        hint = "give each fork one matching join, or move a part into an activity of its own"
        raise error("limit-markings", message, node.location, hint)

    def _note_concurrent_merge(self, index: int, others: Marking) -> None:
        """Warns if a token passes a merge that `others` are still heading for."""
        node = self._flow.nodes[index]
        others_under_way = others.stack or others.waiting
        if not others_under_way or node.kind not in _MERGING:
            return
        onward = self._flow.nodes[self._stop_after(index)]
        if onward.kind != "final" and self._game.awaited(index, others):
            message = (
                f"concurrent flows meet at {node.title}, so what follows runs once for each of them"
            )
            hint = "use a join if it should run once"
            self.log.warn("merge-after-fork", message, node.location, hint)

    def _note_leftovers(self, marking: Marking) -> None:
        """Deals with the tokens that still wait at a join when none can move."""
        for entry in marking.waiting:
            node = self._flow.nodes[entry.node]
            self._held.add(entry.node)
            if marking.ended:
                message = (
                    f"in some runs a flow ends before it reaches {node.title}; "
                    "those runs succeed without what follows the join"
                )
                self.log.warn("join-starved", message, node.location)
            elif self._deadlocked is None:
                self._deadlocked = node

    def _refuse_deadlock(self) -> None:
        node = self._deadlocked
        if node is None:
            return
        message = (
            f"in some runs {node.title} waits for a flow that never comes, so they cannot finish"
        )
        hint = "let every run that brings one of its flows bring the others too, or use a merge"
        raise error("join-deadlock", message, node.location, hint)


def _decision_at(
    node: FlowNode, edges: list[FlowEdge], values: Values, log: Log
) -> Decision | None:
    """How a node picks one of its outgoing edges; None if it takes them all."""
    is_valued = any(values.given(edge.branch, "probability") for edge in edges)
    is_guarded = len(edges) > 1 and any(edge.guarded for edge in edges)
    if node.kind == "fork":
        if is_valued or is_guarded:
            message = f"every branch of {node.title} is taken, whatever its guard or probability"
            hint = "put a decision on a branch that runs only sometimes"
            log.assume("fork-guard", message, node.location, hint)
        return None
    is_drawn_so = node.kind == "decision" and len(edges) > 1
    if not (is_valued or is_guarded or is_drawn_so):
        return None

    name = f"'{node.name}'"
    if node.kind == "decision" or node.described:
        name = node.title
    branches = [edge.branch for edge in edges]
    return replace(decide(name, node.location, branches, values, log), label=node.name)


def _require_exits(flow: Flow, stretches: list[_Stretch]) -> None:
    """Refuses a cycle that a run can enter but never leave."""
    onward = [_possible_targets(stretch.exits) for stretch in stretches]
    successors = []
    for targets in onward:
        successors.append([target for target in targets if target != END])
    for states in strong_components(successors):
        inside = set(states)
        if all(inside.issuperset(onward[state]) for state in states):
            raise _no_exit(flow, [stretches[state] for state in states])


def _possible_targets(exits: Exits) -> list[int]:
    if exits.decision is None:
        return list(exits.targets)
    branches = zip(exits.targets, exits.decision.weights, strict=True)
    return [target for target, weight in branches if span(weight).upper]


def _no_exit(flow: Flow, cycle: list[_Stretch]) -> UmlrelError:
    passed: list[int] = []
    for stretch in cycle:
        passed += stretch.nodes
    nodes = [flow.nodes[index] for index in dict.fromkeys(passed)]
    actions = [node for node in nodes if node.kind == "action"]
    named = actions or nodes
    message = f"the cycle through {listing(node.name for node in named)} has no exit"
    hint = "add a decision with a branch that leaves the cycle, and give it a probability above 0"
    return error("cycle-no-exit", message, named[0].location, hint)
