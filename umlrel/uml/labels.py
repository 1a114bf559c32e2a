"""The words that a drawing shows on an element."""

from __future__ import annotations

from umlrel.ecore.metamodel import EObject

#: For each class that calls something, the feature that says what.
CALLING_FEATURES = {
    "CallBehaviorAction": "behavior",
    "CallOperationAction": "operation",
    "InteractionUse": "refersTo",
    "Message": "signature",
    "State": "submachine",
}


def given_name(element: EObject | None) -> str:
    """The element's own name, on one line; empty if it has none."""
    if element is None or not element.name:
        return ""
    return " ".join(element.name.split())


def label(element: EObject) -> str:
    """The element's own name, else that of what it calls."""
    if name := given_name(element):
        return name
    if feature := CALLING_FEATURES.get(element.eClass.name):
        return given_name(getattr(element, feature))
    return ""


def represented_name(element: EObject) -> str:
    """The name of what a lifeline, partition or part stands for."""
    part = getattr(element, "represents", None) or element
    classifiers = getattr(part, "classifier", None) or [getattr(part, "type", None)]
    return given_name(part) or given_name(classifiers[0])


def operator_of(fragment: EObject) -> str:
    """The operator of a combined fragment, such as `alt`."""
    operator: str = fragment.interactionOperator or "seq"
    return operator.strip().lower()
