"""Reads a flowchart as an activity. A flowchart has no fixed meaning, so each guess is logged."""

from __future__ import annotations

import re
from collections import Counter

from umlrel.formats.mermaid.flowcharts import MOST_IMPLIED_LINKS, Box, Chart, Link, Subgraph
from umlrel.formats.mermaid.scanner import excerpt
from umlrel.formats.mermaid.subgraphs import Borders, Part
from umlrel.formats.text_diagrams.diagrams import is_values
from umlrel.formats.text_diagrams.remarks import has_own_values, share_out
from umlrel.formats.text_diagrams.sketches import (
    ActivitySketch,
    Arrow,
    Item,
    Node,
    NodeKind,
    Partition,
    Remark,
)
from umlrel.model.diagnostics import Diagnostic, Log, listing

_DIAMONDS = {"diamond", "diam", "decision", "question"}
_STARTS = {"start", "sm-circ", "small-circle"}
_STOPS = {"stop", "fr-circ", "framed-circle"}
_BARS = {"fork", "join"}
_JUNCTIONS = {"junction", "f-circ", "filled-circle"}
_NOTES = {"comment", "brace", "brace-l", "brace-r", "braces"}
_NO_STEPS = _DIAMONDS | _STARTS | _STOPS | _BARS | _JUNCTIONS | _NOTES

#: The shapes with which flowcharts mark their ends by convention.
_TERMINATORS = {"stadium", "terminal", "pill", "circle", "circ", "double-circle", "dbl-circ"}
_START_WORDS = {"start", "begin"}
_END_WORDS = {"end", "stop", "done", "finish", "finished", "exit"}
_PERCENTAGE = re.compile(r"[0-9]\s?%\]?$")


def as_activity(chart: Chart, log: Log, has_swimlanes: bool = False) -> ActivitySketch:
    _give_values_to_declared_steps(chart)
    _turn_notes_into_remarks(chart)
    _turn_empty_subgraphs_into_boxes(chart)
    return _Flow(chart, log, has_swimlanes).read()


def _give_values_to_declared_steps(chart: Chart) -> None:
    """After `A --> B[Pay]` a reliability is that of Pay, however Pay is reached."""
    for link in chart.links:
        step = link.target
        if not link.declares_target or not isinstance(step, Box) or step.shape in _NO_STEPS:
            continue
        values = list(filter(is_values, link.remarks))
        link.remarks = [remark for remark in link.remarks if not is_values(remark)]
        for remark in values:
            share_out(remark, link, step)


def _turn_notes_into_remarks(chart: Chart) -> None:
    """A box in the shape of a comment, with one link at most, is a note on what it is linked to."""
    neighbours: dict[Part, list[Part]] = {box: [] for box in chart.boxes if box.shape in _NOTES}
    for link in chart.links:
        neighbours.get(link.source, []).append(link.target)
        neighbours.get(link.target, []).append(link.source)
    notes = set()
    for box in chart.boxes:
        if box in neighbours and len(neighbours[box]) < 2:
            subject: Item = neighbours[box][0] if neighbours[box] else chart
            subject.remarks.append(Remark(box.label, box.location))
            notes.add(box)
    chart.boxes = [box for box in chart.boxes if box not in notes]
    chart.links = [link for link in chart.links if notes.isdisjoint((link.source, link.target))]


def _turn_empty_subgraphs_into_boxes(chart: Chart) -> None:
    """Mermaid draws a subgraph with nothing in it as a box."""
    filled = {box.subgraph for box in chart.boxes}
    filled.update(subgraph.outer for subgraph in chart.subgraphs)
    boxes: dict[Part, Box] = {}
    for subgraph in chart.subgraphs:
        if subgraph not in filled:
            box = Box(subgraph.location, subgraph.title, subgraph.title, subgraph=subgraph.outer)
            box.remarks = subgraph.remarks
            boxes[subgraph] = box
    chart.boxes += boxes.values()
    chart.subgraphs = [subgraph for subgraph in chart.subgraphs if subgraph in filled]
    for link in chart.links:
        link.source = boxes.get(link.source, link.source)
        link.target = boxes.get(link.target, link.target)


