"""Where the standard keeps names, tags, notes and diagrams. A tool that departs from it overrides a method."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from umlrel.formats.uml_xmi.result_comments import RESULT_TAG
from umlrel.formats.uml_xmi.uml1.drawings import MAX_DEPTH
from umlrel.formats.uml_xmi.uml1.tree import Target, Uml1Tree, enclosing, kind, raw_text, wrappers
from umlrel.model.diagnostics import Log, UmlrelError, error
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node

# ArgoUML's own profile is not in its files, which refer to these definitions by the ids that end so.
_STANDARD_TAGS = {
    "087C": "documentation",
    "E4A7": "derived",
    "E4AA": "persistence",
    "E4AD": "persistent",
    "E4B0": "semantics",
    "E4B3": "usage",
}
_FLOW_PARTS = (
    *("ActionState", "ActivityState", "CallState", "SubactivityState", "ObjectFlowState"),
    *("State", "SimpleState", "CompositeState", "SubmachineState", "StubState", "SynchState"),
    *("FinalState", "Pseudostate", "PseudoState", "Transition"),
    *("Message", "Stimulus", "CombinedFragment", "InteractionUse"),
)


class Tag(NamedTuple):
    name: str
    value: str
    node: Node


class Tool:
    #: Whether a tagged value names its tag itself, as in UML 1.3, and not through a definition.
    names_tags_inline = False

    def __init__(self, document: Document, log: Log) -> None:
        self.document = document
        self.log = log
        self.source = Uml1Tree(document.root)

    def flow_parts(self) -> list[Node]:
        """The elements that must each become a part of a scenario, or be reported."""
        tops = set()
        for machine in self.source.of_kind("ActivityGraph", "ActivityModel", "StateMachine"):
            tops.update(self.source.all(machine, "top"))
        return [node for node in self.source.of_kind(*_FLOW_PARTS) if node not in tops]

    def showing(self, node: Node) -> list[Node]:
        """The holders of the diagrams that an element is drawn on, where the file tells."""
        return []

    def links(self) -> Iterator[tuple[Node, Node]]:
        """Each element that has a link, with what the link leads to."""
        return iter(())

    def text(self, node: Node, feature: str) -> str:
        return raw_text(node, feature).strip()

    def encoded(self, text: str) -> str:
        """A result as the tool stores the value of a tag."""
        return text

    def name(self, node: Node) -> str:
        return self.text(node, "name")

    def expression(self, node: Node | None, *features: str) -> str:
        """The body of the expression that a feature holds."""
        held = None if node is None else self.source.one(node, *features)
        return "" if held is None else self.text(held, "body")

    def guard(self, node: Node) -> str:
        guard = self.source.one(node, "guard")
        if guard is None:
            return self.text(node, "guard")
        return self.expression(guard, "expression") or self.text(guard, "body") or self.name(guard)

    def owner(self, node: Node) -> Node | None:
        context = self.source.one(node, "context", "representedClassifier")
        if (
            context is not None and kind(context) == "UseCase"
        ):  # its share and requirement are the diagram's
            return context
        return next(enclosing(node), None)

    def uml2_class(self, node: Node) -> str:
        return kind(node)

    def classifier(self, role: Node) -> Target | None:
        """The class of a lifeline or partition."""
        return self.source.target(role, "base", "classifier", "represents")

    def stands_for(self, node: Node) -> Node:
        """The element that the tags and notes on this one are about."""
        return node

    @cached_property
    def tags(self) -> dict[Node, list[Tag]]:
        """The tagged values of each element, the tool's own included."""
        found: dict[Node, list[Tag]] = defaultdict(list)
        for node in self.source.of_kind("TaggedValue"):
            if (base := self._tagged(node)) is not None:
                found[base] += self._read_tag(node)
        return dict(found)

    def unowned_tags(self) -> Iterator[Tag]:
        """The tagged values whose element is not in the file."""
        for node in self.source.of_kind("TaggedValue"):
            if self._tagged(node) is None:
                yield from self._read_tag(node)

    def _tagged(self, tag: Node) -> Node | None:
        parent = tag.getparent()
        if parent is not None and kind(parent) == "taggedValue":
            return parent.getparent()
        return self.source.one(tag, "modelElement")

    def _read_tag(self, node: Node) -> list[Tag]:
        name = self._tag_name(node)
        return [Tag(name, value, node) for value in self.tag_values(node)]

    def gives_a_value(self, tag: Tag) -> bool:
        return tag.name != RESULT_TAG and bool(tag.value.strip()) and self.is_users(tag)

    def tag_values(self, node: Node) -> list[str]:
        several = [child.text or "" for child in wrappers(node, "dataValue")]
        return several or [raw_text(node, "value") or raw_text(node, "dataValue")]

    def _tag_name(self, node: Node) -> str:
        if name := self.text(node, "tag"):
            return name
        definition = self.source.target(node, "type")
        if not isinstance(definition, str):
            return (
                (definition is not None and self.name(definition)) or self.name(node) or "unnamed"
            )
        if "/default-uml14.xmi#" in definition and definition[-4:] in _STANDARD_TAGS:
            return _STANDARD_TAGS[definition[-4:]]
        if name := self.name(node):
            return name
        name = f"tag_{definition[-4:]}"
        if any(character.isdigit() for value in self.tag_values(node) for character in value):
            self.log.warn(
                "tag-unnamed",
                f"this tag's name is not in the file ({definition}), so it is called '{name}' and has no meaning",
                self.document.location(node),
                "define the tag in the model itself, or write the value in a note, as in 'umlrel: reliability = 0.99'",
            )
        return name

    def is_users(self, tag: Tag) -> bool:
        return True

    def stereotypes(self) -> Iterator[tuple[Node, str]]:
        """Each element that has a stereotype, with its name."""
        source = self.source
        for node in source.elements():
            if kind(node) == "Stereotype":
                yield from ((base, self.name(node)) for base in source.all(node, "extendedElement"))
            else:
                yield from (
                    (node, self.name(stereotype)) for stereotype in source.all(node, "stereotype")
                )

    def notes(self) -> Iterator[tuple[Node, str, list[Target]]]:
        """Each note, its text, and what it is attached to."""
        source = self.source
        comments = source.of_kind("Comment")
        attached: dict[Node, list[Target]] = {
            c: source.targets(c, "annotatedElement") for c in comments
        }
        for node in source.elements() if comments else ():
            for comment in source.all(node, "comment"):
                attached.setdefault(comment, []).append(node)
        for comment, targets in attached.items():
            yield comment, self.note_text(comment), targets

    def note_text(self, comment: Node) -> str:
        return self.text(comment, "body") or self.name(comment)  # UML 1.3 has no body

    def too_deep(self, node: Node) -> UmlrelError:
        message = f"'{self.name(node) or self.source.id_of(node)}' is inside itself, or nested over {MAX_DEPTH} deep"
        return error(
            "limit-nesting",
            message,
            self.document.location(node),
            "flatten the model, or export it again",
        )
