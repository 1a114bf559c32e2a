"""Unfolds a token flow into a Cheung chain whose states are its markings."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from umlrel.binding.connectors import Connectors
from umlrel.binding.decisions import decide
from umlrel.binding.joins import exclusive_joins, first_stuck_join
from umlrel.binding.markings import Marking, Senders, Token, TokenGame
from umlrel.binding.values import Values
from umlrel.model.behaviours import END, Behaviour, Decision, Exits, Graph, sequence
from umlrel.model.diagnostics import Diagnostic, Log, UmlrelError, error, listing
from umlrel.model.drawn import Flow, FlowNode
from umlrel.model.values.expressions import span
from umlrel.solve.graphs import strong_components

#: How many more moves than a well-nested flow of the same size needs are explored.
MAX_EXTRA_MOVES = 200_000
#: The nodes that pass on every token as it comes.
_MERGING = ("merge", "decision", "fork")


def unfold(
    flow: Flow, parts: list[Behaviour], values: Values, links: Connectors, log: Log
) -> Behaviour:
    """A join that cannot get all its flows is read as a merge, and the flow is unfolded again."""
    merging: set[int] = set()
    while True:
        attempt_log = Log()
        attempt = _Unfolding(flow, parts, links, merging, attempt_log)
        try:
            chain = attempt.chain(values)
        except UmlrelError:
            if not attempt.misdrawn_joins():
                log.extend(attempt_log)
                raise
        if not (found := attempt.misdrawn_joins()):
            log.extend(attempt_log)
            return chain
        merging.update(found)
        for node in (flow.nodes[join] for join in found):
            log.warn(
                "join-as-merge",
                f"{node.title} is read as a merge of those of its inputs that exclude one another",
                node.location,
                "flows that come from a decision or round a loop meet at a merge, not at a join",
            )


class _Unfolding:
    def __init__(
        self, flow: Flow, parts: list[Behaviour], links: Connectors, merging: set[int], log: Log
    ) -> None:
        self._flow = flow
        self._parts = parts
        self._links = links
        self._log = log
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

    def misdrawn_joins(self) -> list[int]:
        """The joins that this attempt has shown to be merges."""
        if not (self._held or self._overrun):
            return []
        found = exclusive_joins(self._flow, self._game, self._decisions)
        if found or self._overrun:  # an attempt that was cut short has not tried every run
            return found
        return first_stuck_join(self._game, self._held)

    def _decide(self, values: Values) -> dict[int, Decision]:
        decisions = {}
        problems: list[Diagnostic] = []
        for index, node in enumerate(self._flow.nodes):
            edges = [self._flow.edges[edge] for edge in self._outgoing[index]]
            if len(edges) == 1 and edges[0].branch is None and node.kind != "fork":
                continue
            valued = any(values.given(edge.branch, "probability") for edge in edges)
            guarded = len(edges) > 1 and any(edge.guarded for edge in edges)
            if node.kind == "fork":
                if guarded or valued:
                    self._log.assume(
                        "fork-guard",
                        f"every branch of {node.title} is taken, whatever its guard or probability",
                        node.location,
                        "put a decision on a branch that runs only sometimes",
                    )
            elif valued or guarded or (node.kind == "decision" and len(edges) > 1):
                name = node.title if node.kind == "decision" or node.described else f"'{node.name}'"
                try:
                    decision = decide(
                        name, node.location, [e.branch for e in edges], values, self._log
                    )
                    decisions[index] = replace(decision, label=node.name)
                except UmlrelError as problem:
                    problems.extend(problem.diagnostics)
        if problems:
            raise UmlrelError(*problems)
        return decisions

    def chain(self, values: Values) -> Behaviour:
        self._decisions = self._decide(values)
        self._state(self._game.push(Marking(None, (), False), Token(0, None, ())))
        bodies, exits, visits = [], [], []
        for marking, edge in self._pending:  # grows as states are found
            body: list[Behaviour] = []
            visited: list[int] = []
            exits.append(self._run(marking, edge, body, visited))
            bodies.append(sequence(body))
            visits.append(visited)
        self._refuse_deadlock()
        self._require_exits(exits, visits)
        return Graph(tuple(bodies), tuple(exits)) if len(bodies) > 1 else bodies[0]

    def _state(self, marking: Marking, edge: int | None = None) -> int:
        """The state for a marking; with `edge`, for its top token having chosen that edge."""
        key = (marking, edge)
        if key not in self._states:
            self._states[key] = len(self._pending)
            self._pending.append(key)
        return self._states[key]

    def _run(
        self, marking: Marking, chosen: int | None, body: list[Behaviour], visited: list[int]
    ) -> Exits:
        """Play on to the next decision, or to a node where other runs may come together."""
        if chosen is not None and marking.stack:
            marking = self._send(marking.popped(), chosen, marking.stack.top.senders, body)
        while (marking := self._game.settle(marking)).stack:
            assert marking.stack
            index, _, senders = marking.stack.top
            node = self._flow.nodes[index]
            if self._game.inlet_counts[index] > 1 and (visited or chosen is not None):
                return Exits((self._state(marking),))
            self._spend(index, marking.stack.depth + len(marking.waiting))
            visited.append(index)
            marking = marking.popped()
            others_under_way = marking.stack or marking.waiting
            if others_under_way and node.kind in _MERGING and self._game.inlet_counts[index] > 1:
                self._note_merge(index, marking)
            if node.kind == "action":
                body.append(self._parts[index])
                senders = (
                    (node.component,)
                    if node.component in self._links.senders and node.component
                    else ()
                )
            edges = self._outgoing[index]
            if index in self._decisions:
                marking = self._game.push(marking, Token(index, None, senders))
                return Exits(
                    tuple(self._state(marking, edge) for edge in edges), self._decisions[index]
                )
            if not edges:
                marking = marking._replace(ended=True)
            for edge in self._push_order(edges):
                marking = self._send(marking, edge, senders, body)
        self._note_leftovers(marking)
        return Exits((END,))

    def _push_order(self, edges: list[int]) -> list[int]:
        """Branches that can return to their fork run last, so that the others do not pile up."""
        if len(edges) < 2:
            return edges
        home = self._cycle_of[self._flow.edges[edges[0]].source]
        return sorted(
            edges, key=lambda edge: (self._cycle_of[self._flow.edges[edge].target] != home, -edge)
        )

    @cached_property
    def _cycle_of(self) -> dict[int, int]:
        return {
            node: i
            for i, nodes in enumerate(strong_components(self._game.successors))
            for node in nodes
        }

    def _send(
        self, marking: Marking, index: int, senders: Senders, body: list[Behaviour]
    ) -> Marking:
        """Put a token on an edge, and pay for connectors as soon as their far end is certain."""
        edge = self._flow.edges[index]
        if edge.connector and self._links.has_value(edge.connector):
            body.append(self._links.connector(edge.connector))
            senders = ()
        if senders:
            stop = self._stop_after(edge.target)
            node = self._flow.nodes[stop]
            if node.kind == "action":
                body.extend(
                    self._links.link(sender, node.component, self._log) for sender in senders
                )
            if node.kind == "action" or len(self._outgoing[stop]) < 2:
                senders = ()
        return self._game.push(marking, self._game.token(index, edge.target, senders))

    def _stop_after(self, node: int) -> int:
        """The first node on from here that acts, splits, ends, or leaves by an edge with its own value."""
        passed: dict[int, None] = {}
        while node not in self._next_stop and node not in passed:
            edges = [self._flow.edges[edge] for edge in self._outgoing[node][:2]]
            if self._flow.nodes[node].kind == "action" or len(edges) != 1:
                break
            if self._links.has_value(edges[0].connector):
                break
            passed[node] = None
            node = edges[0].target
        stop = self._next_stop.get(node, node)
        self._next_stop.update(dict.fromkeys(passed, stop))
        return stop

    def _spend(self, index: int, tokens: int) -> None:
        self._moves_left -= 1
        node = self._flow.nodes[index]
        piled_up = tokens > len(self._flow.edges) + 50
        self._overrun = piled_up or self._moves_left < 0
        if piled_up:
            raise error(
                "tokens-unbounded",
                f"tokens pile up without limit around '{node.name}'",
                node.location,
                "a cycle passes through a fork whose branches never come together; add a join inside the cycle",
            )
        if self._moves_left < 0:
            raise error(
                "limit-markings",
                f"the forks around '{node.name}' are too entangled: solving takes over {MAX_EXTRA_MOVES:,} moves",
                node.location,
                "give each fork one matching join, or move a part into an activity of its own",
            )

    def _note_merge(self, index: int, marking: Marking) -> None:
        node = self._flow.nodes[index]
        onward = self._flow.nodes[self._stop_after(index)]
        if onward.kind != "final" and self._game.awaited(index, marking):
            self._log.warn(
                "merge-after-fork",
                f"concurrent flows meet at {node.title}, so what follows runs once for each of them",
                node.location,
                "use a join if it should run once",
            )

    def _note_leftovers(self, marking: Marking) -> None:
        for entry in marking.waiting:
            node = self._flow.nodes[entry.node]
            self._held.add(entry.node)
            if not marking.ended:
                self._deadlocked = self._deadlocked or node
                continue
            self._log.warn(
                "join-starved",
                f"in some runs a flow ends before it reaches {node.title}; "
                "those runs succeed without what follows the join",
                node.location,
            )

    def _refuse_deadlock(self) -> None:
        if node := self._deadlocked:
            raise error(
                "join-deadlock",
                f"in some runs {node.title} waits for a flow that never comes, so they cannot finish",
                node.location,
                "let every run that brings one of its flows bring the others too, or use a merge",
            )

    def _require_exits(self, exits: list[Exits], visits: list[list[int]]) -> None:
        def possible(state: Exits) -> tuple[int, ...]:
            if state.decision is None:
                return state.targets
            return tuple(
                t
                for t, w in zip(state.targets, state.decision.weights, strict=True)
                if span(w).upper
            )

        onward = [possible(state) for state in exits]
        for states in strong_components([[t for t in targets if t != END] for targets in onward]):
            inside = set(states)
            if all(target in inside for state in states for target in onward[state]):
                nodes = [
                    self._flow.nodes[n] for n in dict.fromkeys(n for s in states for n in visits[s])
                ]
                actions = [node for node in nodes if node.kind == "action"] or nodes
                raise error(
                    "cycle-no-exit",
                    f"the cycle through {listing(node.name for node in actions)} has no exit",
                    actions[0].location,
                    "add a decision with a branch that leaves the cycle, and give it a probability above 0",
                )
