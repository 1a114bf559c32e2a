"""BOUML and its fork DoUML."""

from __future__ import annotations

from umlrel.formats.bouml.states import mend_state_machines
from umlrel.formats.uml_xmi.dialect import Dialect, Results
from umlrel.formats.uml_xmi.finishing import finish
from umlrel.formats.uml_xmi.result_comments import RESULT_TAG
from umlrel.formats.uml_xmi.result_tags import write_result_tags
from umlrel.formats.uml_xmi.rewriting import add_stereotype, add_tagged_value, assume, references
from umlrel.formats.uml_xmi.xmi2 import MEMBERS, detach, documented_exporter, extended, standardise
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node
from umlrel.xmi.splice import Splicer


class Bouml(Dialect):
    def recognise(self, document: Document) -> str | None:
        return documented_exporter(document, "^[bd]ouml")

    def normalise(self, document: Document, log: Log) -> None:
        standardise(document)
        for entry in list(document.root.iter("taggedValue", "stereotype")):
            if _is_result(entry):
                continue
            base = extended(document, entry) or ""
            if entry.tag == "stereotype":
                add_stereotype(document, base, entry.get("name", ""), entry)
            else:
                add_tagged_value(
                    document, base, entry.get("tag", ""), entry.get("value", ""), entry
                )
        if lifelines := list(document.root.iter("lifeline")):
            _reconnect(document, lifelines)
        mend_state_machines(document)
        finish(document, log)

    def write(self, document: Document, splicer: Splicer, results: Results) -> None:
        markup = f'<taggedValue tag="{RESULT_TAG}" value="{{}}"/>'
        write_result_tags(document, splicer, results, "Bouml", markup, _is_result)


def _is_result(entry: Node) -> bool:
    return entry.get("tag") == RESULT_TAG


def _reconnect(document: Document, lifelines: list[Node]) -> None:
    """A lifeline is exported with a copy of its instance, whose class may be outside the exported view."""
    defined = {document.id_of(member): member for member in document.root.iter(*MEMBERS)}
    instances: dict[tuple[str | None, ...], list[Node]] = {}
    for member in defined.values():
        if document.type_of(member) == "InstanceSpecification" and member.get("name"):
            instances.setdefault(
                (member.get("name"), *references(document, member, "classifier")), []
            ).append(member)
    for lifeline in lifelines:
        interaction = lifeline.getparent()
        if interaction is None or (collaboration := interaction.getparent()) is None:
            continue
        roles = collaboration.iterchildren("ownedAttribute")
        role = next(
            (role for role in roles if document.id_of(role) == lifeline.get("represents")), None
        )
        if role is None or not (classifier := role.get("type")):
            continue
        name = lifeline.get("name")
        alike = instances.get((role.get("name"), classifier), [])
        # The link matters only if the instance says something of its own.
        if len(alike) == 1 and any(
            True for _ in alike[0].iterchildren("ownedComment", "{*}Extension")
        ):
            lifeline.set("represents", document.id_of(alike[0]) or "")
            assume(
                document,
                interaction,
                f"lifeline '{name}' is taken to be the instance of that name",
                lifeline,
            )
        elif len(alike) > 1:
            message = f"lifeline '{name}' could be any of {len(alike)} instances, so it has the values of none"
            assume(document, interaction, message, lifeline, "give the instances different names")
        if classifier not in defined:
            del role.attrib["type"]
            for link in (link for instance in alike for link in instance.findall("classifier")):
                detach(link)
            message = f"the class of lifeline '{name}' is not in the export; the lifeline is a component of its own"
            assume(document, interaction, message, lifeline, "export the whole project")


DIALECT = Bouml()
