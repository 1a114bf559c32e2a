"""The parts of a flow in which a token meets no choice and no other token.

Most of a flow is so. A token passes such a part in one go, with no marking for each of its moves.
"""

from __future__ import annotations

from collections.abc import Container
from typing import NamedTuple

from umlrel.binding.markings import TokenGame
from umlrel.model.drawn import Flow


class Block(NamedTuple):
    """All that follows a fork whose branches are lines, up to a join that has no other input."""

    #: Branch by branch.
    nodes: list[int]
    join: int


class Lines:
    """A line goes on while a node has one way out, and the next node has no other way in."""

    def __init__(self, flow: Flow, game: TokenGame, decisions: Container[int]) -> None:
        self._nodes = flow.nodes
        self._successors = game.successors
        self._inlet_counts = game.inlet_counts
        self._decisions = decisions

    def after(self, node: int) -> list[int]:
        """The nodes that follow this one in a line."""
        line = []
        onward = self._successors[node]
        while len(onward) == 1 and node not in self._decisions:
            node = onward[0]
            if self._inlet_counts[node] > 1 or node == 0:  # node 0 is entered by the start too
                break
            line.append(node)
            onward = self._successors[node]
        return line

    def block_after(self, fork: int) -> Block | None:
        """None unless each of the fork's branches is a line, and all of them make up one join."""
        nodes: list[int] = []
        ends = set()
        for first in self._successors[fork]:
            if self._inlet_counts[first] > 1:
                return None
            nodes += [first, *self.after(first)]
            onward = self._successors[nodes[-1]]
            if len(onward) != 1 or nodes[-1] in self._decisions:
                return None
            ends.add(onward[0])
        join = ends.pop()
        is_whole = not ends and self._inlet_counts[join] == len(self._successors[fork])
        if is_whole and self._nodes[join].kind == "join":
            return Block(nodes, join)
        return None
