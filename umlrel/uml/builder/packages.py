"""Builds a package: its structure, and its diagrams."""

from __future__ import annotations

from umlrel.ecore.metamodel import EObject
from umlrel.uml.builder.activities import ActivityBuilder
from umlrel.uml.builder.draft import Draft, ElementBuilder, Target
from umlrel.uml.builder.interactions import InteractionBuilder
from umlrel.uml.builder.state_machines import StateMachineBuilder


class PackageBuilder(ElementBuilder):
    """Makes the members of a package, or of any other element."""

    def __init__(self, draft: Draft, element: EObject, feature: str = "packagedElement") -> None:
        super().__init__(draft, element)
        self._feature = feature

    def package(self, name: str) -> PackageBuilder:
        return PackageBuilder(self._draft, self._member("Package", name))

    def activity(self, name: str) -> ActivityBuilder:
        return ActivityBuilder(self._draft, self._member("Activity", name))

    def interaction(self, name: str) -> InteractionBuilder:
        return InteractionBuilder(self._draft, self._member("Interaction", name))

    def state_machine(self, name: str) -> StateMachineBuilder:
        return StateMachineBuilder(self._draft, self._member("StateMachine", name))

    def component(self, name: str) -> EObject:
        return self._member("Component", name)

    def actor(self, name: str) -> EObject:
        """A user or an outside system. It never fails unless it is given a value."""
        return self._member("Actor", name)

    def node(self, name: str, inside: Target | None = None) -> EObject:
        """A host. What runs on it also needs the node that it is `inside`."""
        if inside is None:
            return self._member("Node", name)
        return self._draft.add(inside, "nestedNode", "Node", name)

    def deploy(self, component: Target, node: Target) -> EObject:
        return self._member("Deployment", deployedArtifact=component, location=node)

    def connect(self, one: Target, other: Target, name: str = "") -> EObject:
        """An association of two components or nodes, which with a value is their connector."""
        association = self._member("Association", name)
        for classifier in (one, other):
            end = self._draft.add(association, "ownedEnd", "Property", type=classifier)
            self._draft.set(association, "memberEnd", end)
        return association

    def _member(self, uml_class: str, name: str = "", **values: object) -> EObject:
        return self._draft.add(self, self._feature, uml_class, name, **values)
