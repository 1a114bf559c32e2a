"""Builds an activity."""

from __future__ import annotations

from umlrel.ecore.metamodel import EObject
from umlrel.uml.builder.draft import DiagramBuilder, Target


class ActivityBuilder(DiagramBuilder):
    """Makes an activity's nodes, and the edges between them."""

    def action(self, name: str, partition: Target | None = None) -> EObject:
        """A step. It executes its partition's component, or else is a component itself."""
        return self._node("OpaqueAction", name, inPartition=partition)

    def call(
        self, name: str, diagram: Target | None = None, partition: Target | None = None
    ) -> EObject:
        """An action that runs a diagram. `UmlBuilder.link` can name the diagram later."""
        return self._node("CallBehaviorAction", name, behavior=diagram, inPartition=partition)

    def initial(self, name: str = "") -> EObject:
        return self._node("InitialNode", name)

    def final(self, name: str = "") -> EObject:
        return self._node("ActivityFinalNode", name)

    def flow_final(self, name: str = "") -> EObject:
        return self._node("FlowFinalNode", name)

    def decision(self, name: str = "") -> EObject:
        return self._node("DecisionNode", name)

    def merge(self, name: str = "") -> EObject:
        return self._node("MergeNode", name)

    def fork(self, name: str = "") -> EObject:
        return self._node("ForkNode", name)

    def join(self, name: str = "", condition: str = "") -> EObject:
        """`condition` is its joinSpec, such as "or"."""
        join = self._node("JoinNode", name)
        if condition:
            self._draft.add(join, "joinSpec", "LiteralString", value=condition)
        return join

    def edge(self, source: Target, target: Target, guard: str = "", name: str = "") -> EObject:
        """A control flow."""
        edge = self._draft.add(self, "edge", "ControlFlow", name, source=source, target=target)
        if guard:
            self._draft.add(edge, "guard", "LiteralString", value=guard)
        return edge

    def partition(
        self, name: str, represents: Target | None = None, inside: Target | None = None
    ) -> EObject:
        """A swimlane. One that represents nothing stands for the component of its name."""
        owner, feature = self.element, "partition"
        if inside is not None:
            owner, feature = inside, "subpartition"
        return self._draft.add(owner, feature, "ActivityPartition", name, represents=represents)

    def _node(self, uml_class: str, name: str, **values: object) -> EObject:
        return self._draft.add(self, "node", uml_class, name, **values)
