"""Forks whose branches are solved apart, where running them one after the other would not do.

That is so if their join needs only some of them, or if a step of one could mask the error of
another. It takes branches that neither cross nor leave.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from umlrel.binding.join_conditions import (
    BranchNames,
    ConditionError,
    Vote,
    read_condition,
    some_of,
)
from umlrel.binding.markings import TokenGame
from umlrel.binding.values import Values
from umlrel.model.behaviours import Behaviour, Parallel
from umlrel.model.diagnostics import Log, error
from umlrel.model.drawn import Flow, FlowNode
from umlrel.model.gates import Gates
from umlrel.model.values.expressions import span

_NOT_APART = "its flows are not the branches of one fork, which neither cross nor leave"


class _Branch(NamedTuple):
    nodes: list[int]
    #: The edges by which it enters the join.
    inlets: list[int]


class Region(NamedTuple):
    """The branches of a fork, in the order of its edges."""

    #: Where they meet; None if each ends by itself.
    join: int | None
    branches: list[_Branch]
    #: Which of them must succeed; None for all.
    vote: Vote | None = None


class Forks:
    """`outgoing` has the edges of each node, and `decisions` the nodes that take only one."""

    def __init__(
        self, flow: Flow, game: TokenGame, outgoing: list[list[int]], decisions: Collection[int]
    ) -> None:
        self._flow = flow
        self._game = game
        self._outgoing = outgoing
        self._decisions = decisions
        #: By their fork.
        self.regions: dict[int, Region] = {}

    def find_partial_joins(self, values: Values, log: Log) -> None:
        """Adds the region of each join that needs only some of its branches."""
        for join, node in enumerate(self._flow.nodes):
            if not node.condition and not values.given(node.join, "required"):
                continue
            fork = self._game.dominators[join]
            region = self._region(fork, join)
            try:
                vote = self._vote(join, region, values)
            except ConditionError as problem:
                _warn_of_condition(node, str(problem), log)
                continue
            if not any(map(vote.holds_without, range(self._game.inlet_counts[join]))):
                continue  # it needs them all
            if region is None:
                _warn_of_condition(node, _NOT_APART, log)
            else:
                self.regions[fork] = region._replace(vote=vote)

    def find_all(self) -> None:
        """Adds the region of every other fork that has one."""
        candidates: list[tuple[int, int | None]] = []
        for join, node in enumerate(self._flow.nodes):
            if node.kind in ("join", "action") and self._game.inlet_counts[join] > 1:
                candidates.append((self._game.dominators[join], join))
        candidates += [(fork, None) for fork in range(len(self._flow.nodes))]
        for fork, end in candidates:
            if fork not in self.regions and (region := self._region(fork, end)):
                self.regions[fork] = region

    def gathered(self, region: Region, bodies: list[Behaviour]) -> Behaviour:
        """What a region does, given what each of its branches does."""
        if region.vote is None:
            return Parallel(tuple(bodies))
        assert region.join is not None
        join = self._flow.nodes[region.join].join
        assert join, "a loader makes a condition only for a join that has an element"
        gates = Gates()
        leaves = [gates.leaf(body) for body in bodies]

        def wired(vote: Vote | int) -> int:
            if not isinstance(vote, Vote):
                return leaves[vote]
            return gates.gate(vote.required, [wired(one) for one in vote.inputs])

        return gates.structure(wired(region.vote), join)

    def give_up(self, region: Region, log: Log) -> None:
        """To be called if the branches turn out not to run apart after all."""
        if region.vote and region.join is not None:
            reason = "a branch can reach it twice, or not at all, or from several senders"
            _warn_of_condition(self._flow.nodes[region.join], reason, log)

    def note_senders(self, region: Region, log: Log) -> None:
        """To be called if connectors are still to be paid for after the join."""
        if region.vote and region.join is not None:
            join = self._flow.nodes[region.join]
            message = (
                f"the connectors from every branch of {join.title} to what follows it "
                "are taken to be needed"
            )
            hint = "give the cost as a reliability on each edge into the join"
            log.assume("join-connectors", message, join.location, hint)

    def _vote(self, join: int, region: Region | None, values: Values) -> Vote:
        node = self._flow.nodes[join]
        count = self._game.inlet_counts[join]
        given = values.get(node.join, "required")
        if given is None:
            return read_condition(node.condition, count, self._names(join, region))
        if node.condition and given.rank == 0:
            raise ConditionError("the model gives it both a condition and a number")
        required = int(span(given).lower)
        if required > count:
            message = f"{count} flows enter {node.title}, but {required} are required"
            hint = f"require at most {count}"
            raise error("required-above-replicas", message, given.source, hint)
        return some_of(required, count)

    def _names(self, join: int, region: Region | None) -> list[BranchNames]:
        """What may stand for each branch: its last edge, or else one of its actions."""
        nodes, edges = self._flow.nodes, self._flow.edges
        if region:
            branches = region.branches
        else:
            inlets = [index for index, edge in enumerate(edges) if edge.target == join]
            branches = [_Branch([edges[inlet].source], [inlet]) for inlet in inlets]
        of_edges, of_actions = [], []
        for branch in branches:
            of_edges.append(_tidied([edges[inlet].name for inlet in branch.inlets]))
            actions = [nodes[node] for node in branch.nodes if nodes[node].kind == "action"]
            of_actions.append(_tidied([action.name for action in actions]))
        return [of_edges, of_actions]

    def _region(self, fork: int, join: int | None) -> Region | None:
        edges = self._outgoing[fork]
        if len(edges) < 2 or fork in self._decisions:
            return None
        if join is not None and self._game.inlet_counts[join] != len(edges):
            return None
        branches = []
        for edge in edges:
            branch = self._branch(fork, edge, join)
            if branch is None or len(branch.inlets) != (0 if join is None else 1):
                return None
            branches.append(branch)
        return Region(join, branches)

    def _branch(self, fork: int, first_edge: int, join: int | None) -> _Branch | None:
        """All that an edge of a fork leads to. None if another flow enters it, or if it leaves."""
        entered: Counter[int] = Counter()
        inlets = []
        edges = [first_edge]
        for edge in edges:  # grows as nodes are reached
            node = self._flow.edges[edge].target
            if node == join:
                inlets.append(edge)
            elif node == fork or (join is not None and not self._outgoing[node]):
                return None
            elif self._flow.nodes[node].kind != "final":  # branches may share their end
                if node not in entered:
                    edges += self._outgoing[node]
                entered[node] += 1
        if any(count != self._game.inlet_counts[node] for node, count in entered.items()):
            return None
        return _Branch(list(entered), inlets)


def _tidied(names: list[str]) -> list[str]:
    return [" ".join(name.split()) for name in names if name]


def _warn_of_condition(join: FlowNode, reason: str, log: Log) -> None:
    what = f"its joinSpec '{join.condition[:60]}'" if join.condition else "the number required"
    message = f"{join.title} waits for all its flows, whatever {what}: {reason}"
    hint = "write 'or', '2 of 3' or 'a and (b or c)', and lead each branch of one fork to the join"
    log.warn("construct-ignored", message, join.location, hint)
