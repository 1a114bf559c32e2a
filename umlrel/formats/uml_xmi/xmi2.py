"""Traits that several XMI 2 exporters share. Each looks only at the few tags that it is about."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

from umlrel.formats.uml_xmi.rewriting import add, add_tagged_value, move, references
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node

#: The tags under which packages and classifiers hold their members.
MEMBERS = ("packagedElement", "ownedMember", "ownedBehavior", "nestedClassifier")
BEHAVIOURS = ("Activity", "Interaction", "StateMachine")
STRUCTURED = (
    "StructuredActivityNode",
    "SequenceNode",
    "LoopNode",
    "ConditionalNode",
    "ExpansionRegion",
)
_STEPS = ("State", "InteractionUse", *STRUCTURED)
_FLOW_CLASSES = (
    *("ControlFlow", "ObjectFlow", "Transition", "Message", "CombinedFragment", *_STEPS),
    *("InitialNode", "DecisionNode", "MergeNode", "ForkNode", "JoinNode", "Pseudostate"),
)
# Every behaviour with a flow has one of these, and they are far fewer than the members.
_FLOW_PARTS = ("edge", "lifeline", "region")
_RENAMED_PARTS = ("containedNode", "containedEdge", "interruptingEdge")
_GROUP_TAGS = ("group", "ownedGroup", "partition", "subpartition", "subgroup", "structuredNode")


def documented_exporter(document: Document, pattern: str) -> str | None:
    """The exporter and version that `xmi:Documentation` names, if the exporter matches."""
    for header in document.root.iterchildren("{*}Documentation", "{*}documentation"):
        name, version = (
            (
                header.get(key)
                or header.get(document.xmi + key)
                or header.findtext(f"{{*}}{key}")
                or ""
            ).strip()
            for key in ("exporter", "exporterVersion")
        )
        if re.search(pattern, name, re.IGNORECASE):
            return f"{name} {version}".strip()
    return None


def by_tag(document: Document, *tags: str) -> dict[str, list[Node]]:
    """The elements with each of these tags. Even lxml's own pass over a large tree is worth sharing."""
    found: dict[str, list[Node]] = {tag: [] for tag in tags}
    for node in document.root.iter(*tags):
        found[str(node.tag)].append(node)
    return found


def members(document: Document, ids: Collection[str]) -> dict[str, Node]:
    """Some members by id, without the cost of indexing a tree that is still to change."""
    found = document.root.iter(*MEMBERS) if ids else ()
    return {
        key: node for node in found if (key := node.get(document.id_key)) is not None and key in ids
    }


def detach(node: Node) -> None:
    if (parent := node.getparent()) is not None:
        parent.remove(node)


def extended(document: Document, entry: Node) -> str | None:
    """The id of the element whose vendor section holds an entry."""
    owners = (section.getparent() for section in entry.iterancestors("{*}Extension"))
    owner = next(owners, None)
    return None if owner is None else document.id_of(owner)


def add_comment(document: Document, base: str, body: str, like: Node) -> None:
    add(document, document.root, "ownedComment", "Comment", like, annotatedElement=base, body=body)


def behaviour_around(document: Document, node: Node) -> Node | None:
    return next(
        (above for above in node.iterancestors() if document.type_of(above) in BEHAVIOURS), None
    )


def has_steps(document: Document, node: Node) -> bool:
    """Whether an element is a behaviour in which something is drawn."""
    if document.type_of(node) not in BEHAVIOURS:
        return False
    for part in node.iter(
        "node", "ownedNode", "structuredNode", "subvertex", "message", "fragment"
    ):
        kind = document.type_of(part) or ""
        if part.tag == "message" or kind.endswith("Action") or kind in _STEPS:
            return True
    return False


def is_flow_part(kind: str) -> bool:
    """Whether elements of a class have no meaning outside a behaviour, and some within one."""
    return kind in _FLOW_CLASSES or kind.endswith("Action")


def label(document: Document, node: Node) -> str:
    name = " ".join(node.get("name", "").split())
    return name or f"{document.type_of(node) or str(node.tag)} at line {document.line(node)}"


