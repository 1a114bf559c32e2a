"""The class of each element of an XMI file, which the file need not state."""

from __future__ import annotations

from collections import defaultdict

from umlrel.ecore.metamodel import EClass
from umlrel.uml.metamodel import OWNERSHIP, UML, class_for

#: The classes that EMF leaves unstated, for the features that are not followed from their owners.
IMPLIED = {
    "ownedAttribute": "Property",
    "ownedEnd": "Property",
    "ownedPort": "Port",
    "ownedOperation": "Operation",
    "ownedConnector": "Connector",
    "ownedComment": "Comment",
    "ownedUseCase": "UseCase",
    "ownedRule": "Constraint",
    "nestedNode": "Node",
    "nestedArtifact": "Artifact",
    "deployment": "Deployment",
    "manifestation": "Manifestation",
}


def _classes_by_tag() -> dict[str, EClass]:
    """For each feature whose contents can be of only one class, that class."""
    held: dict[str, set[EClass]] = defaultdict(set)
    for features in UML.own_features.values():
        for feature in features:
            if feature.containment and feature.name not in OWNERSHIP:
                held[feature.name].add(feature.eType)
    by_tag = {tag: classes.pop() for tag, classes in held.items() if len(classes) == 1}
    return by_tag | {tag: UML.classes[name] for tag, name in IMPLIED.items()}


_BY_TAG = _classes_by_tag()


def classify(stated: str | None, tag: str, expected: EClass) -> EClass:
    """An element's class: by its stated type, else by its tag, else the one expected there."""
    if stated and (eclass := class_for(stated)):
        return eclass
    if expected.name == "Trigger":  # some tools put the event itself here
        return expected
    if tag == "operand" and expected.name == "Element":
        return UML.classes["InteractionOperand"]
    if tag in _BY_TAG:
        return _BY_TAG[tag]
    return UML.classes["Element"] if stated else expected
