"""Where Astah departs from UML 1.4 in its text, tags, notes and links.

Its diagrams are in a section of their own. A shape there is a *view* (Astah says presentation),
and names the element that it shows as its `semanticModel`.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from urllib.parse import quote_plus, unquote_plus

from umlrel.formats.uml_xmi.rewriting import storable
from umlrel.formats.uml_xmi.uml1.tool import Note, Tag, Tool
from umlrel.formats.uml_xmi.uml1.tree import kind, raw_text
from umlrel.xmi.parsing import Node

_ENCODED = re.compile(r"(?:[A-Za-z0-9_.*+-]|%[0-9A-Fa-f]{2})*+")
# Values of an action's `actionType`.
_REPLY = "2"
_DESTROY = "4"
_HYPERLINK = "jude.hyperlink"
#: A hyperlink to an element of this project, or to another project.
_MODEL_LINK = re.compile(
    r"type=(?:model,name=(?P<id>[^,]+)|file,name=(?P<file>[^,]+\.(?:asta|jude)),)"
)


def _decoded(text: str) -> str:
    """Astah encodes only some of its strings, and those hold nothing outside a small alphabet."""
    if _ENCODED.fullmatch(text):
        return storable(unquote_plus(text))
    return text


def _decoded_value(text: str) -> str:
    """A plus between digits is arithmetic or an exponent, in a value that was not encoded."""
    if re.search(r"%|\+[A-Za-z]", text):
        return _decoded(text)
    return text


class Astah(Tool):
    """A file that Astah has exported."""

    names_tags_inline = True

    def text(self, node: Node, feature: str) -> str:
        return _decoded(raw_text(node, feature)).strip()

    def encoded(self, text: str) -> str:
        return quote_plus(text)

    def tag_values(self, node: Node) -> list[str]:
        return [_decoded_value(value) for value in super().tag_values(node)]

    def is_users(self, tag: Tag) -> bool:
        return not tag.name.startswith("jude.")

    @cached_property
    def _notable_tags(self) -> list[Node]:
        notable = []
        for node in self.tree.of_kind("TaggedValue"):
            name = node.get("tag", "")
            if name == _HYPERLINK or not name.startswith("jude."):
                notable.append(node)
        return notable

    def note_text(self, comment: Node) -> str:
        return self.text(comment, "body") or self.text(comment, "definition") or self.name(comment)

    def notes(self) -> Iterator[Note]:
        """The comments, the free text on diagrams, and each element's definition."""
        yield from super().notes()
        for node in self.tree.having("definition", or_kind="TextPresentation"):
            if kind(node) == "TextPresentation":
                yield Note(node, self.text(node, "text"), targets=[])
            elif kind(node) != "Comment" and (definition := self.text(node, "definition")):
                yield Note(node, definition, targets=[node])

    def stands_for(self, node: Node) -> Node:
        return self.diagrams.get(node, node)

    def flow_parts(self) -> list[Node]:
        return [node for node in super().flow_parts() if not self.is_stop(node)]

    def links(self) -> Iterator[tuple[Node, Node]]:
        for node, key in self.hyperlinks:
            target = self.tree.find(key)
            if target is not None:
                yield node, self.stands_for(target)

    @cached_property
    def hyperlinks(self) -> list[tuple[Node, str]]:
        """Each element that links into a model, with an id there or another project's name."""
        hyperlinks = []
        for node, tags in self.tags.items():
            for tag in tags:
                if tag.name == _HYPERLINK and (link := _MODEL_LINK.match(tag.value)):
                    hyperlinks.append((node, link["id"] or link["file"]))
        return hyperlinks

    @cached_property
    def diagrams(self) -> dict[Node, Node]:
        """The behaviour that each diagram shows."""
        diagrams = {}
        for node in self.tree.elements("Diagram"):
            shown = self.tree.one(node, "semanticModel")
            if shown is not None:
                # A sequence diagram names the collaboration that holds its interaction.
                interaction = self.tree.one(shown, "interaction")
                diagrams[node] = shown if interaction is None else interaction
        return diagrams

    def views(self, node: Node) -> list[Node]:
        """The shapes that show an element."""
        return self._views.get(node, [])

    @cached_property
    def _views(self) -> dict[Node, list[Node]]:
        views = defaultdict(list)
        for node in self.tree.elements("Presentation"):
            for shown in self.tree.all(node, "semanticModel"):
                views[shown].append(node)
        return views

    def is_reply(self, message: Node) -> bool:
        return self._action_type(message) == _REPLY

    def is_stop(self, message: Node) -> bool:
        """The cross at the end of a lifeline is stored as a message to itself that has no arrow."""
        if self._action_type(message) != _DESTROY:
            return False
        to_itself = self.tree.target(message, "sender") == self.tree.target(message, "receiver")
        has_arrow = any(kind(view).startswith("Message") for view in self.views(message))
        return to_itself and not has_arrow

    def _action_type(self, message: Node) -> str:
        action = self.tree.one(message, "action")
        if action is None:
            return ""
        return self.text(action, "actionType")
