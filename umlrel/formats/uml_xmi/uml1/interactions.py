"""Builds UML 2 interactions from sequence and collaboration diagrams."""

from __future__ import annotations

from umlrel.formats.uml_xmi.uml1.drawings import MAX_DEPTH, Fragment, Interaction, Item, Message
from umlrel.formats.uml_xmi.uml1.output import CLASSIFIERS, Output
from umlrel.formats.uml_xmi.uml1.tree import Target
from umlrel.xmi.parsing import Node


def build_interaction(output: Output, interaction: Interaction) -> None:
    _InteractionBuilder(output, interaction).build()


class _InteractionBuilder:
    """Adds each item to its `container`, which is the scenario itself or an operand."""

    def __init__(self, output: Output, interaction: Interaction) -> None:
        self._output = output
        self._interaction = interaction
        self._tool = output.tool
        self._scenario = output.scenario(interaction, "Interaction")
        self._lifeline_keys: dict[Node, str] = {}

    def build(self) -> None:
        self._add_items(self._interaction.items, self._scenario, depth=0)

    def _add_items(self, items: list[Item], container: Node, depth: int) -> None:
        output = self._output
        for item in items:
            if depth > MAX_DEPTH:
                raise self._tool.too_deep(item.node)
            if isinstance(item, Message):
                self._add_message(item, container)
            elif isinstance(item, Fragment):
                self._add_fragment(item, container, depth)
            else:
                called = output.behaviour_key(item.refers_to)
                output.convert(item.node, container, "fragment", "InteractionUse", refersTo=called)

    def _add_fragment(self, fragment: Fragment, container: Node, depth: int) -> None:
        output = self._output
        old = fragment.node
        frame = output.convert(
            old, container, "fragment", "CombinedFragment", interactionOperator=fragment.operator
        )
        for number, operand in enumerate(fragment.operands, 1):
            if operand.node is None:
                key = f"{output.key(frame)}.operand{number}"
                node = output.add(frame, "operand", "InteractionOperand", old, id=key)
            else:
                node = output.convert(operand.node, frame, "operand", "InteractionOperand")
            output.constrain(node, "InteractionConstraint", operand.guard, old)
            self._add_items(operand.items, node, depth + 1)

    def _add_message(self, message: Message, container: Node) -> None:
        """The message belongs to the scenario; its two events give it a place in time."""
        output = self._output
        old = message.node
        node = output.convert(old, self._scenario, "message", "Message", name=message.name or None)
        key = output.key(node)
        if message.reply:
            node.set("messageSort", "reply")
        if message.operation is not None:
            node.set("signature", output.key(output.structure(message.operation)))
        if message.condition or message.repeated:
            container = self._add_frame_around(message, key, container)
        for feature, end in (("sendEvent", message.sender), ("receiveEvent", message.receiver)):
            event_key = f"{key}.{feature}"
            output.add(
                container,
                "fragment",
                "MessageOccurrenceSpecification",
                old,
                id=event_key,
                covered=self._lifeline_key(end),
            )
            node.set(feature, event_key)

    def _add_frame_around(self, message: Message, key: str, container: Node) -> Node:
        """UML 1 writes on the message what UML 2 draws as a frame. Returns the frame's operand."""
        output = self._output
        old = message.node
        operator = "loop" if message.repeated else "opt"
        mark = "an iteration" if message.repeated else "a condition"
        self._interaction.assume(
            f"message '{message.name}' has {mark}, "
            f"and is read as if a frame '{operator}' held it alone",
            old,
            "its reply, and the messages that it causes, are outside that frame",
        )
        frame = output.add(
            container,
            "fragment",
            "CombinedFragment",
            old,
            id=f"{key}.{operator}",
            name=f"{operator} {message.name}".strip(),
            interactionOperator=operator,
        )
        operand = output.add(frame, "operand", "InteractionOperand", old, id=f"{key}.operand")
        output.constrain(operand, "InteractionConstraint", message.condition.strip("[] "), old)
        return operand

    def _lifeline_key(self, role: Target | None) -> str | None:
        """A reference to the lifeline of a sender or a receiver, which is made on first use."""
        if not isinstance(role, Node):
            return role  # one that leads nowhere is refused when the flow is read
        if role not in self._lifeline_keys:
            self._lifeline_keys[role] = self._output.key(self._add_lifeline(role))
        return self._lifeline_keys[role]

    def _add_lifeline(self, role: Node) -> Node:
        output = self._output
        tool = self._tool
        represents: str | None
        if tool.uml2_class(role) in CLASSIFIERS:  # a class is drawn itself, and not through a role
            key = f"{output.key(self._scenario)}.{tool.tree.id_of(role)}"
            name = tool.name(role)
            lifeline = output.add(self._scenario, "lifeline", "Lifeline", role, id=key, name=name)
            represents = output.key(output.structure(role))
        else:
            lifeline = output.convert(role, self._scenario, "lifeline", "Lifeline")
            represents = output.classifier_key(self._interaction, role, tool.classifier(role))
        if represents:
            lifeline.set("represents", represents)
        return lifeline
