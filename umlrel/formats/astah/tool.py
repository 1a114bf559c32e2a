"""Astah's export: UML 1.4 with URL-encoded text, UML 2 additions, and diagrams in a section of its own."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from urllib.parse import quote_plus, unquote_plus

from umlrel.formats.uml_xmi.rewriting import storable
from umlrel.formats.uml_xmi.uml1.drawings import (
    Drawing,
    Fragment,
    Graph,
    Interaction,
    Item,
    Message,
    Operand,
    Reference,
)
from umlrel.formats.uml_xmi.uml1.standard import causal_order, messages_of, read_graph, read_message
from umlrel.formats.uml_xmi.uml1.tool import Tag, Tool
from umlrel.formats.uml_xmi.uml1.tree import Target, kind, raw_text, wrappers
from umlrel.xmi.parsing import Node

_ENCODED = re.compile(r"(?:[A-Za-z0-9_.*+-]|%[0-9A-Fa-f]{2})*+")
# Values of an action's `actionType`.
_REPLY, _DESTROY = "2", "4"
_MODEL_LINK = re.compile(
    r"type=(?:model,name=(?P<id>[^,]+)|file,name=(?P<file>[^,]+\.(?:asta|jude)),)"
)
_FRAMES = ("CombinedFragment", "InteractionUse")


def _decoded(text: str) -> str:
    """Astah encodes only some of its strings, and those that it does hold nothing outside this alphabet."""
    return storable(unquote_plus(text)) if _ENCODED.fullmatch(text) else text


def _numbers(node: Node, feature: str) -> list[float]:
    try:
        found = [
            float(field.text or "") for wrapper in wrappers(node, feature)[:1] for field in wrapper
        ]
    except ValueError:
        return []
    return found if all(map(math.isfinite, found)) else []


class Astah(Tool):
    names_tags_inline = True

    def text(self, node: Node, feature: str) -> str:
        return _decoded(raw_text(node, feature)).strip()

    def encoded(self, text: str) -> str:
        return quote_plus(text)

    def tag_values(self, node: Node) -> list[str]:
        # A plus between digits is arithmetic or an exponent, in a value that was not encoded.
        return [
            _decoded(v) if re.search(r"%|\+[A-Za-z]", v) else v for v in super().tag_values(node)
        ]

    def is_users(self, tag: Tag) -> bool:
        return not tag.name.startswith("jude.")

    def note_text(self, comment: Node) -> str:
        return self.text(comment, "body") or self.text(comment, "definition") or self.name(comment)

    def notes(self) -> Iterator[tuple[Node, str, list[Target]]]:
        yield from super().notes()
        for node in self.source.elements():
            if kind(node) == "TextPresentation":
                yield node, self.text(node, "text"), []
            elif kind(node) != "Comment" and (definition := self.text(node, "definition")):
                yield node, definition, [node]

    @cached_property
    def _diagrams(self) -> dict[Node, Node]:
        """The behaviour that each diagram shows."""
        source, found = self.source, {}
        for diagram in (node for node in source.elements() if kind(node).endswith("Diagram")):
            if (shown := source.one(diagram, "semanticModel")) is not None:
                found[diagram] = next(iter(source.all(shown, "interaction")), shown)
        return found

    @cached_property
    def _views(self) -> dict[Node, list[Node]]:
        views = defaultdict(list)
        for view in (
            node for node in self.source.elements() if kind(node).endswith("Presentation")
        ):
            for shown in self.source.all(view, "semanticModel"):
                views[shown].append(view)
        return dict(views)

    def stands_for(self, node: Node) -> Node:
        return self._diagrams.get(node, node)

    def flow_parts(self) -> list[Node]:
        return [node for node in super().flow_parts() if not self._is_stop(node)]

    def links(self) -> Iterator[tuple[Node, Node]]:
        for node, key in self._hyperlinks:
            if (target := self.source.find(key)) is not None:
                yield node, self.stands_for(target)

    @cached_property
    def _hyperlinks(self) -> list[tuple[Node, str]]:
        """Each element that links to a part of a model, with that part's id or the other project's name."""
        found = []
        for node, tags in self.tags.items():
            for tag in tags:
                if tag.name == "jude.hyperlink" and (link := _MODEL_LINK.match(tag.value)):
                    found.append((node, link["id"] or link["file"]))
        return found

    def _check_links(self, graph: Graph) -> None:
        steps = {
            vertex.node: vertex
            for vertex in graph.everything()
            if vertex.kind in ("action", "state")
        }
        for node, key in self._hyperlinks:
            if node in steps and steps[node].calls is None and self.source.find(key) is None:
                cause = f"'{steps[node].name}' has a link to something that is not in the file, and counts as one step"
                graph.doubt(cause, node, "export the project that holds it, or remove the link")

    def drawings(self) -> list[Drawing]:
        graphs = [
            read_graph(self, node) for node in self.source.of_kind("ActivityGraph", "StateMachine")
        ]
        for graph in graphs:
            graph.one_at_a_time = False  # it draws UML 2
            self._check_links(graph)
        drawings = [*graphs, *map(self._exchange, self.source.of_kind("Interaction"))]
        titles = {shown: self.name(diagram) for diagram, shown in self._diagrams.items()}
        for drawing in drawings:  # a user names the diagram, and the tool what is behind it
            drawing.name = titles.get(drawing.holder) or drawing.name
        return drawings

    def _exchange(self, interaction: Node) -> Interaction:
        exchange = Interaction(interaction, self.name(interaction))
        messages = [node for node in messages_of(self, exchange) if not self._is_stop(node)]
        frames = self._frames(interaction)
        heights = {
            node: y for node in (*messages, *frames) if (y := self._height(node)) is not None
        }
        numbers = {node: n for node in messages if (n := self._number(node))}
        if len(heights) == len(messages) + len(frames):
            ordered = sorted(heights, key=heights.__getitem__)
        else:
            numbered = len(numbers) == len(messages)
            ordered = (
                sorted(numbers, key=numbers.__getitem__)
                if numbered
                else causal_order(self, exchange, messages)
            )
            ordered += frames
            if frames:
                cause = "not everything has a place on the diagram, and frames are put after the messages"
                exchange.doubt(cause, frames[0], "export the project with its diagrams")
        self._nest(exchange, {node: self._item(exchange, node) for node in ordered})
        return exchange

    def _frames(self, interaction: Node) -> list[Node]:
        source = self.source
        diagrams = [diagram for diagram, shown in self._diagrams.items() if shown is interaction]
        drawn = [
            n
            for d in diagrams
            for view in source.all(d, "presentations")
            for n in source.all(view, "semanticModel")
        ]
        held = [node for node in source.of_kind(*_FRAMES) if interaction in node.iterancestors()]
        listed = source.all(interaction, "fragment", "fragments")
        return [node for node in dict.fromkeys((*listed, *held, *drawn)) if kind(node) in _FRAMES]

    def _action_type(self, message: Node) -> str:
        action = self.source.one(message, "action")
        return "" if action is None else self.text(action, "actionType")

    def _is_stop(self, message: Node) -> bool:
        """The cross at the end of a lifeline is stored as a message to itself that has no arrow."""
        return (
            self._action_type(message) == _DESTROY
            and self.source.target(message, "sender") == self.source.target(message, "receiver")
            and not any(kind(view).startswith("Message") for view in self._views.get(message, ()))
        )

    def _number(self, message: Node) -> tuple[int, ...]:
        index = next((view.get("index", "") for view in self._views.get(message, ())), "")
        return tuple(map(int, re.findall("[0-9]{1,9}", index)))

    def _height(self, node: Node) -> float | None:
        view = next(iter(self._views.get(node, ())), None)
        if (
            view is None or kind(view) == "MessageCLPresentation"
        ):  # a communication diagram has no time axis
            return None
        if kind(node) in _FRAMES:
            return next(iter(_numbers(view, "location")[1:]), None)
        if points := _numbers(view, "points")[1:]:
            return points[0]
        # A straight arrow has no points: it starts at a fraction of the height of the bar that sends it.
        bar = self.source.one(view, "servers")
        if (
            bar is None
            or kind(bar) != "ActivationPresentation"
            or not re.fullmatch(r"[0-9]+\.?[0-9]*", bar.get("height", ""))
        ):
            return None
        top, fraction = _numbers(bar, "location")[1:], _numbers(view, "sourceEnd")[1:]
        return top[0] + fraction[0] * float(bar.get("height", "")) if top and fraction else None

    def _item(self, exchange: Interaction, node: Node) -> Item:
        source = self.source
        if kind(node) == "InteractionUse":
            target = source.one(node, "refersTo")
            return Reference(node, None if target is None else self.stands_for(target))
        if kind(node) != "CombinedFragment":
            return self._message(node)
        operator = self.text(node, "operator") or self.text(node, "interactionOperator")
        if not operator:
            exchange.doubt(
                "a frame has no operator, and all that it holds runs once", node, "set its operator"
            )
        operands = [
            Operand(self.guard(one), node=one) for one in source.all(node, "operand", "operands")
        ]
        return Fragment(node, operator or "seq", operands)

    def _message(self, node: Node) -> Message:
        message = read_message(self, node)
        message.reply = self._action_type(node) == _REPLY
        message.sender, message.receiver = (
            None
            if end is None or (not isinstance(end, str) and kind(end) in ("Gate", *_FRAMES))
            else end
            for end in (message.sender, message.receiver)
        )
        return message

    def _nest(self, exchange: Interaction, items: dict[Node, Item]) -> None:
        """The interaction lists everything; an operand lists what it holds, or is named by it."""
        source = self.source
        frames = [item for item in items.values() if isinstance(item, Fragment)]
        operands = {
            operand.node: operand
            for frame in frames
            for operand in frame.operands
            if operand.node is not None
        }
        places = {
            member: operand
            for node, operand in operands.items()
            for member in source.all(node, "message", "messages", "fragment", "fragments")
        }
        for node, item in items.items():
            named = (
                ()
                if isinstance(item, Fragment)
                else source.all(node, "operand", "interactionOperand")
            )
            around = (
                operands[n]
                for n in (*named, *source.all(node, "enclosingOperand"))
                if n in operands
            )
            place = places.get(node) or next(around, None)
            (place.items if place else exchange.items).append(item)
        reached = list(exchange.items)
        for item in reached:
            reached += [
                inner for operand in getattr(item, "operands", ()) for inner in operand.items
            ]
            if len(reached) > len(items):
                break
        if len(reached) != len(items):
            raise self.too_deep(frames[0].node)
