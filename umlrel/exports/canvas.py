"""A DOT graph that grows along a flow: each new node takes the arrows that still lack a head."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from umlrel.exports import dot

_FRAME = dot.attributes(label="", style="rounded", color=dot.FRAME)
_FRAME_TITLE = {"fillcolor": "#e4e7eb", "color": "#e4e7eb", "fontsize": 10, "height": 0.25}
_DIAMOND = {"shape": "diamond", "fontsize": 10, "margin": "0.06,0.02", "height": 0.35}
_BAR = {"fixedsize": "true", "height": 0.05, "width": 1, "fillcolor": dot.INK}


class Arrow(NamedTuple):
    """An edge that still lacks its head."""

    tail: str
    label: str = ""
    #: For an edge that a failure takes, the title node of the frame that it leaves.
    frame: str = ""


Arrows = list[Arrow]


class Canvas:
    """Raises `TooLargeError` at the first node beyond `most_nodes`."""

    def __init__(self, most_nodes: int) -> None:
        self._most_nodes = most_nodes
        self._count = 0
        self._lines: list[str] = []
        self._edges: list[str] = []

    def statements(self) -> list[str]:
        return self._lines + self._edges

    @property
    def last_node(self) -> str:
        return f"n{self._count}"

    def node(self, arrows: Arrows, **attributes: object) -> str:
        """Adds a node at the head of the arrows, and returns its name."""
        self._count += 1
        if self._count > self._most_nodes:
            raise dot.TooLargeError
        name = self.last_node
        self._lines.append(f"{name} [{dot.attributes(**attributes)}]")
        is_point = attributes.get("shape") == "point"
        self.join(arrows, name, arrowhead="none" if is_point else "normal")
        return name

    def box(self, arrows: Arrows, look: dot.Look, **shape: object) -> str:
        return self.node(arrows, label=look.lines, **shape, **look.attributes)

    def diamond(self, arrows: Arrows, question: str) -> str:
        label = dot.wrapped(question, width=18)
        return self.node(arrows, label=label, tooltip=question, **_DIAMOND)

    def bar(self, arrows: Arrows, meaning: str) -> str:
        return self.node(arrows, label="", tooltip=meaning, **_BAR)

    def join(self, arrows: Arrows, head: str, **attributes: object) -> None:
        for arrow in arrows:
            style: dot.Attributes = {}
            if arrow.frame:
                style = {"ltail": f"cluster_{arrow.frame}", "style": "dashed", "minlen": 2}
            if arrow.label:
                style["label"] = dot.wrapped(arrow.label)
            self._edges.append(f"{arrow.tail} -> {head} [{dot.attributes(**style, **attributes)}]")

    def stack(self, nodes: Iterable[str]) -> None:
        self._edges += dot.stacked(nodes)

    @contextmanager
    def frame(self, arrows: Arrows, *title: str) -> Iterator[Arrow]:
        """Frames the nodes that are added meanwhile, and yields the arrow that leads in.

        The title is the first node inside, since arrows would run through a label.
        """
        self._lines.append(f"subgraph cluster_n{self._count + 1} {{ graph [{_FRAME}]")
        label = dot.wrapped(*title, width=30)
        yield Arrow(self.node(arrows, label=label, tooltip="; ".join(title), **_FRAME_TITLE))
        self._lines.append("}")
