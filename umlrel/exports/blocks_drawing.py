"""The block diagram as it is drawn on paper: from left to right, in series and in parallel."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from umlrel.exports import dot, wiring
from umlrel.exports.blocks import Network, Node, Optional, Part, Vote, Whole
from umlrel.exports.dot import Shares, TooLargeError
from umlrel.exports.network_wiring import network
from umlrel.exports.overview import ranking
from umlrel.exports.wiring import Shape
from umlrel.exports.worst_case import WorstCase
from umlrel.reports.layout import percent

#: In points.
_WIDEST = 900
_DEEPEST = 60
_CLOSED_NOTE = (
    "Too large to draw in full: one box for each component, with its replicas and backups."
)
_SHARED_NOTE = "A box with a thick border is one part that is drawn in several places."


class _Covered(NamedTuple):
    """A redundant group whose failures may go undetected."""

    vote: Vote
    detection: Part


def draw_blocks(
    case: WorstCase, root: Node, shares: Shares | None, most_nodes: int
) -> dot.Document:
    """In full if it fits; else with its groups closed; else only the largest contributors."""
    for closed in (False, True):
        with suppress(TooLargeError):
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
        #: How often each box is drawn.
        self._places: Counter[Node] = Counter()

    def document(self, root: Node) -> dot.Document:
        self._count(root, 0)
        parts = [self._shape(part, self._shares) for part in _in_series(root)]
        statements = wiring.lines_of(parts, _WIDEST).statements()
        notes = []
        if self._closed:
            notes.append(_CLOSED_NOTE)
        if any(count > 1 for count in self._places.values()):
            notes.append(_SHARED_NOTE)
        caption = dot.caption(self._case, "block diagram", self._shares, *notes)
        return dot.Document(caption, statements, {"layout": "neato", "splines": "false"})

    def _is_box(self, node: Node) -> bool:
        return isinstance(node, Part | Whole) or (self._closed and bool(node.keys))

    def _count(self, node: Node, depth: int) -> None:
        """Before any layout, since shared parts can make the drawing exponentially large."""
        if self._is_box(node):
            self._places[node] += 1
            parts: tuple[Node, ...] = ()
        else:
            parts = _drawn_gate(node).parts
        if self._is_box(node) or not node.parts:
            self._room -= 1
        if self._room < 0 or depth > _DEEPEST:
            raise TooLargeError
        for part in parts:
            self._count(part, depth + 1)

    def _shape(self, node: Node, shares: Shares | None, use: str = "") -> Shape:
        """`use` is a note on how many runs need the node."""
        if self._is_box(node):
            return self._box(node, shares, use)
        if isinstance(node, Optional) and not node.keys:
            return self._optional(node, shares)
        # A group takes the blame for all that is in it, so its contents are not coloured.
        shape, notes = self._contents(node, None if node.keys else shares)
        if node.keys:
            notes = [node.detail, *notes, f"R = {self._figure(node)}", use]
            return wiring.framed(shape, dot.look(node.name, notes, node.keys, shares))
        if notes:
            return wiring.framed(shape, dot.look(", ".join(notes)))
        return shape

    def _box(self, node: Node, shares: Shares | None, use: str) -> Shape:
        detail = node.detail
        if not detail and not isinstance(node, Part):
            detail = "group"
        if isinstance(node, Part) and node.detection:
            figure = self._figure(node)
            style = "filled,rounded"
        else:
            figure = f"R = {self._figure(node)}"
            style = "filled"
        look = dot.look(node.name, [detail, figure, use], node.keys, shares)
        return wiring.box(look, style=style, penwidth=2.5 if self._places[node] > 1 else 1)

    def _optional(self, node: Optional, shares: Shares | None) -> Shape:
        (part,) = node.parts
        use = f"needed by {percent(node.use)}"
        if self._is_box(part) or part.keys:
            return self._shape(part, shares, use)
        return wiring.framed(self._shape(part, shares), dot.look(use))

    def _contents(self, node: Node, shares: Shares | None) -> tuple[Shape, list[str]]:
        """The parts, wired together, and notes on what the wires do not show."""
        gate = _drawn_gate(node)
        parts = [self._shape(part, shares) for part in gate.parts]
        notes = []
        if isinstance(gate, Network):
            shape = network(parts, gate.links)
        elif isinstance(gate, Vote) and gate.required < len(parts):
            shape = wiring.parallel(parts)
            if gate.required > 1:
                notes.append(f"{gate.required} of {len(parts)} must work")
        else:
            shape = wiring.series(parts)
        if covered := _covered(node):
            notes.append(f"coverage {self._figure(covered.detection)}")
        return shape, notes

    def _figure(self, node: Node) -> str:
        return dot.reliability(*self._case.mean(node.outcome))


def _in_series(node: Node) -> list[Node]:
    """The links of a series and of each series in it, between which a line may break."""
    is_series = isinstance(node, Vote) and node.required == len(node.parts)
    if not is_series or node.keys or _covered(node):
        return [node]
    found = []
    for part in node.parts:
        found += _in_series(part)
    return found


def _drawn_gate(node: Node) -> Node:
    """Coverage is a note, so only the vote under it is drawn."""
    covered = _covered(node)
    return covered.vote if covered else node


def _covered(node: Node) -> _Covered | None:
    """Recognises "enough work, and either all do or the failure is detected"."""
    match node:
        case Vote(
            required=2,
            parts=(Vote() as vote, Vote(required=1, parts=(Vote() as whole, Part() as trial))),
        ):
            needs_all = whole.parts == vote.parts and whole.required == len(whole.parts)
            if needs_all and trial.detection:
                return _Covered(vote, trial)
    return None