def extend_references(node: Node, feature: str, *ids: str | None) -> None:
    node.set(feature, " ".join(dict.fromkeys([*node.get(feature, "").split(), *filter(None, ids)])))


def selectors_as_tags(document: Document, selectors: list[Node]) -> None:
    """A lifeline's selector is free text in some tools, and people keep a reliability in it."""
    for selector in selectors:
        lifeline = next(selector.iterancestors("lifeline"), None)
        text = selector.get("value") or selector.get("body") or selector.findtext("body")
        if text and lifeline is not None and (key := document.id_of(lifeline)):
            add_tagged_value(document, key, "selector", text, selector)


def standardise(document: Document) -> None:
    """Bring the forms that earlier versions of UML allow to those of the current one."""
    found = by_tag(document, *_RENAMED_PARTS, "fragment", "message", *_FLOW_PARTS, *_GROUP_TAGS)
    for tag in ("Node", "Edge"):
        for part in found[f"contained{tag}"]:
            part.tag = tag.lower()
    _own_interrupting_edges(document, found["interruptingEdge"])
    _unpack_groups(document, [group for tag in _GROUP_TAGS for group in found[tag]])
    _signatures_from_events(document, found["fragment"], found["message"])
    for use_case in _use_cases(document, [part for tag in _FLOW_PARTS for part in found[tag]]):
        for member in use_case.findall("ownedMember"):
            if document.type_of(member) in BEHAVIOURS:
                member.tag = "ownedBehavior"


def _own_interrupting_edges(document: Document, edges: list[Node]) -> None:
    """A region only refers to the edges that interrupt it. One that it holds is an edge like any other."""
    for edge in edges:
        key, region = document.id_of(edge), edge.getparent()
        if key and region is not None:
            edge.tag = "edge"
            extend_references(region, "interruptingEdge", key)


def _use_cases(document: Document, parts: list[Node]) -> Iterator[Node]:
    behaviours = {part.getparent() for part in parts}
    for owner in {behaviour.getparent() for behaviour in behaviours if behaviour is not None}:
        if owner is not None and document.type_of(owner) == "UseCase":
            yield owner


def _unpack_groups(document: Document, groups: list[Node]) -> None:
    """A partition or region only refers to nodes. Where it holds them, they go to the flow around it."""
    for group in groups:
        kind = document.type_of(group) or (
            "ActivityPartition" if "partition" in str(group.tag) else None
        )
        if kind not in ("ActivityPartition", "InterruptibleActivityRegion"):
            continue
        scopes = (
            above
            for above in group.iterancestors()
            if document.type_of(above) in ("Activity", *STRUCTURED)
        )
        if (scope := next(scopes, None)) is None:
            continue
        if kind == "ActivityPartition":
            extend_references(group, "node", *group.get("containedNode", "").split())
            if group.tag == "subgroup":
                group.tag = "subpartition"
        for part in list(group.iterchildren("node", "edge")):
            if key := document.id_of(part):
                move(document, part, scope)
                if part.tag == "node" and kind == "ActivityPartition":
                    extend_references(group, "node", key)


def _signatures_from_events(
    document: Document, fragments: list[Node], messages: list[Node]
) -> None:
    """Up to UML 2.3, the operation that a message calls is stated only by the events at its ends."""
    events = {
        key: found[0]
        for occurrence in fragments
        if (key := document.id_of(occurrence))
        and (found := references(document, occurrence, "event"))
    }
    defined = members(document, set(events.values()))
    for message in messages if defined else ():
        if message.get("signature") or message.find("signature") is not None:
            continue
        ends = (
            end
            for feature in ("receiveEvent", "sendEvent")
            for end in references(document, message, feature)
        )
        for event in (defined[events[end]] for end in ends if events.get(end) in defined):
            elsewhere = [link.get("href") for link in event.iterchildren("operation")]
            if operation := next(
                filter(None, [*references(document, event, "operation"), *elsewhere]), None
            ):
                add(document, message, "signature", None, message, href=operation)
                break
