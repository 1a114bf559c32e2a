"""Where a flow enters and leaves a subgraph, for the links that name one."""

from __future__ import annotations

from collections.abc import Iterable

from umlrel.formats.mermaid.flowcharts import Box, Link, Subgraph

Part = Box | Subgraph


class Borders:
    def __init__(self, parts: Iterable[Part], links: Iterable[Link]) -> None:
        self._inside: dict[Part | None, list[Part]] = {}
        for part in sorted(parts, key=lambda part: part.location.line or 0):
            self._inside.setdefault(_around(part), []).append(part)
        #: The parts that a link enters, and leaves, without crossing the subgraph around them.
        self._entered: set[Part] = set()
        self._left: set[Part] = set()
        for link in links:
            self._mark(link)
        self._first: dict[Part, list[Box]] = {}
        self._last: dict[Part, list[Box]] = {}

    def first_boxes(self, part: Part) -> list[Box]:
        """The boxes in it that nothing else in it leads to."""
        if part not in self._first:
            self._first[part] = self._open_ends(part, self._entered, in_a_cycle=0)
        return self._first[part]

    def last_boxes(self, part: Part) -> list[Box]:
        """The boxes in it that lead to nothing else in it."""
        if part not in self._last:
            self._last[part] = self._open_ends(part, self._left, in_a_cycle=-1)
        return self._last[part]

    def _mark(self, link: Link) -> None:
        for source, target in zip(_path_to(link.source), _path_to(link.target), strict=False):
            if source is not target:
                self._left.add(source)
                self._entered.add(target)
                return

    def _open_ends(self, whole: Part, linked: set[Part], in_a_cycle: int) -> list[Box]:
        """The boxes that are not `linked`. If all are, the one at the index `in_a_cycle`."""
        boxes = []
        parts = [whole]
        for part in parts:
            if isinstance(part, Box):
                boxes.append(part)
            elif inside := self._inside.get(part):
                unlinked = [inner for inner in inside if inner not in linked]
                parts.extend(unlinked or [inside[in_a_cycle]])
        return boxes


def _around(part: Part) -> Subgraph | None:
    return part.subgraph if isinstance(part, Box) else part.outer


def _path_to(part: Part) -> list[Part]:
    """The subgraphs around a part, from the outermost, and then the part."""
    path = [part]
    while outer := _around(path[-1]):
        path.append(outer)
    return path[::-1]
