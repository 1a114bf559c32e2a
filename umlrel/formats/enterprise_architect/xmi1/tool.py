"""Where Enterprise Architect departs from UML 1.3.

What an element really is, and where it belongs, is in tagged values that the tool adds to it.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

from umlrel.formats.drawings.geometry import Box, drawn_around
from umlrel.formats.enterprise_architect.settings import shape_box
from umlrel.formats.uml_xmi.uml1.drawings import MAX_DEPTH
from umlrel.formats.uml_xmi.uml1.tool import Note, Tag, Tool
from umlrel.formats.uml_xmi.uml1.tree import Target, is_reference, kind, wrappers
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node

# The columns of the tool's own tables. A user's tag of the same name is told from them by its id.
_OWN_TAGS = re.compile(
    r"""
    (\$?ea_|src_|dst_|date_|privatedata|package|batch|last|is[A-Z]|gen).*
    | (created|modified)(_date)? | [lmr][tb] | style(ex)? | line(mode|color|width|Style)
    | version | phase | status | author | complexity | tagged | tpos | EAStyle | seqno | headStyle
    | direction | diagram | owner | parent | type | classifier | classname | stereotype
    | sequence_points | stateflags | virtualInheritance | conditional | swimlanes | matrixitems
    | iscontrolled | isprotected | usedtd | logxml | relatedlinks | containment | ordered
    | collection | position | pos | lowerBound | upperBound | duplicates | derived | length
    | precision | scale | static | const | synchronised | concurrency | returnarray | pure
    | volatile | alias | eventflags | xmlpath | difficulty | priority
    """,
    re.VERBOSE,
)
#: Those of them that are read, which one pass gathers. Any other would take a pass of its own.
_READ_TAGS = """
    $ea_xref_property classifier classname conditional diagram direction documentation
    ea_guid ea_ntype ea_stype ea_type mt operation_guid owner parent privatedata2
    privatedata3 privatedata4 relatedlinks seqno sequence_points stereotype
""".split()  # noqa: SIM905
REPEATING = ("LoopNode", "ExpansionRegion", "ConditionalNode")
BEHAVIOURS = ("Activity", "StateMachine", "StructuredActivityNode", *REPEATING)
FLOWS = ("ControlFlow", "ObjectFlow", "StateFlow", "InterruptFlow")
#: A combined fragment, and a ref.
FRAMES = ("InteractionFragment", "InteractionOccurrence")
_FLOW_DIAGRAMS = ("ActivityDiagram", "SequenceDiagram", "StateDiagram")
_DRAWN_PARTS = ("Action", "Event", "State", "Decision", *FRAMES)
_NOTES = re.compile(r"#NOTES#|\$ea_notes=")


class _TagIndex(NamedTuple):
    by_name: dict[str, list[Node]]
    #: Those that are not the tool's own, in their order.
    notable: list[Node]


@lru_cache(maxsize=4096)
def _is_own_name(name: str) -> bool:
    return _OWN_TAGS.fullmatch(name) is not None


@lru_cache(maxsize=4096)
def _without_notes(text: str) -> str:
    """A tag's own notes follow its value, and are the value of a long tag."""
    value, *notes = _NOTES.split(text, maxsplit=1)
    return "".join(notes) if value == "<memo>" else value


