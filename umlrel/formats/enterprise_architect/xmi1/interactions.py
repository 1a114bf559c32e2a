"""Enterprise Architect's sequence diagrams. A package has one list of messages, and frames are only geometry."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import accumulate

from umlrel.formats.enterprise_architect.geometry import Box
from umlrel.formats.enterprise_architect.xmi1.tool import EnterpriseArchitect, settings
from umlrel.formats.uml_xmi.uml1.drawings import (
    Fragment,
    Interaction,
    Item,
    Message,
    Operand,
    Reference,
)
from umlrel.formats.uml_xmi.uml1.standard_interactions import causal_order, read_message
from umlrel.formats.uml_xmi.uml1.tree import Target, enclosing, kind
from umlrel.xmi.parsing import Node

_OPERATORS = (
    "alt",
    "opt",
    "break",
    "par",
    "loop",
    "critical",
    "neg",
    "assert",
    "strict",
    "seq",
    "ignore",
    "consider",
)
_BY_NUMBER = {str(number): operator for number, operator in enumerate(_OPERATORS)}
_FRAMES = ("InteractionFragment", "InteractionOccurrence")
_NOT_LIFELINES = ("MessageEndpoint", "Gate", "Note", "Text", *_FRAMES)
#: By how many pixels the heights of a frame's operands may miss that of the frame.
_SLACK = 3
_EXPORT_DIAGRAMS = "open the diagram, save it, and export the package with its diagrams"


def read_exchanges(ea: EnterpriseArchitect) -> list[Interaction]:
    groups: dict[tuple[Node, str], list[Node]] = defaultdict(list)
    diagram_of = {node: diagram for diagram, shown in ea.shown.items() for node in shown}
    for message in ea.tree.of_kind("Message"):
        key = ea.own(message, "diagram")
        diagram = ea.tree.find(key) if key else diagram_of.get(message)
        if diagram is not None and kind(diagram) == "Diagram":
            groups[diagram, ""].append(message)
        else:
            groups[next(enclosing(message), message), key].append(message)
    for diagram, shown in ea.shown.items():  # one that only refers to others
        if diagram.get("diagramType") == "SequenceDiagram" and any(
            ea.uml2_class(n) == _FRAMES[1] for n in shown
        ):
            groups.setdefault((diagram, ""), [])
    drawn = [holder for holder, _ in groups if holder in ea.shown]
    exchanges = []
    for (holder, key), messages in groups.items():
        # Where the diagram was not exported, its first message stands for it.
        exchange = Interaction(messages[0] if key else holder, ea.name(holder))
        _Reader(ea, exchange, drawn).read(messages)
        if holder not in ea.shown:
            package = next(
                (ea.name(node) for node in enclosing(holder) if kind(node) == "Package"), ""
            )
            first = next(item for item in exchange.items if isinstance(item, Message))
            exchange.name = f"{package} ({first.name})" if key and first.name else package
            if any(ea.uml2_class(node) in _FRAMES and node not in diagram_of for node in ea.tags):
                cause = (
                    "the model has frames, but not the diagram that says which messages they hold"
                )
                exchange.doubt(cause, messages[0], _EXPORT_DIAGRAMS)
        exchanges.append(exchange)
    return exchanges


class _Reader:
    def __init__(
        self, ea: EnterpriseArchitect, exchange: Interaction, diagrams: list[Node]
    ) -> None:
        self._ea = ea
        self._exchange = exchange
        self._diagrams = diagrams
        self._shown = ea.shown.get(exchange.anchor, {})

    def read(self, nodes: list[Node]) -> None:
        ea, exchange = self._ea, self._exchange
        messages = [self._message(node) for node in self._ordered(nodes)]
        arrows = {message: box for message in messages if (box := self._arrow(message.node))}
        heights = [box.top for box in arrows.values()]
        if heights != sorted(heights):
            cause = "the messages are numbered in another order than they are drawn"
            exchange.doubt(cause, exchange.anchor, _EXPORT_DIAGRAMS)
        frames = {node: box for node, box in self._shown.items() if ea.uml2_class(node) in _FRAMES}
        boxes = {self._frame(node): box for node, box in frames.items() if box}
        if not frames:
            exchange.items += messages
        elif len(boxes) < len(frames) or len(arrows) < len(messages):
            cause = "the file does not say where every message and frame is drawn, and each message is run once"
            exchange.doubt(cause, next(iter(frames)), _EXPORT_DIAGRAMS)
            exchange.items += [*messages, *(item for item in boxes if isinstance(item, Reference))]
        else:
            self._nest(dict([*boxes.items(), *arrows.items()]))

    def _ordered(self, nodes: list[Node]) -> list[Node]:
        # A communication diagram numbers its messages 1, 1.1, 2 and so on.
        tag = (
            "privatedata4"
            if all(self._ea.own(node, "ea_type") == "Collaboration" for node in nodes)
            else "seqno"
        )
        numbers = {
            node: tuple(map(int, re.findall("[0-9]{1,9}", self._ea.own(node, tag))))
            for node in nodes
        }
        if all(numbers.values()) and len(set(numbers.values())) == len(nodes):
            return sorted(nodes, key=numbers.__getitem__)
        heights = {node: box.top for node in nodes if (box := self._arrow(node))}
        if len(heights) == len(nodes):
            return sorted(nodes, key=heights.__getitem__)
        return causal_order(self._ea, self._exchange, nodes)

    def _arrow(self, message: Node) -> Box | None:
        points = settings(self._ea.own(message, "sequence_points"))
        if not points.get("PtStartY"):  # 0 until the diagram has been laid out
            return None
        left, right = sorted((points.get("PtStartX", 0.0), points.get("PtEndX", float("inf"))))
        return Box(left, abs(points["PtStartY"]), right, abs(points["PtStartY"]))

    def _message(self, node: Node) -> Message:
        ea, message = self._ea, read_message(self._ea, node)
        message.sender, message.receiver = (
            self._lifeline(message.sender),
            self._lifeline(message.receiver),
        )
        flagged = ea.own(node, "privatedata4") == "1" and ea.own(node, "ea_type") != "Collaboration"
        message.reply |= flagged or ea.own(node, "privatedata3") == "Return"
        message.condition = ea.own(node, "conditional") or message.condition
        message.repeated |= ea.own(node, "mt").startswith("*")
        if guid := ea.own(node, "operation_guid"):
            message.operation = ea.operations.get(guid)
        return message

    def _lifeline(self, end: Target | None) -> Target | None:
        return (
            None
            if end is None
            or (not isinstance(end, str) and self._ea.uml2_class(end) in _NOT_LIFELINES)
            else end
        )

    def _frame(self, node: Node) -> Item:
        ea, name = self._ea, self._ea.name(node)
        if ea.uml2_class(node) == "InteractionFragment":
            if (operator := _BY_NUMBER.get(ea.own(node, "ea_ntype"))) is None:
                cause = f"frame '{name}' has no known operator, and all that it holds runs once"
                self._exchange.doubt(cause, node, "set its type")
            guards = [guard for guard, _ in ea.compartments(node)] or [""]
            return Fragment(node, operator or "seq", [Operand(guard) for guard in guards])
        others = [diagram for diagram in self._diagrams if diagram is not self._exchange.anchor]
        linked = [diagram for diagram in others if diagram.get("xmi.id") == ea.own(node, "diagram")]
        if (
            not linked
            and len(named := [diagram for diagram in others if name and ea.name(diagram) == name])
            == 1
        ):
            self._exchange.assume(
                f"ref '{name}' is taken to refer to the diagram of that name", node
            )
            linked = named
        return Reference(node, next(iter(linked), None))

    def _nest(self, boxes: dict[Item, Box]) -> None:
        """From the top down, each thing goes into the innermost frame that it starts in."""
        frames: list[Fragment] = []
        for item in sorted(
            boxes, key=lambda item: (boxes[item].top, -boxes[item].bottom, boxes[item].left)
        ):
            box = boxes[item]
            frames = [frame for frame in frames if boxes[frame].bottom >= box.top]
            around = [
                f for f in frames if box.left <= boxes[f].right and box.right >= boxes[f].left
            ]
            for frame in (frame for frame in frames if frame not in around):
                text = f"'{self._ea.name(item.node)}' is drawn beside frame '{self._ea.name(frame.node)}', not in it"
                self._exchange.assume(text, item.node, "widen the frame if it belongs there")
            holder = (
                self._operand(around[-1], boxes[around[-1]], item, box)
                if around
                else self._exchange
            )
            holder.items.append(item)
            if isinstance(item, Fragment):
                frames.append(item)
                self._check(item, box)

    def _operand(self, frame: Fragment, outer: Box, item: Item, box: Box) -> Operand:
        sizes = [size for _, size in self._ea.compartments(frame.node)]
        bottoms = [*(outer.top + depth for depth in accumulate(sizes[:-1])), outer.bottom]
        index = next(index for index, bottom in enumerate(bottoms) if box.top <= bottom)
        if box.bottom > bottoms[index] + _SLACK:
            cause = (
                f"frame '{self._ea.name(item.node)}' is only partly inside an operand of another"
            )
            self._exchange.doubt(cause, item.node, "resize the frames so that one holds the other")
        return frame.operands[index]

    def _check(self, frame: Fragment, box: Box) -> None:
        name, sizes = (
            self._ea.name(frame.node),
            [size for _, size in self._ea.compartments(frame.node)],
        )
        message = f"what {frame.operator} '{name}' holds is not in the export, and is taken from where it is drawn"
        self._exchange.assume(message, frame.node)
        if len(sizes) > 1 and abs(sum(sizes) - (box.bottom - box.top)) > _SLACK:
            cause = f"the operands of '{name}' are {sum(sizes):g} high in all, but the frame is {box.bottom - box.top:g}"
            self._exchange.doubt(
                cause, frame.node, "drag the lines between its operands, and export again"
            )
