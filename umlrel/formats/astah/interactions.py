"""Astah's sequence and communication diagrams.

The model says which operand holds what, but only the diagram gives the order of time.
"""

from __future__ import annotations

import math
import re

from umlrel.formats.astah.tool import Astah
from umlrel.formats.uml_xmi.uml1.drawings import (
    Fragment,
    Interaction,
    Item,
    Message,
    Operand,
    Reference,
)
from umlrel.formats.uml_xmi.uml1.standard_interactions import (
    causal_order,
    listed_messages,
    read_message,
)
from umlrel.formats.uml_xmi.uml1.tree import Target, kind, wrappers
from umlrel.xmi.parsing import Node

_FRAMES = ("CombinedFragment", "InteractionUse")


def read_interaction(astah: Astah, node: Node) -> Interaction:
    return _InteractionReader(astah, node).read()


class _InteractionReader:
    def __init__(self, astah: Astah, node: Node) -> None:
        self._astah = astah
        self._tree = astah.tree
        self._interaction = Interaction(node, astah.name(node))

    def read(self) -> Interaction:
        listed = listed_messages(self._astah, self._interaction)
        messages = [node for node in listed if not self._astah.is_stop(node)]
        ordered = self._in_order(messages, self._frames())
        self._nest([self._item(node) for node in dict.fromkeys(ordered)])
        return self._interaction

    def _frames(self) -> list[Node]:
        """The frames that the interaction lists, holds, or shows on a diagram."""
        tree = self._tree
        anchor = self._interaction.anchor
        nodes = tree.all(anchor, "fragment", "fragments")
        nodes += [frame for frame in tree.of_kind(*_FRAMES) if anchor in frame.iterancestors()]
        for diagram, shown in self._astah.diagrams.items():
            if shown is anchor:
                for view in tree.all(diagram, "presentations"):
                    nodes += tree.all(view, "semanticModel")
        return [node for node in dict.fromkeys(nodes) if kind(node) in _FRAMES]

    def _in_order(self, messages: list[Node], frames: list[Node]) -> list[Node]:
        """From the top down; failing that by the messages' numbers, or else by their causes."""
        heights = {}
        for node in messages + frames:
            height = _height(self._astah, node)
            if height is not None:
                heights[node] = height
        if len(heights) == len(messages) + len(frames):
            return sorted(heights, key=lambda node: heights[node])

        numbers = {node: _number(self._astah, node) for node in messages}
        if all(numbers.values()):
            ordered = sorted(messages, key=lambda node: numbers[node])
        else:
            ordered = causal_order(self._astah, self._interaction, messages)
        if frames:
            self._interaction.doubt(
                "not everything has a place on the diagram, and frames are put after the messages",
                frames[0],
                "export the project with its diagrams",
            )
        return ordered + frames

    def _item(self, node: Node) -> Item:
        if kind(node) == "InteractionUse":
            return self._reference(node)
        if kind(node) == "CombinedFragment":
            return self._fragment(node)
        return self._message(node)

    def _reference(self, node: Node) -> Reference:
        target = self._tree.one(node, "refersTo")
        if target is not None:
            target = self._astah.stands_for(target)
        return Reference(node, target)

    def _fragment(self, node: Node) -> Fragment:
        astah = self._astah
        operator = astah.text(node, "operator") or astah.text(node, "interactionOperator")
        if not operator:
            cause = "a frame has no operator, and all that it holds runs once"
            self._interaction.doubt(cause, node, "set its operator")
            operator = "seq"
        listed = self._tree.all(node, "operand", "operands")
        operands = [Operand(astah.guard(operand), node=operand) for operand in listed]
        return Fragment(node, operator, operands)

    def _message(self, node: Node) -> Message:
        message = read_message(self._astah, node)
        message.reply = self._astah.is_reply(node)
        message.sender = _lifeline(message.sender)
        message.receiver = _lifeline(message.receiver)
        return message

    def _nest(self, items: list[Item]) -> None:
        """Put each item into the operand that lists it, or that it names, or else at the top."""
        fragments = [item for item in items if isinstance(item, Fragment)]
        operands: dict[Node, Operand] = {}
        for fragment in fragments:
            for operand in fragment.operands:
                if operand.node is not None:
                    operands[operand.node] = operand
        listed_in = {}
        for node, operand in operands.items():
            for member in self._tree.all(node, "message", "messages", "fragment", "fragments"):
                listed_in[member] = operand

        for item in items:
            own_operand = listed_in.get(item.node) or self._named_operand(item, operands)
            container = own_operand or self._interaction
            container.items.append(item)
        if not _reaches_exactly(self._interaction, len(items)):
            raise self._astah.too_deep(fragments[0].node)

    def _named_operand(self, item: Item, operands: dict[Node, Operand]) -> Operand | None:
        named = []
        if not isinstance(item, Fragment):  # a fragment's `operand` is one of its own
            named += self._tree.all(item.node, "operand", "interactionOperand")
        named += self._tree.all(item.node, "enclosingOperand")
        return next((operands[node] for node in named if node in operands), None)


def _reaches_exactly(interaction: Interaction, count: int) -> bool:
    """Whether so many items are reached from the top. A frame that is inside itself is not."""
    reached = list(interaction.items)
    for item in reached:  # the list grows as it is read
        if isinstance(item, Fragment):
            for operand in item.operands:
                reached += operand.items
        if len(reached) > count:
            return False
    return len(reached) == count


def _lifeline(end: Target | None) -> Target | None:
    """A message that ends on a gate or a frame has no lifeline there."""
    if isinstance(end, Node) and kind(end) in ("Gate", *_FRAMES):
        return None
    return end


def _number(astah: Astah, message: Node) -> tuple[int, ...]:
    """The number that is drawn on a message, such as (1, 2) for 1.2; empty if there is none."""
    views = astah.views(message)
    if not views:
        return ()
    return tuple(map(int, re.findall("[0-9]{1,9}", views[0].get("index", ""))))


def _height(astah: Astah, node: Node) -> float | None:
    """How far down a sequence diagram a message or a frame starts."""
    views = astah.views(node)
    if not views:
        return None
    view = views[0]
    if kind(view) == "MessageCLPresentation":  # a communication diagram has no time axis
        return None
    if kind(node) in _FRAMES:
        return _y(view, "location")
    first_point = _y(view, "points")
    if first_point is not None:
        return first_point
    return _straight_arrow_height(astah, view)


def _straight_arrow_height(astah: Astah, arrow: Node) -> float | None:
    """A straight arrow has no points. It starts part of the way down the bar that sends it."""
    bar = astah.tree.one(arrow, "servers")
    if bar is None or kind(bar) != "ActivationPresentation":
        return None
    length = bar.get("height", "")
    top = _y(bar, "location")
    fraction = _y(arrow, "sourceEnd")
    if top is None or fraction is None or not re.fullmatch(r"[0-9]+\.?[0-9]*", length):
        return None
    return top + fraction * float(length)


def _y(view: Node, feature: str) -> float | None:
    """The y of the first point of a feature, which lists its coordinates as x, y, x, y."""
    wrapper = next(iter(wrappers(view, feature)), None)
    if wrapper is None:
        return None
    try:
        coordinates = [float(field.text or "") for field in wrapper]
    except ValueError:
        return None
    if len(coordinates) < 2 or not all(map(math.isfinite, coordinates)):
        return None
    return coordinates[1]
