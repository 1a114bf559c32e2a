"""The types of StarUML's elements that several readers know."""

from __future__ import annotations

from umlrel.formats.staruml.mdj.project import Item

#: The behaviours that can have a flow.
BEHAVIOURS = ("UMLInteraction", "UMLActivity", "UMLStateMachine", "FCFlowchart")
STRUCTURED_NODES = ("UMLStructuredActivityNode", "UMLExpansionRegion")
ACTIONS = ("UMLAction", *STRUCTURED_NODES)
#: What has a type, and so cannot be one.
TYPED = (
    *("UMLAttribute", "UMLPort", "SysMLProperty", "SysMLPort", "UMLLifeline"),
    *("UMLObject", "UMLComponentInstance", "UMLArtifactInstance", "UMLNodeInstance"),
)
_FLOW_FEATURES = (
    *("messages", "fragments", "nodes", "edges", "groups", "subgroups"),
    *("regions", "vertices", "transitions"),
)


def behaviour_around(item: Item) -> Item | None:
    return next((owner for owner in item.owners() if owner.type in BEHAVIOURS), None)


def parts_of(behaviour: Item) -> list[Item]:
    """All that it holds at any depth, in order, short of other behaviours and of diagrams."""
    parts = []
    pending = list(reversed(behaviour.children))
    while pending:
        part = pending.pop()
        if part.type not in BEHAVIOURS and not part.is_diagram:
            parts.append(part)
            pending += reversed(part.children)
    return parts


def is_in_flow(part: Item) -> bool:
    """Whether it is stored among the steps and links of a flow, whatever its type."""
    return part.feature in _FLOW_FEATURES


def has_steps(behaviour: Item) -> bool:
    if behaviour.type == "FCFlowchart":
        return any(part.type == "FCFlow" for part in parts_of(behaviour))
    if behaviour.type not in BEHAVIOURS:
        return False
    steps = (*ACTIONS, "UMLMessage", "UMLInteractionUse", "UMLState")
    return any(part.type in steps for part in parts_of(behaviour))
