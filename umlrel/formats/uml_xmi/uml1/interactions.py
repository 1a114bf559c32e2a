"""Builds UML 2 interactions from exchanges of messages."""

from __future__ import annotations

from umlrel.formats.uml_xmi.uml1.drawings import MAX_DEPTH, Fragment, Interaction, Item, Message
from umlrel.formats.uml_xmi.uml1.output import CLASSIFIERS, Output
from umlrel.formats.uml_xmi.uml1.tree import Target
from umlrel.xmi.parsing import Node


def build_exchange(output: Output, exchange: Interaction) -> None:
    _Interaction(output, exchange).build()


class _Interaction:
    def __init__(self, output: Output, exchange: Interaction) -> None:
        self._output = output
        self._exchange = exchange
        self._tool = output.tool
        self._interaction = output.scenario(exchange, "Interaction")
        self._lifelines: dict[Node, str] = {}

    def build(self) -> None:
        self._items(self._exchange.items, self._interaction, 0)

    def _items(self, items: list[Item], container: Node, depth: int) -> None:
        for item in items:
            if depth > MAX_DEPTH:
                raise self._tool.too_deep(item.node)
            if isinstance(item, Message):
                self._message(item, container)
            elif isinstance(item, Fragment):
                self._fragment(item, container, depth)
            else:
                target = None if item.holder is None else self._output.behaviour(item.holder)
                self._output.convert(
                    item.node, container, "fragment", "InteractionUse", refersTo=target
                )

    def _fragment(self, fragment: Fragment, container: Node, depth: int) -> None:
        output, old = self._output, fragment.node
        node = output.convert(
            old, container, "fragment", "CombinedFragment", interactionOperator=fragment.operator
        )
        for number, operand in enumerate(fragment.operands, 1):
            if operand.node is None:
                built = output.add(
                    node,
                    "operand",
                    "InteractionOperand",
                    old,
                    id=f"{output.key(node)}.operand{number}",
                )
            else:
                built = output.convert(operand.node, node, "operand", "InteractionOperand")
            output.guard(built, "InteractionConstraint", operand.guard, old)
            self._items(operand.items, built, depth + 1)

    def _message(self, message: Message, container: Node) -> None:
        output, old = self._output, message.node
        node = output.convert(
            old, self._interaction, "message", "Message", name=message.name or None
        )
        key = output.key(node)
        if message.reply:
            node.set("messageSort", "reply")
        if message.operation is not None:
            node.set("signature", output.key(output.structure(message.operation)))
        if message.condition or message.repeated:
            container = self._frame(message, key, container)
        for feature, end in (("sendEvent", message.sender), ("receiveEvent", message.receiver)):
            event = f"{key}.{feature}"
            covered = None if end is None else self._lifeline(end)
            output.add(
                container,
                "fragment",
                "MessageOccurrenceSpecification",
                old,
                id=event,
                covered=covered,
            )
            node.set(feature, event)

    def _frame(self, message: Message, key: str, container: Node) -> Node:
        """UML 1 writes on the message what UML 2 draws as a frame around it."""
        output, old = self._output, message.node
        operator, what = ("loop", "an iteration") if message.repeated else ("opt", "a condition")
        self._exchange.assume(
            f"message '{message.name}' has {what}, and is read as if a frame '{operator}' held it alone",
            old,
            "its reply, and the messages that it causes, are outside that frame",
        )
        name = f"{operator} {message.name}".strip()
        frame = output.add(
            container,
            "fragment",
            "CombinedFragment",
            old,
            id=f"{key}.{operator}",
            name=name,
            interactionOperator=operator,
        )
        operand = output.add(frame, "operand", "InteractionOperand", old, id=f"{key}.operand")
        output.guard(operand, "InteractionConstraint", message.condition.strip("[] "), old)
        return operand

    def _lifeline(self, role: Target) -> str:
        if isinstance(role, str):  # it leads nowhere, which the reader refuses
            return role
        if role not in self._lifelines:
            output, tool = self._output, self._tool
            if tool.uml2_class(role) in CLASSIFIERS:  # drawn itself, and not through a role
                key = f"{output.key(self._interaction)}.{tool.source.id_of(role)}"
                node = output.add(
                    self._interaction, "lifeline", "Lifeline", role, id=key, name=tool.name(role)
                )
                represents: str | None = output.key(output.structure(role))
            else:
                node = output.convert(role, self._interaction, "lifeline", "Lifeline")
                represents = output.classifier(self._exchange, role, tool.classifier(role))
            if represents:
                node.set("represents", represents)
            self._lifelines[role] = output.key(node)
        return self._lifelines[role]
