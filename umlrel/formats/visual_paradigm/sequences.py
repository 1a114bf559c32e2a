"""Sequence diagrams, whose events are exported in no order, and some messages only in the vendor's section."""

from __future__ import annotations

import re

from umlrel.formats.uml_xmi.rewriting import add, assume, doubt, move, retype
from umlrel.formats.visual_paradigm.file import Shape, VpFile
from umlrel.model.diagnostics import listing
from umlrel.xmi.parsing import Node

_RENAMED = {
    "EventOccurrence": "MessageOccurrenceSpecification",
    "InteractionOccurrence": "InteractionUse",
}
_FRAGMENTS = ("CombinedFragment", "Continuation", *_RENAMED, *_RENAMED.values())
_ENDS = {"sendEvent": "from", "receiveEvent": "to"}
Position = tuple[float, ...]


def rebuild(export: VpFile) -> None:
    for interaction in export.of_type("Interaction"):
        _Sequence(export, interaction).rebuild()


def _property(model: Node, name: str, attribute: str = "value") -> str | None:
    found = model.find(f"properties/property[@name='{name}']")
    return None if found is None else found.get(attribute)


class _Sequence:
    def __init__(self, export: VpFile, interaction: Node) -> None:
        self._export = export
        self._document = export.document
        self._interaction = interaction
        self._numbers: dict[Node, str] = {}
        self._operands: list[Node] = []

    def rebuild(self) -> None:
        export = self._export
        self._rename(self._interaction)
        for message in self._interaction.findall("message"):
            self._numbers[message] = "".join(map(export.value, export.entries(message, "number")))
            self._read_action(message)
        for model in self._interaction.iterfind(".//vpumlModel[@modelType='Message']"):
            if model.get("id", "") not in map(export.id, self._numbers):
                self._recover(model)
        fragments = {
            export.id(f): f for f in self._interaction.iter("fragment") if f.find("operand") is None
        }
        fragments.pop("", None)
        events = {
            m: [fragments[key] for end in _ENDS if (key := m.get(end, "")) in fragments]
            for m in self._numbers
        }
        self._fill_operands(events)
        self._order(events)
        self._check_drawing(events)

    def _shape(self, node: Node) -> Shape | None:
        return next(
            (shape for shape in self._export.shapes(node, "InteractionDiagram") if shape.numbers),
            None,
        )

    def _rename(self, container: Node) -> None:
        for child in container.iterchildren("fragment", "ownedMember", "operand"):
            kind = self._export.kind(child)
            if kind == "InteractionOperand" or child.tag == "operand":
                child.tag = "operand"
                self._operands.append(child)
            elif kind in _FRAGMENTS:
                child.tag = "fragment"
                retype(self._document, child, _RENAMED.get(kind, kind))
            else:
                continue
            self._rename(child)

    def _read_action(self, message: Node) -> None:
        """In place of a sort and a signature, a message owns an action."""
        for action in message.findall("signature"):
            if self._export.kind(action).endswith("Action"):
                message.remove(action)
                if self._export.kind(action) == "ReplyAction":
                    message.set("messageSort", "reply")
                if "true" in map(self._export.value, self._export.entries(action, "iteration")):
                    text = f"message '{self._export.name(message)}' repeats; it is taken to happen once"
                    assume(
                        self._document, self._interaction, text, message, "draw a loop around it"
                    )
                if operation := action.get("operation"):
                    message.set("signature", operation)

    def _recover(self, model: Node) -> None:
        """A message to or from a gate is not exported as UML."""
        document, interaction, key = self._document, self._interaction, model.get("id", "")
        lifelines = set(map(self._export.id, interaction.iterchildren("lifeline")))
        message = add(
            document,
            interaction,
            "message",
            "Message",
            model,
            id=key,
            name=_property(model, "name"),
        )
        self._numbers[message] = _property(model, "sequenceNumber") or ""
        if model.find(".//vpumlModel[@modelType='ActionTypeReturn']") is not None:
            message.set("messageSort", "reply")
        for feature, side in _ENDS.items():
            end = model.find(f"properties/property[@name='{side}']/vpumlModel")
            if (
                end is not None
                and (lifeline := _property(end, "EndModelElement", "modelRef")) in lifelines
            ):
                message.set(feature, f"{key}-{side}")
                kind = _RENAMED["EventOccurrence"]
                add(
                    document,
                    interaction,
                    "fragment",
                    kind,
                    model,
                    id=f"{key}-{side}",
                    covered=lifeline,
                )
        text = f"message '{self._export.name(message)}' is only in Visual Paradigm's own section, and is read from it"
        assume(document, interaction, text, model)

    def _fill_operands(self, events: dict[Node, list[Node]]) -> None:
        """An operand lists its messages, and does not always hold their events. Inner operands come later."""
        export = self._export
        messages = {export.id(message): message for message in events}
        for operand in self._operands:
            for entry in export.entries(operand, "message"):
                if (message := messages.get(export.value(entry))) is None:
                    cause = f"operand '{export.name(operand)}' lists a message that is not in the export"
                    doubt(
                        self._document, self._interaction, cause, entry, "export the whole project"
                    )
                    continue
                for event in (
                    event for event in events[message] if operand not in event.iterancestors()
                ):
                    move(self._document, event, operand)
                    text = f"message '{export.name(message)}' is put in '{export.name(operand)}', which lists it"
                    assume(self._document, self._interaction, text, message)

    def _positions(self) -> tuple[dict[Node, Position], str]:
        """Each message's place in time, and what tells it."""
        numbers = {
            m: tuple(map(float, re.findall("[0-9]{1,9}", text)))
            for m, text in self._numbers.items()
        }
        heights = {m: (shape.numbers[1], *numbers[m]) for m in numbers if (shape := self._shape(m))}
        if len(heights) == len(numbers):  # numbers can be typed in, or start again in each frame
            return heights, "heights"
        if all(numbers.values()) and len(set(numbers.values())) == len(numbers):
            return numbers, "numbers"
        if len(numbers) > 1:
            cause = "the messages have no distinct numbers and no layout, and are taken in the order of the file"
            doubt(
                self._document,
                self._interaction,
                cause,
                self._interaction,
                "export the diagram with the model",
            )
        return {}, ""

    def _order(self, events: dict[Node, list[Node]]) -> None:
        positions, basis = self._positions()
        if not positions:
            return
        known = {
            event: (*positions[m], -1.0, float(i))
            for m, ends in events.items()
            for i, event in enumerate(ends)
        }
        reordered, unplaced = False, []
        for container in reversed([self._interaction, *self._operands]):
            fragments = container.findall("fragment")
            for fragment in (fragment for fragment in fragments if fragment not in known):
                if basis == "heights" and (shape := self._shape(fragment)):
                    known[fragment] = (shape.numbers[1],)
                elif inside := [known[part] for part in fragment.iter("fragment") if part in known]:
                    known[fragment] = min(inside)
                elif self._export.kind(fragment) in ("InteractionUse", "CombinedFragment"):
                    unplaced.append(fragment)
            ordered = sorted(fragments, key=lambda fragment: known.get(fragment, (float("inf"),)))
            reordered |= ordered != fragments
            for fragment in ordered:
                move(self._document, fragment, container)
        if reordered:
            text = f"the messages of '{self._export.name(self._interaction)}' are put in the order of their {basis}"
            assume(self._document, self._interaction, text, self._interaction)
        if unplaced:
            cause = f"the export does not say when {listing(map(self._export.name, unplaced))} happens; it is put last"
            doubt(
                self._document,
                self._interaction,
                cause,
                unplaced[0],
                "export the diagram with the model",
            )

    def _check_drawing(self, events: dict[Node, list[Node]]) -> None:
        export, document, interaction = self._export, self._document, self._interaction
        parts = {message: ends[0] for message, ends in events.items() if ends}
        parts |= {
            f: f
            for f in interaction.iter("fragment")
            if export.kind(f) in ("InteractionUse", "CombinedFragment")
        }
        shapes = {part: shape for part in parts if (shape := self._shape(part))}
        for operand in self._operands:
            if (frame := self._shape(operand)) is None:
                continue
            left, top, width, height = frame.numbers[:4]
            for part, shape in shapes.items():
                if shape.diagram is not frame.diagram or part in operand.iterancestors():
                    continue
                x, y, third = shape.numbers[:3]
                across = shape.numbers[::2] if part in events else [x, x + third]
                drawn = (
                    top <= y < top + height and min(across) < left + width and max(across) > left
                )
                if drawn != (operand in parts[part].iterancestors()):
                    sides = ("inside", "outside") if drawn else ("outside", "inside")
                    cause = f"'{export.name(part)}' is drawn {sides[0]} '{export.name(operand)}', but exported {sides[1]}"
                    doubt(
                        document,
                        interaction,
                        cause,
                        part,
                        "move it out of the frame and back, and export again",
                    )
        diagrams = list(
            dict.fromkeys(s.diagram for m in events for s in export.shapes(m, "InteractionDiagram"))
        )
        if len(diagrams) > 1:
            cause = f"the diagrams {listing(map(export.name, diagrams))} are exported as one interaction"
            doubt(
                document, interaction, cause, interaction, "give each diagram lifelines of its own"
            )
        own = set(map(export.id, events))
        for line in (line for diagram in diagrams for line in diagram.iter("{*}DiagramElement")):
            if line.get("preferredShapeType") == "Message" and line.get("subject") not in own:
                cause = "the diagram shows a message that is not a part of this interaction in the export"
                doubt(
                    document,
                    interaction,
                    cause,
                    line,
                    "draw it again, and export the whole project",
                )
        if diagrams:
            for message in (
                message for message in events if not export.shapes(message, "InteractionDiagram")
            ):
                cause = f"message '{export.name(message)}' is in the model but not on the diagram, and counts"
                doubt(
                    document,
                    interaction,
                    cause,
                    message,
                    "show it on the diagram, or delete it from the model",
                )
