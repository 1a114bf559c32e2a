"""The block diagram as it is drawn on paper: from left to right, in series and in parallel."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress

from umlrel.exports import dot, wiring
from umlrel.exports.blocks import Network, Node, Optional, Part, Vote, Whole
from umlrel.exports.dot import Shares
from umlrel.exports.overview import ranking
from umlrel.exports.wiring import Shape
from umlrel.exports.worst_case import WorstCase
from umlrel.reports.layout import percent

_WIDEST, _DEEPEST = 900, 60


class _TooLargeError(Exception):
    pass


def draw_blocks(
    case: WorstCase, root: Node, shares: Shares | None, most_nodes: int
) -> dot.Document:
    for closed in (False, True):
        with suppress(_TooLargeError):
            return _Layout(case, shares, most_nodes, closed).document(root)
    return ranking(case, "block diagram", shares, most_nodes)


class _Layout:
    """With `closed`, a redundant group is one box."""

    def __init__(
        self, case: WorstCase, shares: Shares | None, most_nodes: int, closed: bool
    ) -> None:
        self._case = case
        self._shares = shares
        self._room = most_nodes
        self._closed = closed
        self._places: Counter[Node] = Counter()

    def document(self, root: Node) -> dot.Document:
        self._count(root, 0)
        shape = wiring.lines_of(
            [self._shape(part, True) for part in self._in_series(root)], _WIDEST
        )
        notes = [
            "Too large to draw in full: one box for each component, with its replicas and backups."
        ] * self._closed
        if max(self._places.values(), default=0) > 1:
            notes.append("A box with a thick border is one part that is drawn in several places.")
        label = dot.caption(self._case, "block diagram", self._shares, *notes)
        return dot.document(label, shape.statements(), layout="neato", splines="false")

    def _is_box(self, node: Node) -> bool:
        return isinstance(node, Part | Whole) or (self._closed and bool(node.keys))

    def _count(self, node: Node, depth: int) -> None:
        """Before any layout, since shared parts can make the drawing exponentially large."""
        if self._is_box(node):
            self._places[node] += 1
        self._room -= self._is_box(node) or not node.parts
        if self._room < 0 or depth > _DEEPEST:
            raise _TooLargeError
        for part in () if self._is_box(node) else (_covered(node) or (node,))[0].parts:
            self._count(part, depth + 1)

    def _in_series(self, node: Node) -> list[Node]:
        if (
            isinstance(node, Vote)
            and node.required == len(node.parts)
            and not (node.keys or _covered(node))
        ):
            return [inner for part in node.parts for inner in self._in_series(part)]
        return [node]

    def _shape(self, node: Node, coloured: bool, use: str = "") -> Shape:
        """A group takes the blame for all that is in it, so its contents are not `coloured`."""
        shares = self._shares if coloured else None
        if self._is_box(node):
            figure = dot.reliability(*self._case.mean(node.outcome))
            detection = isinstance(node, Part) and node.detection
            detail = node.detail or ("" if isinstance(node, Part) else "group")
            look = dot.look(
                node.name,
                [detail, figure if detection else f"R = {figure}", use],
                node.keys,
                shares,
            )
            style = "filled,rounded" if detection else "filled"
            return wiring.box(look, style=style, penwidth=2.5 if self._places[node] > 1 else 1)
        if isinstance(node, Optional) and not node.keys:
            (part,), needed = node.parts, f"needed by {percent(node.use)}"
            if self._is_box(part) or part.keys:
                return self._shape(part, coloured, needed)
            return wiring.framed(self._shape(part, coloured), dot.look(needed, (), (), None))
        coloured, notes = coloured and not node.keys, []
        if found := _covered(node):
            notes.append(f"coverage {dot.reliability(*self._case.mean(found[1].outcome))}")
        gate = found[0] if found else node
        parts = [self._shape(part, coloured) for part in gate.parts]
        if isinstance(gate, Network):
            shape = wiring.network(parts, gate.links)
        elif isinstance(gate, Vote) and gate.required < len(parts):
            shape = wiring.parallel(parts)
            notes[:0] = [f"{gate.required} of {len(parts)} must work"] * (gate.required > 1)
        else:
            shape = wiring.series(parts)
        if node.keys:
            figure = f"R = {dot.reliability(*self._case.mean(node.outcome))}"
            return wiring.framed(
                shape, dot.look(node.name, [node.detail, *notes, figure, use], node.keys, shares)
            )
        return wiring.framed(shape, dot.look(", ".join(notes), (), (), None)) if notes else shape


def _covered(node: Node) -> tuple[Node, Node] | None:
    """The vote and the detection in "enough work, and either all do or the failure is detected"."""
    match node:
        case Vote(
            required=2,
            parts=(Vote() as vote, Vote(required=1, parts=(Vote() as whole, Part() as detection))),
        ):
            if (
                detection.detection
                and whole.parts == vote.parts
                and whole.required == len(whole.parts)
            ):
                return vote, detection
    return None
