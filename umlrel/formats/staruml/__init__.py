"""StarUML's XMI extension."""

from __future__ import annotations

from urllib.parse import unquote

from umlrel.formats.uml_xmi.dialect import Dialect, Results
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.links import follow_links, nested_behaviours
from umlrel.formats.uml_xmi.result_comments import RESULT_TAG
from umlrel.formats.uml_xmi.result_tags import write_result_tags
from umlrel.formats.uml_xmi.rewriting import (
    add,
    add_stereotype,
    add_tagged_value,
    doubt,
    retype,
    storable,
)
from umlrel.formats.uml_xmi.xmi2 import (
    add_comment,
    behaviour_around,
    by_tag,
    documented_exporter,
    extended,
    has_steps,
    label,
    members,
    selectors_as_tags,
    standardise,
)
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node
from umlrel.xmi.splice import Splicer

_ENTRIES = ("tag", "documentation", "stereotype")


class StarUml(Dialect):
    def recognise(self, document: Document) -> str | None:
        return documented_exporter(document, "^StarUML")

    def normalise(self, document: Document, log: Log) -> None:
        _decode(document)
        found = by_tag(document, "groups", "selector", "guard", "fragment", *_ENTRIES)
        for group in found["groups"]:
            group.tag = "group"
        standardise(document)
        selectors_as_tags(document, found["selector"])
        _mend_guards(document, found["guard"])
        _read_extensions(document, [entry for tag in _ENTRIES for entry in found[tag]])
        for interaction in dict.fromkeys(part.getparent() for part in found["fragment"]):
            if interaction is not None:
                _check_interaction(document, interaction)
        follow_links(document, nested_behaviours(document))
        _check_namesakes(document)
        finish(document, log)

    def write(self, document: Document, splicer: Splicer, results: Results) -> None:
        markup = f'<tag {RESULT_TAG}="{{}}"/>'
        write_result_tags(
            document, splicer, results, "StarUML", markup, lambda tag: RESULT_TAG in tag.attrib
        )


def _decoded(text: str) -> str:
    return storable(unquote(text))


def _decode(document: Document) -> None:
    """Every string is percent-encoded. Ids stay so, since references to them are too."""
    found = document.root.xpath("descendant::*/@*[contains(., '%')]")
    for text in found:
        node, name = text.getparent(), text.attrname
        if name in ("name", "value", "body", "specification") and node.tag != "tag":
            node.set(name, _decoded(text))


def _mend_guards(document: Document, guards: list[Node]) -> None:
    for guard in guards:
        if (text := guard.get("specification")) is not None:
            del guard.attrib["specification"]
            add(document, guard, "specification", "LiteralString", guard, value=text)
            if (owner := guard.getparent()) is not None and owner.tag == "operand":
                retype(document, guard, "InteractionConstraint")


def _read_extensions(document: Document, entries: list[Node]) -> None:
    stereotypes = members(
        document, {entry.get("value", "") for entry in entries if entry.tag == "stereotype"}
    )
    for entry in entries:
        base = extended(document, entry) or ""
        text = entry.get("value", "")
        if entry.tag == "documentation":
            add_comment(document, base, text, entry)
        elif entry.tag == "stereotype":
            add_stereotype(
                document,
                base,
                stereotypes[text].get("name", "") if text in stereotypes else text,
                entry,
            )
        else:
            for name, value in entry.items():
                if name != RESULT_TAG:
                    add_tagged_value(document, base, name, _decoded(value), entry)


def _check_interaction(document: Document, interaction: Node) -> None:
    gates = {document.id_of(gate) for gate in interaction.iterchildren("formalGate")}
    for fragment in interaction.iterchildren("fragment"):
        if (
            covered := fragment.get("covered")
        ) and covered in gates:  # the message has no lifeline at this end
            del fragment.attrib["covered"]
        if (
            document.type_of(fragment) == "CombinedFragment"
            and fragment.find("operand/fragment") is None
        ):
            cause = "StarUML does not export what a combined fragment holds; every message is taken to happen once"
            hint = "draw the flow as an activity diagram, or write it as a text model"
            doubt(document, interaction, cause, fragment, hint)


def _check_namesakes(document: Document) -> None:
    """The exporter drops an action's sub-activity, so a name in common is the only sign of one."""
    activities: dict[str, Node] = {}
    for member in document.root.iter("packagedElement", "ownedMember", "ownedBehavior"):
        if document.type_of(member) == "Activity" and has_steps(document, member):
            activities[label(document, member).casefold()] = member
    for action in document.root.iter("node"):
        name, scenario = label(document, action), behaviour_around(document, action)
        namesake = activities.get(name.casefold())
        if namesake is None or scenario is None or namesake is scenario or action.get("behavior"):
            continue
        document.notes.setdefault(scenario, Log()).warn(
            "call-suspected",
            f"'{name}' counts as one step; if the activity of that name is its sub-activity, the export has lost that",
            document.location(action),
            "to run the activity, move it under the action in the model explorer",
        )


DIALECT = StarUml()
