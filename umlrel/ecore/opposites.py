"""Gives the editable UML classes the other ends that the standard has for some references.

`uml.ecore` cannot state them, since its types are looser than an opposite allows.
"""

from __future__ import annotations

from umlrel.ecore.metamodel import EObject

#: The class, the name of its view, and the reference that leads the other way.
_VIEWS = (
    ("ActivityNode", "incoming", "target"),
    ("ActivityNode", "outgoing", "source"),
    ("Vertex", "incoming", "target"),
    ("Vertex", "outgoing", "source"),
    ("Lifeline", "coveredBy", "covered"),
)


def add_opposites(uml: EObject) -> None:
    """Complete the EPackage of `uml.ecore`."""
    # Both ends of this one are read, so an edit of either must change the other.
    node = uml.getEClassifier("ActivityNode")
    members = uml.getEClassifier("ActivityPartition").findEStructuralFeature("node")
    members.eType = node
    members.eOpposite = node.findEStructuralFeature("inPartition")
    # If both ends were saved, pyecore's JSON loader would put every member in twice.
    members.transient = True

    for class_name, name, reference in _VIEWS:
        setattr(uml.getEClassifier(class_name).python_class, name, _view(reference))


def _view(reference: str) -> property:
    """A tuple of the objects that have this reference to an element, and are in its model."""

    def referrers(element: EObject) -> tuple[EObject, ...]:
        root = element.eRoot()
        found = []
        for other, feature in element._inverse_rels:  # pyecore has no public way to get these
            if feature.name == reference and other.eRoot() is root and other is not root:
                found.append(other)
        return tuple(sorted(found, key=_position))

    return property(referrers)


def _position(element: EObject) -> list[tuple[str, int]]:
    """The feature and index of each step from the root down to an element."""
    steps = []
    while (owner := element.eContainer()) is not None:
        feature = element.eContainmentFeature()
        index = owner.eGet(feature).index(element) if feature.many else 0
        steps.append((feature.name, index))
        element = owner
    return steps[::-1]