class _Flow:
    def __init__(self, chart: Chart, log: Log, has_swimlanes: bool) -> None:
        self._chart = chart
        self._log = log
        self._sketch = ActivitySketch(chart.location, remarks=chart.remarks)
        self._borders = Borders([*chart.boxes, *chart.subgraphs], chart.links)
        self._partitions: dict[Subgraph | None, Partition] = {}
        self._nodes: dict[Box, Node] = {}
        #: The fork by which each subgraph with several first boxes is entered.
        self._forks: dict[Part, Node] = {}
        self._has_swimlanes = has_swimlanes
        #: Links without one plain head are rare in flows, and common in pictures of structure.
        self._has_odd_links = False

    def read(self) -> ActivitySketch:
        sketch = self._sketch
        for subgraph in self._chart.subgraphs:
            self._add_partition(subgraph)
        for box in self._chart.boxes:
            self._add_node(box)
        self._add_arrows()
        arriving = Counter(arrow.target for arrow in sketch.arrows)
        leaving: dict[Item, list[Arrow]] = {node: [] for node in sketch.nodes}
        for arrow in sketch.arrows:
            leaving[arrow.source].append(arrow)
        for box, node in self._nodes.items():
            node.kind = self._kind(box, arriving[node], len(leaving[node]))
            if node.kind in ("action", "initial") and len(leaving[node]) > 1:
                self._explain_fan_out(node, leaving[node])
        starts = [node for node in sketch.nodes if not arriving[node]]
        branches = any(node.kind == "decision" and len(leaving[node]) > 1 for node in sketch.nodes)
        sketch.is_surely_a_flow = len(starts) == 1 and branches and not self._has_odd_links
        if sketch.nodes:
            self._mark_start(starts)
        return sketch

    def _add_partition(self, subgraph: Subgraph) -> None:
        outer = self._partitions.get(subgraph.outer)
        partition = Partition(subgraph.location, subgraph.title, outer, remarks=subgraph.remarks)
        partition.is_swimlane = self._has_swimlanes and outer is None
        self._partitions[subgraph] = partition
        self._sketch.partitions.append(partition)

    def _add_node(self, box: Box) -> None:
        node = Node(box.location, "action", box.label, remarks=box.remarks)
        if box.key != box.label:
            node.alias = box.key
        node.partition = self._partitions.get(box.subgraph)
        self._nodes[box] = node
        self._sketch.nodes.append(node)

    def _add_arrows(self) -> None:
        arrows = self._sketch.arrows
        most = len(self._chart.links) + MOST_IMPLIED_LINKS
        for link in self._chart.links:
            self._explain_line(link)
            target = self._entry(link.target, link)
            for source in self._exits(link.source, link):
                arrows.append(Arrow(link.location, source, target, link.label))
                arrows[-1].remarks = link.remarks
            if len(arrows) > most:
                message = f"the links of subgraphs make more than {MOST_IMPLIED_LINKS:,} more"
                hint = "link the boxes themselves"
                self._log.extend([Diagnostic("error", "limit-links", message, link.location, hint)])
                return

    def _entry(self, part: Part, link: Link) -> Node:
        """The node at which a link to a box or a subgraph arrives."""
        if isinstance(part, Box):
            return self._nodes[part]
        first = self._borders.first_boxes(part)
        self._explain_subgraph(f"the link to '{_name(part)}' is taken to start", first, link)
        if len(first) == 1:
            return self._nodes[first[0]]
        if part not in self._forks:
            fork = Node(link.location, "fork", partition=self._partitions[part])
            self._forks[part] = fork
            self._sketch.nodes.append(fork)
            self._sketch.arrows += [Arrow(link.location, fork, self._nodes[box]) for box in first]
        return self._forks[part]

    def _exits(self, part: Part, link: Link) -> list[Node]:
        if isinstance(part, Box):
            return [self._nodes[part]]
        last = self._borders.last_boxes(part)
        self._explain_subgraph(f"the link from '{_name(part)}' is taken to follow", last, link)
        return [self._nodes[box] for box in last]

    def _explain_subgraph(self, guess: str, boxes: list[Box], link: Link) -> None:
        names = listing(_name(box) for box in boxes[:3])
        more = " among others" if len(boxes) > 3 else ""
        hint = "link the boxes themselves"
        self._log.assume("link-to-subgraph", f"{guess} {names}{more}", link.location, hint)

    def _explain_line(self, link: Link) -> None:
        if link.line.endswith(">") and not link.line.startswith("<"):
            return
        guess = f"'{link.line}' is read as an arrow from '{_name(link.source)}'"
        guess += f" to '{_name(link.target)}'"
        hint = "write '-->' for each way that the flow goes"
        if link.line.endswith(("o", "x")):
            hint += f"; if the '{link.line[-1]}' starts a name, put a space before it"
        self._log.assume("link-as-arrow", guess, link.location, hint)
        self._has_odd_links = True

    def _kind(self, box: Box, arriving: int, leaving: int) -> NodeKind:
        if box.shape in _DIAMONDS:
            return "decision"
        if box.shape in _BARS:
            return "join" if arriving > 1 else "fork"
        if box.shape in _JUNCTIONS:
            return "decision" if leaving > 1 else "merge"
        if leaving and not arriving and self._is_no_step(box, _STARTS, _START_WORDS):
            return "initial"
        if arriving and not leaving and self._is_no_step(box, _STOPS, _END_WORDS):
            return "final"
        return "action"

    def _is_no_step(self, box: Box, shapes: set[str], words: set[str]) -> bool:
        """Whether a box at one end of the flow only marks that end."""
        if box.shape in shapes:
            return True
        if has_own_values(box) or box.label.lower() not in words:
            return False
        if box.shape in _TERMINATORS:
            return True
        guess = f"'{box.label}' is taken to mark an end of the flow, and to be no step"
        hint = f"to say so, write '{box.key}([{box.label}])'; if it is a step, rename it"
        self._log.assume("start-or-end", guess, box.location, hint)
        return True

    def _explain_fan_out(self, node: Node, arrows: list[Arrow]) -> None:
        if any(_PERCENTAGE.search(arrow.label) for arrow in arrows):
            return
        if any(arrow.label for arrow in arrows):
            guess = f"the labelled links out of '{node.name}' are taken for alternatives"
        else:
            guess = f"all {len(arrows)} links out of '{node.name}' are taken to be followed"
        hint = "put a diamond after it for a choice, or 'F@{ shape: fork }' for all at once"
        self._log.assume("fan-out", guess, node.location, hint)

    def _mark_start(self, starts: list[Node]) -> None:
        """Flowcharts have no initial node. Where the start is in doubt, UML's rules choose one."""
        first = self._sketch.nodes[0]
        if starts not in ([], [first]) or first.kind == "initial":
            return
        initial = Node(first.location, "initial")
        self._sketch.nodes.append(initial)
        self._sketch.arrows.append(Arrow(first.location, initial, first))
        if not starts:
            guess = f"a link leads to every box, so the flow is taken to start at '{first.name}'"
            hint = "add 'S@{ shape: start }', with a link to the first step"
            self._log.assume("implicit-start", guess, first.location, hint)


def _name(part: Part) -> str:
    return excerpt(part.label if isinstance(part, Box) else part.title)