class EaTool(Tool):
    """A file that Enterprise Architect has exported as XMI 1.x."""

    names_tags_inline = True
    unindexed = ("TaggedValue", "DiagramElement")

    def __init__(self, document: Document, log: Log) -> None:
        super().__init__(document, log)
        self._tags_by_name: dict[str, dict[Node, list[Node]]] = {}
        self._classes: dict[Node, str] = {}
        self._boxes: dict[Node, dict[Node, Box | None]] = {}

    # Tags

    def own(self, node: Node, name: str) -> str:
        """One of the tool's own properties of an element. They come before the user's tags."""
        tags = self._tags_named(name).get(node)
        if not tags:
            return ""
        return self.tag_values(tags[0])[0].strip()

    def _tags_named(self, name: str) -> dict[Node, list[Node]]:
        """The tags of one name, by their element. Most names are never asked for."""
        if name not in self._tags_by_name:
            tags = self._tags_by_name[name] = {}
            for tag in self._tags_called(name):
                element = self._tagged_element(tag)
                if element is not None:
                    tags.setdefault(element, []).append(tag)
        return self._tags_by_name[name]

    def _tags_called(self, name: str) -> list[Node]:
        if name in self._tag_index.by_name:
            return self._tag_index.by_name[name]
        return [tag for tag in self.tree.of_kind("TaggedValue") if self._tag_name(tag) == name]

    @cached_property
    def _tag_index(self) -> _TagIndex:
        """One tight pass, since five elements in six are the tool's own tags."""
        by_name: dict[str, list[Node]] = {name: [] for name in _READ_TAGS}
        notable = []
        for node in self.tree.written("TaggedValue"):
            name = node.get(b"tag", "").strip()
            if not name and is_reference(node):
                continue
            name = name or self._tag_name(node)
            if name in by_name:
                by_name[name].append(node)
            if not _is_own_name(name) or node.get(b"xmi.id") is not None:
                notable.append(node)
        return _TagIndex(by_name, notable)

    @cached_property
    def _notable_tags(self) -> list[Node]:
        return self._tag_index.notable

    def _in_order_of_tags(self, elements: list[Node]) -> list[Node]:
        """The user's tags are at the end of the file, and the tool's own in their elements."""
        if len(elements) < 2:
            return elements
        first_tags = {}
        for tag in reversed(self._notable_tags):
            first_tags[self._tagged_element(tag)] = tag
        element_of = {first_tags[element]: element for element in elements}
        for element in elements:
            for wrapper in wrappers(element, "taggedValue"):
                element_of.update(dict.fromkeys(wrapper[:1], element))
        in_order = filter(element_of.__contains__, self.tree.written("TaggedValue"))
        return list(dict.fromkeys(element_of[tag] for tag in in_order))

    def tag_values(self, node: Node) -> list[str]:
        if not len(node) and (text := node.get(b"value")):  # by far the commonest case
            return [_without_notes(text)]
        return list(map(_without_notes, super().tag_values(node)))

    def is_users(self, tag: Tag) -> bool:
        return tag.node.get("xmi.id") is not None or not _is_own_name(tag.name)

    # Structure

    def uml2_class(self, node: Node) -> str:
        if node not in self._classes:
            self._classes[node] = self._class_of(node)
        return self._classes[node]

    def _class_of(self, node: Node) -> str:
        stored = kind(node)
        if stored == "EAStub":  # stands for an element of a package that was not exported
            return node.get("UMLType") or "Class"
        if stored in ("Model", "Package", "Diagram"):
            return stored
        stated = self.own(node, "ea_stype") or self.own(node, "ea_type") or stored
        if stored == "Association" and stated == "Aggregation":
            return stored
        return stated

    def of_class(self, *classes: str) -> list[Node]:
        """The elements that the tool's own tags say are of one of these classes."""
        return [node for node, stated in self._stated_classes.items() if stated in classes]

    @cached_property
    def _stated_classes(self) -> dict[Node, str]:
        typed = {**self._tags_named("ea_stype"), **self._tags_named("ea_type")}
        return {node: self.uml2_class(node) for node in typed}

    def name(self, node: Node) -> str:
        """A role whose class is not in the file goes by the name of that class."""
        if kind(node) == "ClassifierRole" and isinstance(self.classifier(node), str):
            return self.own(node, "classname") or super().name(node)
        return super().name(node)

    def owner(self, node: Node) -> Node | None:
        if kind(node) == "Diagram":
            keys = [self.own(node, "parent"), node.get("owner")]
        else:
            keys = [self.own(node, "owner")]
        for owner in map(self.tree.find, keys):
            if owner is not None:
                return owner
        return super().owner(node)

    def owners(self, node: Node) -> Iterator[Node]:
        """The elements that one is nested in, from the inside out."""
        inner = node
        for _ in range(MAX_DEPTH):
            owner = self.tree.find(self.own(inner, "owner"))
            if owner is None:
                return
            yield owner
            inner = owner
        raise self.too_deep(node)

    def classifier(self, role: Node) -> Target | None:
        classifier: Target | None
        if key := self.own(role, "classifier"):
            classifier = self.tree.resolve(key)
        else:
            classifier = super().classifier(role)
        # Every role must have a base, so one without a class is given a made-up one.
        if isinstance(classifier, Node) and self.name(classifier) == "EARootClass":
            return None
        return classifier

    @cached_property
    def operations(self) -> dict[str, Node]:
        """By the GUID that messages refer to them with."""
        return {self.own(node, "ea_guid"): node for node in self.tree.of_kind("Operation")}

    # Stereotypes and notes

    def stereotypes(self) -> Iterator[tuple[Node, str]]:
        yield from super().stereotypes()
        for node in self._tags_named("stereotype"):
            if name := self.own(node, "stereotype"):
                yield node, name

    def notes(self) -> Iterator[Note]:
        links = [
            node for node in self._tags_named("ea_type") if self.own(node, "ea_type") == "NoteLink"
        ]
        linked = [self.tree.ends_of(link) for link in links]
        for note in super().notes():
            for ends in linked:
                if note.node in ends:
                    note.targets.extend(end for end in ends if end is not note.node)
            # A note on a connector lists it, since a link cannot end on one.
            keys = re.findall(r"idref[0-9]*=([^;]+)", self.own(note.node, "relatedlinks"))
            note.targets.extend(map(self.tree.resolve, keys))
            yield note

    def note_text(self, comment: Node) -> str:
        return self.own(comment, "documentation") or super().note_text(comment)

    # Diagrams

    def flow_parts(self) -> list[Node]:
        """Flows, messages, and all that is drawn as a step or a frame, however it is exported."""
        parts = self.tree.of_kind("Transition", "Message")
        parts += self.of_class(*FLOWS) + self.tree.of_kind(*FLOWS)
        for diagram, shown in self.shown.items():
            if diagram.get("diagramType") in _FLOW_DIAGRAMS:
                parts += [node for node in shown if self.uml2_class(node) in _DRAWN_PARTS]
        return list(dict.fromkeys(parts))

    def showing(self, node: Node) -> list[Node]:
        return self._showing.get(node, [])

    @cached_property
    def _showing(self) -> dict[Node, list[Node]]:
        showing = defaultdict(list)
        for diagram, shown in self.shown.items():
            for node in shown:
                showing[node].append(diagram)
        return showing

    @cached_property
    def shown(self) -> dict[Node, dict[Node, Node]]:
        """What each diagram shows, with its shape."""
        diagrams: dict[Node, dict[Node, Node]] = {}
        for diagram in self.tree.of_kind("Diagram"):
            diagrams[diagram] = {}
            for view in self.tree.all(diagram, "element"):
                subject = self.tree.find(view.get("subject"))
                if subject is not None:
                    diagrams[diagram][subject] = view
        return diagrams

    def boxes(self, diagram: Node) -> dict[Node, Box | None]:
        """Where a diagram shows each element; nothing if it is no diagram."""
        if diagram not in self._boxes:
            views = self.shown.get(diagram, {})
            self._boxes[diagram] = {
                node: shape_box(view.get("geometry", "")) for node, view in views.items()
            }
        return self._boxes[diagram]

    def drawn(self, *classes: str) -> list[Node]:
        """The elements of these classes that are on some diagram."""
        return [node for node in self._showing if self.uml2_class(node) in classes]

    def drawn_around(self, node: Node, outlines: list[Node]) -> list[Node]:
        """Those of these partitions or regions that a node is drawn in, the smallest first."""
        diagrams = [self.boxes(diagram) for diagram in self.showing(node)]
        return drawn_around(node, outlines, diagrams)

    def xrefs(self, node: Node) -> str:
        """The text that lists a frame's operands or a state's regions."""
        tags = self._tags_named("$ea_xref_property").get(node, ())
        return "".join("".join(self.tag_values(tag)) for tag in tags)
