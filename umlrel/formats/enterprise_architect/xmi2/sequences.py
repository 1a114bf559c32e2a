"""Enterprise Architect's sequence and communication diagrams, each as an Interaction of its own."""

from __future__ import annotations

import re
from collections import defaultdict
from copy import deepcopy

from umlrel.formats.enterprise_architect.xmi2.file import EXPORT_AGAIN, Diagram, EaFile, detail
from umlrel.formats.enterprise_architect.xmi2.operands import Plan, events, plan_of
from umlrel.formats.uml_xmi.rewriting import assume, doubt
from umlrel.xmi.parsing import Node

_FRAMES = (":CombinedFragment", ":ConsiderIgnoreFragment")
_SHAPES = (*_FRAMES, ":InteractionUse", ":Continuation", ":StateInvariant")


def arrange_sequences(export: EaFile) -> None:
    if interactions := export.of_kind(":Interaction"):
        _Sequences(export, interactions).arrange()


class _Sequences:
    def __init__(self, export: EaFile, interactions: list[Node]) -> None:
        self._export = export
        self._document = export.document
        self._diagrams = dict(export.diagrams)
        self._contents: dict[Diagram, list[Node]] = defaultdict(list)
        # In an interaction overview, refs are the steps of an activity.
        steps = {
            edge.get(end) for edge in export.of_kind(":ControlFlow") for end in ("source", "target")
        }
        #: The interaction that each message and shape was exported in.
        self._origin = {
            item: origin
            for item in export.of_kind(":Message", *_SHAPES)
            if export.key(item) not in steps
            if (
                origin := next(
                    (a for a in item.iterancestors() if export.kind(a) == "Interaction"), None
                )
            )
            is not None
        }
        self._interactions = interactions
        self._merged: dict[Node, dict[Diagram, None]] = defaultdict(dict)
        self._placed: set[Node] = set()

    def arrange(self) -> None:
        export = self._export
        messages = [item for item in self._origin if export.kind(item) == "Message"]
        for message in messages:
            self._mend(message)
            self._assign(message, self._diagram_of_message(message))
        shapes = [item for item in self._origin if export.kind(item) != "Message"]
        for shape in shapes:
            self._assign(shape, export.showing(shape))
        for shape in shapes:
            if not export.showing(shape):
                self._assign(shape, self._diagram_of_unshown(shape))
        scenarios = {diagram: self._scenario(diagram) for diagram in self._contents}
        plans = {d: plan_of(export, d, items, scenarios[d]) for d, items in self._contents.items()}
        assigned = {item for items in self._contents.values() for item in items}
        strays: dict[Node, list[Node]] = defaultdict(list)
        for item, origin in self._origin.items():
            if item not in assigned:
                strays[origin].append(item)
        for diagram, plan in plans.items():
            self._build(scenarios[diagram], plan)
            self._report_lost(diagram, scenarios[diagram])
            export.scenarios[diagram.key] = scenarios[diagram]
        for origin in self._interactions:
            self._finish(
                origin, strays[origin], [scenarios[diagram] for diagram in self._merged[origin]]
            )
        for scenario in dict.fromkeys((*self._interactions, *scenarios.values())):
            self._report_conditions(scenario)

    def _assign(self, item: Node, diagrams: list[Diagram]) -> None:
        for diagram in diagrams:
            self._contents[diagram].append(item)
            self._merged[self._origin[item]][diagram] = None

    def _mend(self, message: Node) -> None:
        export, entry = self._export, self._export.entry(message)
        # In a communication diagram the same field holds the message's number.
        flagged = detail(entry, "properties", "ea_type") == "Sequence" and (
            detail(entry, "extendedProperties", "privatedata4") == "1"
        )
        if flagged or detail(entry, "extendedProperties", "privatedata3") == "Return":
            message.set("messageSort", "reply")
        for end in ("sendEvent", "receiveEvent"):
            if export.kind(export.nodes.get(message.get(end, ""))) == "Gate":
                del message.attrib[end]

    def _diagram_of_message(self, message: Node) -> list[Diagram]:
        if key := detail(self._export.entry(message), "extendedProperties", "diagram"):
            return [self._diagrams.setdefault(key, Diagram(key, message, exported=False))]
        return self._export.showing(message)[:1]

    def _diagram_of_unshown(self, shape: Node) -> list[Diagram]:
        """A shape that no diagram shows was deleted from its diagram, unless that was not exported."""
        export = self._export
        candidates = list(self._merged[self._origin[shape]])
        # A frame's entry names the diagram that it is on, but a ref's names the one that it runs.
        frames = (
            frame
            for frame in (shape, *shape.iterancestors())
            if export.kind(frame) == "CombinedFragment"
        )
        stated = next(
            filter(
                None, (detail(export.entry(f), "extendedProperties", "diagram") for f in frames)
            ),
            "",
        )
        if stated:
            candidates = [diagram for diagram in candidates if diagram.key == stated]
        return candidates if len(candidates) == 1 and not candidates[0].exported else []

    def _scenario(self, diagram: Diagram) -> Node:
        """The user's own Interaction, if this is its only diagram, since values may be on it."""
        export, first = self._export, self._contents[diagram][0]
        for interaction in self._interactions:
            drawn = [merged.key for merged in self._merged[interaction]] or export.opens(
                interaction
            )
            if drawn == [diagram.key] and not export.invented(interaction):
                interaction.set("name", interaction.get("name") or diagram.name)
                return interaction
        return export.new_scenario(diagram, "Interaction", first)

    def _build(self, scenario: Node, plan: Plan) -> None:
        export = self._export
        own = {item: self._own(item, scenario) for item in plan}
        for node in (
            own.values()
        ):  # out of the way first, as the drawing may nest frames the other way round
            export.put(node, scenario)
        for item, place in plan.items():
            parent = scenario if place is None else own[place[0]].findall("operand")[place[1]]
            for part in events(export, item) if export.kind(item) == "Message" else [own[item]]:
                export.put(part, parent, "fragment")

    def _own(self, item: Node, scenario: Node) -> Node:
        """The item, or an empty copy of a shape that another diagram has taken."""
        if item not in self._placed:
            self._placed.add(item)
            return item
        copy = deepcopy(item)
        for operand in copy.findall("operand"):
            for content in operand.findall("fragment"):
                operand.remove(content)
        for node in copy.iter("*"):
            self._document.lines[node] = self._document.line(item)
            if key := self._export.key(node):
                self._export.copies[key].append(f"{key}-{self._export.key(scenario)}")
                node.set(self._document.id_key, self._export.copies[key][-1])
        return copy

    def _report_lost(self, diagram: Diagram, scenario: Node) -> None:
        """What is drawn, and is missing from the UML part."""
        export = self._export
        present = set(map(export.key, self._contents[diagram]))
        for key in (key for key in diagram.shapes if key not in present):
            entry = export.elements.get(key, export.connectors.get(key))
            kind = detail(entry, "properties", "sType") or detail(entry, "properties", "ea_type")
            message = kind == "Sequence" and key in export.connectors
            if entry is not None and (
                message or kind in ("InteractionFragment", "InteractionOccurrence")
            ):
                cause = f"a {'message' if message else 'frame'} of the diagram is missing from the exported interaction"
                doubt(self._document, scenario, cause, entry, EXPORT_AGAIN)

    def _finish(self, origin: Node, strays: list[Node], scenarios: list[Node]) -> None:
        """Account for what belongs to no diagram."""
        export, document = self._export, self._document
        messages = [item for item in strays if export.kind(item) == "Message"]
        if not scenarios:
            if strays and (export.invented(origin) or len(messages) < len(strays)):
                cause = "the file does not say where messages are drawn, and the export merges diagrams and frames"
                doubt(document, origin, cause, origin, EXPORT_AGAIN)
            return
        if messages:
            cause = f"the file does not say which diagram {export.names(messages)} belong to"
            for scenario in (origin, *scenarios):
                doubt(document, scenario, cause, messages[0], EXPORT_AGAIN)
        shapes = [item for item in strays if item not in messages]
        for shape in shapes:
            for inner in list(shape.iterfind("operand/fragment")) if messages else ():
                shape.addprevious(inner)
            export.leave_out(shape)
        for scenario in scenarios if shapes else ():
            if all(diagram.exported for diagram in self._merged[origin]):
                text = f"the model holds frames that are on no diagram, and they are left out: {export.names(shapes)}"
                assume(
                    document, scenario, text, shapes[0], "delete them from the model, or draw them"
                )
            else:
                cause = f"the file does not say which diagram {export.names(shapes)} belong to, and they are left out"
                doubt(document, scenario, cause, shapes[0], EXPORT_AGAIN)
        if not messages and origin not in scenarios:
            export.dissolve(origin)

    def _report_conditions(self, scenario: Node) -> None:
        for message in scenario.iterchildren("message"):
            entry = self._export.entry(message)
            # The field also repeats a stereotype's label.
            condition = detail(entry, "extendedProperties", "conditional").partition("«")[0].strip()
            if condition or re.match(r"(?:[0-9.]+:?\s*)?[*\[]", detail(entry, "labels", "mt")):
                text = f"message '{self._export.label(message)}' has a condition or repeats; it is taken to happen once"
                assume(self._document, scenario, text, message, "draw an opt or a loop around it")
