"""Where Enterprise Architect departs from UML 1.3.

What an element really is, and where it belongs, is in tagged values that the tool adds to it.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from umlrel.formats.drawings.geometry import Box, drawn_around
from umlrel.formats.enterprise_architect.settings import shape_box
from umlrel.formats.uml_xmi.uml1.drawings import MAX_DEPTH
from umlrel.formats.uml_xmi.uml1.tool import Note, Tag, Tool
from umlrel.formats.uml_xmi.uml1.tree import Target, kind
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
REPEATING = ("LoopNode", "ExpansionRegion", "ConditionalNode")
BEHAVIOURS = ("Activity", "StateMachine", "StructuredActivityNode", *REPEATING)
FLOWS = ("ControlFlow", "ObjectFlow", "StateFlow", "InterruptFlow")
#: A combined fragment, and a ref.
FRAMES = ("InteractionFragment", "InteractionOccurrence")
_FLOW_DIAGRAMS = ("ActivityDiagram", "SequenceDiagram", "StateDiagram")
_DRAWN_PARTS = ("Action", "Event", "State", "Decision", *FRAMES)
_NOTES = re.compile(r"#NOTES#|\$ea_notes=")


class EaTool(Tool):
    """A file that Enterprise Architect has exported as XMI 1.x."""

    names_tags_inline = True

    # Tags

    def own(self, node: Node, name: str) -> str:
        """One of the tool's own properties of an element. They come before the user's tags."""
        for tag in self.tags.get(node, ()):
            if tag.name == name:
                return tag.value.strip()
        return ""

    def tag_values(self, node: Node) -> list[str]:
        """A tag's own notes follow its value, and are the value of a long tag."""
        values = []
        for text in super().tag_values(node):
            value, *notes = _NOTES.split(text, maxsplit=1)
            if value == "<memo>":
                value = "".join(notes)
            values.append(value)
        return values

    def is_users(self, tag: Tag) -> bool:
        return tag.node.get("xmi.id") is not None or not _OWN_TAGS.fullmatch(tag.name)

    # Structure

    def uml2_class(self, node: Node) -> str:
        stored = kind(node)
        if stored == "EAStub":  # stands for an element of a package that was not exported
            return node.get("UMLType") or "Class"
        if stored in ("Model", "Package", "Diagram"):
            return stored
        stated = self.own(node, "ea_stype") or self.own(node, "ea_type") or stored
        if stored == "Association" and stated == "Aggregation":
            return stored
        return stated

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
        for node in self.tags:
            if name := self.own(node, "stereotype"):
                yield node, name

    def notes(self) -> Iterator[Note]:
        links = [node for node in self.tags if self.own(node, "ea_type") == "NoteLink"]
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
        parts += [node for node in self.tags if self.uml2_class(node) in FLOWS]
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
    def shown(self) -> dict[Node, dict[Node, Box | None]]:
        """What each diagram shows, and where."""
        diagrams: dict[Node, dict[Node, Box | None]] = {}
        for diagram in self.tree.of_kind("Diagram"):
            diagrams[diagram] = {}
            for view in self.tree.all(diagram, "element"):
                subject = self.tree.find(view.get("subject"))
                if subject is not None:
                    diagrams[diagram][subject] = shape_box(view.get("geometry", ""))
        return diagrams

    def drawn(self, *classes: str) -> list[Node]:
        """The elements of these classes that are on some diagram."""
        return [node for node in self._showing if self.uml2_class(node) in classes]

    def drawn_around(self, node: Node, outlines: list[Node]) -> list[Node]:
        """Those of these partitions or regions that a node is drawn in, the smallest first."""
        diagrams = [self.shown[diagram] for diagram in self.showing(node)]
        return drawn_around(node, outlines, diagrams)

    def xrefs(self, node: Node) -> str:
        """The text that lists a frame's operands or a state's regions."""
        tags = self.tags.get(node, ())
        return "".join(tag.value for tag in tags if tag.name == "$ea_xref_property")
