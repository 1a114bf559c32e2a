"""The part of UML that umlrel reads, and which of its classes stands for each of UML's."""

from __future__ import annotations

from umlrel.ecore.metamodel import EClass, EObject, load_metamodel

UML = load_metamodel("uml")

#: The classes of the behaviours that can be scenarios.
DIAGRAMS = ("Activity", "Interaction", "StateMachine")
#: The features that give a model its structure. A lazy front end leaves them empty, since to fill
#: them is to build the whole model, so rules ask `UmlModel` for owners and contents instead.
OWNERSHIP = (
    "packagedElement",
    "ownedAttribute",
    "ownedOperation",
    "ownedBehavior",
    "ownedComment",
    "ownedElement",
    "stereotypeApplication",
)

# UML has dozens of classes that are all the same to us; they are known by how their names end.
_FAMILIES = (
    "Action",
    "Pin",
    "OccurrenceSpecification",
    "ExecutionSpecification",
    "Behavior",
    "StateMachine",
)


def is_diagram(element: EObject | None) -> bool:
    return isinstance(element, UML.Activity | UML.Interaction | UML.StateMachine)


def class_for(stated: str) -> EClass | None:
    """The class that stands for one of UML's, such as `Action` for `OpaqueAction`, if any does."""
    if stated in UML.classes and not UML.classes[stated].abstract:
        return UML.classes[stated]
    if stated.startswith("Accept") and stated.endswith("Action"):
        return UML.classes["AcceptEventAction"]
    for family in _FAMILIES:
        if stated.endswith(family):
            return UML.classes[family]
    return None
