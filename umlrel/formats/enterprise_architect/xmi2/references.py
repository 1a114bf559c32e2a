"""References that Enterprise Architect keeps in its own section alone."""

from __future__ import annotations

from umlrel.formats.enterprise_architect.xmi2.file import EXPORT_AGAIN, EaFile, detail
from umlrel.formats.uml_xmi.rewriting import add, doubt, references, retype
from umlrel.formats.uml_xmi.xmi2 import BEHAVIOURS, behaviour_around
from umlrel.xmi.parsing import Node

_FEATURES = {
    "InteractionUse": "refersTo",
    "State": "submachine",
    **dict.fromkeys(
        ("Action", "OpaqueAction", "CallBehaviorAction", "StructuredActivityNode"), "behavior"
    ),
}


def link_diagrams(export: EaFile) -> None:
    """A ref, or a composite step or state, runs the diagram that it opens."""
    exported = export.of_kind(*(f":{kind}" for kind in (*_FEATURES, *BEHAVIOURS)))
    for node in exported:
        feature = _FEATURES.get(export.kind(node))
        scenario = next(
            (above for above in node.iterancestors() if export.kind(above) in BEHAVIOURS), None
        )
        if (
            feature is None
            or scenario is None
            or node.find("node") is not None
            or node.find("region/*") is not None
        ):
            continue
        stated = [export.nodes.get(key) for key in references(export.document, node, feature)]
        if any(
            target is None or export.kind(target) in (*BEHAVIOURS, "OpaqueBehavior")
            for target in stated
        ):
            continue
        if (target := _target(export, node, scenario)) is None:
            continue
        if feature == "behavior":
            retype(export.document, node, "CallBehaviorAction")
        keys = export.copies.get(export.key(node), ())
        copies = (
            [other for other in export.model.iter("fragment", "node") if export.key(other) in keys]
            if keys
            else []
        )
        for caller in (node, *copies):
            for child in caller.findall(feature):
                caller.remove(child)
            caller.set(feature, export.key(target))


def _target(export: EaFile, node: Node, scenario: Node) -> Node | None:
    entry, name = export.entry(node), export.label(node)
    classifier = None if entry is None else export.nodes.get(entry.get("classifier", ""))
    if export.kind(classifier) in BEHAVIOURS:
        return classifier
    keys = export.opens(node)
    targets = [export.scenarios[key] for key in keys if key in export.scenarios]
    if export.kind(node) != "InteractionUse":  # only a ref can be meant to run its own diagram
        targets = [target for target in targets if target is not scenario]
    if len(targets) > 1:
        cause = f"'{name}' has {len(targets)} diagrams, and is taken to run the first"
        doubt(export.document, scenario, cause, node, "make one of them its composite diagram")
    if not targets and any(key not in export.diagrams for key in keys):
        cause = f"'{name}' opens a diagram that is not in the file, and counts as one step"
        doubt(export.document, scenario, cause, node, EXPORT_AGAIN)
    elif not targets and _opens_unread_flow(export, node, scenario):
        cause = f"'{name}' opens a diagram that is not one flow of its own, and counts as one step"
        doubt(export.document, scenario, cause, node, "draw one flow on that diagram")
    return next(iter(targets), None)


def _opens_unread_flow(export: EaFile, node: Node, scenario: Node) -> bool:
    for key in export.opens(node):
        diagram = export.diagrams.get(key)
        if diagram and diagram.shows_a_flow and export.scenarios.get(key) is not scenario:
            return True
    return False


def report_other_links(export: EaFile) -> None:
    """Any element can be given a diagram, but only a plain step, a state or a ref runs it."""
    for node in export.of_kind("Action", ":Lifeline"):
        scenario = behaviour_around(export.document, node)
        if scenario is None or export.kind(node) in _FEATURES:
            continue
        if _opens_unread_flow(export, node, scenario):
            cause = f"'{export.label(node)}' counts without the diagram that it opens"
            doubt(export.document, scenario, cause, node, "to run it, draw a plain action or a ref")


def name_absent_types(export: EaFile) -> None:
    """A lifeline's or partition's class may be in a package that was not exported. Its name is still there."""
    document = export.document
    stubs = {export.key(stub): stub for stub in document.root.iterfind("{*}Extension//EAStub")}
    for role in export.of_kind(":Lifeline", ":ActivityPartition"):
        node, name = role, ""
        for feature in ("represents", "type", "classifier"):
            name = detail(export.entry(node), "properties", "classname") or name
            for key in references(document, node, feature)[:1]:
                if key not in export.nodes:
                    _add_absent_type(export, key, stubs.get(key), name, node)
                node = export.nodes.get(key, node)


def _add_absent_type(export: EaFile, key: str, stub: Node | None, name: str, like: Node) -> None:
    document, kind = export.document, "Class"
    if stub is not None:
        name = stub.get("name") or name
        kind = "Actor" if stub.get("UMLType") == "Actor" else kind
    if not name:
        return
    export.nodes[key] = add(
        document, export.model, "packagedElement", kind, like, id=key, name=name
    )
    message = f"'{name}' is known by name alone: its package is not in the file"
    export.log.warn("type-external", message, document.location(like), "export the whole model")
