"""Enterprise Architect's XMI 1.x, where what an element really is, and where it belongs, is in tagged values."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property

from umlrel.formats.enterprise_architect.geometry import Box
from umlrel.formats.uml_xmi.uml1.drawings import MAX_DEPTH
from umlrel.formats.uml_xmi.uml1.tool import Note, Tag, Tool
from umlrel.formats.uml_xmi.uml1.tree import Target, kind
from umlrel.xmi.parsing import Node

# The columns of EA's own tables. A user's tag of the same name is told from them by its id.
_OWN_TAGS = re.compile(
    r"(\$?ea_|src_|dst_|date_|privatedata|package|batch|last|is[A-Z]|gen).*|(created|modified)(_date)?|[lmr][tb]|"
    r"version|phase|status|author|complexity|tagged|tpos|style(ex)?|EAStyle|seqno|line(mode|color|width|Style)|"
    r"headStyle|direction|diagram|owner|parent|type|classifier|classname|stereotype|sequence_points|stateflags|"
    r"virtualInheritance|conditional|swimlanes|matrixitems|iscontrolled|isprotected|usedtd|logxml|relatedlinks|"
    r"containment|ordered|collection|position|pos|lowerBound|upperBound|duplicates|derived|length|precision|scale|"
    r"static|const|synchronised|concurrency|returnarray|pure|volatile|alias|eventflags|xmlpath|difficulty|priority"
)
REPEATING = ("LoopNode", "ExpansionRegion", "ConditionalNode")
BEHAVIOURS = ("Activity", "StateMachine", "StructuredActivityNode", *REPEATING)
FLOWS = ("ControlFlow", "ObjectFlow", "StateFlow", "InterruptFlow")
_FLOW_DIAGRAMS = ("ActivityDiagram", "SequenceDiagram", "StateDiagram")
_DRAWN_PARTS = (
    "Action",
    "Event",
    "State",
    "Decision",
    "InteractionFragment",
    "InteractionOccurrence",
)
_NOTES = re.compile(r"#NOTES#|\$ea_notes=")


def settings(text: str) -> dict[str, float]:
    """The numbers of a list such as `Left=10;Top=20;`."""
    return {
        name: float(value)
        for name, value in re.findall(r"(?<!\w)(\w+)=(-?[0-9]{1,9}(?:\.[0-9]+)?)", text)
    }


class EnterpriseArchitect(Tool):
    names_tags_inline = True

    def flow_parts(self) -> list[Node]:
        """Flows and messages, and whatever a diagram shows as a step or a frame, however it is exported."""
        parts = dict.fromkeys(self.tree.of_kind("Transition", "Message"))
        parts.update((node, None) for node in self.tags if self.uml2_class(node) in FLOWS)
        for diagram, shown in self.shown.items():
            if diagram.get("diagramType") in _FLOW_DIAGRAMS:
                parts.update(
                    (node, None) for node in shown if self.uml2_class(node) in _DRAWN_PARTS
                )
        return list(parts)

    def showing(self, node: Node) -> list[Node]:
        return [diagram for diagram, shown in self.shown.items() if node in shown]

    def own(self, node: Node, name: str) -> str:
        """One of EA's own properties of an element. They come before any tag of the user's."""
        return next((tag.value.strip() for tag in self.tags.get(node, ()) if tag.name == name), "")

    def tag_values(self, node: Node) -> list[str]:
        values = []
        for text in super().tag_values(node):
            value, *notes = _NOTES.split(text, 1)
            values.append("".join(notes) if value == "<memo>" else value)
        return values

    def is_users(self, tag: Tag) -> bool:
        return tag.node.get("xmi.id") is not None or not _OWN_TAGS.fullmatch(tag.name)

    def uml2_class(self, node: Node) -> str:
        if kind(node) == "EAStub":  # stands for an element of a package that was not exported
            return node.get("UMLType") or "Class"
        if kind(node) in ("Model", "Package", "Diagram"):
            return kind(node)
        stated = self.own(node, "ea_stype") or self.own(node, "ea_type") or kind(node)
        return kind(node) if kind(node) == "Association" and stated == "Aggregation" else stated

    def owner(self, node: Node) -> Node | None:
        keys = (
            (self.own(node, "parent"), node.get("owner"))
            if kind(node) == "Diagram"
            else (self.own(node, "owner"),)
        )
        found = (owner for key in keys if (owner := self.tree.find(key)) is not None)
        return next(found, super().owner(node))

    def owners(self, node: Node) -> Iterator[Node]:
        """The elements that one is nested in, from the inside out."""
        start = node
        for _ in range(MAX_DEPTH):
            if (owner := self.tree.find(self.own(node, "owner"))) is None:
                return
            yield (node := owner)
        raise self.too_deep(start)

    def classifier(self, role: Node) -> Target | None:
        key = self.own(role, "classifier")
        if key:
            found: Target | None = key if (node := self.tree.find(key)) is None else node
        else:
            found = super().classifier(role)
        # Every role must have a base, so one without a class is given a made-up one.
        return (
            None
            if found is None or (not isinstance(found, str) and self.name(found) == "EARootClass")
            else found
        )

    def name(self, node: Node) -> str:
        if kind(node) == "ClassifierRole" and isinstance(self.classifier(node), str):
            return self.own(node, "classname") or super().name(node)
        return super().name(node)

    def stereotypes(self) -> Iterator[tuple[Node, str]]:
        yield from super().stereotypes()
        yield from ((node, name) for node in self.tags if (name := self.own(node, "stereotype")))

    def notes(self) -> Iterator[Note]:
        source = self.tree
        links = [
            source.ends_of(node) for node in self.tags if self.own(node, "ea_type") == "NoteLink"
        ]
        for note, text, targets in super().notes():
            targets += [end for ends in links if note in ends for end in ends if end is not note]
            # A note on a connector lists it, since a link cannot end on one.
            for key in re.findall(r"idref[0-9]*=([^;]+)", self.own(note, "relatedlinks")):
                targets.append(key if (found := source.find(key)) is None else found)
            yield Note(note, text, targets)

    def note_text(self, comment: Node) -> str:
        return self.own(comment, "documentation") or super().note_text(comment)

    @cached_property
    def shown(self) -> dict[Node, dict[Node, Box | None]]:
        """What each diagram shows, and where."""
        diagrams: dict[Node, dict[Node, Box | None]] = {}
        for diagram in self.tree.of_kind("Diagram"):
            diagrams[diagram] = {}
            for view in self.tree.all(diagram, "element"):
                if (subject := self.tree.find(view.get("subject"))) is not None:
                    numbers = settings(view.get("geometry", ""))
                    sides = [
                        abs(numbers[side])
                        for side in ("Left", "Top", "Right", "Bottom")
                        if side in numbers
                    ]
                    diagrams[diagram][subject] = Box(*sides) if len(sides) == 4 else None
        return diagrams

    @cached_property
    def operations(self) -> dict[str, Node]:
        """By the GUID that messages refer to them with."""
        return {self.own(node, "ea_guid"): node for node in self.tree.of_kind("Operation")}

    def compartments(self, node: Node) -> list[tuple[str, float]]:
        """The name and height of a frame's operands or a state's regions, from the top. EA lists them from below."""
        text = "".join(
            tag.value for tag in self.tags.get(node, ()) if tag.name == "$ea_xref_property"
        )
        parts = (
            part.partition("@ENDPAR")[0].rpartition(";Size=")
            for part in text.split("@PAR;Name=")[1:]
        )
        return [(name, settings(f"Size={rest}").get("Size", 0.0)) for name, _, rest in parts][::-1]
