"""Relations that can bear on a result: deployment, and associations and dependencies that have tags."""

from __future__ import annotations

from umlrel.formats.uml_xmi.uml1.output import CLASSIFIERS, HOSTS, Output
from umlrel.formats.uml_xmi.uml1.tree import Target, Uml1Tree, kind
from umlrel.xmi.parsing import Node


def ends_of(source: Uml1Tree, relation: Node) -> list[Target]:
    """What an association joins, or a dependency's clients and then its suppliers."""
    ends = [
        target
        for end in source.all(relation, "connection")
        for target in source.targets(end, "participant", "type")
    ]
    return ends or [
        *source.targets(relation, "client", "source"),
        *source.targets(relation, "supplier", "target"),
    ]


def convert_deployment(output: Output) -> None:
    tool, source = output.tool, output.tool.source
    hosts = [node for node in source.of_kind(*HOSTS, "Class") if tool.uml2_class(node) in HOSTS]
    if not hosts:
        return
    for host in hosts:
        output.structure(host)
    pairs = [
        (host, held, host)
        for host in hosts
        for held in source.all(host, "deployedComponent", "resident")
    ]
    for component in source.of_kind("Component"):
        pairs += [
            (host, component, component) for host in source.all(component, "deploymentLocation")
        ]
        # A component carries the classes that reside in it, as an artifact carries what it manifests.
        residences = source.all(component, "residentElement")
        pairs += [
            (component, held, link) for link in residences for held in source.all(link, "resident")
        ]
    for instance in source.of_kind("ComponentInstance"):
        places = [
            host
            for place in source.all(instance, "nodeInstance")
            for host in source.all(place, "classifier")
        ]
        pairs += [
            (host, held, instance) for host in places for held in source.all(instance, "classifier")
        ]
    for instance in source.of_kind("NodeInstance")[:1]:
        message = "instances of a node are read as the node itself, however many there are"
        tool.log.assume(
            "export-recovered", message, output.document.location(instance), "model a node for each"
        )
    named = {node for node, name in tool.stereotypes() if name.lower() in ("deploy", "manifest")}
    for link in source.of_kind("Dependency", "Abstraction", "Usage", "Association"):
        ends = [end for end in ends_of(source, link) if not isinstance(end, str)]
        if len(ends) == 2 and (
            link in named or tool.uml2_class(link) in ("Deployment", "Manifest")
        ):
            # «deploy» is drawn in either direction; «manifest» goes from the artifact.
            carrier, held = reversed(ends) if ends[1] in hosts else ends
            pairs.append((carrier, held, link))
    for (carrier, held), like in {(carrier, held): like for carrier, held, like in pairs}.items():
        client, supplier = (output.key(output.structure(end)) for end in (carrier, held))
        uml_type = "Deployment" if carrier in hosts else "Manifestation"
        output.add(
            output.structure(carrier),
            "packagedElement",
            uml_type,
            like,
            client=client,
            supplier=supplier,
        )


def convert_ends(output: Output) -> None:
    """Connects the relations that were made for their tags or notes."""
    tool, source = output.tool, output.tool.source

    def key(end: Node) -> str:
        base = None if tool.uml2_class(end) in CLASSIFIERS else tool.classifier(end)
        return output.key(
            output.counterparts(end if base is None or isinstance(base, str) else base)[0]
        )

    for old, (node, *_) in [entry for entry in output.made.items() if entry[1]]:
        if output.document.type_of(node) in ("Dependency", "Usage"):
            for feature in ("client", "supplier"):
                node.set(feature, " ".join(map(key, source.all(old, feature))))
        elif (
            kind(old) in ("Association", "AssociationRole")
            and output.document.type_of(node) == "Association"
        ):
            ends = {
                f"{output.key(node)}.end{n}": e
                for n, e in enumerate(ends_of(source, old))
                if not isinstance(e, str)
            }
            for own, end in ends.items():
                output.add(node, "ownedEnd", "Property", old, id=own, type=key(end))
            node.set("memberEnd", " ".join(ends))
