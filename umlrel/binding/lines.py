"""The parts of a flow in which a token meets no choice and no other token.

Most of a flow is so. A token passes such a part in one go, with no marking for each of its moves.
"""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

from umlrel.binding.markings import TokenGame
from umlrel.model.drawn import Flow


class Run(NamedTuple):
    """The nodes that a token passes in one go: a line, and perhaps then a fork's branches."""

    nodes: list[int]
    #: Where those branches come together.
    join: int | None = None


class Lines:
    """A line goes on while a node has one way out, and the next node has no other way in."""

    def __init__(self, flow: Flow, game: TokenGame, decisions: Container[int]) -> None:
        self._nodes = flow.nodes
        self._successors = game.successors
        self._inlet_counts = game.inlet_counts
        self._decisions = decisions

    def run_from(self, node: int) -> Run:
        line = self._line_after(node)
        last = line[-1] if line else node
        forks = len(self._successors[last]) > 1 and last not in self._decisions
        if forks and (branches := self._branches_of(last)):
            return Run(line + branches.nodes, branches.join)
        return Run(line)

    def _line_after(self, node: int) -> list[int]:
        line = []
        onward = self._successors[node]
        while len(onward) == 1 and node not in self._decisions:
            node = onward[0]
            if self._inlet_counts[node] > 1 or node == 0:  # node 0 is entered by the start too
                break
            line.append(node)
            onward = self._successors[node]
        return line

    def _branches_of(self, fork: int) -> Run | None:
        """None unless each of the fork's branches is a line, and all of them make up one join."""
        nodes: list[int] = []
        ends = set()
        for first in self._successors[fork]:
            if self._inlet_counts[first] > 1:
                return None
            nodes += [first, *self._line_after(first)]
            onward = self._successors[nodes[-1]]
            if len(onward) != 1 or nodes[-1] in self._decisions:
                return None
            ends.add(onward[0])
        join = ends.pop()
        is_whole = not ends and self._inlet_counts[join] == len(self._successors[fork])
        if is_whole and self._nodes[join].kind == "join":
            return Run(nodes, join)
        return None
