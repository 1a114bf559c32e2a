"""The order of an Enterprise Architect sequence diagram, and which operand holds what.

The exporter derives operands from the drawing, and gets them wrong when a frame is narrower than
its messages or has been resized. So the drawing decides, and every difference is reported.
"""

from __future__ import annotations

from itertools import pairwise

from umlrel.formats.enterprise_architect.geometry import Box, Frame, Nesting, message_box, operands
from umlrel.formats.enterprise_architect.xmi2.file import EXPORT_AGAIN, Diagram, EaFile, detail
from umlrel.formats.uml_xmi.rewriting import assume, doubt
from umlrel.xmi.parsing import Node

#: A frame, and the number of one of its operands.
Place = tuple[Node, int] | None
#: Every message and shape of a diagram with its place, in the order of time.
Plan = dict[Node, Place]


def events(export: EaFile, message: Node) -> list[Node]:
    ends = (export.nodes.get(message.get(end, "")) for end in ("sendEvent", "receiveEvent"))
    return [
        end
        for end in ends
        if end is not None and export.kind(end).endswith("OccurrenceSpecification")
    ]


def plan_of(export: EaFile, diagram: Diagram, items: list[Node], scenario: Node) -> Plan:
    """To be called before anything has been moved."""
    return _Planner(export, diagram, items, scenario).plan()


class _Planner:
    def __init__(self, export: EaFile, diagram: Diagram, items: list[Node], scenario: Node) -> None:
        self._export = export
        self._scenario = scenario
        self._items = items
        self._messages = [item for item in items if export.kind(item) == "Message"]
        self._shapes = dict.fromkeys(item for item in items if export.kind(item) != "Message")
        self._boxes: dict[Node, Box] = {}
        for item in items:
            points = detail(export.entry(item), "extendedProperties", "sequence_points")
            if (
                box := diagram.shapes.get(export.key(item))
                if item in self._shapes
                else message_box(points)
            ):
                self._boxes[item] = box

    def plan(self) -> Plan:
        self._order_messages()
        framed = [shape for shape in self._shapes if shape.find("operand") is not None]
        frames = {node: frame for node in framed if (frame := self._frame(node))}
        exported = {item: self._exported_place(item) for item in self._items}
        if len(self._boxes) < len(self._items) or len(frames) < len(framed):
            if framed:
                cause = f"the contents of {self._export.names(framed)} cannot be checked against the diagram"
                self._doubt(cause, framed[0], EXPORT_AGAIN)
            return {item: exported[item] for item in self._in_exported_order()}
        nesting = Nesting(
            frames, {item: box for item, box in self._boxes.items() if item not in frames}
        )
        self._compare(nesting, frames, exported)
        return {item: nesting.place[item] for item in self._in_drawn_order()}

    def _doubt(self, cause: str, like: Node, hint: str) -> None:
        doubt(self._export.document, self._scenario, cause, like, hint)

    def _order_messages(self) -> None:
        stated = {
            message: detail(self._export.entry(message), "appearance", "seqno")
            for message in self._messages
        }
        numbers = {
            message: int(text)
            for message, text in stated.items()
            if text.isdecimal() and len(text) < 10
        }
        heights = {
            message: self._boxes[message].top
            for message in self._messages
            if message in self._boxes
        }
        if len(numbers) == len(self._messages):
            self._messages.sort(key=lambda message: (numbers[message], heights.get(message, 0)))
        elif len(heights) == len(self._messages):
            self._messages.sort(key=heights.__getitem__)
        else:
            self._doubt(
                "the file does not give the order of the messages", self._messages[0], EXPORT_AGAIN
            )
            return
        for earlier, later in pairwise(message for message in self._messages if message in heights):
            if heights[later] < heights[earlier]:
                first, second = map(self._export.label, (earlier, later))
                cause = f"message '{second}' is numbered after '{first}', and drawn above it"
                self._doubt(cause, later, "open and save the diagram, then export it again")
                return

    def _frame(self, node: Node) -> Frame | None:
        """Its operands are put in the order of the drawing."""
        exported = node.findall("operand")
        drawn = operands(detail(self._export.entry(node), "xrefs", "value"))
        if node not in self._boxes or max(len(drawn), 1) != len(exported):
            return None
        by_guard = {detail(operand, "guard/specification", "body"): operand for operand in exported}
        if sorted(by_guard) == sorted(guard for guard, _ in drawn):
            node.extend([by_guard[guard] for guard, _ in drawn])
        return Frame(self._boxes[node], tuple(height for _, height in drawn))

    def _anchor(self, item: Node) -> Node:
        """What stands for the item among the fragments."""
        return item if item in self._shapes else next(iter(events(self._export, item)), item)

    def _exported_place(self, item: Node) -> Place:
        for operand in self._anchor(item).iterancestors("operand"):
            if (frame := operand.getparent()) is not None and frame in self._shapes:
                return frame, frame.findall("operand").index(operand)
        return None

    def _compare(self, nesting: Nesting[Node], frames: dict[Node, Frame], exported: Plan) -> None:
        export = self._export
        moved = [item for item in self._in_drawn_order() if nesting.place[item] != exported[item]]
        if moved:
            text = f"the export and the diagram put {export.names(moved)} in different operands; the diagram is followed"
            hint = "make each frame wide enough to hold both ends of its messages"
            assume(export.document, self._scenario, text, moved[0], hint)
        # With heights that do not add up, only the export's agreement vouches for a border.
        unsure: dict[Node, list[Node]] = {}
        for item in moved:
            if (place := nesting.place[item]) and not frames[place[0]].adds_up:
                unsure.setdefault(place[0], []).append(item)
        for frame, items in unsure.items():
            cause = (
                f"the operands of '{export.label(frame)}' do not add up to its height, "
                f"which leaves the operand of {export.names(items)} in doubt"
            )
            self._doubt(cause, frame, "drag the borders between its operands, then export it again")
        if nesting.ambiguous:
            cause = f"frames overlap around {export.names(nesting.ambiguous)}, and the smallest is taken to hold them"
            self._doubt(
                cause, nesting.ambiguous[0], "draw each frame wholly inside one operand, or apart"
            )

    def _in_drawn_order(self) -> list[Node]:
        ranks: dict[Node, tuple[int, int, float]]
        ranks = {message: (position, 1, 0) for position, message in enumerate(self._messages)}
        for shape in self._shapes:
            top = self._boxes[shape].top
            below = (
                position
                for position, message in enumerate(self._messages)
                if self._boxes[message].top >= top
            )
            ranks[shape] = (next(below, len(self._messages)), 0, top)
        return sorted(ranks, key=ranks.__getitem__)

    def _in_exported_order(self) -> list[Node]:
        """A frame goes before its first message; any other shape, before the message that follows it in the file."""
        lines = {item: self._export.document.line(self._anchor(item)) or 0 for item in self._items}
        ranks = {message: (position, 1, 0) for position, message in enumerate(self._messages)}
        for shape in self._shapes:
            inside = [
                message
                for message in self._messages
                if shape in self._anchor(message).iterancestors()
            ]
            after = inside or [
                message for message in self._messages if lines[message] > lines[shape]
            ]
            ranks[shape] = (ranks[after[0]][0] if after else len(self._messages), 0, lines[shape])
        return sorted(ranks, key=ranks.__getitem__)
