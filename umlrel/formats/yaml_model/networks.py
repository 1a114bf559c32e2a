"""The junctions and links of a `network` block."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from umlrel.model.diagnostics import Log, listing
from umlrel.parameters.yaml.nodes import YamlNode

#: A network's gate looks for a path between the junctions of these numbers.
_START = 0
_GOAL = 1


class Link(NamedTuple):
    """Joins two junctions, by their numbers."""

    source: int
    target: int
    both_ways: bool


class Network:
    """Numbers the junctions as links name them, and checks that the links lead somewhere."""

    def __init__(self, node: YamlNode, start: str, goal: str) -> None:
        if start == goal:
            hint = "name two different junctions"
            raise node.refuse("starts where it ends", hint, "network-open")
        self._node = node
        self._junctions = {start: _START, goal: _GOAL}
        self.links: list[Link] = []

    def add_link(self, source: str, target: str, both_ways: bool) -> None:
        self.links.append(Link(self._number(source), self._number(target), both_ways))

    def check(self, name: str, log: Log) -> None:
        """Refuse a network that has no path, and warn of junctions that no path can use."""
        reached = self._reached()
        if _GOAL not in reached:
            start, goal, *_ = self._junctions
            problem = f"has no path from '{start}' to '{goal}'"
            hint = f"check the links; the junctions are {listing(self._junctions, 12)}"
            raise self._node.refuse(problem, hint, "network-open")
        strays = [junction for junction, number in self._junctions.items() if number not in reached]
        if strays:
            message = f"no link leads to {listing(strays)} in '{name}'"
            log.warn("unreachable", message, self._node.location)

    def _number(self, junction: str) -> int:
        return self._junctions.setdefault(junction, len(self._junctions))

    def _reached(self) -> set[int]:
        """The junctions that the start leads to while every link works."""
        onward: dict[int, set[int]] = defaultdict(set)
        for link in self.links:
            onward[link.source].add(link.target)
            if link.both_ways:
                onward[link.target].add(link.source)
        reached = {_START}
        pending = [_START]
        while pending:
            new = onward[pending.pop()] - reached
            reached |= new
            pending += new
        return reached
