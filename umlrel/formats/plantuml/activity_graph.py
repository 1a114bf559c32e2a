"""Grows the graph of an activity from top to bottom, as the new syntax describes it."""

from __future__ import annotations

import re
from collections.abc import Iterable

from umlrel.formats.text_diagrams.sketches import ActivitySketch, Arrow, Node, NodeKind, Partition
from umlrel.model.diagnostics import Diagnostic, Location

_PERCENTAGE = re.compile(r"\[?([\d.,]++ ?%)\]?")
#: So that labelling one arrow over and over takes linear time.
_LONGEST_LABEL = 1000


class ActivityGraph:
    """Each node is put at the head of the loose arrow, and leaves a new loose arrow behind."""

    def __init__(self, sketch: ActivitySketch) -> None:
        self._sketch = sketch
        #: The arrow that has no target yet. There is none after a flow has ended.
        self.loose: Arrow | None = None
        #: Where new nodes lie.
        self.partition: Partition | None = None
        self._roles: dict[Arrow, str] = {}
        self._labels: dict[str, list[Node]] = {}
        self._jumps: list[tuple[str, Arrow]] = []
        #: The circles of each letter, and those after which the flow is detached.
        self._connectors: dict[str, list[Node]] = {}
        self._leaving: set[Node] = set()

    def add(self, kind: NodeKind, location: Location, name: str = "") -> Node:
        if not self._sketch.nodes and kind != "initial":
            self.add("initial", location)
        node = Node(location, kind, name, partition=self.partition)
        self.append(node)
        return node

    def append(self, node: Node) -> None:
        self._sketch.nodes.append(node)
        self.lead_to(node)
        if node.kind not in ("final", "flow_final"):
            self.branch(node, node.location)

    def branch(self, source: Node, location: Location, label: str = "", role: str = "") -> Arrow:
        """Go on along a new arrow out of a node. `role` names it if nothing else does."""
        self.loose = Arrow(location, source, source, label)
        if role:
            self._roles[self.loose] = role
        return self.loose

    def lead_to(self, target: Node) -> None:
        if arrow := self.take():
            self._connect(arrow, target)

    def take(self) -> Arrow | None:
        """The loose arrow, to be taken up again later."""
        arrow, self.loose = self.loose, None
        return arrow

    def gather(self, ends: Iterable[Arrow | None], kind: NodeKind, location: Location) -> None:
        """Go on from the branches that have not ended, through a merge or a join if need be."""
        arrows = [arrow for arrow in ends if arrow is not None]
        if len(arrows) < 2:
            self.loose = arrows[0] if arrows else None
            return
        self.loose = None
        node = self.add(kind, location)
        for arrow in arrows:
            self._connect(arrow, node)

    def write_on_arrow(self, label: str) -> None:
        """An arrow may be labelled twice. A probability stays at the end, where it is read."""
        if self.loose is None or not label:
            return
        first, second = self.loose.label[-_LONGEST_LABEL:], label
        if first.endswith(("%", "%]")):
            first, second = second, first
        percentage = _PERCENTAGE.fullmatch(second)
        if first and percentage:
            second = f"[{percentage[1]}]"
        self.loose.label = f"{first} {second}".strip()

    def _connect(self, arrow: Arrow, target: Node) -> None:
        arrow.target = target
        self._sketch.arrows.append(arrow)

    # Jumps

    def add_label(self, name: str, location: Location) -> Node:
        node = self.add("merge", location, name)
        self._labels.setdefault(name, []).append(node)
        return node

    def go_to(self, name: str, location: Location) -> None:
        if not self._sketch.nodes:
            self.add("initial", location)
        if arrow := self.take():
            arrow.location = location
            self._jumps.append((name, arrow))

    def add_connector(self, letter: str, location: Location) -> Node:
        node = self.add("merge", location, f"({letter})")
        self._connectors.setdefault(node.name, []).append(node)
        return node

    def detach(self, location: Location) -> None:
        """End the flow. After a connector, it goes on at the other circle with that letter."""
        if self.loose is None:
            return
        source = self.loose.source
        if isinstance(source, Node) and source.kind == "merge" and source.name in self._connectors:
            self._leaving.add(source)
            self.loose = None
        else:
            self.add("flow_final", location)

    def finish(self, location: Location) -> None:
        if self.loose is not None and self.loose.source.name in self._connectors:
            self.detach(location)
        if self.loose is not None:
            self.add("final", location)
        for name, arrow in self._jumps:
            self._jump(arrow, name)
        for circles in self._connectors.values():
            self._join_connectors(circles)
        for arrow, role in self._roles.items():
            if not arrow.label and not arrow.target.name:
                arrow.label = role

    def _jump(self, arrow: Arrow, name: str) -> None:
        labels = self._labels.get(name, [])
        if not labels:
            self._refuse(f"there is no label '{name}'", arrow.location, f"add 'label {name}'")
            return
        if len(labels) > 1:
            self._refuse(f"there are several labels '{name}'", arrow.location, "rename all but one")
        self._connect(arrow, labels[0])

    def _join_connectors(self, circles: list[Node]) -> None:
        onward = [circle for circle in circles if circle not in self._leaving]
        if len(onward) > 1:
            message = f"the flow goes on from more than one connector {onward[1].name}"
            self._refuse(message, onward[1].location, "put 'detach' after each one that is left")
        for circle in circles:
            if circle not in self._leaving:
                continue
            if onward:
                self._connect(Arrow(circle.location, circle, circle), onward[0])
                continue
            circle.kind = "flow_final"
            message = (
                f"the connector {circle.name} leads nowhere in this diagram, and ends its flow"
            )
            hint = "draw what follows it here, or end the flow with 'stop'"
            self._sketch.log.warn("jump-unmatched", message, circle.location, hint)

    def _refuse(self, message: str, location: Location, hint: str) -> None:
        self._sketch.log.extend([Diagnostic("error", "jump-unmatched", message, location, hint)])
