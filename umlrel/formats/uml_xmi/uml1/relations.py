"""The relations that can bear on a result: deployment, and those that have tags or notes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from umlrel.formats.uml_xmi.uml1.output import CLASSIFIERS, HOSTS, Output
from umlrel.formats.uml_xmi.uml1.tool import Tool
from umlrel.formats.uml_xmi.uml1.tree import Uml1Tree, kind
from umlrel.xmi.parsing import Node


class _Placement(NamedTuple):
    """A host runs something, or a component or an artifact contains it."""

    carrier: Node
    carried: Node
    stated_by: Node


def convert_deployment(output: Output) -> None:
    """Convert the hosts, and a deployment or a manifestation for all that is placed on them."""
    tool = output.tool
    hosts = [node for node in tool.tree.of_kind(*HOSTS, "Class") if tool.uml2_class(node) in HOSTS]
    if not hosts:
        return
    for host in hosts:
        output.structure(host)
    _report_node_instances(tool)

    placements = [
        *_listed_placements(tool.tree, hosts),
        *_instance_placements(tool.tree),
        *_drawn_placements(tool, hosts),
    ]
    # A file may state the same placement at both of its ends.
    distinct = {(placement.carrier, placement.carried): placement for placement in placements}
    for placement in distinct.values():
        carrier = output.structure(placement.carrier)
        carried = output.structure(placement.carried)
        output.add(
            carrier,
            "packagedElement",
            "Deployment" if placement.carrier in hosts else "Manifestation",
            placement.stated_by,
            client=output.key(carrier),
            supplier=output.key(carried),
        )


def _report_node_instances(tool: Tool) -> None:
    if instances := tool.tree.of_kind("NodeInstance"):
        tool.log.assume(
            "export-recovered",
            "instances of a node are read as the node itself, however many there are",
            tool.document.location(instances[0]),
            "model a node for each",
        )


def _listed_placements(tree: Uml1Tree, hosts: list[Node]) -> Iterator[_Placement]:
    """Those that hosts and components list."""
    for host in hosts:
        for carried in tree.all(host, "deployedComponent", "resident"):
            yield _Placement(host, carried, stated_by=host)
    for component in tree.of_kind("Component"):
        for host in tree.all(component, "deploymentLocation"):
            yield _Placement(host, component, stated_by=component)
        # A component carries the classes that reside in it, as an artifact what it manifests.
        for residence in tree.all(component, "residentElement"):
            for resident in tree.all(residence, "resident"):
                yield _Placement(component, resident, stated_by=residence)


def _instance_placements(tree: Uml1Tree) -> Iterator[_Placement]:
    """An instance of a component on an instance of a node places the one class on the other."""
    for instance in tree.of_kind("ComponentInstance"):
        hosts = []
        for node_instance in tree.all(instance, "nodeInstance"):
            hosts += tree.all(node_instance, "classifier")
        for host in hosts:
            for component in tree.all(instance, "classifier"):
                yield _Placement(host, component, stated_by=instance)


def _drawn_placements(tool: Tool, hosts: list[Node]) -> Iterator[_Placement]:
    """The «deploy» and «manifest» arrows."""
    marked = {node for node, name in tool.stereotypes() if name.lower() in ("deploy", "manifest")}
    for arrow in tool.tree.of_kind("Dependency", "Abstraction", "Usage", "Association"):
        if arrow not in marked and tool.uml2_class(arrow) not in ("Deployment", "Manifest"):
            continue
        ends = [end for end in tool.tree.ends_of(arrow) if isinstance(end, Node)]
        if len(ends) != 2:
            continue
        # «deploy» is drawn in either direction; «manifest» goes from the artifact.
        source, target = ends
        if target in hosts:
            yield _Placement(target, source, stated_by=arrow)
        else:
            yield _Placement(source, target, stated_by=arrow)


def connect_relations(output: Output) -> None:
    """Give their ends to the relations that were converted for their tags or notes."""
    # Converting an end adds to `made`, so the loop runs over a copy.
    converted = {old: nodes[0] for old, nodes in output.made.items() if nodes}
    for old, node in converted.items():
        uml_type = output.document.type_of(node)
        if uml_type in ("Dependency", "Usage"):
            _connect_dependency(output, old, node)
        elif uml_type == "Association" and kind(old) in ("Association", "AssociationRole"):
            _connect_association(output, old, node)


def _connect_dependency(output: Output, old: Node, dependency: Node) -> None:
    for feature in ("client", "supplier"):
        keys = [_end_key(output, end) for end in output.tool.tree.all(old, feature)]
        dependency.set(feature, " ".join(keys))


def _connect_association(output: Output, old: Node, association: Node) -> None:
    keys = []
    for number, end in enumerate(output.tool.tree.ends_of(old)):
        if isinstance(end, Node):
            key = f"{output.key(association)}.end{number}"
            output.add(association, "ownedEnd", "Property", old, id=key, type=_end_key(output, end))
            keys.append(key)
    association.set("memberEnd", " ".join(keys))


def _end_key(output: Output, end: Node) -> str:
    """A relation that ends on a role ends on that role's class, if it has one."""
    if output.tool.uml2_class(end) not in CLASSIFIERS:
        classifier = output.tool.classifier(end)
        if isinstance(classifier, Node):
            end = classifier
    return output.counterpart_keys(end)[0]
