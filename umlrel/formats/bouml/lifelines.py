"""BOUML's lifelines, each of which is exported with a copy of its instance as its role."""

from __future__ import annotations

from collections.abc import Iterable

from umlrel.formats.uml_xmi.rewriting import assume, references
from umlrel.formats.uml_xmi.xmi2 import MEMBERS, detach
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node

#: An instance's name, and the ids of its classes.
_Identity = tuple[str | None, ...]


def reconnect_lifelines(document: Document) -> None:
    """Lead each lifeline back to its instance, and cut it off from a class that is not exported."""
    lifelines = list(document.root.iter("lifeline"))
    if not lifelines:
        return
    defined = {document.id_of(member): member for member in document.root.iter(*MEMBERS)}
    instances = _instances(document, defined.values())
    for lifeline in lifelines:
        interaction = lifeline.getparent()
        if interaction is None:
            continue
        role = _role(document, interaction, lifeline)
        if role is None or not role.get("type"):
            continue
        classifier = role.get("type")
        originals = instances.get((role.get("name"), classifier), [])
        _represent_original(document, interaction, lifeline, originals)
        if classifier not in defined:
            _drop_class(role, originals)
            message = (
                f"the class of lifeline '{lifeline.get('name')}' is not in the export; "
                "the lifeline is a component of its own"
            )
            assume(document, interaction, message, lifeline, "export the whole project")


def _instances(document: Document, members: Iterable[Node]) -> dict[_Identity, list[Node]]:
    instances: dict[_Identity, list[Node]] = {}
    for member in members:
        if document.type_of(member) == "InstanceSpecification" and member.get("name"):
            identity = (member.get("name"), *references(document, member, "classifier"))
            instances.setdefault(identity, []).append(member)
    return instances


def _role(document: Document, interaction: Node, lifeline: Node) -> Node | None:
    """What a lifeline represents, in the collaboration around its interaction."""
    collaboration = interaction.getparent()
    if collaboration is None:
        return None
    for role in collaboration.iterchildren("ownedAttribute"):
        if document.id_of(role) == lifeline.get("represents"):
            return role
    return None


def _represent_original(
    document: Document, interaction: Node, lifeline: Node, originals: list[Node]
) -> None:
    """The link to an instance matters only if that says something of its own."""
    name = lifeline.get("name")
    if len(originals) > 1:
        message = (
            f"lifeline '{name}' could be any of {len(originals)} instances, "
            "so it has the values of none"
        )
        assume(document, interaction, message, lifeline, "give the instances different names")
    elif originals and _may_have_values(originals[0]):
        lifeline.set("represents", document.id_of(originals[0]) or "")
        message = f"lifeline '{name}' is taken to be the instance of that name"
        assume(document, interaction, message, lifeline)


def _may_have_values(instance: Node) -> bool:
    return next(instance.iterchildren("ownedComment", "{*}Extension"), None) is not None


def _drop_class(role: Node, instances: list[Node]) -> None:
    del role.attrib["type"]
    for instance in instances:
        for link in instance.findall("classifier"):
            detach(link)
